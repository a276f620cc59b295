"""The Human Mortality Database's files and the covariates: reading, suites and the country study."""

import io
import zipfile

import numpy as np
import polars as pl
import pytest

from tests.datasets.samples import labelled
from tests.support import deliver, shared
from twmort.errors import ReadError
from twmort.products.product import Inputs
from twmort.products.regression import country_study
from twmort.settings import Settings
from twmort.sources import read_file
from twmort.sources.formats.archives import unpack
from twmort.sources.reading import examine
from twmort.suites import load_suite
from twmort.validation.sources import check_sources
from twmort.warehouse.deliveries import Sources
from twmort.warehouse.ledger import Entry


def hmd(title, header, rows):
    lines = [
        f"{title}\tLast modified: 26 Sep 2017;  Methods Protocol: v6 (2017)",
        "",
        f"  {header}",
    ]
    return "\n".join([*lines, *("  " + "    ".join(map(str, row)) for row in rows), ""])


def by_age(year, *values):
    return [(year, age, *values) for age in [*range(110), "110+"]]


def rates(rows, country="Taiwan", kind="Death rates"):
    return hmd(f"{country}, {kind} (period 1x1), ", "Year  Age  Female  Male  Total", rows)


def at_birth(rows, country="Taiwan", grid="1x1"):
    title = f"{country}, Life expectancy at birth (period, {grid})"
    return hmd(title, "Year  Female  Male  Total", rows)


def life_table(sex):
    rows = by_age(2000, 0.5, 0.4, 0.5, 9, 9, 9, 9, 70)
    return hmd(f"Taiwan, Life tables (period 1x1), {sex}", "Year Age mx qx ax lx dx Lx Tx ex", rows)


def read(text):
    return read_file(text.encode()).rows["hmd"]


def checked(*texts):
    files = [Entry(1, f"file{i}", f"file{i}", 0, "", "") for i in range(len(texts))]
    checks, staging = check_sources(
        Sources(files, [read_file(t.encode()) for t in texts]), Settings()
    )
    return [check for check in checks if not check.passed], staging


RATES = rates(by_age(2000, 0.01, ".", 0.03))
SHARES = "year,area_code,covariate,share\n2010,63000,indigenous,0.25\n"


def test_rates_have_an_open_group_and_missing_cells():
    rows = read(RATES.replace("\n", "\r\n")).filter(pl.col("age") >= 109).sort("sex", "age")
    assert rows["country", "measure", "year"].unique().rows() == [("TWN", "death_rate", 2000)]
    assert rows["sex", "age", "age_width", "value", "line"].rows()[3:] == [
        ("female", 110, None, 0.01, 114),
        ("male", 109, 1, None, 113),
        ("male", 110, None, None, 114),
    ]


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("France, Total Population", "FRATNP"),
        ("France, Civilian Population", "FRACNP"),
        ("Italy ", "ITA"),
        ("Korea", "KOR"),
        ("Republic of Korea", "KOR"),
        ("Atlantis", "Atlantis"),
    ],
)
def test_the_title_names_the_country(name, code):
    assert set(read(at_birth([(1816, 41, 39, 40)], name))["country"]) == {code}


def test_a_change_of_territory_takes_the_new_one():
    rows = read(rates(by_age("1914-", 1, 1, 2) + by_age("1914+", 2, 2, 4), kind="Exposure to risk"))
    assert rows.filter(sex="both")["year", "measure", "value"].unique().rows() == [
        (1914, "exposure", 4)
    ]


def test_a_zip_gives_only_its_single_years(cli, tmp_path):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("a.txt", at_birth([("1970-1974", 72, 67, 69)], grid="1x5"))
        archive.writestr("b.txt", at_birth([(1970, 71, 66, 68)]))
    path = deliver(tmp_path, e0_zip=data.getvalue()) / "e0.zip"
    status, out, _ = cli("read", path)
    assert (
        status == 0 and len(out.splitlines()) == 4 and "TWN,life_expectancy,1970,male,0,,66" in out
    )
    assert cli("check", path)[0] == 0


@pytest.mark.parametrize(
    ("text", "reason", "line"),
    [
        (RATES.split("\n", 2)[2], "lost its title", 1),
        (RATES[: RATES.rindex("  2000")], "may be cut", 113),
        (RATES[:-9], "4 values for 5 columns", 114),
        (RATES.replace("0.03", "n/a", 1), "Total 'n/a' is not a number", 4),
        (RATES.replace("2000", "20x0", 1), "is not a year", 4),
        (RATES.replace("Female  Male", "Male  Women"), "headers", 3),
        (rates([]), "no data", 1),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_damaged_file_is_refused_by_line(text, reason, line):
    with pytest.raises(ReadError, match=reason) as refusal:
        read(text)
    assert refusal.value.line == line


def test_life_tables_fill_in_for_missing_rates():
    failed, staging = checked(RATES, life_table("Female"), life_table("Male"), SHARES)
    core = staging.core()
    assert [(c.rule, c.severity, c.rows_failed) for c in failed] == [
        ("sources_disagree", "warning", 80)
    ]
    assert core["core.covariates"]["share"].to_list() == [0.25]
    assert dict(core["core.hmd"].filter(age=0, measure="death_rate")["sex", "value"].rows()) == {
        "female": 0.01,
        "male": 0.5,
        "both": 0.03,
    }


CASES = {
    ("hmd", "negative_count"): [RATES.replace("0.01", "-0.01", 1)],
    ("hmd", "duplicate_key"): [rates(2 * by_age(2000, 1, 1, 1))],
    ("hmd", "copies_disagree"): [RATES, RATES.replace("0.01", "0.02", 1)],
    ("covariates", "unknown_area"): [SHARES.replace("63000", "99999")],
    ("covariates", "missing_count"): [SHARES.replace("0.25", "")],
    ("covariates", "impossible_count"): [SHARES.replace("0.25", "25")],
    ("covariates", "duplicate_key"): [SHARES + SHARES.partition("\n")[2]],
    ("covariates", "copies_disagree"): [SHARES, SHARES.replace("0.25", "0.3")],
    ("hmd", "sources_disagree"): [RATES, life_table("Female")],
    ("covariates", "sources_disagree"): [SHARES, labelled(SHARES.replace("0.25", "0.3"), "b")],
}


def test_every_rule_has_a_case():
    rules = {(s, r.rule) for s in ("hmd", "covariates") for r in load_suite(s).checks}
    assert {*CASES, ("hmd", "fewer_years")} == rules


def years(*held, country="Taiwan"):
    return at_birth([(year, 80, 75, 78) for year in held], country)


@pytest.mark.parametrize(
    ("later", "lost"),
    [
        (years(2000, 2001, 2002, 2003, 2004, 2005), None),
        (years(2000, country="Japan"), None),
        (years(2000, 2001), "2002 to 2004"),
        (years(2001, 2002, 2005, 2006, 2007, 2008), "2000, 2003 to 2004"),
        (years(2000, 2001, 2002, 2003) + "  2004  .  .  .\n", "2004"),
    ],
)
def test_the_years_that_a_replacement_lacks_are_named(later, lost):
    files = [Entry(1, "a", "old.txt", 0, "", ""), Entry(2, "b", "new.txt", 0, "", "")]
    readings = [read_file(text.encode()) for text in (years(*range(2000, 2005)), later)]
    checks, staging = check_sources(Sources(files, readings), Settings())
    said = f"new.txt: it replaces old.txt, but has no life_expectancy for TWN in {lost}"
    assert staging and [
        (check.rule, check.severity, check.message.split(". ")[0])
        for check in checks
        if not check.passed
    ] == ([("fewer_years", "warning", said)] if lost else [])


@pytest.mark.parametrize(
    ("title", "header"),
    [
        ("Japan, Death Rates (period 1x1)", "Year Age Female Male Total"),
        ("Japan, Deaths (period 1x1)", "Year Age Female Male Total"),
        ("Japan, Exposure to risk (period 1x1)", "Year Age Female Male Total"),
        ("Tokyo, Deaths (period 5x5)", "Year Age Female Male Total"),
        ("Japan, Population size", "Year Age Female Male Total"),
        ("Japan, Life tables (period 1x1), Total", "Year Age mx qx ax lx dx Lx Tx ex"),
    ],
)
def test_japans_own_database_is_left_out_whatever_the_file(title, header):
    text = hmd(title, header, by_age(2000, *[1] * (len(header.split()) - 2)))
    signed = text.replace(
        "26 Sep 2017;  Methods Protocol: v6 (2017)", "2026-02-20, ver.005_002 JMD(IPSS)"
    )
    found = examine(signed.encode(), "Mx_1x1.txt")
    assert found.rule == "unsupported_layout" and "Japanese Mortality Database" in found.text


@pytest.mark.parametrize(("suite", "rule"), CASES)
def test_the_rule_can_fail(suite, rule):
    failed, staging = checked(*CASES[suite, rule])
    assert {check.rule for check in failed} == {rule}
    assert (staging is None) == (rule != "sources_disagree")


def study(texts):
    rows = pl.concat(map(read, texts)).drop_nulls("value")
    return country_study.compute(Inputs(2020, {"core.hmd": rows}, Settings()))


def test_the_study_finds_a_bend_from_rates_or_from_counts(monkeypatch):
    """A rate that is the same at every age is its own SDR."""
    monkeypatch.setattr(country_study, "SPLITS", 20)
    years, texts = range(1991, 2012), []
    for country, first in (("Japan", 300), ("Spain", 720), ("Scotland", 5000)):
        sdr = first + 20 * np.arange(21)
        e0 = np.interp(sdr, [300, 710, 1120], [85, 72, 68]).round(2)
        texts.append(at_birth(zip(years, e0, e0, e0, strict=True), country))
        kinds = {"Deaths": sdr, "Exposure to risk": [100_000] * 21}
        for kind, values in (kinds if country == "Spain" else {"Death rates": sdr / 1e5}).items():
            rows = [row for y, v in zip(years, values, strict=True) for row in by_age(y, v, v, v)]
            texts.append(rates(rows, country, kind))
    tables = {name: pl.concat(parts) for name, parts in study(texts).tables.items()}
    scores = tables["mart.country_study"].filter(period="published", sex="male")
    assert set(scores["countries"]) == {2} and scores["mape"][1] < scores["mape"][0] / 10
    segments = tables["mart.country_segment_study"].filter(period="published", sex="male", knots=1)
    assert segments["highest_sdr"].to_list() == pytest.approx([710, 1120])
    assert segments["slope"].to_list() == pytest.approx([-13 / 410, -4 / 410], rel=0.01)


def test_the_study_says_what_it_lacks():
    result = study([RATES])
    assert not result.tables and "40 country-years" in result.skipped[0][1]


def test_the_real_files_are_read():
    paths = [*shared("extracts/hmd").iterdir(), *shared("samples").glob("*[sr]_1x1.txt")]
    members = [member for path in paths for member in unpack(path.name, path.read_bytes())]
    found = [read_file(data, name) for name, data in members if name != "KOR.Deaths_1x1.txt"]
    rows = pl.concat(reading.rows["hmd"] for reading in found if reading.rows)
    assert rows["country"].n_unique() == 50 and rows["country"].str.contains("^[A-Z_]+$").all()
    taiwan = rows.filter(country="TWN", year=1970, age=0, sex="male")
    assert dict(taiwan["measure", "value"].rows()) == {
        "death_rate": 0.017919,
        "deaths": 3396,
        "life_expectancy": 66.32,
    }
