"""The health ministry's files."""
