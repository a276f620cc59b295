"""Counts and rates for any selection."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from twmort.errors import UsageError
from twmort.methods import abridged_ages, common_ages, standardised_rate, standardised_ratio
from twmort.methods.arrays import Floats, Ints, ratio
from twmort.methods.intervals import poisson_limits
from twmort.methods.median_age import age_at_share
from twmort.methods.standardisation import PER
from twmort.products.counts import SEXES, by_grid, with_both_sexes
from twmort.products.frames import area_axis, long_frame
from twmort.products.rates.death_rates import first_caution, rate_cautions
from twmort.products.resting import DOUBTFUL
from twmort.progress import spans
from twmort.questions.asking import NAMES_SHOWN, Answer, Asking, noted, of_other_sex
from twmort.questions.bands import Band, in_groups
from twmort.questions.causes import EVERY_DEATH, GROUP, SITE, Cause, Key
from twmort.questions.places import Place, smallest
from twmort.questions.pools import Cell, Pool
from twmort.questions.release import Release
from twmort.questions.selection import Flags, Selection, select
from twmort.questions.suppression import Members, suppressed
from twmort.reference.areas import NATION
from twmort.reference.causes import ALL, OTHER
from twmort.reference.standards import STANDARDS

_RATES = [f"{r}{end}" for r in ("crude_rate", "sdr", "smr") for end in ("", "_lower", "_upper")]
# What tells a row's count, and so is blanked with it.
_FIGURES = ("deaths", *_RATES, "share", "rank", "median_age")
NO_RATES = pl.DataFrame(
    schema={
        **dict.fromkeys(("first_year", "last_year"), pl.Int64),
        **dict.fromkeys(("area_code", "sex"), pl.String),
        **dict.fromkeys(("first_age", "last_age"), pl.Int64),
        "cause": pl.String,
        "deaths": pl.Int64,
        **dict.fromkeys(("exposure", *_RATES, "share"), pl.Float64),
        "rank": pl.Int64,
        "median_age": pl.Float64,
        "reliability": pl.String,
        "series_break": pl.Boolean,
        **dict.fromkeys(("coverage", "estimated_inputs"), pl.String),
    }
)
MOST_ROWS = 5_000_000
_SEX_LIST = SEXES.tolist()


def rates(
    release: Release, flags: Flags, top: int | None = None, min_count: int | None = None
) -> Answer:
    """With `top`, only so many leading causes. With `min_count`, fewer deaths than that are blank."""
    for name, count in (("top", top), ("min-count", min_count)):
        if count is not None and (not isinstance(count, int | np.integer) or count < 1):
            raise UsageError(f"--{name} takes a whole number from 1, not {count!r}")
    return rates_of(release, select(release, flags, by_cause=top is not None), top, min_count)


def rates_of(
    release: Release, selection: Selection, top: int | None = None, min_count: int | None = None
) -> Answer:
    return rates_from(Asking(release, selection), top, min_count)


def rates_from(asking: Asking, top: int | None = None, min_count: int | None = None) -> Answer:
    selection = asking.selection
    years = selection.years or (asking.any_years() if "year" in selection.by else [])
    years = years or [asking.latest(selection.places)]
    periods = [[year] for year in years] if "year" in selection.by else [years]
    cells = [(period, place) for period in periods for place in selection.places]
    groups = asking.ages.size if selection.in_groups else len(selection.bands)
    if len(cells) * len(asking.counted.keys) * groups * len(selection.sexes) > MOST_ROWS:
        raise UsageError(f"that may be over {MOST_ROWS:,} rows; split it --by less, or select less")

    table = _Table(asking, cells)
    rows = table.rows()
    notes = table.notes(rows)
    if top is not None:
        if rows["rank"].is_null().all() and rows["deaths"].sum():
            raise UsageError("--top keeps the leading causes, and none of these has a rank")
        place = pl.col("rank").rank("min").over("cell", "sex", "band")
        rows = rows.filter(place <= top)
    rows, doubts = _with_doubts(asking, cells, rows)
    if min_count is not None:
        causes, known = {cause.name: cause for cause in asking.causes}, selection.known
        members: Members = {
            "area_code": smallest(selection.places),
            "sex": {"male": {"male"}, "female": {"female"}, "both": {"male", "female"}},
            "band": dict(enumerate(band.ages for band in table.bands)),
            # A list's own classes never overlap, whatever their codes in other years.
            "cause": {n: {n} if selection.listing else known.codes(c) for n, c in causes.items()},
        }
        rows = suppressed(rows, min_count, members, _FIGURES)
        if top is not None and rows["deaths"].has_nulls():
            rows = rows.drop_nulls("deaths")
            notes.append(
                "Blank rows are left out, as a leading cause is known to have had a death."
            )
    if len(years) <= years[-1] - years[0] and len(periods) == 1:
        notes.append(f"Only {spans(years)} are pooled.")
    about = asking.about("Rates per 100,000", years)
    return Answer(
        rows.select(NO_RATES.columns),
        f"{about} Standard: {selection.standard}.",
        [*notes, *doubts, *asking.later_years(years[-1])],
    )


class _Table:
    """The figures of every cell that has them. Causes are ranked among all of their kind."""

    def __init__(self, asking: Asking, cells: Sequence[Cell]) -> None:
        self.asking, self.cells, self.ages = asking, cells, asking.ages
        self.pool = asking.counted.pool(cells)
        self.can = asking.can(self.pool)
        if not self.can.any():
            raise asking.refusal(cells[0])
        periods = list(dict.fromkeys(tuple(years) for years, _ in cells))
        self.nation = asking.counted.pool([(years, Place.of(NATION)) for years in periods])
        self.period_of = np.array([periods.index(tuple(years)) for years, _ in cells])
        self.causes = list(dict.fromkeys([*asking.causes, *map(Cause.of, self.pool.keys)]))
        sexes = {*asking.selection.sexes, *(cause.only_sex for cause in self.causes)}
        self.sexes = [sex for sex in _SEX_LIST if sex in sexes]
        self.bands = asking.selection.bands
        if asking.selection.in_groups:
            whole, shared = self.bands[0], self.pool.bounds[self.can].all(axis=0)
            usual = np.isin(self.ages, [*abridged_ages(100), *whole.cuts])
            self.bands = [g for g in in_groups(self.ages[shared & usual]) if g.ages <= whole.ages]

    def rows(self) -> pl.DataFrame:
        usable = np.flatnonzero(self.can)
        deaths, national = self._deaths(self.pool), self._deaths(self.nation)
        bounds = np.hstack([self.pool.bounds, self.nation.bounds[self.period_of]])[usable]
        frames = [
            frame
            for _, rows in by_grid(np.tile(self.ages, 2), bounds)
            for frame in self._figures(usable[rows], deaths, national)
        ]
        rows = self._ranked(self._in_their_sex(pl.concat(frames).filter(pl.col("exposure") > 0)))
        own = self.asking.selection
        is_wanted = (pl.col("order") < len(self.asking.causes)) & pl.col("sex").is_in(own.sexes)
        if own.listing:
            is_wanted &= pl.col("occurs")
        order = ["rank", "order"] if own.listing else ["order"]
        sex = pl.col("sex").replace_strict(own.sexes, range(len(own.sexes)))
        rows = rows.filter(is_wanted).sort("cell", sex, "band", *order, nulls_last=True)
        if rows.is_empty():
            raise self._why_none(self.cells[usable[0]])
        return rows

    def _why_none(self, cell: Cell) -> UsageError:
        cause = self.asking.causes[0]
        if cause.only_sex and not {cause.only_sex, "both"} & set(self.asking.selection.sexes):
            return of_other_sex(cause)
        return self.asking.refusal(cell)

    def notes(self, rows: pl.DataFrame) -> list[str]:
        """What was asked for and has no row."""
        asking, own = self.asking, self.asking.selection
        gaps: list[tuple[int, Cause | None, Band | None]] = [
            (cell, None, None) for cell in np.flatnonzero(~self.can).tolist()
        ]
        for cause in () if own.listing else own.causes:
            gaps += [
                (int(c), cause, None) for c in np.flatnonzero(self.can & ~self.pool.knows(cause))
            ]
        given = set(rows["cell", "band"].unique().rows())
        for cell in np.flatnonzero(self.can).tolist():
            gaps += [(cell, None, b) for i, b in enumerate(self.bands) if (cell, i) not in given]
        lines = [f"{asking.lack(self.cells[cell], *rest)}." for cell, *rest in gaps[:NAMES_SHOWN]]  # type: ignore[arg-type]
        folded = asking.folded([self.cells[int(self.can.argmax())]])
        return [*noted("Left out", lines, len(gaps)), *folded]

    def _deaths(self, pool: Pool) -> Floats:
        """By cell, cause, sex and age."""
        return self._by_sex(np.stack([pool.of(cause) for cause in self.causes], axis=1))

    def _by_sex(self, counts: Floats) -> Floats:
        return with_both_sexes(counts)[..., [_SEX_LIST.index(sex) for sex in self.sexes], :]

    def _figures(self, at: Ints, deaths: Floats, national: Floats) -> Iterator[pl.DataFrame]:
        """For cells on one age grid."""
        ages, standard = self.ages, STANDARDS[self.asking.selection.standard]
        bounds, periods = self.pool.bounds[at[0]], self.period_of[at]
        shared = bounds & self.nation.bounds[periods[0]]
        grid, weighed = ages[bounds], common_ages(ages[bounds], standard.ages)
        d, n = deaths[at], self._by_sex(self.pool.exposure[at])[:, None]
        nation = national[periods], self._by_sex(self.nation.exposure[periods])[:, None]
        totals = [self.causes.index(Cause.of(_total(cause))) for cause in self.causes]
        axes = [self._cell_axis(at), self._cause_axis(), pl.DataFrame({"sex": self.sexes})]
        breaks = [[bool(c.breaks_within(self.cells[i][0])) for c in self.causes] for i in at]
        for place, band in enumerate(self.bands):
            if not band.fits(ages, bounds):
                continue
            groups, fine = band.groups(ages, weighed), band.groups(ages, grid)
            died, lived = d @ groups, n @ groups
            count, people = poisson_limits(died.sum(axis=-1)), lived.sum(axis=-1)
            sdr = standardised_rate(died, lived, band.weights(weighed, standard))
            figures = {"sdr": vars(sdr), "smr": dict.fromkeys(vars(sdr), np.nan)}
            figures["crude_rate"] = {k: PER * ratio(v, people) for k, v in vars(count).items()}
            if band.fits(ages, shared):
                alike = band.groups(ages, ages[shared])
                smr = standardised_ratio(d @ alike, n @ alike, nation[0] @ alike, nation[1] @ alike)
                figures["smr"] = {end: getattr(smr, end) for end in vars(sdr)}
            cautions = rate_cautions(count.value, sdr, lived, band.is_coarse(weighed))
            starts = ages[fine.argmax(axis=0)]
            ends = np.append(grid, np.inf)[np.searchsorted(grid, starts) + 1]
            frame = long_frame(
                axes,
                deaths=count.value,
                exposure=people,
                **{
                    name if end == "value" else f"{name}_{end}": values
                    for name, figure in figures.items()
                    for end, values in figure.items()
                },
                share=ratio(count.value, count.value[:, totals]),
                median_age=age_at_share(d @ fine, starts, ends, 0.5),
                series_break=np.array(breaks)[..., None],
                whole=count.value[:, totals],
                national=(nation[0] @ groups).sum(axis=-1),
                occurs=nation[0].sum(axis=(-2, -1))[..., None] != 0,
            )
            yield (
                frame.with_columns(
                    reliability=first_caution(cautions),
                    band=place,
                    first_age=pl.lit(band.first, pl.Int64),
                    last_age=pl.lit(band.last, pl.Int64),
                )
                .fill_nan(None)
                .drop_nulls("deaths")
            )

    def _cell_axis(self, at: Ints) -> pl.DataFrame:
        cells = [self.cells[i] for i in at]
        axis = area_axis([place.name for _, place in cells], [self.pool.notes[i] for i in at])
        return axis.with_columns(
            cell=at,
            first_year=pl.Series([years[0] for years, _ in cells]),
            last_year=pl.Series([years[-1] for years, _ in cells]),
        )

    def _cause_axis(self) -> pl.DataFrame:
        """`among` is the kind that it is ranked in."""

        def among(cause: Cause) -> str | None:
            kind, name = cause.keys[0]
            is_class = cause == Cause.of(cause.keys[0]) and kind != GROUP
            return kind if is_class and name not in (ALL, OTHER) else None

        rows = [(cause.name, cause.only_sex, among(cause)) for cause in self.causes]
        schema = dict.fromkeys(("cause", "only_sex", "among"), pl.String)
        return pl.DataFrame(rows, schema, orient="row").with_row_index("order")

    @staticmethod
    def _in_their_sex(rows: pl.DataFrame) -> pl.DataFrame:
        """Among both sexes, a site of one has that sex's rates, and its share of both's deaths."""
        own, both = rows.filter(pl.col("only_sex") == pl.col("sex")), rows.filter(sex="both")
        keys, kept = ["cell", "order", "band"], ["sex", "share", "whole"]
        for_both = own.drop(kept).join(both.select(*keys, *kept), keys)
        return pl.concat([rows.filter(pl.col("only_sex").is_null()), own, for_both], how="diagonal")

    @staticmethod
    def _ranked(rows: pl.DataFrame) -> pl.DataFrame:
        """The ministry ranks causes by deaths, and sites by crude rate."""
        figure = pl.when(among=SITE).then("crude_rate").otherwise("deaths")
        figure = pl.when(pl.col("among").is_not_null() & (pl.col("deaths") > 0)).then(figure)
        return rows.with_columns(
            pl.col("deaths", "whole", "national").round().cast(pl.Int64),
            rank=figure.rank("min", descending=True)
            .over("cell", "sex", "band", "among")
            .cast(pl.Int64),
        )


def _total(cause: Cause) -> Key:
    """Sites are a share of all cancers, and anything else of all deaths."""
    totals = {key.total for key in cause.keys}
    return totals.pop() if len(totals) == 1 else EVERY_DEATH


def _with_doubts(
    asking: Asking, cells: Sequence[Cell], rows: pl.DataFrame
) -> tuple[pl.DataFrame, list[str]]:
    near = [cell for cell in rows["cell"].unique() if asking.doubts(cells[cell])]
    keys, marked, messages = ["cell", "sex", "order"], [], []
    for cell, sex, order in (
        rows.filter(pl.col("cell").is_in(near)).select(keys).unique(maintain_order=True).rows()
    ):
        cause = asking.causes[order]
        if doubts := asking.doubts(cells[cell], cause.only_sex or sex, cause):
            marked.append((cell, sex, order))
            messages += [doubt.message for doubt in doubts]
    marks = pl.DataFrame(marked, rows.select(keys).schema, orient="row").with_columns(doubt=True)
    rows = rows.join(marks, keys, "left", maintain_order="left")
    reliability = pl.when("doubt").then(pl.lit(DOUBTFUL)).otherwise("reliability")
    return rows.with_columns(reliability=reliability), noted("In doubt", messages)
