"""One reader per file layout: bytes in, tidy Polars frames out."""

from twmort.sources.reading import Reading, read_file

__all__ = ["Reading", "read_file"]
