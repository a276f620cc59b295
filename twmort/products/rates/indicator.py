"""Infant, neonatal and under-five mortality, the median age at death, and premature deaths (SDG 3.4.1)."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from twmort.methods import abridged_ages
from twmort.methods.arrays import Floats, Ints, ratio
from twmort.methods.intervals import EXACT_BELOW, Estimate, poisson_limits
from twmort.methods.median_age import median_age
from twmort.methods.standardisation import PER, standardised_rate
from twmort.products.cause_counts import cause_counts, rows_by_cause
from twmort.products.counts import PARTIAL, SEXES, Counts, Notes, from_rows, with_both_sexes
from twmort.products.product import Inputs, Lineage, Need, Product, Result
from twmort.products.rates.births import Births
from twmort.products.rates.coded_deaths import coded_deaths
from twmort.products.yearly_counts import MAIN_AREAS
from twmort.reference import classifications
from twmort.reference.causes import ALL, cause_codes
from twmort.reference.icd import parse_ranges, revision_in

PREMATURE = "premature_ncd_probability"
AGES = np.arange(101)
_PREMATURE_AGES = np.arange(30, 75, 5)
_NEONATAL_DAYS = np.array([0, 28])
# Cancer, diabetes, and circulatory and chronic respiratory diseases.
_NCD = {9: "140-208 250 390-459 470-478 490-519", 10: "C00-C97 E10-E14 I00-I99 J30-J98"}


class _Indicator(NamedTuple):
    """By sex (SEXES)."""

    name: str
    estimate: Estimate
    deaths: Floats
    notes: Notes
    births: Floats | None = None
    caution: str = "reliable"


def compute(inputs: Inputs) -> Result:
    result, rows = Result(), []
    exposure = from_rows(inputs.rows("core.exposure"), "exposure", AGES)
    births, neonatal, premature = Births(inputs, exposure), _neonatal(inputs), _premature(inputs)
    counted = {
        source: from_rows(inputs.rows("core.deaths").filter(source=source), "deaths", AGES)
        for source in ("mohw", "moi")
    }
    for area in MAIN_AREAS:
        if not (source := next((name for name in counted if area in counted[name]), None)):
            continue
        deaths = counted[source].take([area])
        people = exposure.take([area]) if area in exposure else None
        found = [_median(deaths)]
        if (born := births.of(area)) is None:
            result.skipped.append((area, "infant mortality needs its births"))
        else:
            found += _of_children(deaths, people, neonatal.get(area), *born)
        if people and source == "mohw":
            own = (
                _of_adults(each.take([area]), people, why)
                for each, why in premature
                if area in each
            )
            found += list(filter(None, own))[:1]
        rows += [
            row | {"area_code": area, "source": source} for each in found for row in _rows(each)
        ]
    if rows:
        frame = pl.DataFrame(rows, infer_schema_length=None).fill_nan(None)
        # Births that are not of the same people must not stop the other figures.
        too_few = (pl.col("deaths") > pl.col("births")).fill_null(False)
        areas = frame.filter(too_few)["area_code"].unique(maintain_order=True)
        result.skipped += [(area, "more children died than were born") for area in areas]
        frame = frame.filter(~too_few)
        result.add("mart.indicator", frame.drop_nulls("value").with_columns(year=inputs.year))
    return result


def _rows(found: _Indicator) -> Iterator[dict[str, Any]]:
    for at, sex in enumerate(SEXES.tolist()):
        yield {end: float(values[at]) for end, values in vars(found.estimate).items()} | {
            "sex": sex,
            "indicator": found.name,
            "deaths": float(found.deaths[at]),
            "births": np.nan if found.births is None else float(found.births[at]),
            "reliability": "few_deaths" if found.deaths[at] < EXACT_BELOW else found.caution,
            "coverage": "partial" if PARTIAL in found.notes else "complete",
            "estimated_inputs": ",".join(sorted(found.notes - {PARTIAL})) or None,
        }


def _in_groups(counts: Counts, bounds: Ints) -> Floats | None:
    """One area's, by sex and between each two of `bounds`. None if its ages cannot be cut there."""
    if not counts.bounds[0, bounds].all():
        return None
    values = with_both_sexes(counts.values.reshape(2, -1))
    return np.add.reduceat(values, bounds, axis=-1)[:, :-1]


def _median(deaths: Counts) -> _Indicator:
    grid = AGES[deaths.bounds[0]]
    died = with_both_sexes(deaths.on_grid(grid, 0))
    estimate = median_age(died, grid, np.append(grid[1:], np.inf))
    caution = "coarse_ages" if np.diff(grid).max(initial=0) > 5 else "reliable"
    return _Indicator(
        "median_age_at_death", estimate, died.sum(axis=-1), deaths.notes[0], None, caution
    )


def _of_children(
    deaths: Counts, people: Counts | None, neonatal: Floats | None, births: Floats, notes: Notes
) -> Iterator[_Indicator]:
    def per_birth(name: str, died: Floats) -> _Indicator:
        limits = (1000 * ratio(each, births) for each in vars(poisson_limits(died)).values())
        return _Indicator(name, Estimate(*limits), died, notes | deaths.notes[0], births)

    if neonatal is not None:
        yield per_birth("neonatal_mortality", with_both_sexes(neonatal[:, None])[:, 0])
    if (infants := _in_groups(deaths, AGES[:2])) is None:
        return
    yield (first := per_birth("infant_mortality", infants[:, 0]))
    bounds = abridged_ages(5)
    died, lived = _in_groups(deaths, bounds), _in_groups(people, bounds) if people else None
    if people and died is not None and lived is not None:
        # An infant's chance of dying is a rate per birth. The next four years add their hazard.
        at_risk = np.column_stack([births - died[:, 0] / 2, lived[:, 1] / 4])
        chance = _chance(died, at_risk)
        estimate = Estimate(*(1000 * each for each in vars(chance).values()))
        notes = first.notes | people.notes[0]
        yield _Indicator("under_five_mortality", estimate, died.sum(axis=-1), notes, births)


def _of_adults(deaths: Counts, people: Counts, caution: str) -> _Indicator | None:
    died, lived = (_in_groups(each, _PREMATURE_AGES) for each in (deaths, people))
    if died is None or lived is None or np.isnan(died).any():
        return None
    notes = deaths.notes[0] | people.notes[0]
    return _Indicator(PREMATURE, _chance(died, lived / 5), died.sum(axis=-1), notes, None, caution)


def _chance(deaths: Floats, at_risk: Floats) -> Estimate:
    """1 - prod(1 - q), with q = h / (1 + h/2) for each group's hazard h = deaths / at_risk.

    The summed hazard has Dobson's limits. NaN where a group has nobody.
    """
    hazard = ratio(deaths, at_risk)
    value = 1 - np.prod(1 - np.minimum(hazard / (1 + hazard / 2), 1), axis=-1)
    groups = deaths.shape[-1]
    mean = standardised_rate(deaths, np.fmax(at_risk, deaths), np.ones(groups))
    lower, upper = (
        1 - (1 - value) * np.exp(groups * (mean.value - limit) / PER)
        for limit in (mean.lower, mean.upper)
    )
    return Estimate(value, np.maximum(lower, 0.0), upper)


def _neonatal(inputs: Inputs) -> dict[str, Floats]:
    """By area: boys' and girls' deaths. The cause files' own come last, and so win."""
    days = inputs.rows("core.infant_deaths").filter(pl.col("chosen_source") != "mohw_causes")
    split = from_rows(days, "deaths", _NEONATAL_DAYS)
    found = {area: split.values[split.index[area], :, 0] for area in split.on_whole_grid()}
    rows = inputs.rows("core.neonatal_deaths").sort("sex", descending=True)
    return found | {area: own["deaths"].to_numpy() for (area,), own in rows.group_by("area_code")}


def _premature(inputs: Inputs) -> list[tuple[Counts, str]]:
    """The deaths by ICD code, and then by the causes that the ministry lists, each with its caution."""
    found = []
    if (coded := inputs.rows("core.deaths_by_icd")).height:
        counts = coded_deaths(
            coded, [PREMATURE], lambda r: {PREMATURE: parse_ranges(_NCD[r], r)}, AGES
        )
        found.append((counts.counts, "reliable"))
    rows = rows_by_cause(inputs).filter(source="mohw")
    revision = revision_in(inputs.year)
    inside = {place for span in parse_ranges(_NCD[revision], revision) for place in span}
    ranges = classifications.ranges(revision)
    listed = [
        cause
        for cause in cause_codes(inputs.year).values()
        if ranges[cause] and all(span.start in inside for span in ranges[cause])
    ]
    if rows.height:
        names = list(dict.fromkeys([*listed, ALL, *rows["cause"].unique().sort()]))
        by_cause = cause_counts(rows, AGES, names)
        values = by_cause.values[:, : len(listed)].sum(axis=1)
        found.append(
            (
                Counts(by_cause.areas, AGES, values, by_cause.bounds, by_cause.notes),
                "partial_causes",
            )
        )
    return found


def _lineage(row: dict[str, Any]) -> Lineage:
    other = "deaths_by_cause" if row["source"] == "moi" else "deaths"
    per_birth = (
        ()
        if row["indicator"].endswith("_mortality")
        else ("births", "monthly_events", "infant_deaths")
    )
    return Lineage(without_datasets=(other, *per_birth), any_cause=row["indicator"] == PREMATURE)


_OPTIONAL = (
    *("exposure", "births", "monthly_events"),
    *("infant_deaths", "neonatal_deaths", "deaths_by_cause", "deaths_by_icd"),
)
PRODUCT = Product(
    name="indicator",
    tables=("mart.indicator",),
    needs=(
        Need("core.deaths", areas=MAIN_AREAS),
        *(Need(f"core.{name}", required=False, areas=MAIN_AREAS) for name in _OPTIONAL),
    ),
    compute=compute,
    settings=(),
    lineage=_lineage,
)
