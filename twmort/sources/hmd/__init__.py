"""The Human Mortality Database's files."""
