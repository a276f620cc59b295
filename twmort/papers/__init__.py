"""The five source works' figures beside ours. Each work has a module of its short name."""

# Here, so that the command's help can list them without importing the rest.
NAMES = ("accidents", "decennial", "excess", "indigenous", "sdr")
