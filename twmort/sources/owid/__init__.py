"""Our World in Data's files."""
