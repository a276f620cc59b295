import polars as pl
import pytest

from tests.support import shared
from twmort.reference import classifications
from twmort.reference.cancer_sites import SITE_CODES
from twmort.reference.causes import CODE_LISTS
from twmort.reference.icd import (
    EVERY_CODE,
    REVISIONS,
    Classification,
    parse_ranges,
    places_of,
    revision_in,
    spell,
)


@pytest.mark.parametrize("revision", REVISIONS)
def test_every_code_reads_back_from_its_spelling(revision):
    for place in EVERY_CODE[revision][::7]:
        for places in (range(place, place + 1), range(place // 10 * 10, place // 10 * 10 + 10)):
            assert places_of(spell(places, revision)) == places


def test_no_list_has_a_code_twice_and_the_chapters_have_them_all():
    for year in CODE_LISTS:
        listed = set(classifications.causes(revision_in(year), year).owners.values())
        assert listed == set(CODE_LISTS[year].values()) - {"other"}
    for revision in REVISIONS:
        assert len(set(classifications.sites(revision).owners.values())) == 32
        assert set(classifications.chapters(revision).owners) == set(EVERY_CODE[revision])


def test_overlaps_and_gaps_are_named():
    def classes(**texts):
        return Classification.of({name: parse_ranges(t, 10) for name, t in texts.items()}, 10)

    with pytest.raises(ValueError, match=r"I24-I25 is in both a and b"):
        classes(a="I20-I25", b="I24-I30")
    with pytest.raises(ValueError, match=r"the parts of c leave out I25\.1-I25\.9"):
        classes(a="I20-I25.0", b="I26").require_cover(parse_ranges("I20-I26", 10), "c")


def test_the_sites_have_the_published_ranges():
    facts = pl.read_csv(shared("facts/cancer_sites_roc97_on.csv"), infer_schema=False)
    for code, _, ranges in facts.filter(pl.col("code") != "33").rows():
        ours = classifications.ranges(10)[SITE_CODES[int(code)]]
        assert set().union(*ours) == set().union(*parse_ranges(ranges.replace(",", " "), 10)), code
