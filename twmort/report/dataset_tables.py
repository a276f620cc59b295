"""The data dictionary's tables of datasets, from their declarations."""

from collections.abc import Iterable

from twmort.datasets import DATASETS
from twmort.datasets.dataset import Dataset, Source
from twmort.suites import load_suite

_OPENING = """\
What can be delivered. In a tidy table, the columns in brackets may be left out, and `=` gives what they then hold.
[Sources](sources.md) explains deliveries and precedence, and [Checks](checks.md) the rules.
"""


def dataset_tables() -> str:
    links = ", ".join(f"[{name}](#{name})" for name in DATASETS)
    entries = [f"### {name}\n\n{_entry(dataset)}" for name, dataset in DATASETS.items()]
    return "\n".join([f"## datasets\n\n{_OPENING}\n{links}\n", *entries])


def _entry(dataset: Dataset) -> str:
    rules = load_suite(dataset.name).checks
    sources = [_source(name, source, dataset) for name, source in dataset.sources.items()]
    order = ["`sources.prefer`", *(criterion.words for criterion in dataset.criteria)]
    facts = {
        "tidy table": _tidy(dataset),
        "may be blank": _names(dataset.may_be_blank),
        "agencies' sources": "; ".join(sources),
        "expected every": dataset.every and _months(dataset.every),
        "a later delivery replaces each": _names(dataset.scope),
        "one source wins each": _names(dataset.unit) if dataset.unit != dataset.scope else "",
        "precedence": "; ".join(order),
        "sources disagree": _tolerance(dataset),
        "errors": _names(rule.rule for rule in rules if rule.severity == "error"),
        "warnings": _names(rule.rule for rule in rules if rule.severity == "warning"),
        "core tables": ", ".join(f"[{t}](#{t.replace('.', '')})" for t in dataset.core_tables),
    }
    opening = f"{dataset.label.english} ({dataset.label.chinese}). {dataset.about}".strip()
    rows = [f"| {name} | {fact} |" for name, fact in facts.items() if fact]
    return "\n".join([opening, "", "| | |", "|---|---|", *rows, ""])


def _tidy(dataset: Dataset) -> str:
    if dataset.tidy is None:
        return "none"
    defaults = {"basis": dataset.basis, **dataset.tidy.defaults}
    columns = [
        f"[{dataset.tidy_name(name)}={defaults[name]}]"
        if defaults.get(name)
        else f"[{dataset.tidy_name(name)}]"
        if name in defaults
        else dataset.tidy_name(name)
        for name in dataset.columns
        if dataset.tidy_reader != "own" or name not in defaults
    ]
    notes = [f"`{alias}` may stand for `{name}`" for alias, name in dataset.tidy.aliases.items()]
    if dataset.tidy.moves:
        notes.append("rows whose `source` is `{}` count as `{}`".format(*dataset.tidy.moves))
    return "; ".join([f"`{','.join(columns)}`", *notes])


def _source(name: str, source: Source, dataset: Dataset) -> str:
    if source.days_due is None or dataset.every is None:
        return f"`{name}`"
    period = _months(source.every or dataset.every)
    return f"`{name}`, due {source.days_due} days after each {period}"


def _months(months: int) -> str:
    return {1: "month", 12: "year"}.get(months, f"{months} months")


def _tolerance(dataset: Dataset) -> str:
    """Only where the generic rule applies; a rule in its place has its own limit."""
    tolerance = dataset.precedence.tolerance
    views = {rule.view for rule in load_suite(dataset.name).checks}
    if tolerance is None or not (dataset.by_area or "disagreements" in views):
        return ""
    limits = [f"{100 * tolerance.share:g}%"] * bool(tolerance.share)
    limits += [f"{tolerance.amount:g}"] * bool(tolerance.amount)
    what = f"the sum of {_names(tolerance.sums)}" if tolerance.sums else "any value"
    text = f"by over {' and '.join(limits) or 0} in {what}"
    text = "by over half a person" if dataset.by_area else text
    return text + (f"; {_names(tolerance.without)} is not compared" if tolerance.without else "")


def _names(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)
