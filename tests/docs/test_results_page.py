"""The page of results, as far as it needs no real files."""

import json
import re

import pytest

from benchmarks.measuring import Ratio, Unavailable
from benchmarks.record import record
from benchmarks.results.accuracy import must_be_studied
from benchmarks.results.speed import speed
from tests.docs.pages import read


def figures(page, heading):
    section = read(page).partition(f"## {heading}\n")[2].partition("\n## ")[0]
    return set(re.findall(r"\d+\.\d+%?", section))


def test_both_readmes_repeat_the_pages_figures():
    headlines = figures("README.md", "How close it comes")
    assert len(headlines) > 10
    assert headlines == figures("README.zh-TW.md", "準確度")
    assert headlines <= set(re.findall(r"\d+\.\d+%?", read("docs/results.md")))


def test_benchmarks_that_are_run_apart_reach_the_page_with_their_verdicts(tmp_path):
    file = tmp_path / "results.json"
    record(Ratio("full_run_over_floor", 87.5, 10, note="3 files"), file)
    record(Ratio("lee_carter_speedup", 34, 1), file)
    page = speed(json.loads(file.read_text(encoding="utf-8")))
    assert "(3 files) | 87.5 s / 10 s | 8.75 | ≤ 8.75 |" in page
    assert "| 34 s / 1 s | 34 | ≥ 35, **missed** |" in page
    assert "`tenfold`" in page.partition("Not measured")[2]


def test_another_machines_results_are_dropped(tmp_path):
    file = tmp_path / "results.json"
    file.write_text(json.dumps({"machine": "another", "ratios": {"peak_memory": {}}}))
    record(Ratio("tenfold_time", 9, 1), file)
    assert list(json.loads(file.read_text(encoding="utf-8"))["ratios"]) == ["tenfold_time"]


def test_a_home_without_studies_is_refused(first_release):
    with pytest.raises(Unavailable, match=r"lacks a current .*forecast_study"):
        must_be_studied(first_release)
