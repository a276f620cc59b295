"""Life expectancy in townships."""
