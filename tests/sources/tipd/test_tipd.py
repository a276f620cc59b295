import json
import tomllib
from datetime import date

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from twmort.demo import tipd_files
from twmort.errors import ReadError, UsageError
from twmort.settings import Settings, load_settings
from twmort.sources import read_file
from twmort.suites import load_suite
from twmort.validation.sources import check_sources
from twmort.warehouse import raw
from twmort.warehouse.deliveries import Sources
from twmort.warehouse.home import Home
from twmort.warehouse.ledger import Entry
from twmort.warehouse.readings import Readings
from twmort.warehouse.staging import Staging

HEADER = "period_start,period_end,population_group,sex,age,age_width,population,leavers\n"
# Four years exactly, so that shares can be worked out by hand.
LONG = "2008-12-31,2012-12-31"
YEAR = "2012-12-31,2013-12-31"
MAPPING = """
[[tipd.layouts]]
name = "mine"
rows = "persons"
period = [2012-12-31, 2013-12-31]
columns = {sex = "sex", age = "age", survival = "alive"}
codes.survival = {1 = "survived", 0 = "left", 9 = "ignored"}
"""
COUNTS = MAPPING.replace('"persons"', '"counts"').replace('"alive"', '"alive", count = "n"')
PERSONS = "pid,sex,age,alive\nA123456789,1,3,1\nB223456789,2,70,0\nC123456789,1,0,9\n"


def settings_of(text=""):
    return Settings.model_validate(tomllib.loads(text))


def sources_of(files, settings, together=False):
    files = [f if isinstance(f, tuple) else (f"{i}.csv", f.encode()) for i, f in enumerate(files)]
    entries = [
        Entry(1 if together else i + 1, f"{i:064}", name, 0, "", "", False)
        for i, (name, _) in enumerate(files)
    ]
    return Sources(entries, [read_file(data, name, settings.tipd.layouts) for name, data in files])


def group_counts(files, mapping=""):
    settings = settings_of(mapping)
    return Staging(sources_of(files, settings), settings).core()["core.group_counts"]


def tidy(period=YEAR, group="indigenous", people=1000, leavers=10, ages=("0,15", "15,50", "65,")):
    return "".join(
        f"{period},{group},{sex},{age},{people},{leavers}\n"
        for sex in ("male", "female")
        for age in ages
    )


def files_in(folder):
    return [(path.name, path.read_bytes()) for path in sorted(folder.iterdir())]


@pytest.mark.parametrize("suffix", [".dta", ".csv"])
def test_every_layout_gives_the_same_counts(tmp_path, suffix):
    persons = tipd_files.simulate(1, 3000)
    mapping = tipd_files.write_persons(tmp_path, persons, suffix)
    mapping += tipd_files.write_counts(tmp_path, persons)
    tipd_files.write_tidy(tmp_path / "tidy.csv", persons)
    workbook, *by_period, plain = files_in(tmp_path)
    expected = group_counts([plain])
    assert expected.height == 3 * 5 * 2 * 22
    assert expected.filter(dimension="all")["deaths"].sum() == pytest.approx(persons["left"].sum())
    assert expected["period_years"].max() == pytest.approx(396 / 365.25)
    assert_frame_equal(group_counts([workbook], mapping), expected)
    assert_frame_equal(group_counts(by_period, mapping), expected)


def test_rates_recover_the_true_hazard(tmp_path):
    tipd_files.write_tidy(tmp_path / "tidy.csv", tipd_files.simulate(2, 500_000))
    counts = group_counts(files_in(tmp_path)).filter(
        pl.col("age") < 100, pl.col("dimension") == "people"
    )
    expected = []
    for row in counts.iter_rows(named=True):
        ages = row["age"] + (np.arange(100) + 0.5) / 100 * row["age_width"]
        hazard = tipd_files.true_hazard(ages, row["sex"], row["population_group"][7:])
        living = np.exp(-np.cumsum(hazard) * row["age_width"] / 100)
        expected.append(row["exposure"] * np.average(hazard, weights=living))
    # Ages as recorded would give 4% too much, and 12 months for 13 would give 8%.
    by_year = (
        counts.with_columns(expected=pl.Series(expected))
        .group_by("year")
        .agg(pl.sum("deaths", "expected"))
    )
    assert (by_year["deaths"] / by_year["expected"]).to_list() == pytest.approx([1] * 3, abs=0.03)
    assert counts["deaths"].sum() == pytest.approx(sum(expected), rel=0.015)


def test_time_and_deaths_move_to_the_ages_at_risk():
    text = f"{HEADER}{LONG},indigenous,male,42,1,100,20\n"
    rows = group_counts([text], "tipd.leavers_not_dead = 0.25").filter(pl.col("exposure") > 0)
    assert rows["year", "age"].rows() == [(2010, 40), (2010, 45)]
    # They turn 45 after t of 2 to 3 years, and a leaver has lived t - t²/8 of them by then.
    young = 2.5 - 19 / 24
    assert rows["deaths"].to_list() == pytest.approx([15 * 2.5 / 4, 15 * 1.5 / 4])
    assert rows["exposure"].to_list() == pytest.approx(
        [80 * 2.5 + 20 * young, 80 * 1.5 + 20 * (2 - young)]
    )
    assert rows["estimated_inputs"][0] == "deaths_inferred_from_leavers,leavers_adjusted"


def test_unknowns_are_spread_and_a_years_periods_add_up_on_their_common_ages():
    first, second = "2012-12-31,2013-06-30", "2013-06-30,2013-12-31"
    text = HEADER + tidy(first) + tidy(second, ages=("0,65", "65,"))
    rows = group_counts([f"{text}{first},indigenous,unknown,,,50,4\n"])
    assert rows["age", "age_width"].rows() == [(0, 65), (65, None)] * 2
    assert rows["deaths"].sum() == pytest.approx(104)
    assert rows["exposure"].sum() == pytest.approx((6018 * 181 + 3980 * 184) / 365.25)
    assert rows["period_years"].to_list() == pytest.approx([365 / 365.25] * 4)
    assert rows["estimated_inputs"].str.contains("unknown_age_or_sex_spread").all()


def test_a_later_delivery_replaces_the_period_in_any_layout():
    assert group_counts([HEADER + tidy(), PERSONS], MAPPING)["deaths"].sum() == pytest.approx(1)


def test_each_rule_can_fail_and_a_sound_file_passes():
    def period(year):
        return f"{year}-12-31,{year + 1}-12-31"

    faults = {
        "sound": tidy(period(1990)) + tidy(period(1990), "people:amis"),
        "unknown_code": tidy(period(1991)) + tidy(period(1991), "tribe:amis"),
        "missing_count": tidy(period(1992), leavers=""),
        "negative_count": tidy(period(1993), leavers=-1),
        "more_leavers_than_people": tidy(period(1994), people=5),
        "duplicate_key": tidy(period(1995)) * 2,
        "impossible_period": tidy("1981-12-31,1980-12-31"),
        "missing_whole": tidy(period(1996), "people:amis"),
        "missing_sex": tidy(period(1997)).replace("female", "unknown"),
        "missing_ages": tidy(period(1998), ages=("0,15",)),
        "implausible_rate": tidy(period(1999), leavers=990),
        "many_unknown": tidy(period(2000), ages=("0,65", "65,", ",")),
        "overlapping_ages": tidy(period(2001), ages=("0,15", "10,55", "65,")),
        "breakdown_exceeds_whole": tidy(period(2002)) + tidy(period(2002), "region:east", 1001),
        "overlapping_periods": tidy(period(2003)) + tidy("2004-11-30,2005-11-30"),
        "copies_disagree": tidy(period(2006)),
        "copy": tidy(period(2006), leavers=11),
        "smaller_than_before": tidy(period(2007)),
    }
    texts = {"earlier": HEADER + tidy(period(2007), people=2000)}
    texts |= {name: HEADER + text for name, text in faults.items()}
    entries = [Entry(1 + (n != "earlier"), n, n, 0, "", "", False) for n in texts]
    sources = Sources(entries, [read_file(text.encode()) for text in texts.values()])
    failed = {(c.file, c.rule) for c in check_sources(sources, Settings())[0] if not c.passed}
    assert {(rule.rule, rule.rule) for rule in load_suite("tipd").checks} <= failed
    assert not {"sound", "earlier"} & {file for file, _ in failed}


def test_checks_name_the_line_but_no_person_and_sums_hide_no_fault():
    text = "pid,sex,age,alive,n\nA123456789,1,3,1,9\nA123456780,1,3,1,-2\n"
    text += "x,B223456789,70,0,1\nx,2,70,7,1\n"
    settings = settings_of(COUNTS)
    checks, staging = check_sources(sources_of([text], settings), settings)
    found = {check.rule: check for check in checks if not check.passed}
    assert staging is None
    assert found["negative_count"].message.startswith("0.csv, line 3")
    assert "line 4: the value of sex is not a known code" in found["unknown_code"].message
    assert found["unknown_code"].rows[1]["unknown_code"] == "alive '7'"
    assert "23456789" not in json.dumps([vars(check) for check in checks])


@pytest.mark.parametrize(
    ("text", "mapping", "words"),
    [
        (PERSONS.replace(",70,", ",1950-03-04,"), MAPPING, "line 3: the value of age is not an"),
        (PERSONS, MAPPING + MAPPING.replace("mine", "other"), "mine and other"),
        (PERSONS, MAPPING.replace("period =", 'periods."b*" ='), "none of the periods"),
        ("pid,sex,age,alive\nA,1,0,9\n", MAPPING, "every row"),
        ("<stata_dta><header><release>118", MAPPING, "Stata file cannot be opened"),
    ],
)
def test_unreadable_files_say_why(text, mapping, words):
    with pytest.raises(ReadError, match=words):
        read_file(text.encode(), "a.csv", settings_of(mapping).tipd.layouts)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"persons"', '"counts"', "survival and count"),
        ("2012-12-31", "2014-12-31", "must end after"),
        ("period =", "# period =", "just one of"),
        ('"alive"', '"alive", people = "p"', "codes.people"),
        ("sex =", 'sex = "s", regoin =', "did you mean region"),
    ],
)
def test_a_faulty_mapping_is_explained(tmp_path, old, new, words):
    (tmp_path / "twmort.toml").write_text(MAPPING.replace(old, new))
    with pytest.raises(UsageError, match=words):
        load_settings(tmp_path / "twmort.toml")


def test_a_release_records_the_mapping_and_the_cache_follows_it(home):
    settings, home = settings_of(MAPPING), Home(home)
    assert Settings.model_validate(json.loads(json.dumps(settings.for_results()))) == settings
    home.scratch.mkdir(parents=True)
    entry = Entry(1, raw.store(home, PERSONS.encode()), "a.csv", 0, "", "", False)
    for year in (2013, 2014):
        reading = Readings(home, settings_of(MAPPING.replace("2013", str(year)))).of(entry)
        assert reading.rows["tipd"]["period_end"][0] == date(year, 12, 31)


def test_check_helps_to_map_a_file_and_read_prints_what_can_be_delivered(tmp_path, home, cli):
    mapping = tipd_files.write_persons(tmp_path, tipd_files.simulate(3, 2000, tipd_files.DATES[:2]))
    (file,) = tmp_path.glob("*.dta")
    status, output, messages = cli("check", file, "--home", home)
    assert status == 1
    assert "ethnic: 1 阿美族, 3 排灣族" in output
    assert "Z1000" not in output + messages
    (layout,) = tomllib.loads(output.rsplit("\n\n", 1)[0])["tipd"]["layouts"]
    assert layout["columns"] == tomllib.loads(mapping)["tipd"]["layouts"][0]["columns"]

    home.mkdir()
    Home(home).settings_file.write_text(mapping, encoding="utf-8")
    assert cli("check", file, "--home", home)[0] == 0
    printed = cli("read", file, "--home", home)[1]
    assert printed.startswith(HEADER)
    assert_frame_equal(
        group_counts([printed]), group_counts([(file.name, file.read_bytes())], mapping)
    )


def test_a_file_without_a_header_shows_nobody(tmp_path, home, cli):
    (tmp_path / "a.csv").write_text(PERSONS.split("\n", 1)[1] * 5)
    assert "23456789" not in "".join(cli("check", tmp_path / "a.csv", "--home", home)[1:])
