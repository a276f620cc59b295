"""Whether the counts in force can be true: beside their own past, their population and other sources."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import polars as pl

from twmort.methods.arrays import Floats
from twmort.reference.areas import AREAS
from twmort.validation.belief.chance import Grade
from twmort.validation.belief.doubt import Doubt
from twmort.validation.belief.other_sources import OtherSources
from twmort.validation.belief.past import Past
from twmort.validation.belief.population import against_nature, against_people
from twmort.validation.belief.reach import felt_in, located
from twmort.validation.belief.repeats import repeats
from twmort.validation.belief.revisions import revisions
from twmort.validation.belief.tallies import Series, all_series, by_year

_VIEW = pl.Schema(
    {
        "file_id": pl.Int32,
        "source": pl.String,
        "dataset": pl.String,
        "year": pl.Int16,
        "month": pl.Int8,
        "area_code": pl.String,
        "sex": pl.String,
        "causes": pl.String,
        "kind": pl.String,
        "grade": pl.String,
        "with_parts": pl.Boolean,
        "felt_in": pl.String,
        "problem": pl.String,
        "registered_to": pl.String,
    }
)


def question(
    tallied: Mapping[str, pl.DataFrame],
    file_names: Sequence[str],
    replaced: Mapping[str, pl.DataFrame] | None = None,
) -> pl.DataFrame:
    """A row for each doubt, the gravest first. By dataset: its tallies, and its `replaced_totals`."""
    found, expected = _doubts(list(all_series(tallied)), replaced or {})
    doubts = sorted(
        located(found), key=lambda each: (-each.departure.grade, -each.departure.misplaced)
    )
    levels = _registered_to(tallied.get("deaths"))
    rows = [_row(each, felt_in(each, expected.get(each.series)), file_names) for each in doubts]
    return pl.DataFrame([(*row, levels.get(row[3])) for row in rows], _VIEW, orient="row")


def _registered_to(deaths: pl.DataFrame | None) -> dict[object, str]:
    """By year, the smallest level of area that the register's deaths have."""
    if deaths is None:
        return {}
    finest = deaths.sort(pl.col("area_code").str.len_bytes())["year", "area_code"]
    return {year: AREAS[area].level for year, area in finest.rows()}


def _doubts(
    every: list[Series], replaced: Mapping[str, pl.DataFrame]
) -> tuple[list[Doubt], dict[Series, Floats]]:
    """With the totals that each series' past leads one to expect."""
    deaths = [each for each in every if each.subject == "deaths" and each.tally.by_age is not None]
    certain = list(repeats(every))
    certain += [doubt for each in every if not each.is_part for doubt in against_nature(each)]
    held = _units(certain, Grade.HELD)
    pasts = {each: Past(each, [unit for series, unit in held if series is each]) for each in every}
    for each in (each for each in every if each.is_monthly):
        # A fault that lasts all year is too small for any one month to show.
        doubted = [doubt for doubt in (*certain, *pasts[each].doubts) if doubt.series is each]
        yearly = by_year(each, without=[doubt.unit for doubt in doubted])
        pasts |= {yearly: Past(yearly)} if yearly.tally.total.size else {}
    expected = {each: past.expected for each, past in pasts.items()}
    others = OtherSources({each: due for each, due in expected.items() if not each.is_monthly})
    # Parents register their children where the grants are, so a county's year of births can double.
    judged = [each for each in pasts if each in every or each.subject != "births"]
    own = [doubt for each in judged for doubt in pasts[each].doubts]
    for each in (each for each in every if each.dataset.name in replaced):
        own += revisions(each, replaced[each.dataset.name])
    own = list(_unless_borne_out(own, others))

    # Another source says more than the past does, unless it is in question itself.
    questioned = _units([*certain, *own], Grade.DOUBTFUL)
    held = _units([*certain, *own], Grade.HELD)
    differing = [
        each
        for each in others.doubts
        if (each.other, each.other_unit) not in questioned and (each.series, each.unit) not in held
    ]
    found = [*differing, *own, *certain]
    questioned = _units(found, Grade.DOUBTFUL)
    for people in (each for each in every if each.subject == "population"):
        for each in deaths if people.tally.by_age is not None else ():
            found += against_people(each, people, questioned)
    return _gravest(found), expected


def _unless_borne_out(doubts: Iterable[Doubt], others: OtherSources) -> Iterator[Doubt]:
    """A total that another source also has is one grade more believable."""
    for doubt in doubts:
        grade = doubt.departure.grade
        if doubt.departure.kind != "total" or (doubt.series, doubt.unit) not in others.borne_out:
            yield doubt
        elif grade > Grade.DOUBTFUL:
            yield replace(doubt, departure=replace(doubt.departure, grade=Grade(grade - 1)))


def _units(doubts: Iterable[Doubt], least: Grade) -> set[tuple[Series, int]]:
    return {(each.series, int(each.unit)) for each in doubts if each.departure.grade >= least}


def _gravest(doubts: list[Doubt]) -> list[Doubt]:
    """One of each kind for a unit, and nothing else beside what is impossible."""
    impossible = _units(doubts, Grade.IMPOSSIBLE)
    kept: dict[object, Doubt] = {}
    for each in sorted(doubts, key=lambda each: -each.departure.grade):
        unit, found = (each.series, int(each.unit)), each.departure
        kept.setdefault(
            unit if unit in impossible else (unit, found.kind, found.sex, found.causes), each
        )
    return list(kept.values())


def _row(doubt: Doubt, felt: str, file_names: Sequence[str]) -> tuple[object, ...]:
    series, found = doubt.series, doubt.departure
    unit = series.units.row(int(doubt.unit), named=True)
    area, against = AREAS[unit["area_code"]], doubt.against
    if doubt.other:
        other = file_names[doubt.other.units["file_id"][int(doubt.other_unit)]]
        is_people = series.is_stock and not doubt.other.is_stock
        against += f" (set against the deaths in {other})" if is_people else f" ({other})"
    problem = (
        f"in {series.period(doubt.unit)} {area.name} ({area.area_code}) has {found.came}, where "
        f"{against} would suggest {found.due}. {found.mistake}"
    )
    return (
        *(unit[name] for name in ("file_id", "source", "dataset", "year", "month", "area_code")),
        found.sex,
        ",".join(found.causes) or unit["cause"],
        found.kind,
        found.grade.name.lower(),
        unit["summed"],
        felt,
        problem,
    )
