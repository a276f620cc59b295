"""The release's own record: its files, warnings, stand-ins and what it skipped."""

from twmort.progress import spans
from twmort.questions.release import Release
from twmort.report.blocks import Block, Cell, Listing, Live, Section, Table
from twmort.report.sections.health import SKIPPED, WARNINGS, skipped_products
from twmort.warehouse.manifest import STUDY
from twmort.warehouse.tables import tables as declarations
from twmort.wording.messages import in_both
from twmort.wording.text import Text, day, join, number
from twmort.wording.words import RULES, STAND_INS, area_name, product_name, word

_EXAMPLES, _AREAS_NAMED = 5, 3
# A longer listing starts folded.
_SHORT = 8
_YEARS = Text("Years", "年份")


def section(release: Release, home: Live) -> Section:
    checks = release.query(
        "select count(*) filter (passed) as passed from ops.checks where run_id = ?",
        release.manifest.run_id,
    )
    lead = Text(
        "The release rests on {files:,} files, and passed {passed:,} checks. No figure is published "
        "unless every check that can stop a run has passed; the others leave warnings.",
        "本版依據 {files:,} 個檔案，通過 {passed:,} 項檢核。必要檢核全數通過才會發布，其餘檢核則留下警告。",
    ).fill(files=len(release.manifest.in_use), passed=checks[0]["passed"])
    listings = [_warnings(release), _stand_ins(release), _skipped(release), _files(release)]
    blocks: list[Block] = [home, *(each for each in listings if each.table.rows)]
    return Section("quality", Text("Data quality", "資料品質"), blocks, lead)


def _listing(title: Text, table: Table, paragraph: Text | None = None) -> Listing:
    counted = Text("{title} ({n:,})", "{title}（{n:,} 項）").fill(title=title, n=len(table.rows))
    return Listing(counted, table, paragraph, folded=len(table.rows) > _SHORT)


def _warnings(release: Release) -> Listing:
    messages: dict[str, list[str]] = {}
    for warning in release.manifest.warnings:
        messages.setdefault(warning["rule"], []).append(warning["message"])
    rows: list[list[Cell]] = [
        [word(RULES, rule), number(len(each)), in_both("\n".join(each[-_EXAMPLES:]))]
        for rule, each in messages.items()
    ]
    return Listing(
        WARNINGS.fill(n=len(release.manifest.warnings)),
        Table(
            [Text("Kind", "類別"), Text("Count", "則數"), Text("Messages", "訊息")],
            rows,
            "lrw",
        ),
        Text(
            "Up to {n} of each kind; twmort status lists them all.",
            "每類至多列出 {n} 則；twmort status 可列出全部。",
        ).fill(n=_EXAMPLES),
        folded=True,
        name="warnings",
    )


def _stand_ins(release: Release) -> Listing:
    years: dict[str, set[int]] = {}
    tables: dict[str, list[str]] = {}
    for table, declared in declarations().items():
        columns = [column.name for column in declared.columns]
        if table.startswith("mart.") and "estimated_inputs" in columns and release.has(table):
            year = next((name for name in ("base_year", "year") if name in columns), "null")
            found = release.query(
                f"select estimated_inputs, list(distinct {year}) as years from {table} "
                "where estimated_inputs is not null group by all"
            )
            for row in found:
                for code in row["estimated_inputs"].split(","):
                    years.setdefault(code, set()).update(filter(None, row["years"]))
                    tables.setdefault(code, []).append(table.removeprefix("mart."))
    rows: list[list[Cell]] = [
        [word(STAND_INS, code), spans(years[code]), ", ".join(dict.fromkeys(tables[code]))]
        for code in sorted(years)
    ]
    return _listing(
        Text("Stand-ins and estimated inputs", "推估或代用的資料"),
        Table([Text("Stand-in", "作法"), _YEARS, Text("Tables", "資料表")], rows, "llw"),
        Text(
            "These lie behind some rows of these tables, and estimated_inputs says which.",
            "下列資料表的部分資料列用到推估或代用的資料，可由 estimated_inputs 欄位辨識。",
        ),
    )


def _skipped(release: Release) -> Listing:
    """A row for each product and reason, with whole products first."""
    skips: dict[tuple[bool, str, str], tuple[set[int], set[str]]] = {}
    for skip in release.manifest.skipped:
        years, areas = skips.setdefault(
            (bool(skip.year), skip.product, skip.reason), (set(), set())
        )
        years.update([skip.year] if skip.year else [])
        areas.update([skip.area_code] if skip.area_code else [])
    for product, year in release.manifest.pending:
        reason = "twmort study computes it" if year == STUDY else "it awaits a plain twmort run"
        skips.setdefault((year != STUDY, product, reason), (set(), set()))[0].update(
            {year} - {STUDY}
        )
    every = Text("All", "全部")
    rows: list[list[Cell]] = [
        [
            product_name(product),
            spans(years) or every,
            Text("{n} areas", "{n} 個地區").fill(n=len(areas))
            if len(areas) > _AREAS_NAMED
            else join(map(area_name, sorted(areas)))
            if areas
            else every,
            in_both(reason),
        ]
        for (_, product, reason), (years, areas) in sorted(skips.items())
    ]
    header = [
        Text("Product", "項目"),
        _YEARS,
        Text("Areas", "地區"),
        Text("Reason", "原因"),
    ]
    title = SKIPPED.fill(n=len(skipped_products(release.manifest)))
    return Listing(title, Table(header, rows, "lllw"), folded=len(rows) > _SHORT, name="skipped")


def _files(release: Release) -> Listing:
    in_use = set(release.manifest.in_use)
    files = {entry.sha256: entry for entry in release.manifest.ledger if entry.sha256 in in_use}
    rows: list[list[Cell]] = [
        [entry.name, entry.layout, day(entry.delivered_at), entry.sha256[:12]]
        for entry in files.values()
    ]
    header = [Text("File", "檔案"), Text("Layout", "格式"), Text("Delivered", "收件日"), "SHA-256"]
    return _listing(Text("Files in use", "使用中的檔案"), Table(header, rows, "wnnn"))
