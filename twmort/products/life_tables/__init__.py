"""Annual and decennial life tables, and what follows from them."""
