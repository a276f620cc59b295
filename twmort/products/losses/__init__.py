"""Years and earnings lost."""
