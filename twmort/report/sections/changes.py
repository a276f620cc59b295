"""What a release changed from the one before it."""

from twmort.history.headlines import Move, headlines, headlines_of, moved
from twmort.history.provisional import is_whole_year
from twmort.progress import spans
from twmort.questions.release import Release
from twmort.report.blocks import Note, only
from twmort.settings.operations import Revisions
from twmort.warehouse.manifest import STUDY, Manifest, load_manifest
from twmort.warehouse.releases import is_kept
from twmort.wording.text import SEMICOLON, SPACE, Text, join, number, text
from twmort.wording.words import SEXES, cause_name, product_name

_NAMED = 5
_CELL = ("year", "area_code", "sex")
_MEASURES = {
    "life expectancy at birth": Text("Life expectancy at birth", "平均壽命"),
    "standardised rate": Text("Standardised rate", "標準化死亡率"),
    "deaths": Text("Deaths", "死亡人數"),
    "population": Text("Population", "人口數"),
}
_DETAILS = SEXES | {
    "MOI": Text("register", "戶籍統計"),
    "MOHW": Text("cause files", "死因統計"),
    "all causes, MOI": Text("all causes, register", "所有死因，戶籍統計"),
    "all causes, MOHW": Text("all causes, cause files", "所有死因，死因統計"),
    "mid-year": Text("mid-year", "年中"),
}


def what_changed(release: Release) -> Note:
    new = release.manifest
    if new.parent_id is None:
        points = [*_files([], new), *_partitions(None, new)]
        first = Text(
            "This is the first release, so all of it is new.", "這是第一個版本，所有內容皆為新增。"
        )
        return Note(Text("What changed", "本版異動"), first, points)
    old = load_manifest(release.home, new.parent_id)
    points = [
        *_given_way(release, old),
        *_revisions(release, old),
        *_files([e.sha256 for e in old.ledger], new),
        *_partitions(old, new),
    ]
    sections = sorted(key for key in new.settings if old.settings.get(key) != new.settings[key])
    if sections:
        points.append(
            Text("Settings changed: {keys}.", "設定變更：{keys}。").fill(keys=join(sections))
        )
    if old.code_fingerprint != new.code_fingerprint:
        points.append(Text("The code changed.", "程式已更新。"))
    return Note(
        Text("What changed since release {old}", "與第 {old} 版相比的異動").fill(
            old=old.release_id
        ),
        points=[
            *points,
            Text("twmort diff lists every changed figure.", "完整異動可用 twmort diff 查詢。"),
        ],
    )


def _some(items: list[Text], between: Text = SEMICOLON) -> Text:
    more = Text("and {count:,} more", "另有 {count:,} 項").fill(count=len(items) - _NAMED)
    return join([*items[:_NAMED], more if len(items) > _NAMED else None], between)


def _given_way(release: Release, old: Manifest) -> list[Text]:
    words = Text(
        "Life expectancy at birth for {year} is now final at {final}. The provisional figure was {before}.",
        "{year} 年平均壽命的確定值為 {final} 歲，先前的暫估值為 {before} 歲。",
    )
    return [
        words.fill(
            year=row["year"],
            final=number(final["life_expectancy"], 2),
            before=number(row["life_expectancy"], 2),
        )
        for row in only(old.provisional, sex="both")
        if is_whole_year(row)
        for final in release.rows(
            "mart.life_expectancy", "is_default", age=0, **{key: row[key] for key in _CELL}
        )
    ]


def _revisions(release: Release, old: Manifest) -> list[Text]:
    if not is_kept(release.home, old.release_id):
        return [
            Text(
                "Its figures are no longer kept to compare with.", "該版數字已不再保存，無法比較。"
            )
        ]
    moves = moved(
        headlines_of(release.home, old.release_id), headlines(release.database), Revisions()
    )
    if not moves:
        return [Text("No national headline figure was revised.", "已發布的全國重點數字均未修正。")]
    more = Text("{count:,} more headline figures were revised.", "另有 {count:,} 項重點數字修正。")
    rest = [more.fill(count=len(moves) - _NAMED)] if len(moves) > _NAMED else []
    return [*map(_revision, moves[:_NAMED]), *rest]


def _revision(move: Move) -> Text:
    digits = 0 if move.measure in ("deaths", "population") else 2
    # Enough to show that the two differ.
    while digits < 6 and number(move.before, digits) == number(move.after, digits):
        digits += 1
    return Text(
        "{measure} ({detail}) for {year} went from {before} to {after}.",
        "{year} 年{measure}（{detail}）由 {before} 修正為 {after}。",
    ).fill(
        measure=_MEASURES.get(move.measure, move.measure),
        detail=_DETAILS.get(move.detail) or cause_name(move.detail),
        year=move.year,
        before=number(move.before, digits),
        after=Text("no figure", "無數值") if move.after is None else number(move.after, digits),
    )


def _files(before: list[str], new: Manifest) -> list[Text]:
    """A ledger only grows, so what follows the parent's is this release's."""
    entries = new.ledger[len(before) :]
    added = [text(entry.name) for entry in entries if not entry.withdrawal_reason]
    withdrawn = [text(f"{e.name} ({e.withdrawal_reason})") for e in entries if e.withdrawal_reason]
    if not before:
        return [
            Text("Files taken in: {count:,}.", "收錄 {count:,} 個檔案。").fill(count=len(added))
        ]
    wordings = (
        (Text("New files: {names}.", "新增檔案：{names}。"), added),
        (Text("Withdrawn: {names}.", "撤回檔案：{names}。"), withdrawn),
    )
    return [wording.fill(names=_some(names)) for wording, names in wordings if names]


def _partitions(old: Manifest | None, new: Manifest) -> list[Text]:
    before, after = (
        {(p.product, p.year): p.fingerprint for p in m.partitions if p.rows} if m else {}
        for m in (old, new)
    )
    kinds = (
        (Text("New: {which}.", "新增：{which}。"), after.keys() - before.keys()),
        (
            Text("Recomputed: {which}.", "重新計算：{which}。"),
            {k for k in after if before.get(k, after[k]) != after[k]},
        ),
        (Text("Gone: {which}.", "移除：{which}。"), before.keys() - after.keys()),
    )
    found = []
    for wording, keys in kinds:
        each = [
            join(
                [product_name(name), spans([y for p, y in keys if p == name and y != STUDY])],
                SPACE,
            )
            for name in dict.fromkeys(product for product, _ in after | before)
            if any(product == name for product, _ in keys)
        ]
        if each:
            found.append(wording.fill(which=_some(each) if old else join(each, SEMICOLON)))
    return found
