"""What an export says about itself: its release, its sources and how to read it."""

from collections.abc import Sequence

import polars as pl

from twmort.report.export.selection import Selection
from twmort.report.provenance import agencies, cautions, stand_ins
from twmort.wording.staleness import stale_warning
from twmort.wording.text import Text, join, text
from twmort.wording.words import SYNTHETIC

_FLAGS = ("source", "estimated_inputs", "reliability", "coverage", "series_break")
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
_WARNINGS = Text("Warnings on these areas and years", "這些地區與年份的警告（英文原文）")

# A heading, and its lines of cells.
Part = tuple[Text, Sequence[Sequence[object]]]


def about(selection: Selection, rows: pl.DataFrame, warnings: list[str]) -> list[Part]:
    release, manifest = selection.release, selection.release.manifest
    present = [column for column in _FLAGS if column in rows.columns]
    flags = rows.select(present).unique().to_dicts() if present else []
    notes = [
        SYNTHETIC if manifest.synthetic else _NOT_OFFICIAL,
        stale_warning(manifest),
        _CONVENTIONS,
        *(
            Text("Caution in some rows: {why}", "部分資料列須注意：{why}").fill(why=c)
            for c in cautions(flags)
        ),
        *(Text("Stand-in: {what}", "替代輸入：{what}").fill(what=s) for s in stand_ins(flags)),
    ]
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
        (
            Text("Release", "版本"),
            [
                [Text("Release", "版本"), release.title],
                [
                    Text("Code", "程式"),
                    f"twmort {manifest.code_version} ({manifest.code_fingerprint})",
                ],
                [Text("Table", "資料表"), selection.table],
                [Text("Filters", "篩選條件"), selection.in_words() or Text("None", "無")],
                [Text("Rows", "列數"), f"{rows.height:,}"],
            ],
        ),
        (Text("Notes", "附註"), [["", note] for note in notes if note]),
        *[(_WARNINGS, [["", warning] for warning in warnings])][: bool(warnings)],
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
