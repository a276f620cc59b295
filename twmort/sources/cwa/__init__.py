"""The weather administration's files."""
