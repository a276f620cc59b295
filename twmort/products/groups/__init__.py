"""Graduated life tables for groups of areas and of people."""
