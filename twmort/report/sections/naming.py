"""Which causes a page may name for an area."""

from twmort.questions.profiles import FEWEST_NAMED
from twmort.questions.release import Release, Row
from twmort.report.blocks import Note
from twmort.wording.text import Text

UNNAMED = Text("No cause with under {n} deaths is named.", "死亡不足 {n} 人的死因不列出。").fill(
    n=FEWEST_NAMED
)
TOO_FEW = Note(
    Text("Too few deaths to show by cause", "死亡人數過少，不列死因"), UNNAMED, tone="absent"
)


def nameable(release: Release, area: str, first: int, last: int) -> set[tuple[str, str]]:
    """Each sex and cause that has enough deaths in these years."""
    found = release.query(
        "select sex, cause from mart.standardised_rate where area_code = ? and year between ? and ? "
        "and source = 'mohw' and standard = 'mohw' group by all having sum(deaths) >= ?",
        *(area, first, last, FEWEST_NAMED),
    )
    return {(row["sex"], row["cause"]) for row in found}


def with_enough_behind(release: Release, rows: list[Row], measure: str) -> list[Row]:
    """Of one cell's years lost, the causes with enough deaths at the ages that the measure counts."""
    found = release.query(
        "select cause from mart.years_lost_by_age where (area_code, year, sex, basis) = (?, ?, ?, ?) "
        f"and {measure} > 0 group by cause having sum(deaths) >= ?",
        *(rows[0][key] for key in ("area_code", "year", "sex", "basis")),
        FEWEST_NAMED,
    )
    named = {row["cause"] for row in found}
    return [row for row in rows if row["cause"] in named]
