"""The standard for years lost: the mean of the register's populations at the ends of 1999 and 2000."""

from twmort.reference.files import read_rows

_ROWS = read_rows("taiwan_2000.csv")
AGES = [int(row["age"]) for row in _ROWS]
BY_SEX = [[float(row[sex]) for row in _ROWS] for sex in ("male", "female")]
