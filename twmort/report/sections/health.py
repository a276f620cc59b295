"""The home as it is now: whether its data is sound, its sources' freshness, and its last runs.

Nothing here opens a database, so it is cheap enough to renew after every run.
"""

from typing import Any

from twmort.monitoring.status import status
from twmort.report.blocks import Badge, Block, Cell, Link, Listing, Live, Note, Table
from twmort.warehouse.home import Home
from twmort.warehouse.journal import now
from twmort.warehouse.manifest import Manifest
from twmort.wording.messages import in_both
from twmort.wording.source_names import source_name
from twmort.wording.staleness import stale_warning
from twmort.wording.text import LINES, Text, day, join, moment, number, text
from twmort.wording.words import DATASETS, RULES, word

# The fields with which the record of the run in progress is about to end.
Ending = dict[str, Any]

_STATUSES = {
    "published": Badge(Text("published", "已發布"), "good"),
    "unchanged": Badge(Text("unchanged", "無異動"), "good"),
    "rolled_back": Badge(Text("rolled back", "已回復舊版"), "warn"),
    "held": Badge(Text("held", "暫緩發布"), "bad"),
    "refused": Badge(Text("refused", "資料遭拒收"), "bad"),
    "failed": Badge(Text("failed", "執行失敗"), "bad"),
    "cancelled": Badge(Text("cancelled", "已取消"), "bad"),
    "crashed": Badge(Text("crashed", "異常中止"), "bad"),
    "running": Badge(Text("running", "執行中")),
}
_FILES_NAMED, _PROBLEMS_LISTED = 20, 100
_STOPPED_BY = Text("It was stopped by these files:", "下列檔案未通過檢核：")
WARNINGS = Text("Warnings and known faults: {n:,}", "警告與已知問題：{n:,} 則")
SKIPPED = Text("Products not computed, in whole or in part: {n}", "全部或部分未計算的項目：{n} 項")
_LATE = Text("Late sources: {n}", "逾期的資料來源：{n} 個")


def skipped_products(manifest: Manifest) -> set[str]:
    return {skip.product for skip in manifest.skipped} | {
        product for product, _ in manifest.pending
    }


def live_parts(home: Home, manifest: Manifest, ending: Ending | None = None) -> list[Live]:
    """The verdict that opens the report, and the details for its last section."""
    state = status(home)
    if not state["release"] or state["release"]["run_id"] != manifest.run_id:
        other = Note(
            Text("This is not the current release", "這不是目前的版本"),
            stale_warning(manifest),
            tone="warn",
        )
        return [Live("verdict", [other]), Live("home", _sources(manifest.sources))]
    runs = state["runs"]
    if ending and runs and runs[0]["status"] == "running":
        runs[0] |= ending | {"release_id": manifest.release_id}
    return [
        Live("verdict", [_verdict(state, manifest)]),
        Live("home", [*_refused(runs), *_runs(runs), *_sources(state["sources"])]),
    ]


def _verdict(state: dict[str, Any], manifest: Manifest) -> Note:
    last = next((run for run in state["runs"] if run["status"] != "running"), None)
    badge = _STATUSES.get(last["status"]) if last else None
    refused = {p["file"] for p in last["problems"] if p["severity"] == "error"} if last else set()
    late = sum(source["late"] for source in state["sources"])
    links = [
        Link(words.fill(n=count), f"quality/{name}")
        for words, count, name in (
            (WARNINGS, len(manifest.warnings), "warnings"),
            (_LATE, late, "sources"),
            (SKIPPED, len(skipped_products(manifest)), "skipped"),
        )
        if count
    ]
    paragraph = Text("As of {time}.", "截至 {time}。").fill(time=moment(now()))
    named = [
        Link(text(name), "quality/refused") for name in sorted(filter(None, refused))[:_FILES_NAMED]
    ]
    concerns = [
        stale_warning(manifest),
        Text(
            "A rollback made this release current again.",
            "本版是經回復（rollback）而成為目前版本。",
        )
        if state["rolled_back"]
        else None,
        Text("The settings are wrong: {why}", "設定有誤：{why}").fill(why=state["settings_error"])
        if state["settings_error"]
        else None,
        Text("The last alert was not delivered.", "最近一次警示未能送達。")
        if state["undelivered_alerts"]
        else None,
    ]
    if last and badge and badge.tone == "bad":
        title = Text(
            "The last run needs attention ({status}); these figures are of the last sound release",
            "最近一次執行需要處理（{status}）；以下為最後一個通過檢核的版本",
        ).fill(status=badge.text)
        why = _STOPPED_BY if named else Link(Text("See the run", "查看執行紀錄"), "quality/runs")
        return Note(title, paragraph, [why, *named, *filter(None, concerns)], "bad", links=links)
    went_on = Text(
        "The last run went on without these refused files:", "最近一次執行未採用下列遭拒收的檔案："
    )
    points: list[Text | Link] = [*filter(None, concerns), *[went_on] * bool(named), *named]
    title = (
        Text(
            "This release passed its checks, but note the following",
            "本版已通過檢核，但請注意下列事項",
        )
        if points
        else Text(
            "This release passed its checks, but newer data is overdue",
            "本版已通過檢核，但有較新的資料逾期未收到",
        )
        if late
        else Text("This release passed its checks", "本版已通過檢核")
    )
    return Note(title, paragraph, points, "warn" if points or late else "good", links=links)


def _refused(runs: list[dict[str, Any]]) -> list[Block]:
    """What the last run that ended could not take."""
    problems: list[dict[str, Any]] = next(
        (run["problems"] for run in runs if run["status"] != "running"), []
    )
    rows: list[list[Cell]] = [
        [problem["file"] or "–", word(RULES, problem["rule"]), in_both(problem["message"])]
        for problem in problems
        if problem["severity"] == "error"
    ]
    header = [Text("File", "檔案"), Text("Rule", "檢核項目"), Text("What is wrong", "問題")]
    title = Text("Refused in the last run: {n:,}", "最近一次執行未通過的檢核：{n:,} 項").fill(
        n=len(rows)
    )
    return [Listing(title, Table(header, rows[:_PROBLEMS_LISTED], "wlw"), name="refused")] * bool(
        rows
    )


def _runs(runs: list[dict[str, Any]]) -> list[Block]:
    def remark(run: dict[str, Any]) -> Text:
        errors = [p["message"] for p in run["problems"] if p["severity"] == "error"]
        unknown = [p["file"] for p in run["problems"] if p["rule"] == "unknown_layout"]
        left_out = Text(
            "Left out, of no known layout ({n}): {names}", "格式不明而未採用（{n} 個）：{names}"
        ).fill(
            n=len(unknown),
            names=join([*unknown[:_FILES_NAMED], "…" * (len(unknown) > _FILES_NAMED)]),
        )
        said = [run["message"]] if run["message"] else errors[:_FILES_NAMED]
        return join([*map(in_both, said), left_out if unknown and run is runs[0] else None], LINES)

    header = [
        Text("Started", "開始時間"),
        Text("Command", "指令"),
        Text("Outcome", "結果"),
        Text("Release", "版本"),
        Text("New files", "新檔案"),
        Text("Remarks", "說明"),
    ]
    rows: list[list[Cell]] = [
        [
            moment(run["started_at"]),
            run["command"],
            _STATUSES.get(run["status"], run["status"]),
            number(run["release_id"]),
            number(run["files_new"]),
            remark(run),
        ]
        for run in runs
    ]
    return (
        [Listing(Text("Recent runs", "最近的執行紀錄"), Table(header, rows, "lnnrrw"), name="runs")]
        if rows
        else []
    )


def _sources(sources: list[dict[str, Any]]) -> list[Block]:
    def freshness(source: dict[str, Any]) -> Cell:
        if source.get("late") and source["due"]:
            days = Text("{n:,} days late", "逾期 {n:,} 天").fill(n=source["days_late"])
            return Badge(days, "warn")
        if source.get("late"):
            return Badge(Text("never delivered", "從未收到"), "warn")
        return Badge(Text("on time", "未逾期"), "good") if source.get("due") else "–"

    header = [
        Text("Data", "資料"),
        Text("Source", "來源"),
        Text("From", "起"),
        Text("To", "迄"),
        Text("Delivered", "收件日"),
        Text("Next due", "下期應到日"),
        Text("Freshness", "時效"),
    ]
    rows: list[list[Cell]] = [
        [
            word(DATASETS, source["dataset"] or "–"),
            join([source_name(source["source"]), source["source"]], LINES),
            *(source.get(key) or "–" for key in ("first_period", "last_period")),
            day(source["delivered_at"]) if source.get("delivered_at") else "–",
            source.get("due") or "–",
            freshness(source),
        ]
        for source in sources
    ]
    title = Text("Sources and their freshness; late: {n}", "資料來源與時效：逾期 {n} 個")
    title = title.fill(n=sum(bool(source.get("late")) for source in sources))
    return [Listing(title, Table(header, rows, "lwnnnnn"), name="sources")] if rows else []
