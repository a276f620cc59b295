"""Sites that turn requests away, and single months that are absent or faulty."""

from datetime import date

import pytest

from tests.fetch.site import Answer, events, village_pages

BLOCK = b"<html><head><title>Request Rejected</title></head></html>".ljust(930)
TODAY = date(2024, 12, 15)
FEBRUARY = "fetched/m0s2/m0s2-11302"
UNREADABLE = events(2, deaths="many")


def fetch(site, *months, **options):
    for month in months:
        site.workbook("m0s2", f"113{month:02}", events(month))
    return site.fetch("m0s2", **{"today": TODAY, "last": "2024-03", **options})


@pytest.mark.parametrize("answer", [Answer(BLOCK), Answer(BLOCK, 403)])
@pytest.mark.parametrize("sources", [(), ("m0s2",), ("villages",)])
def test_a_site_that_blocks_is_asked_three_times(site, answer, sources):
    site.otherwise = answer
    report = site.fetch(*sources, first="2008")
    assert (len(site.asked), report.new, report.gaps) == (3, [], [])
    assert "turned away 3 requests in a row" in report.failed[-1]


def test_a_block_in_plain_text_ends_the_source(site):
    site.otherwise = Answer(b"Your request was rejected.\n")
    assert "190 months not tried" in site.fetch("m0s2", first="2008").failed[-1]
    assert len(site.asked) == 3


def test_a_block_that_starts_later_is_a_failure_and_keeps_what_came(site):
    site.otherwise = Answer(BLOCK)
    report = fetch(site, 3, first="2008")
    assert (len(report.new), len(site.asked), report.gaps) == (1, 4, [])
    assert "not asked again" in report.failed[-1]


@pytest.mark.parametrize("ods", [Answer(status=404), BLOCK, UNREADABLE], ids=range(3))
def test_a_month_without_a_good_ods_is_tried_as_xls_and_else_is_a_warning(site, ods):
    site.workbook("m0s2", "11302", ods)
    for _ in range(2):
        report = fetch(site, 1, 3)
        assert (report.failed, report.unpublished, len(site.inbox())) == ([], [], 2)
        assert [gap.startswith(FEBRUARY) for gap in report.gaps] == [True]
    site.workbook("m0s2", "11302", events(2), suffix="xls")
    report = fetch(site)
    assert (report.new, report.gaps, report.failed) == ([f"{FEBRUARY}.xls"], [], [])
    fetch(site)
    assert not site.asked


def test_a_month_asked_for_alone_is_tried_as_xls(site):
    site.workbook("m0s2", "11302", events(2), suffix="xls")
    assert fetch(site, first="2024-02", last="2024-02").new == [f"{FEBRUARY}.xls"]


def test_months_before_the_first_and_after_the_last_are_no_gaps(site):
    report = fetch(site, 2)
    assert (len(report.unpublished), report.gaps, report.failed) == (2, [], [])


@pytest.mark.parametrize(("later", "today"), [((), TODAY), ((3,), date(2024, 4, 15))])
def test_an_unreadable_month_fails_if_it_is_the_last_or_recent(site, later, today):
    site.workbook("m0s2", "11302", UNREADABLE)
    (message,) = fetch(site, 1, *later, today=today).failed
    assert message.startswith(FEBRUARY) and "cannot be read" in message


def test_a_december_without_villages_among_others_is_a_warning(site):
    for period in ("11012", "11212"):
        site.villages(period, village_pages(period))
    site.villages("11112", [{"responseCode": "OD-0102-S"}])
    report = site.fetch("villages", first="2021")
    assert (len(report.new), report.failed) == (2, [])
    assert ["lacks 2022-12" in gap for gap in report.gaps] == [True]
