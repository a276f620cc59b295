"""The reference for `twmort.toml`, from the settings' own declarations."""

from collections.abc import Iterator

from pydantic.fields import FieldInfo

from twmort.report.manual.markdown import names, plain, table
from twmort.settings import Settings
from twmort.settings.section import Section
from twmort.settings.template import as_toml, choices

_OPENING = """\
# Settings

Every key of `twmort.toml`, the optional file of settings in the home. `twmort init` writes that file with each key
explained and commented out. Write only what you change:

```toml
[losses]
discount_rate = 0.05

[groups]
islands = ["澎湖縣", "臺東縣綠島鄉", "臺東縣蘭嶼鄉"]
```

An unknown key or a value of the wrong type is an error. A change takes effect at the next run, which recomputes
only the products that read it. A [draft](commands.md#drafts) shows what it would do.
`make docs` writes this page from the settings' declarations.
"""
_EXPLAINED_IN = {
    "groups": "[Groups](groups.md#groups-of-areas)",
    "cause_groups": "[Cause groups](causes.md#cause-groups)",
    "checks": "[Checks](checks.md#accepting-a-failure)",
    "sources": "[Precedence](sources.md#precedence)",
    "tipd": "[TIPD](tipd.md)",
    "losses": "[Losses](losses.md)",
    "excess": "[Excess mortality](excess.md)",
    "forecast": "[Forecasts](forecasts.md)",
    "revisions": "[Revisions](operations.md#revisions)",
    "retention": "[Retention](operations.md#retention)",
    "schedule": "[Scheduling](operations.md#scheduling)",
    "serve": "[Scheduling](operations.md#scheduling)",
    "dask": "[Backfill](operations.md#backfill)",
    "notify": "[Alerts](operations.md#alerts)",
    "fetch": "[Fetching](fetch.md)",
    "freshness": "[Late sources](operations.md#late-sources)",
}
_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}


def settings_page() -> str:
    parts = [_OPENING]
    for name, field in Settings.model_fields.items():
        parts.append(f"## {name}\n")
        if isinstance(field.default, Section):
            rows = _rows(type(field.default))
            parts.append(table(("key", "default", "meaning", "allowed"), rows))
        else:
            examples = [pair for each in field.examples or () for pair in each.items()]
            lines = [f"[{name}]", *(f"{key} = {as_toml(value)}" for key, value in examples)]
            parts += [
                f"{plain(field.description or '')}\n",
                "\n".join(["```toml", *lines, "```\n"]),
            ]
        if name in _EXPLAINED_IN:
            parts.append(f"See {_EXPLAINED_IN[name]}.\n")
    return "\n".join(parts)


def _rows(section: type[Section], prefix: str = "") -> Iterator[tuple[str, ...]]:
    for name, field in section.model_fields.items():
        if isinstance(field.default, Section):
            yield from _rows(type(field.default), f"{prefix}{name}.")
            continue
        default = "unset" if field.default is None else f"`{as_toml(field.default)}`"
        examples = [f"For example, `{as_toml(each)}`." for each in field.examples or ()]
        meaning = " ".join([plain(field.description or ""), *examples])
        yield f"`{prefix}{name}`", default, meaning, _allowed(field)


def _allowed(field: FieldInfo) -> str:
    bounds = [
        f"{words} {getattr(limit, key)}"
        for key, words in _BOUNDS.items()
        for limit in field.metadata
        if hasattr(limit, key)
    ]
    return names(choices(field.annotation)) or ", ".join(bounds)
