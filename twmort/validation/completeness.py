"""Views of what a file should have and lacks: counties, townships, sexes and ages."""

import polars as pl

from twmort.reference.areas import AREAS, COUNTIES, NATION, OFFSHORE_COUNTIES, TOWNSHIPS
from twmort.reference.corrections import CORRECTIONS
from twmort.validation.discretion import EITHER_SEX
from twmort.warehouse.deliveries import Delivered

_OPEN = 999
# Cause files omit empty cells. With this many deaths, chance leaves no sex or age empty.
_ENOUGH_FOR_BOTH_SEXES = 100
_ENOUGH_FOR_OPEN_GROUP = 1000
_ENOUGH_FOR_ALL_AGES = 50_000
# How often a rarer cause is certified varies too much from place to place.
_MAJOR_SHARE = 0.05
_OFFSHORE_COVERED_FROM = 1994

_EXPECTED = pl.DataFrame(
    [(AREAS[code].level, code, code[:5], AREAS[code].name) for code in (*COUNTIES, *TOWNSHIPS)],
    ["level", "member", "area_code", "member_name"],
    orient="row",
)


def counties(delivered: Delivered) -> pl.DataFrame:
    """Each county in each period of a file, with how many of its rows or townships are absent.

    A file is meant to cover the country if one of its periods has more than half of the counties or
    townships. Any other file may hold what areas it likes.
    """
    dataset = delivered.dataset
    file, period = ["file_id", "source", "level"], ["file_id", "source", "level", *dataset.period]
    present = (
        delivered.rows.select("file_id", "source", *dataset.period, member="area_code")
        .unique()
        .join(_EXPECTED.select("member", "level"), "member")
    )
    absent, offshore = pl.col("absent"), pl.col("area_code").is_in(OFFSHORE_COUNTIES)
    from_mohw = pl.col("source").is_in(dataset.nationwide_sources) & (pl.col("level") == "township")
    share_present = (pl.col("members") - absent).sum().over(period) / pl.col("members").sum().over(
        period
    )
    by_county = (
        present.select(period)
        .unique()
        .join(_EXPECTED, "level")
        .join(present.with_columns(found=True), [*period, "member"], "left")
        .group_by(*period, "area_code")
        .agg(
            members=pl.len(),
            absent=pl.col("found").null_count(),
            example=pl.col("member_name").filter(pl.col("found").is_null()).min(),
        )
        .with_columns(share_present=share_present, none=absent == pl.col("members"))
        .with_columns(nationwide=from_mohw | (pl.col("share_present").max().over(file) > 0.5))
        .filter(~_not_yet_counties())
        .filter(~(from_mohw & _counted_by_county()))
    )
    nationwide, none = pl.col("nationwide"), pl.col("none")
    # Many series never have the offshore counties, or gain them in 1994.
    has_offshore = (~none).any().over(*file, "area_code") & (
        pl.col("year") >= _OFFSHORE_COVERED_FROM
    )
    some = (absent > 0) & ~none
    if dataset.omits_empty:
        whole = _lists_all_deaths(delivered)
        short = (
            whole & nationwide & some & ~offshore & (absent > 1) & (absent > pl.col("members") / 10)
        )
        doubtful = nationwide & (none | (whole & some & ~offshore))
    else:
        # Users choose the townships of these files; the register's come county by county.
        is_chosen = pl.col("source").str.contains("^(tidy|segis)")
        short = (nationwide | ~is_chosen) & some & ~offshore
        doubtful = (nationwide & none) | (some & (absent < pl.col("members") / 2))
    missing = nationwide & none & (~offshore | from_mohw | has_offshore)
    return by_county.select(
        *period,
        "area_code",
        "absent",
        "example",
        area_name=pl.col("area_code").replace_strict({code: AREAS[code].name for code in COUNTIES}),
        period=dataset.period_text(),
        missing=missing,
        short_of_townships=short,
        incomplete=doubtful & ~missing & ~short,
    ).sort(*period, "area_code")


def _lists_all_deaths(delivered: Delivered) -> pl.Expr:
    files = delivered.rows["file_id"].filter(delivered.rows["listing"].is_in(["", "all"])).unique()
    return pl.col("file_id").is_in(files.implode())


def _not_yet_counties() -> pl.Expr:
    """Counties that no source can give on today's boundaries."""
    return pl.any_horizontal(
        pl.col("year").le(c.years[1]) & pl.col("area_code").is_in(c.areas or [])
        for c in CORRECTIONS
        if c.action == "drop"
    )


def _counted_by_county() -> pl.Expr:
    """Counties whose townships a source does not tell apart."""
    return pl.any_horizontal(c.covers() for c in CORRECTIONS if c.action == "county")


def cells(delivered: Delivered) -> pl.DataFrame:
    """The first missing sex, missing age and overlapping age of each area in each period."""
    dataset, rows = delivered.dataset, delivered.rows
    if not dataset.omits_empty:
        area = ["file_id", "source", *dataset.scope, "part"]
        return _stack(_sexes(rows, area), _ages(rows, [*area, "sex"]))
    file_year, deaths = ["file_id", "source", "year"], pl.col("deaths")
    area = [*file_year, "area_code"]
    # A county's townships are too small to judge one by one.
    by_county = _summed(rows, [*area, "sex"]).with_columns(pl.col("area_code").str.head(5))
    everyone = _summed(rows, [*file_year, "age", "age_width"]).with_columns(
        area_code=pl.lit(NATION), sex=pl.lit(EITHER_SEX)
    )
    counted = everyone.group_by(file_year).agg(
        deaths.sum(), is_full=_lists_all_deaths(delivered).any() & dataset.causes.are_all_deaths
    )
    # Any cause may spare the young, but a file that stops short of the open group has been cut.
    old_ages = _ages(
        everyone.with_columns(age_width=pl.col("age") + pl.col("age_width"), age=0 * pl.col("age")),
        [*area, "sex"],
    )
    tidy = rows.filter(~pl.col("source").is_in(dataset.nationwide_sources))
    return _stack(
        _sexes(by_county.filter(deaths.sum().over(area) >= _ENOUGH_FOR_BOTH_SEXES), area),
        pl.concat(
            ages.join(counted.filter(large), file_year, "semi").drop("overlapping_age", "line")
            for ages, large in (
                (
                    _ages(everyone, [*area, "sex"]),
                    pl.col("is_full") & (deaths >= _ENOUGH_FOR_ALL_AGES),
                ),
                (old_ages, deaths >= _ENOUGH_FOR_OPEN_GROUP),
            )
        ).unique(area, keep="first", maintain_order=True),
        _ages(tidy, [*area, "sex", "cause"]).drop("missing_age"),
    )


def holes(delivered: Delivered) -> pl.DataFrame:
    """Each sex, broad age band and major cause in which an area has no deaths at all.

    `unseen_deaths` is what the area would have there if it were like the file as a whole.
    """
    dataset, rows, deaths = delivered.dataset, delivered.rows, pl.col("deaths")
    file = ["file_id", "source", *(key for key in dataset.scope if key != "area_code")]
    band = pl.when(pl.col("age") < 65).then(pl.lit("under 65")).when(pl.col("age") < 80)
    blocks = [
        pl.col("sex"),
        band.then(pl.lit("65 to 79")).when(pl.col("age") >= 80).then(pl.lit("80 and over")),
    ]
    if "cause" in rows.columns:
        # Sites that were counted from ICD codes are whole if the causes from those codes are.
        is_judged = (
            pl.col("source").is_in(dataset.nationwide_sources) | dataset.causes.are_all_deaths
        )
        blocks.append(pl.when(is_judged).then(pl.col("cause").replace("all", None)))
    # An open group that starts earlier holds the oldest band too.
    ends_early = (
        rows.filter(pl.col("age_width").is_null(), pl.col("age") < 80)
        .select(*file, "area_code", "age")
        .join(pl.DataFrame({"block": ["65 to 79", "80 and over"], "start": [65, 80]}), how="cross")
        .filter(pl.col("age") < pl.col("start"))
    )
    found = []
    for block in blocks:
        seen = (
            rows.group_by(*file, "area_code", block=block)
            .agg(deaths.sum())
            .drop_nulls("block")
            .filter(deaths > 0)
        )
        shares = (
            seen.group_by(*file, "block")
            .agg(deaths.sum())
            .select(*file, "block", share=deaths / deaths.sum().over(file))
        )
        found.append(
            seen.group_by(*file, "area_code")
            .agg(deaths.sum())
            .join(shares.filter(pl.col("share") >= _MAJOR_SHARE), file)
            .join(seen, [*file, "area_code", "block"], "anti")
            .select(*file, "area_code", "block", unseen_deaths=deaths * pl.col("share"))
        )
    keys = [*file, "area_code", "block"]
    return pl.concat(found).join(ends_early, keys, "anti").sort(keys)


def _summed(rows: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    """The deaths of each group, at its first line."""
    return rows.group_by(keys, maintain_order=True).agg(
        pl.col("sheet", "line").first(), pl.col("deaths").sum()
    )


def _stack(*parts: pl.DataFrame) -> pl.DataFrame:
    return pl.concat(parts, how="diagonal_relaxed").sort(
        "file_id", "year", "area_code", "line", "sex"
    )


def _sexes(rows: pl.DataFrame, area: list[str]) -> pl.DataFrame:
    lacks = {sex: ~(pl.col("sex") == sex).any() for sex in ("male", "female")}
    return rows.group_by(area).agg(
        pl.col("sheet", "line").first(),
        missing_sex=pl.when(lacks["male"])
        .then(pl.lit("male"))
        .when(lacks["female"])
        .then(pl.lit("female")),
    )


def _ages(rows: pl.DataFrame, cell: list[str]) -> pl.DataFrame:
    age, reach = pl.col("age"), pl.col("reach")
    end = (age + pl.col("age_width")).fill_null(_OPEN)
    overlaps = (age < reach) | (end == age)
    rows = rows.filter(age.is_not_null(), pl.col("sex") != "unknown")
    # A cell goes by the number of its first row, which is far cheaper to sort than its keys.
    found = (
        rows.with_row_index("row")
        .select("age", "age_width", "line", "row", cell=pl.col("row").min().over(cell))
        .unique(["cell", "age", "age_width"], keep="first")
        .sort("age", "age_width", nulls_last=True)
        .with_columns(reach=end.cum_max().shift(fill_value=0).over("cell"))
        .group_by("cell")
        .agg(
            pl.col("row").first(),
            line=pl.coalesce(
                pl.col("line").filter(overlaps | (age > reach)).first(), pl.col("line").last()
            ),
            missing_age=pl.coalesce(
                reach.filter(age > reach).first(), pl.when(end.max() < _OPEN).then(end.max())
            ),
            overlapping_age=age.filter(overlaps).first(),
        )
    )
    return rows.select(*cell, "sheet")[found["row"]].hstack(found.drop("cell", "row"))
