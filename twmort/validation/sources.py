"""Checking delivered data: each dataset at once, then the datasets against each other."""

from functools import partial

from twmort.reference.areas import AREAS
from twmort.reference.causes import CAUSES
from twmort.reference.corrections import CORRECTIONS, Correction
from twmort.settings import Settings
from twmort.suites import load_suite
from twmort.validation.findings import Context, note, run_suite
from twmort.validation.views import view
from twmort.warehouse.deliveries import Sources
from twmort.warehouse.journal import Check
from twmort.warehouse.staging import Staging


def check_sources(sources: Sources, settings: Settings) -> tuple[list[Check], Staging | None]:
    """All results, and the staged data if no check stops the run."""
    context = _context(sources, settings)
    checks = [
        note(sources.files[i].name, sources.files[i].sha256, rule, text)
        for i in sorted(sources.in_use)
        for rule, text in sources.readings[i].notes
    ]
    for check in checks:
        # So that a correction shows only behind the figures of its source and years.
        met = [each for each in CORRECTIONS if each.reason in str(check.message)]
        check.rows = [
            {"source": c.source, "year": year}
            for c in met
            for year in range(c.years[0], c.years[1] + 1)
        ]
    for delivered in sources.datasets:
        views = partial(view, delivered=delivered, files=sources.files)
        checks += run_suite(load_suite(delivered.dataset.name), views, context)
    if any(check.stops for check in checks):
        return checks, None
    staging = Staging(sources, settings)
    checks += run_suite(load_suite("across_sources"), staging.view, context)
    return checks, None if any(check.stops for check in checks) else staging


def _context(sources: Sources, settings: Settings) -> Context:
    parameters = settings.checks.model_dump(exclude={"accept"}) | {
        "area_codes": list(AREAS),
        "unplaced_codes": [code for code, area in AREAS.items() if area.level == "unplaced"],
        "causes": list(CAUSES),
    }
    accepted = [
        Correction(
            each.source, [each.year, each.year], "accept", each.reason, each.areas, each.rule
        )
        for each in settings.checks.accept
    ]
    return Context(parameters, sources.files, [*CORRECTIONS, *accepted])
