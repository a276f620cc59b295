"""The statistics office's prices and employment."""
