"""Write the reference pages into a folder."""

import sys
from pathlib import Path

from twmort.report.manual import PAGES

if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("Usage: python -m twmort.report.manual docs")
    for name, page in PAGES.items():
        (Path(sys.argv[1]) / name).write_text(page(), encoding="utf-8", newline="\n")
