"""The warning that goes with any figure of a release that a limited run left out of date."""

from twmort.progress import spans
from twmort.warehouse.manifest import STUDY, Manifest
from twmort.wording.text import SEMICOLON, Text, join


def stale_warning(manifest: Manifest) -> Text | None:
    stale: dict[str, list[int]] = {}
    for partition in manifest.partitions:
        if partition.stale and partition.year != STUDY:
            stale.setdefault(partition.product, []).append(partition.year)
    if not stale:
        return None
    return Text(
        "Some figures are out of date: their inputs have changed, and a limited run left them as "
        "they were ({which}). A plain twmort run brings them up to date.",
        "部分數字已過時：其輸入資料已變更，但上次執行限定了範圍而未重算（{which}）。"
        "不加限定地執行 twmort run 即可更新。",
    ).fill(which=join((f"{name} {spans(each)}" for name, each in stale.items()), SEMICOLON))
