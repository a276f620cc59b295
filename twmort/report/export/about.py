"""What an export says about itself: its release, its sources and how to read it."""

from collections.abc import Sequence

import polars as pl

from twmort.questions.asking import Answer
from twmort.questions.release import Release, Row
from twmort.questions.tables import Selection
from twmort.report.provenance import agencies, flagged, flags_of
from twmort.wording.messages import in_both
from twmort.wording.staleness import stale_warning
from twmort.wording.text import Text, join, text
from twmort.wording.words import SYNTHETIC

_RELEASE, _NOTES = Text("Release", "版本"), Text("Notes", "附註")
_NOT_OFFICIAL = Text(
    "Computed by twmort from the agencies' files. These are not official statistics.",
    "由 twmort 依各機關檔案計算，並非官方發布的統計。",
)
_CONVENTIONS = Text(
    "Years are CE, and pooled years are filed under the last. Intervals are 95%. An empty cell is "
    "missing, not zero. Areas are on today's boundaries, and each level has its own rows.",
    "年份為西元年，合併多年者列於最後一年。區間為 95%。空白表示缺值，不是零。"
    "地區依現行行政區，全國、縣市、鄉鎮市區各有自己的資料列，請勿混合加總。",
)
_WARNINGS = Text("Warnings on these areas and years", "這些地區與年份的警告")

# A heading, and its lines of cells.
Part = tuple[Text, Sequence[Sequence[object]]]


def about_answer(release: Release, answer: Answer) -> list[Part]:
    lines = [*notes_on(release, flags_of(answer.rows)), *answer.notes]
    return [
        release_part(release, [Text("Question", "查詢"), answer.about]),
        (_NOTES, [["", line] for line in lines]),
    ]


def release_part(release: Release, *more: Sequence[object]) -> Part:
    code = f"twmort {release.manifest.code_version} ({release.manifest.code_fingerprint})"
    return _RELEASE, [[_RELEASE, release.title], [Text("Code", "程式"), code], *more]


def notes_on(release: Release, flags: list[Row]) -> list[Text]:
    """On the release, and on rows with these flags."""
    notes = [
        SYNTHETIC if release.manifest.synthetic else _NOT_OFFICIAL,
        stale_warning(release.manifest),
        *flagged(flags),
    ]
    return list(filter(None, notes))


def about(selection: Selection, rows: pl.DataFrame, warnings: list[str]) -> list[Part]:
    release, manifest, flags = selection.release, selection.release.manifest, flags_of(rows)
    notes = [*notes_on(release, flags), _CONVENTIONS]
    named = [] if manifest.synthetic else agencies(flags)
    schema, name = selection.table.split(".")
    meanings = release.query(
        "select table_name as name, comment from duckdb_tables() where schema_name = $1 and table_name = $2 "
        "union all select view_name, comment from duckdb_views() where schema_name = $1 and view_name = $2 "
        "union all (select column_name, comment from duckdb_columns() "
        "where schema_name = $1 and table_name = $2 order by column_index)",
        schema,
        name,
    )
    return [
        release_part(
            release,
            [Text("Table", "資料表"), selection.table],
            [Text("Filters", "篩選條件"), selection.in_words() or Text("None", "無")],
            [Text("Rows", "列數"), f"{rows.height:,}"],
        ),
        (_NOTES, [["", note] for note in notes]),
        *[(_WARNINGS, [["", in_both(warning)] for warning in warnings])][: bool(warnings)],
        (
            Text("Sources in the release", "本版資料來源"),
            [
                *([[Text("Behind these rows", "本表依據"), join(named)]] if named else []),
                *(
                    [
                        each["source"],
                        Text(
                            "{dataset}, {first_period} to {last_period}, delivered {delivered_at:.10}",
                            "{dataset}，{first_period} 至 {last_period}，收件於 {delivered_at:.10}",
                        ).fill(**each),
                    ]
                    for each in manifest.sources
                ),
            ],
        ),
        (
            Text("Columns", "欄位說明"),
            [[each["name"], text(each["comment"])] for each in meanings if each["comment"]],
        ),
    ]
