"""Deaths against the people among whom they occurred, and against what holds in any population."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np
import polars as pl

from twmort.datasets.belief import Limits
from twmort.methods.arrays import Floats, Ints, ratio
from twmort.reference.areas import NATION
from twmort.validation.belief.chance import Grade, grade
from twmort.validation.belief.departures import level
from twmort.validation.belief.doubt import Departure, Doubt, about
from twmort.validation.belief.tallies import AGES, MIDDLES, SEXES, Series, merged

# Against the nation's rates, by the length of the area's code. Mountain townships reach 2.5 times
# them, and the islands, where many who are registered live elsewhere, fall to a third.
_AGAINST_NATION = {5: Limits(1.7, 2.0), 8: Limits(3.0, 4.0)}
# Without the nation's: rates between those of 1948 and today's, and limits that take in both.
_ANY_RATES = np.where(AGES == 0, 0.02, 0.001 + 6e-5 * np.exp(0.09 * MIDDLES))
_AGAINST_ANY = Limits(5.0, 7.0)
# At these ages more men die than women, in every year and county on record.
_WORKING_AGES = (AGES >= 15) & (AGES < 70)
_MORE_WOMEN = Limits(1.1, 1.2)
# Some 105 to 110 boys are born for each 100 girls.
_MORE_GIRLS = Limits(1.01, 1.02)
_MORE_THAN_ALL = Limits(1.0, 1.0)


def against_nature(series: Series) -> Iterator[Doubt]:
    """These need no other file, so they hold for a first delivery too."""
    if series.tally.by_age is not None and series.subject == "deaths":
        yield from _more_women_than_men(series)
    elif series.tally.by_age is not None and series.is_stock:
        yield from _more_girls_than_boys(series)


def _more_girls_than_boys(people: Series) -> Iterator[Doubt]:
    by_age, bounds = people.tally.by_age, people.tally.bounds
    assert by_age is not None and bounds is not None
    boys, girls = by_age[..., AGES < 15].sum(axis=2).T
    has_ages = bounds[:, (AGES >= 10) & (AGES <= 20)].any(axis=1)
    grades = grade(girls, boys, _MORE_GIRLS, np.sqrt(2)) * (girls > boys) * has_ages
    for unit in np.flatnonzero(grades).tolist():
        found = Departure(
            "sexes_swapped",
            Grade(grades[unit]),
            f"{boys[unit]:,.0f} boys and {girls[unit]:,.0f} girls",
            "more boys than girls",
            "The sexes are probably swapped",
            np.abs(np.diff(by_age[unit], axis=0)).sum(),
        )
        yield Doubt(people, unit, found, "every year on record")


def _more_women_than_men(deaths: Series) -> Iterator[Doubt]:
    by_age, bounds = deaths.tally.by_age, deaths.tally.bounds
    assert by_age is not None and bounds is not None
    men, women = by_age[..., _WORKING_AGES].sum(axis=2).T
    has_ages = bounds[:, (AGES >= 60) & (AGES <= 75)].any(axis=1)
    grades = grade(women, men, _MORE_WOMEN, np.sqrt(2)) * (women > men) * has_ages
    for unit in np.flatnonzero(grades).tolist():
        found = Departure(
            "sexes_swapped",
            Grade(grades[unit]),
            f"{men[unit]:,.0f} deaths of men and {women[unit]:,.0f} of women at ages 15 to 69",
            "more men than women",
            "The sexes are probably swapped",
            women[unit] - men[unit],
        )
        yield Doubt(deaths, unit, found, "every year on record")


def against_people(
    deaths: Series, people: Series, questioned: Collection[tuple[Series, int]]
) -> Iterator[Doubt]:
    """`questioned` has the units that other comparisons have found fault with."""
    units, ends = _year_ends(deaths, people)
    if not units.size:
        return
    counted, start, end = deaths.tally.take(units), *(people.tally.take(each) for each in ends.T)
    bounds = np.all([np.asarray(each.bounds) for each in (counted, start, end)], axis=0)
    died, first, last = (merged(np.asarray(each.by_age), bounds) for each in (counted, start, end))

    def at_fault(position: int, found: Departure, against: str) -> Doubt:
        """The one already in question; or else the later delivery, or people counted in fractions."""
        unit, own = units[position], ends[position]
        _, _, _, series, at = max(
            (
                (each, at) in questioned,
                each.units["delivery"][int(at)],
                each is deaths
                or 2
                * (each.tally.total[at] % 1 != 0 or each.tally.total[at] < counted.total[position]),
                each is deaths,
                at,
            )
            for each, at in ((deaths, unit), (people, own[0]), (people, own[1]))
        )
        other = (people, own[1]) if series else (deaths, unit)
        return Doubt(deaths if series else people, at, found, against, *other)

    # No age group loses all its people within a year.
    most = np.maximum(np.maximum(first, last), 1)
    too_many = (grade(died, most, _MORE_THAN_ALL) == Grade.HELD) & (died > most)
    for position in np.flatnonzero(too_many.any(axis=(1, 2))).tolist():
        worst = np.where(too_many[position], died[position] - most[position], 0)
        sex, age = divmod(int(worst.argmax()), AGES.size)
        cell = position, sex, age
        in_thousands = counted.total[position] > end.total[position]
        # An area without anybody has no figures: its population is missing, not wrong.
        has_people = start.total[position] + end.total[position] > 0
        found = Departure(
            "more_deaths_than_people",
            Grade.IMPOSSIBLE if has_people else Grade.DOUBTFUL,
            f"{died[cell]:,.0f} {SEXES[sex]} deaths in the age group from {AGES[age]}",
            f"fewer than its {about(max(first[cell], last[cell]))} people",
            "The population is probably missing"
            if not has_people
            else "The population is probably in thousands, or the deaths are multiplied"
            if in_thousands
            else "One of the two counts is probably mistyped, or under the wrong age",
            died[cell],
        )
        yield at_fault(position, found, "the population")

    if deaths.is_part:
        return
    expected, limits = _expected(deaths, units, (first + last) / 2, bounds)
    steady = counted.steady
    # A disaster's deaths can only make too many, and leaving them out only too few.
    grades = np.minimum(*(grade(each, expected, limits) for each in (steady, counted.total)))
    for position in np.flatnonzero(grades * ~too_many.any(axis=(1, 2))).tolist():
        if not {(deaths, units[position]), *((people, e) for e in ends[position])} & {*questioned}:
            found = level(
                Grade(grades[position]), counted.total[position], expected[position], "deaths"
            )
            mistake = f"{found.mistake}, or the population is wrong"
            yield at_fault(position, replace(found, mistake=mistake), "the population")


def _year_ends(deaths: Series, people: Series) -> tuple[Ints, Ints]:
    """The units of deaths that have people, and theirs at the year's start and end, or at either."""
    decembers = (
        people.units.with_row_index("end").filter(month=12).select("year", "area_code", "end")
    )
    januaries = decembers.select(pl.col("year") + 1, "area_code", start="end")
    found = (
        deaths.units.with_row_index()
        .join(januaries, ["year", "area_code"], "left", maintain_order="left")
        .join(decembers, ["year", "area_code"], "left", maintain_order="left")
        .select("index", pl.coalesce("start", "end"), pl.coalesce("end", "start"))
        .drop_nulls()
        .to_numpy()
        .astype(np.int64)
    )
    return found[:, 0], found[:, 1:]


def _expected(
    deaths: Series, units: Ints, lived: Floats, bounds: np.ndarray
) -> tuple[Floats, Limits]:
    """The deaths that each unit's people would have, and how far from that it may be."""
    about_units = deaths.units[units]
    codes, years = about_units["area_code"].to_numpy(), about_units["year"].to_numpy()
    # A wide group takes the rate of its middle, which the limits allow for.
    widths = merged(np.ones(lived.shape), bounds)
    rates = np.exp(
        ratio(merged(np.broadcast_to(np.log(_ANY_RATES), lived.shape), bounds), widths, 0.0)
    )
    limits = np.tile(np.array(_AGAINST_ANY), (units.size, 1))
    expected = (lived * rates).sum(axis=(1, 2))
    is_sound = ~grade(deaths.tally.total[units], expected, _AGAINST_ANY).astype(bool)
    for nation in np.flatnonzero((codes == NATION) & is_sound):
        areas = np.flatnonzero((years == years[nation]) & (codes != NATION))
        common = bounds[areas] & bounds[nation]
        died, people = (
            merged(np.broadcast_to(each, lived[areas].shape), common)
            for each in (np.asarray(deaths.tally.by_age)[units[nation]], lived[nation])
        )
        expected[areas] = (merged(lived[areas], common) * ratio(died, people, 0.0)).sum(axis=(1, 2))
        limits[areas] = np.reshape([_AGAINST_NATION[len(code)] for code in codes[areas]], (-1, 2))
    return expected, Limits(*limits.T)
