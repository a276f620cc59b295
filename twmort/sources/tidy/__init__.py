"""The plain tables in which any dataset can be delivered."""
