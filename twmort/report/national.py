"""The report of a release."""

from twmort.questions.release import Release
from twmort.report.blocks import Page, Section
from twmort.report.maps import Atlas
from twmort.report.places import place_views
from twmort.report.sections import (
    causes,
    changes,
    excess,
    forecasts,
    graduation,
    groups,
    headline,
    health,
    longevity,
    losses,
    now,
    quality,
    regression,
    townships,
    trends,
)
from twmort.report.sections.common import as_of
from twmort.wording.text import Text


def national_report(release: Release, ending: health.Ending | None = None) -> Page:
    verdict, home = health.live_parts(release.home, release.manifest, ending)
    atlas = Atlas(release)
    opening = [
        *now.cards(release),
        *headline.cards(release),
        verdict,
        *now.figures(release),
        *headline.leading_causes(release),
        *([] if release.until else [changes.what_changed(release)]),
    ]
    sections = [
        Section("headline", Text("Headlines", "重點"), opening),
        townships.section(release, atlas),
        longevity.section(release),
        causes.section(release),
        trends.section(release),
        excess.section(release),
        forecasts.section(release),
        losses.section(release),
        groups.section(release),
        graduation.section(release),
        Section("regression", Text("Regression", "迴歸"), regression.blocks(release)),
        quality.section(release, home),
    ]
    title = as_of(Text("Mortality in Taiwan", "臺灣死亡統計報告"), release.until)
    return Page(
        title, release.title, sections, atlas.geojson(), place_views(release), in_views=True
    )
