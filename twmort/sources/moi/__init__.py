"""The interior ministry's files."""
