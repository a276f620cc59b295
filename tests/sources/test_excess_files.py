"""Excess mortality's inputs: reading, printing, core tables, and every rule of their suites."""

from datetime import date

import polars as pl
import pytest

from tests.datasets.samples import labelled
from tests.products.excess.inputs import core_of, sources
from tests.support import shared, without
from twmort.datasets import excess
from twmort.datasets.dataset import Dataset
from twmort.errors import ReadError
from twmort.monitoring.freshness import freshness
from twmort.settings import Settings
from twmort.sources import read_file
from twmort.sources.tidy.output import tidy_rows
from twmort.suites import load_suite
from twmort.validation.findings import run_suite
from twmort.validation.sources import _context
from twmort.validation.views import view

DATASETS = [each for each in vars(excess).values() if isinstance(each, Dataset)]


def lines(header, *rows):
    return "\n".join([header, *rows, ""])


def codis(days=range(1, 30), stamp="2016-02-{:02} 13:41", low="15.8"):
    rows = [f'"{day:02}","19.8","23.9","{stamp.format(day)}","{low}"' for day in days]
    return lines('"ObsTime","Temperature","T Max","T Max Time","T Min"', *rows)


def stmf(weeks=(1, 2)):
    cells = {"m": (1, 10), "f": (2, 20), "b": (3, 30)}
    rows = [
        f"TWN,1,2020,{week},{sex},{ages},{deaths},O,O"
        for week in weeks
        for sex, (young, old) in cells.items()
        for ages, deaths in (("0,65", young), ("65,+", old), ("TOT,.", young + old))
    ]
    return lines("PopCode,Area,Year,Week,Sex,Age,AgeInterval,Deaths,Type,Access", *rows)


def owid(*days):
    rows = [f"TWN,2022-02-{day:02},{total},{new}" for day, (total, new) in enumerate(days, 1)]
    return lines("iso_code,date,total_deaths,new_deaths", "JPN,2022-02-01,9,9", *rows)


WEATHER = lines(
    "station,date,mean_temperature,max_temperature,min_temperature,weight",
    *(f"a,2021-02-{day:02},20,25,15,1" for day in range(1, 29)),
)
MONTHS = "year,month,mean_temperature,max_temperature,min_temperature\n2016,1,16,24,4\n"
COVID = "year,month,day,area_code,covid_deaths\n2022,5,,TW,1390\n"
VOLUME = "year,month,area_code,inpatient_cases,normal_cases\n2021,6,TW,80,100\n"
WEEKS = lines(
    "year,week,area_code,sex,age,age_width,deaths", "2020,1,TW,male,0,,5", "2020,1,TW,female,0,,4"
)
COUNTRIES = (
    "country,start_date,end_date,population,observed,expected\nA,2020-01-27,2020-02-02,900,14,7\n"
)
JANUARY = COUNTRIES.replace("2020-01-27,2020-02-02", "2020-01-01,2020-01-31")
ECONOMIST = lines(
    '"country","region","region_code","start_date","end_date","year","month","population","total_deaths","covid_deaths","expected_deaths"',
    '"Peru","PERU","0",2020-01-01,2020-01-31,2020,1,1000,12,0,10.5',
    '"Peru","Lima","15",2020-01-01,2020-01-31,2020,1,300,4,0,3',
)
OPEN_METEO = lines(
    "latitude,longitude,elevation\n25.06,121.5,9\n",
    "time,temperature_2m_max (°C),temperature_2m_min (°C),temperature_2m_mean (°C)",
    "2012-01-01,15.3,12.8,14.2",
)


def read(text, name=""):
    (rows,) = read_file(text.encode(), name).rows.values()
    return rows


def repeated(text):
    return text + text.splitlines(True)[-1]


FAULTS = {
    "weather": {
        "duplicate_key": repeated(WEATHER),
        "negative_weight": WEATHER.replace("15,1", "15,-1"),
        "impossible_temperature": WEATHER.replace(",25,", ",77,"),
        "minimum_above_maximum": WEATHER.replace("25,15", "15,25"),
        "mean_outside_range": WEATHER.replace(",20,", ",27,"),
        "two_weights": WEATHER.replace("15,1", "15,2", 1),
        "missing_days": WEATHER.replace(",25,", ",,", 4),
        "copies_disagree": [WEATHER, WEATHER.replace(",20,", ",21,")],
        "sources_disagree": [WEATHER, labelled(WEATHER.replace(",20,", ",21,"), "b")],
    },
    "monthly_weather": {"months_not_days": MONTHS},
    "epidemic_deaths": {
        "unknown_area": COVID.replace("TW", "XX"),
        "duplicate_key": repeated(COVID),
        "missing_count": COVID.replace("1390", ""),
        "negative_count": COVID.replace("1390", "-1"),
        "month_and_its_days": COVID + "2022,5,1,TW,3\n",
        "missing_days": COVID + "2022,4,1,TW,3\n",
        "copies_disagree": [COVID, COVID.replace("1390", "1")],
        "sources_disagree": [COVID, labelled(COVID.replace("1390", "1"), "b")],
    },
    "inpatient_volume": {
        "unknown_area": VOLUME.replace("TW", "XX"),
        "duplicate_key": repeated(VOLUME),
        "missing_count": VOLUME.replace("80", ""),
        "impossible_count": VOLUME.replace("100", "0"),
        "volume_jumps": VOLUME.replace("80", "8000"),
        "copies_disagree": [VOLUME, VOLUME.replace("80", "81")],
        "sources_disagree": [VOLUME, labelled(VOLUME.replace("80", "81"), "b")],
    },
    "weekly_deaths": {
        "unknown_area": WEEKS.replace("TW", "XX"),
        "unknown_sex": WEEKS.replace("female", "w"),
        "duplicate_key": repeated(WEEKS),
        "missing_count": WEEKS.replace(",5", ","),
        "negative_count": WEEKS.replace(",5", ",-5"),
        "total_mismatch": stmf().replace("TOT,.,11", "TOT,.,12"),
        "broken_ages": WEEKS.replace("0,,4", "0,65,4"),
        "missing_sex": without(WEEKS, "female"),
        "missing_week": stmf([1, 3]),
        "copies_disagree": [WEEKS, WEEKS.replace(",5", ",6")],
        "sources_disagree": [WEEKS, labelled(WEEKS.replace(",5", ",6"), "b")],
    },
    "country_excess": {
        "duplicate_key": repeated(COUNTRIES),
        "missing_count": COUNTRIES.replace(",14,", ",,"),
        "impossible_count": COUNTRIES.replace(",14,", ",1400,"),
        "impossible_period": COUNTRIES.replace("2020-02-02", "2020-01-02"),
        "periods_overlap": COUNTRIES + "A,2020-02-02,2020-02-08,900,14,7\n",
        "copies_disagree": [COUNTRIES, COUNTRIES.replace(",14,", ",15,")],
        "sources_disagree": [JANUARY, labelled(JANUARY.replace(",14,", ",15,"), "b")],
    },
}


def failures(texts, only=None):
    """The suite's failures. Each rule costs a validation, so it can be run for `only` one."""
    delivery = sources(*([texts] if isinstance(texts, str) else texts))
    (delivered,) = delivery.datasets
    suite = load_suite(delivered.dataset.name)
    suite = suite.model_copy(update={"checks": [r for r in suite.checks if only in (None, r.rule)]})
    checks = run_suite(
        suite, lambda name: view(name, delivered, delivery.files), _context(delivery, Settings())
    )
    return [check for check in checks if not check.passed]


@pytest.mark.parametrize(
    ("dataset", "rule"), [(d.name, r.rule) for d in DATASETS for r in load_suite(d.name).checks]
)
def test_the_rule_can_fail(dataset, rule):
    failure = failures(FAULTS[dataset][rule], rule)[0]
    # Of two sources, the later file is chosen, and answers for the difference.
    assert (failure.rule, failure.file) == (
        rule,
        "file1" if rule == "sources_disagree" else "file0",
    )


@pytest.mark.parametrize("text", [WEATHER, COVID, VOLUME, stmf(), COUNTRIES])
def test_sound_files_pass(text):
    assert not failures(text)


@pytest.mark.parametrize(
    "text", [codis(), OPEN_METEO, MONTHS, owid((1, 1)), COVID, VOLUME, stmf(), ECONOMIST]
)
def test_what_is_printed_can_be_delivered_again(text):
    ((name, rows),) = read_file(text.encode()).rows.items()
    dataset = next(each for each in DATASETS if each.name == name)
    printed = tidy_rows(dataset, rows)
    assert tidy_rows(dataset, read_file(printed.write_csv().encode()).rows[name]).equals(printed)


def test_codis_takes_station_and_month_from_its_name():
    rows = read(codis(stamp="..."), "downloads/466920-2016-02 (1).csv")
    assert rows["station", "date", "min_temperature"].row(-1) == ("466920", date(2016, 2, 29), 15.8)
    assert read(codis(), "export.csv")["station", "date"].row(0) == ("codis", date(2016, 2, 1))


@pytest.mark.parametrize("mark", ["...", "X", "/", "--", "-99.5", "-9999"])
def test_codis_marks_are_missing(mark):
    assert read(codis(low=mark))["min_temperature"].is_null().all()


@pytest.mark.parametrize(
    ("text", "name", "words"),
    [
        (codis(), "C0F9R0-2016-03.csv", "name says 2016-03, but its times are in 2016-02"),
        (codis(stamp="..."), "C0F9R0-2015-02.csv", "2015-02 has no day 29"),
        (codis(stamp="..."), "export.csv", "name it like"),
        (codis().replace("T Min", "Low"), "", "no column min_temperature"),
        ("<html>", "C0F9R0-2016-03.csv", "named like a codis file"),
        (OPEN_METEO.replace("°C", "°F"), "", "no column mean_temperature"),
        (stmf([53]).replace("2020", "2019"), "", "2019 has no ISO week 53"),
        (WEATHER.replace("2021-02-28", "2021-02-30"), "", "date '2021-02-30'"),
        (COVID.replace("5,,", "4,31,"), "", "2022-04 has no day 31"),
        (ECONOMIST.replace("PERU", "Perv"), "", "region 'Perv' is not 'Peru'"),
        (ECONOMIST.replace("population", "people"), "", "no column population"),
    ],
)
def test_a_file_that_cannot_be_read_is_refused(text, name, words):
    with pytest.raises(ReadError, match=words):
        read(text, name)


def test_the_sample_exports_are_read():
    def sample(name):
        return read_file(shared(f"samples/{name}").read_bytes(), name).rows

    days = sample("C0F9R0-2016-01.csv")["weather"]
    assert len(days) == 31
    assert days.row(0)[:5] == ("C0F9R0", date(2016, 1, 1), 19.8, 23.9, 15.8)
    assert sample("466920-2016.csv")["monthly_weather"].row(0)[:6] == (
        "466920",
        2016,
        1,
        16.2,
        24.5,
        4,
    )


def test_totals_and_regions_are_not_added_in():
    assert read(stmf())["deaths"].sum() == 66
    assert read(ECONOMIST)["country", "observed", "expected"].rows() == [("Peru", 12, 10.5)]
    assert read_file(stmf().replace("TWN", "JPN").encode()) is None


def test_a_blank_day_is_zero_only_if_the_running_total_says_so():
    days = [("NA", "NA"), (2, 2), ("NA", "NA"), (5, 3), ("NA", "NA"), (9, 1), ("NA", "NA")]
    assert read(owid(*days))["covid_deaths"].to_list() == [0, 2, 0, 3, None, 1, None]


@pytest.mark.parametrize(("first", "days"), [((0, "NA"), 4), ((5, 5), 4), ((5, 2), 2)])
def test_days_before_the_first_death_are_zero_though_the_file_starts_later(first, days):
    rows = read(without(owid((0, 0), (0, 0), first, (9, 4)), "TWN,2022-02-01", "TWN,2022-02-02"))
    assert rows["day"].to_list() == [1, 2, 3, 4][-days:]
    assert rows["covid_deaths"].to_list()[:-2] == [0] * (days - 2)


def test_a_name_in_two_spellings_is_one_series():
    assert set(read(WEATHER.replace("a,2021-02-1", "A ,2021-02-1"))["station"]) == {"a"}


def test_deaths_beside_covid_deaths_are_kept():
    text = "year,month,area_code,births,deaths,covid_deaths\n2022,5,TW,9442,17409,1390\n"
    assert set(read_file(text.encode()).rows) == {"epidemic_deaths", "monthly_events"}


def test_core_keeps_whole_months_and_the_latest_days():
    lumps = owid(*((70 * ((day + 3) // 7), 70 * (day % 7 == 4)) for day in range(1, 29)))
    part = "date,area_code,covid_deaths\n2022-03-01,TW,5\n"
    weeks = COUNTRIES + "A,2020-02-03,2020-03-01,900,56,28\n"
    revised = without(WEATHER, "02-0", "02-1").replace(",20,", ",21,")
    core = core_of(lumps, part, weeks, WEATHER, revised, deliveries=[1, 1, 1, 1, 2])
    assert core["core.epidemic_deaths"]["month", "covid_deaths", "is_lumped"].rows() == [
        (2, 280, True)
    ]
    assert core["core.country_excess"]["month", "observed", "expected"].rows() == [(2, 58, 29)]
    assert core["core.weather"]["mean_temperature"].to_list() == [20] * 19 + [21] * 9
    assert core["ops.lineage"].filter(pl.col("dataset") == "weather")["sha256"].to_list() == [
        "file3",
        "file4",
    ]


def test_a_source_is_due_only_if_the_settings_say_when():
    source = {"source": "tidy", "dataset": "weather", "last_period": "2021-02"}
    assert not freshness([source], {}, date(2030, 1, 1))[0]["late"]
    assert freshness([source], {"tidy": 10}, date(2021, 4, 12))[0]["days_late"] == 2
