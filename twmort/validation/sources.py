"""Checking delivered data: each dataset at once, then the datasets against each other."""

from dataclasses import replace
from functools import cache, partial
from typing import Any, cast

import polars as pl

from twmort.progress import track
from twmort.reference.areas import AREAS
from twmort.reference.cancer_sites import SITES
from twmort.reference.causes import CAUSES
from twmort.reference.corrections import CORRECTIONS, Correction
from twmort.settings import Settings
from twmort.suites import load_suite
from twmort.validation.doubts import SUITE, Tallies, unvouched
from twmort.validation.findings import Context, note
from twmort.validation.hearings import Docket, Hearing
from twmort.validation.views import view
from twmort.warehouse.deliveries import Delivered, Sources
from twmort.warehouse.journal import Check
from twmort.warehouse.memo import batches
from twmort.warehouse.yearly import YearlyStaging, settings_read

# What a view reads decides how long its findings hold. One that is not listed is built on every run.
# These say of each file what they would say of it alone, and list the files in order.
OF_ONE_FILE = {
    *("rows", "totals", "unknowns", "mix", "counties", "cells", "holes", "economy_rows"),
    *("weather_days", "weather_summaries", "epidemic_months", "inpatient_months", "weekly_cells"),
    *("tipd_lines", "tipd_periods", "tipd_ages", "tipd_breakdowns"),
}
# These read the files of their dataset, and the order in which they came.
OF_ONE_DATASET = {
    *("years", "copies", "replacements", "extents", "economy_years", "economy_overlaps"),
    *("weather_months", "country_periods", "tipd_pairs", "tipd_replacements", "disagreements"),
    "lost_years",
}
# These compare the counts of one year. Each is sorted by year, after the columns given here.
OF_ONE_YEAR = {"agencies": [], "cancers": [], "deathless": [], "overlaps": ["dataset"]}


def check_sources(sources: Sources, settings: Settings) -> tuple[list[Check], YearlyStaging | None]:
    """All results, and the staged data if no check stops the run."""
    context = _context(sources, settings)
    code = sources.memo.code(__name__, files=["sql/staging/*.sql", "sql/checks/*.sql"])
    basis = code, context.parameters, settings_read(settings)
    checks = _notes(sources) + _each_dataset(sources, settings, context, basis)
    if any(check.stops for check in checks):
        return checks, None
    staging = YearlyStaging(sources, settings)
    checks += _across_datasets(staging, context, basis)
    return checks, None if any(check.stops for check in checks) else staging


def _notes(sources: Sources) -> list[Check]:
    checks = [note(file.name, file.sha256, rule, text) for file, rule, text in sources.notes]
    for check in checks:
        # So that a correction shows only behind the figures of its source, years and areas.
        met = [each for each in CORRECTIONS if each.reason in str(check.message)]
        check.rows = [
            {"source": c.source, "year": year, "area_code": area}
            for c in met
            for year in range(c.years[0], c.years[1] + 1)
            for area in c.areas or (None,)
        ]
    return checks


def _each_dataset(
    sources: Sources, settings: Settings, context: Context, basis: Any
) -> list[Check]:
    docket, hearings = Docket(context), []
    for delivered in track(sources.datasets, "datasets"):
        suite = load_suite(delivered.dataset.name)
        hearings.append(hearing := Hearing(suite, docket))

        name, terms = f"checks.files.{suite.name}", hearing.terms(OF_ONE_FILE)
        kept = sources.memo.by_file(name, (basis, terms), delivered.ids)
        hearing.keep(OF_ONE_FILE, kept)
        for ids in batches(kept.missing, delivered.sizes):
            # It has no slices, so a view that looks beyond its files fails.
            files = cast(Delivered, delivered.of_files(ids))
            hearing.put(OF_ONE_FILE, partial(view, delivered=files, files=sources.files))

        # A copy, so that the rows that these views load are let go of.
        whole = partial(
            view, delivered=replace(delivered), files=sources.files, prefer=settings.sources.prefer
        )
        name, terms = f"checks.dataset.{suite.name}", hearing.terms(OF_ONE_DATASET)
        kept = sources.memo.whole(name, (basis, terms, sources.identity(delivered)))
        hearing.keep(OF_ONE_DATASET, kept)
        if kept.missing:
            hearing.put(OF_ONE_DATASET, whole)
        hearing.put_the_rest(whole)
    docket.judge()
    return [check for hearing in hearings for check in hearing.results()]


def _across_datasets(staging: YearlyStaging, context: Context, basis: Any) -> list[Check]:
    docket = Docket(context)
    hearing, belief = (Hearing(load_suite(name), docket) for name in ("across_sources", SUITE))
    tallies = Tallies(staging, basis)
    basis = basis, hearing.terms(OF_ONE_YEAR)
    kept = staging.sources.memo.by_year("checks.years", basis, staging.keys)
    hearing.keep(OF_ONE_YEAR, kept)
    for years, staged in staging.stage({*kept.missing, *tallies.missing}):
        in_batch = pl.col("year").is_in([year for year in years if year in kept.missing])
        hearing.put(OF_ONE_YEAR, lambda name: staged.view(name).filter(in_batch))  # noqa: B023
        tallies.add(staged, years)
    whole = cache(staging.whole)
    hearing.put_the_rest(lambda name: whole().view(name))
    belief.put_the_rest(lambda _: unvouched(tallies.finish(), staging.sources, context))
    docket.judge()
    return hearing.results(order=OF_ONE_YEAR) + belief.results()


def _context(sources: Sources, settings: Settings) -> Context:
    parameters = settings.checks.model_dump(exclude={"accept"}) | {
        "area_codes": list(AREAS),
        "unplaced_codes": [code for code, area in AREAS.items() if area.level == "unplaced"],
        "causes": list(CAUSES),
        "sites": list(SITES),
    }
    accepted = [
        Correction(
            each.source, [each.year, each.year], "accept", each.reason, each.areas, each.rule
        )
        for each in settings.checks.accept
    ]
    return Context(parameters, sources.files, [*CORRECTIONS, *accepted])
