"""The trend of a rate, a life expectancy or a gap, by joinpoint regression."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import polars as pl

from twmort.errors import UsageError
from twmort.methods import joinpoint
from twmort.methods.arrays import Flags as Marks
from twmort.methods.arrays import Floats, Ints
from twmort.methods.intervals import normal_quantile
from twmort.methods.spikes import spikes
from twmort.products.life_tables.life_table import FEW_DEATHS
from twmort.progress import spans
from twmort.questions.asking import Answer, Unanswerable, noted
from twmort.questions.bands import Band
from twmort.questions.causes import ALL_CAUSES, Cause
from twmort.questions.comparisons import against, cautions, refusal
from twmort.questions.measures import MEASURES, NAMES, SDR, Figure, Measure
from twmort.questions.places import Place
from twmort.questions.release import Release
from twmort.questions.selection import Flags, Typed, one_of, select
from twmort.reference.causes import DISASTERS

FEWEST_YEARS = 4
# The log of a count is too far from normal if its usual year has fewer deaths.
FEWEST_DEATHS = 5
MOST_SERIES = 500


@dataclass(frozen=True)
class Trend(Answer):
    """`points` has each series' `year`, `value`, `lower`, `upper` and `fitted`, which is null in a year
    that is left out, with the `era` between breaks. `unit` says what the values are."""

    points: pl.DataFrame
    unit: str
    is_rate: bool
    # For a gap, the value at which there is none.
    no_gap: float | None


def trend(
    release: Release,
    flags: Flags,
    measure: str | None = None,
    versus: Typed = None,
    joinpoints: int | None = None,
) -> Trend:
    """Set `versus` another place, it is the trend of a rate's ratio, or of a life expectancy's difference."""
    selection = select(release, flags)
    if "year" in selection.by:
        raise UsageError("a trend already goes by year")
    if selection.in_groups:
        raise UsageError("name the bands to follow, as in --age 15-24 --age 65+ --by age")
    others = [] if versus is None else [against(release, p, versus) for p in selection.places]
    how = Measure(one_of("measure", measure or SDR, MEASURES), release, selection, others)
    wanted = list(
        product(enumerate(selection.places), selection.sexes, selection.bands, how.asking.causes)
    )
    if len(wanted) > MOST_SERIES:
        raise UsageError(f"that is over {MOST_SERIES} trends; split it --by less, or select less")

    rows, points, notes, lacks = [], [], [], []
    for (index, place), sex, band, cause in wanted:
        keys = {"area_code": place.name, "sex": sex, "age": band.name, "cause": cause.name}
        keys = {key: keys[key] for key in keys if key.removesuffix("_code") in selection.by}
        name = " ".join((keys | {"area_code": place.words.en})[key] for key in keys)
        try:
            series = _Series(how, [place, *others[index : index + 1]], sex, band, cause)
            segments, line = series.fit(joinpoints)
        except Unanswerable as error:
            lacks.append(error if len(wanted) == 1 else Unanswerable(f"{name}: {error}"))
            continue
        rows.append(segments.select(*(pl.lit(keys[key]).alias(key) for key in keys), pl.all()))
        points.append(line.with_columns(series=pl.lit(name)))
        notes += [f"{name}: {note}" if name else note for note in series.notes]
    if not rows:
        raise lacks[0]
    drawn, unit = pl.concat(points), NAMES[how.name]
    where = None
    if others:
        unit = f"Ratio of {how.name.replace('sdr', 'standardised_rate').replace('_', ' ')}s"
        unit = unit if how.is_rate else "Gap in life expectancy, in years"
        where = f"{', '.join(p.words.en for p in selection.places)} against {others[0].words.en}"
    about = how.asking.about(unit, drawn["year"].unique().to_list(), where)
    return Trend(
        pl.concat(rows),
        f"{about} Changes are {'per cent' if how.is_rate else 'years'} a year.",
        [*noted("No trend", [f"{error}." for error in lacks]), *dict.fromkeys(notes)],
        drawn,
        unit,
        how.is_rate,
        float(how.is_rate) if others else None,
    )


class _Series:
    """A place's figures by year, or its gaps to a second. `values` of rates are logs."""

    def __init__(
        self, how: Measure, sides: Sequence[Place], sex: str, band: Band, cause: Cause
    ) -> None:
        self.how, self.cause, self.notes = how, cause, list[str]()
        years, self.figures = self._figures(sides, sex, band)
        self.years = np.array(years)
        self.breaks = cause.breaks_within(years)
        self.era = np.searchsorted(sorted(self.breaks), years, "right")
        scaled = [self._scaled(own, place) for own, place in zip(self.figures, sides, strict=True)]
        self.values, self.errors = scaled[0]
        if len(sides) > 1:
            (a, of_a), (b, of_b) = scaled
            r = [
                how.correlation([([year], place) for place in sides], one, other, sex, cause)
                for year, one, other in zip(years, *self.figures, strict=True)
            ]
            self.values = a - b
            self.errors = np.sqrt(
                np.maximum(of_a**2 + of_b**2 - 2 * np.array(r) * of_a * of_b, 1e-18)
            )
        self.struck = np.any([self._disasters(*side) for side in scaled], axis=0)

    def _figures(
        self, sides: Sequence[Place], sex: str, band: Band
    ) -> tuple[list[int], list[list[Figure]]]:
        """The years that have them, and each side's figures."""
        how, asking = self.how, self.how.asking
        if len(sides) > 1 and sides[0].terms == sides[1].terms:
            raise Unanswerable("the two sides are the same; name another area --against")
        asked = asking.selection.years or asking.years(*sides) or [asking.latest(sides, every=True)]
        plain = [not how.is_rate and self._may_borrow(place, asked) for place in sides]
        found, lacks = {}, {}
        for year in asked:
            try:
                found[year] = [
                    how.figure(([year], place), sex, band, self.cause, unsmoothed)
                    for place, unsmoothed in zip(sides, plain, strict=True)
                ]
            except Unanswerable as error:
                lacks[year] = error
        if not found:
            raise refusal(lacks[asked[-1]], [(asked, place) for place in sides], asking)
        if len(found) < FEWEST_YEARS:
            raise Unanswerable(
                f"a trend needs {FEWEST_YEARS} years, and this has only {spans(found)}; the nearest "
                "is compare --against-year"
            )
        if lacks:
            self.notes.append(f"Without {spans(lacks)}: {lacks[max(lacks)]}.")
        figures = [list(side) for side in zip(*found.values(), strict=True)]
        self.notes += noted("In doubt", [d for side in figures for f in side for d in f.doubts])
        return list(found), figures

    def _may_borrow(self, place: Place, years: Sequence[int]) -> bool:
        """Life tables that borrow in any year would make a trend look flatter and surer than it is."""
        deaths = self.how.asking.counted.pool([([year], place) for year in years]).of(ALL_CAUSES)
        return bool(place.township or (deaths.sum(axis=-1) < 2 * FEW_DEATHS).any())

    def _scaled(self, figures: list[Figure], place: Place) -> tuple[Floats, Floats]:
        """Values and errors on the scale of the line."""
        values = np.array([figure.estimate.value for figure in figures])
        errors = np.array([figure.error for figure in figures])
        deaths = np.array([figure.deaths.sum() for figure in figures])
        if np.median(deaths) < FEWEST_DEATHS:
            raise Unanswerable(
                f"{place.words.en} has under {FEWEST_DEATHS} such deaths in most years, too few for "
                "a trend; the nearest is rates with its years pooled, or a wider selection"
            )
        if not self.how.is_rate:
            return values, errors
        if not deaths.all():
            years = spans(self.years[deaths == 0].tolist())
            self.notes.append(f"Half a death stands in for none in {years}.")
            values = np.where(deaths > 0, values, errors / np.sqrt(2))
        return np.log(values), errors / values

    def _disasters(self, values: Floats, errors: Floats) -> Marks:
        worse = values if self.how.is_rate else -values
        return spikes(self.years, worse, errors, self.era, np.isin(self.years, list(DISASTERS)))

    def fit(self, joinpoints: int | None) -> tuple[pl.DataFrame, pl.DataFrame]:
        """The segments, and the points."""
        kept, back = ~self.struck, np.exp if self.how.is_rate else np.asarray
        years: Ints = self.years[kept]
        values, struck = back(self.values), spans(self.years[self.struck].tolist())
        errors = self.errors * (values if self.how.is_rate else 1)
        try:
            found = joinpoint(
                years,
                values[kept],
                errors[kept],
                joinpoints,
                breaks=self.breaks,
                log=self.how.is_rate,
            )
        except ValueError as error:
            without = f" without the disasters of {struck}" if struck else ""
            raise Unanswerable(
                f"no such line fits {spans(self.years.tolist())}{without}: {error}"
            ) from None
        for year in self.years[self.struck].tolist():
            why = f" ({DISASTERS[year]})" if year in DISASTERS else ""
            self.notes.append(f"{year} is left out as a disaster year{why}.")
        self.notes += [
            f"{year} ({DISASTERS[year]}) is kept, as it does not stand out. Being at an end, it weighs much."
            for year in (years[0], years[-1])
            if year in DISASTERS
        ]
        self.notes += [
            f"The line jumps in {year}: {self.cause.breaks[year]}." for year in self.breaks
        ]
        ends = [int(year) for year in (years[0], *found.joinpoints, years[-1])]
        changes = {k: np.append(v, vars(found.average)[k]) for k, v in vars(found.segments).items()}
        segments = pl.DataFrame(
            {
                "segment": [*map(str, range(1, len(ends))), "all"],
                "first_year": [*ends[:-1], ends[0]],
                "last_year": [*ends[1:], ends[-1]],
                "annual_change": changes["value"],
                "lower": changes["lower"],
                "upper": changes["upper"],
            }
        ).with_columns(
            years_left_out=pl.lit(struck or None, pl.String),
            jumps=pl.lit(spans(self.breaks) or None, pl.String),
            **cautions([figure for side in self.figures for figure in side]),
        )
        margin, fitted = normal_quantile(0.95) * self.errors, np.full(self.years.size, np.nan)
        fitted[kept] = found.fitted
        points = {"year": self.years, "value": values, "fitted": fitted, "era": self.era}
        points |= {"lower": back(self.values - margin), "upper": back(self.values + margin)}
        return segments, pl.DataFrame(points).fill_nan(None)
