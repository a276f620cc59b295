"""Running suites on views that come in pieces, and keeping what each piece showed."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import Any

import polars as pl

from twmort.suites import Rule, Suite
from twmort.validation.engine import Case
from twmort.validation.findings import Context, results, rules_by_view
from twmort.warehouse.journal import Check
from twmort.warehouse.memo import BATCH_ROWS, Kept, Memo

ViewOf = Callable[[str], pl.DataFrame]
_Listener = Callable[[list[list[int]]], None]


class Docket:
    """Views that wait to be judged together, for as long as they take little memory."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self._waiting: list[tuple[Case, _Listener]] = []

    def add(self, rules: Sequence[Rule], view: pl.DataFrame, listener: _Listener) -> None:
        self._waiting.append(((rules, view), listener))
        if sum(len(each) for (_, each), _ in self._waiting) > BATCH_ROWS:
            self.judge()

    def judge(self) -> None:
        waiting, self._waiting = self._waiting, []
        cases = [case for case, _ in waiting]
        verdicts = self.context.judge.offending_rows_of_each(cases, self.context.parameters)
        for (_, listener), found in zip(waiting, verdicts, strict=True):
            listener(found)


class Hearing:
    """One suite's findings: how many rows each view has, and those that break each rule.

    They are put into words only at the end, so what is kept holds for any wording, severity and
    list of accepted failures.
    """

    def __init__(self, suite: Suite, docket: Docket) -> None:
        self._suite, self._docket = suite, docket
        self._rules = rules_by_view(suite)
        self._kept: dict[str, Kept] = {}

    def terms(self, views: Collection[str]) -> list[Any]:
        """What the rules on these views ask."""
        return [(r.view, r.expectation, r.kwargs) for r in self._suite.checks if r.view in views]

    def keep(self, views: Collection[str], kept: Kept) -> None:
        """These views' findings are in `kept`, but for its missing units, which are to be put."""
        self._kept |= dict.fromkeys(views, kept)

    def put(self, views: Collection[str], view_of: ViewOf) -> None:
        for name in (name for name in self._rules if name in views):
            view = view_of(name)
            self._docket.add(self._rules[name], view, partial(self._record, name, view))

    def put_the_rest(self, view_of: ViewOf) -> None:
        """The views whose findings are not kept from run to run."""
        rest = self._rules.keys() - self._kept.keys()
        self.keep(rest, Memo([]).whole("", None))
        self.put(rest, view_of)

    def _record(self, name: str, view: pl.DataFrame, found: list[list[int]]) -> None:
        kept = self._kept[name]
        sizes = (
            view.group_by(kept.column).len() if kept.column else pl.DataFrame({"len": len(view)})
        )
        offenders = {
            f"{name}/{i}": view[positions] for i, positions in enumerate(found) if positions
        }
        kept.add(sizes=sizes.with_columns(view=pl.lit(name)), **offenders)

    def results(self, order: Mapping[str, list[str]] | None = None) -> list[Check]:
        """Once the docket has been judged. `order` has what a view is sorted by before its units."""
        frames = {kept: kept.finish() for kept in set(self._kept.values())}
        checks = []
        for name, rules in self._rules.items():
            found = frames[self._kept[name]]
            checked = int(found["sizes"].filter(view=name)["len"].sum()) if found else 0
            for i, rule in enumerate(rules):
                rows = found.get(f"{name}/{i}")
                if rows is not None and order and order.get(name):
                    rows = rows.sort(order[name], maintain_order=True)
                checks += results(self._suite, rule, rows, checked, self._docket.context)
        return checks
