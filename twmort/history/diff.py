"""What differs between two releases: inputs, settings, code and figures."""

from dataclasses import asdict
from typing import Any

from twmort.errors import UsageError
from twmort.history.comparison import compare
from twmort.history.headlines import headlines_of, moved
from twmort.history.provisional import given_way
from twmort.settings.operations import Revisions
from twmort.warehouse.database import connect
from twmort.warehouse.home import Home
from twmort.warehouse.ledger import files_in_force
from twmort.warehouse.manifest import Manifest, find_release, load_manifest
from twmort.warehouse.releases import release_database


def diff(
    home: Home, first: str | None = None, second: str | None = None, top: int = 5
) -> dict[str, Any]:
    """From `first` to `second`. With one release or none, from its parent to it or to the current one."""
    b = find_release(home, second or first)
    new = load_manifest(home, b)
    a = find_release(home, first) if second else new.parent_id
    if a is None:
        raise UsageError(f"release {b} is the first, so there is nothing to compare it with")
    old = load_manifest(home, a)
    with release_database(home, a) as one, release_database(home, b) as other:
        changes = compare(one, other, top) if a != b else []
        with connect(one, read_only=True) as was, connect(other, read_only=True) as now:
            provisional = given_way(old, was, now)
    before, after = ({(p.product, p.year): p.fingerprint for p in m.partitions} for m in (old, new))
    codes = [f"{m.code_version} ({m.code_fingerprint})" for m in (old, new)]
    moves = moved(headlines_of(home, a), headlines_of(home, b), Revisions())
    return {
        "from": a,
        "to": b,
        "synthetic": old.synthetic or new.synthetic,
        "files": _files(old, new),
        "settings": _settings(old.settings, new.settings),
        "code": {"before": codes[0], "after": codes[1]} if codes[0] != codes[1] else None,
        "partitions": [
            {"product": product, "year": year}
            for product, year in sorted(before.keys() | after.keys())
            if before.get((product, year)) != after.get((product, year))
        ],
        "headlines": [
            {k: v for k, v in asdict(m).items() if k != "excess"} | {"text": str(m)} for m in moves
        ],
        "provisional": provisional,
        "tables": [asdict(change) | {"text": str(change)} for change in changes],
    }


def _files(old: Manifest, new: Manifest) -> list[dict[str, str]]:
    before, after = (
        {entry.sha256: entry for entry in files_in_force(m.ledger)} for m in (old, new)
    )
    reasons = {entry.sha256: entry.withdrawal_reason for entry in new.ledger}
    changes = []
    for sha256, entry in (before | after).items():
        if sha256 not in before:
            change = "added"
        elif sha256 not in after:
            change = f"withdrawn: {reasons[sha256]}" if reasons.get(sha256) else "removed"
        elif (sha256 in old.in_use) != (sha256 in new.in_use):
            change = "replaced" if sha256 in old.in_use else "in use again"
        elif before[sha256].delivery != entry.delivery:
            change = "delivered again"
        else:
            continue
        changes.append({"name": entry.name, "sha256": sha256, "change": change})
    return changes


def _settings(old: Any, new: Any, key: str = "") -> list[dict[str, Any]]:
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return [] if old == new else [{"key": key, "before": old, "after": new}]
    names = sorted(old.keys() | new.keys())
    return [
        c
        for name in names
        for c in _settings(old.get(name), new.get(name), f"{key}.{name}".lstrip("."))
    ]
