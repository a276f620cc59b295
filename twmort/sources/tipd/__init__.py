"""Extracts of the Taiwan Indigenous Peoples open research Data."""
