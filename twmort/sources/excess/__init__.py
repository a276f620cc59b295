"""The inputs of excess mortality."""
