"""What the readers of deaths by ICD code share: reading the codes, and counting them by cause."""
