"""The report of a release."""

from twmort.questions.release import Release
from twmort.report.blocks import Page, Section
from twmort.report.maps import Atlas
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
    townships,
)
from twmort.wording.text import Text


def national_report(release: Release, ending: health.Ending | None = None) -> Page:
    verdict, home = health.live_parts(release.home, release.manifest, ending)
    atlas = Atlas(release)
    opening = [
        *now.cards(release),
        *headline.cards(release),
        verdict,
        *now.figures(release),
        changes.what_changed(release),
        *headline.leading_causes(release),
    ]
    sections = [
        Section("headline", Text("Headlines", "重點"), opening),
        longevity.section(release),
        graduation.section(release),
        causes.section(release),
        townships.section(release, atlas),
        groups.section(release),
        forecasts.section(release),
        losses.section(release),
        excess.section(release),
        quality.section(release, home),
    ]
    return Page(
        Text("Mortality in Taiwan", "臺灣死亡統計報告"), release.title, sections, atlas.geojson()
    )
