"""Taiwan's mortality statistics: methods, readers, reference tables and the warehouse."""

__version__ = "0.1.0"
