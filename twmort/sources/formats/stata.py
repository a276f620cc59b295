"""A Stata file as one sheet. Its variable names are line 1, so observation n is line n + 1."""

import io
import warnings
from functools import cached_property

import polars as pl

from twmort.errors import ReadError
from twmort.sources import limits
from twmort.sources.formats.sheets import HEAD_ROWS, Cell, Sheet, cell_text

_OLD_FORMATS = range(102, 116)


def is_stata(data: bytes) -> bool:
    return data.startswith(b"<stata_dta>") or (
        data[1:3] in (b"\x01\x01", b"\x02\x01") and data[0] in _OLD_FORMATS
    )


class StataSheet(Sheet):
    def __init__(self, data: bytes) -> None:
        # The import is slow, and few inboxes need it.
        from pandas.io.stata import StataReader  # type: ignore[import-untyped, unused-ignore]

        try:
            with warnings.catch_warnings(), StataReader(io.BytesIO(data)) as reader:
                warnings.simplefilter("ignore", UnicodeWarning)
                frame = reader.read(convert_categoricals=False)
                # pandas offers no public way to tell which set of labels a variable uses.
                label_sets, used = reader.value_labels(), reader._lbllist
        except Exception as error:
            # A damaged file can fail anywhere in pandas, whose words may quote its contents.
            raise ReadError(
                f"the Stata file cannot be opened ({type(error).__name__}); "
                "it is cut short or damaged"
            ) from error
        limits.check_table(len(frame), len(frame.columns), frame.size)
        self._names = [_recode(name) for name in frame.columns]
        self.labels = {
            position: {str(code): _recode(label) for code, label in label_sets[name].items()}
            for position, name in enumerate(used)
            if name in label_sets
        }
        columns = {}
        for name in frame.columns:
            positions, distinct = frame[name].factorize(use_na_sentinel=True)
            texts = pl.Series(["", *(_recode(cell_text(value)) for value in distinct.tolist())])
            columns[name] = texts.gather(positions + 1)
        self._table = pl.DataFrame(columns)

    @cached_property
    def rows(self) -> list[list[Cell]]:
        return [list(row) for row in (self._names, *self._table.rows())]

    def first_rows(self) -> list[list[Cell]]:
        return [list(row) for row in (self._names, *self._table.head(HEAD_ROWS).rows())]

    def cells(self) -> pl.DataFrame:
        body = self._table.select(cells=pl.concat_list(pl.all()))
        return pl.concat([pl.DataFrame({"cells": [self._names]}), body]).with_row_index("line", 1)


def _recode(text: str) -> str:
    """Before Stata 14 a file did not state its encoding, and pandas takes it for Latin-1."""
    for encoding in () if text.isascii() else ("utf-8", "cp950"):
        try:
            return text.encode("latin-1").decode(encoding)
        except UnicodeError:
            continue
    return text
