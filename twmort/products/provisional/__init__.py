"""Figures for years that have monthly totals and no deaths by age."""
