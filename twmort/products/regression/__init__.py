"""Life expectancy from standardised rates."""
