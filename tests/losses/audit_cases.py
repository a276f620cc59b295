"""How to spoil each table so that each rule of its suite fails."""

CASES = {}
