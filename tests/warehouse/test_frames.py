"""The rows of a stored table that a product is given."""

import io

import polars as pl

from twmort.warehouse.frames import selected


def test_the_health_ministrys_deaths_are_read_only_in_years_that_need_them():
    """In 2001 the register lacks the county, whose deaths are then scaled by both national counts."""
    rows = [
        (year, area, source)
        for year in (2000, 2001)
        for area in ("TW", "10014", "10014010")
        for source in ("moi", "mohw")
        if source == "mohw" or area == "TW" or (year, area) == (2000, "10014")
    ]
    file = io.BytesIO()
    pl.DataFrame(rows, ["year", "area_code", "source"], orient="row").write_parquet(file)
    found = selected(file.getvalue(), ["TW", "10014"], ["area_code", "source"], True, True)
    assert found[2000].rows() == [("TW", "moi"), ("10014", "moi")]
    assert found[2001].rows() == [("TW", "moi"), ("TW", "mohw"), ("10014", "mohw")]
