"""Deaths by ICD code: as counts, as certificates and in the ministry's wide table."""

import random
import re

import polars as pl
import pytest

from tests.support import deliver, run, select, shared, to_csv
from tests.validation.test_source_suites import failures
from twmort.datasets import DATASETS
from twmort.errors import ReadError
from twmort.reference.areas import TOWNSHIPS
from twmort.sources import read_file
from twmort.sources.reading import examine
from twmort.sources.tidy.output import tidy_rows

COUNTED = "year,area_code,sex,age,age_width,icd,deaths"
WIDE = (
    "year,sex,ICD,sum_age_groups,age_0_6days,age_7_27days,age_28_364days,age_1_4years,age_5+years"
)
# With these, a table has codes of enough chapters to be one of all deaths.
BASE = {10: ["C80", "I21.9", "R99"], 9: ["199.1", "410", "799.9"]}


def table(codes, year=2019, sex="male", deaths=2):
    return to_csv(COUNTED, [(year, "TW", sex, 0, "", code, deaths) for code in codes])


def read(text):
    return read_file(text.encode(), "any.csv")


def counts(reading, dataset, *keys):
    rows = reading.rows.get(dataset)
    if rows is None:
        return {}
    rows = rows.group_by(keys or "cause").agg(pl.col("deaths").sum()).filter(pl.col("deaths") > 0)
    return {(tuple(key) if keys[1:] else key[0]): n for *key, n in rows.rows()}


def gained(code, dataset, year, sex="male"):
    """The class that has more deaths once the code is in the table."""
    base = BASE[10 if year >= 2008 else 9]
    before, after = (counts(read(table(c, year, sex)), dataset) for c in (base, [*base, code]))
    return next((name for name in after if after[name] != before.get(name)), None)


@pytest.mark.parametrize(
    ("code", "year", "cause", "site"),
    [
        ("C34.9", 2019, "cancer", "lung_cancer"),
        ("c349", 2019, "cancer", "lung_cancer"),
        ("C22.01", 2019, "cancer", "liver_cancer"),
        ("C97", 2019, "cancer", "other"),
        ("C50.9", 2019, "cancer", "other"),
        ("D00", 2019, "benign_neoplasms", None),
        ("I02.0", 2019, "heart_disease", None),
        ("I02.9", 2019, "other", None),
        ("Y87.0", 2019, "suicide", None),
        ("Y87.1", 2019, "homicide", None),
        ("V43.52", 2019, "accidents", None),
        ("E872", 2019, "other", None),
        ("E119", 2019, "diabetes", None),
        ("U07.1", 2019, "other", None),
        ("U07.1", 2022, "covid19", None),
        ("1629", 1985, "cancer", "lung_cancer"),
        ("E872", 1985, "accidents", None),
        ("812.0", 1985, "accidents", None),
        ("E950.3", 1985, "suicide", None),
        ("0389", 1985, "sepsis", None),
        ("38.9", 1985, "sepsis", None),
        ("11", 1985, "tuberculosis", None),
        ('="011"', 1985, "tuberculosis", None),
    ],
)
def test_a_code_has_its_cause_and_site(code, year, cause, site):
    assert gained(code, "deaths_by_cause", year) == cause
    assert gained(code, "cancer_deaths", year) == site


def test_breast_cancer_is_womens():
    assert gained("C50.9", "cancer_deaths", 2019, "female") == "breast_cancer"


@pytest.mark.parametrize(
    ("text", "words", "line"),
    [
        (table([*BASE[10], "lung"]), "'lung' is not an ICD-10 code", 5),
        (table([*BASE[10], ""]), "an unknown cause is R99", 5),
        (table([*BASE[10], "C33-C34"]), "is not an ICD-10 code", 5),
        (table([*BASE[10], "162.9"]), "'162.9' is of ICD-9, and other codes of 2019", 5),
        (table(["1629", "4109", "389"], 1985, deaths=300), "'389' may have lost a leading zero", 4),
        (table(["1629", "4109", "38"], 1985), "'38' may have lost a leading zero", 4),
        (table([*BASE[9], "E812", "850"], 1985), "'850' is the nature of an injury", 6),
        (table([*BASE[10], "S06.9"]), "coded by their nature", 5),
        (table([*BASE[10], "R99"]), "same key as an earlier one", 5),
        (table(BASE[10]) + "2019,TW,male,0,,C34,\n", "blank or marked as missing", 5),
        (table(BASE[10]) + "2019,TW,male,0,,C80.1,-2\n", "-2 is negative", 5),
        (table(BASE[10], sex="both"), "no rows by sex", 2),
        (table([*BASE[10], "I219"]), "same key as an earlier one", 5),
        (table([*BASE[10], "V89.2", "S06.9"], deaths=30), "would count twice", 6),
        (
            "year,area_code,sex,age,icd\n2019,TW,m,9,C80\n2019,Elm Street,m,9,R99\n",
            "^the area is not a county or township$",
            3,
        ),
        ("year,area_code,sex,age,age_days,icd\n2019,TW,m,9,3,C80\n", "age must be 0", 2),
        (
            to_csv(
                "year,area_code,sex,age,icd",
                [(2019, "TW", "m", 5 * (i % 18), "R99") for i in range(200)],
            ),
            "five years apart",
            1,
        ),
        (WIDE + "\n2019,1,C349,5,0,0,0,,4\n", "blank or marked as missing", 2),
        (WIDE + "\n2019,1,C349,,0,0,0,1,4\n", "sum_age_groups is blank", 2),
        (
            WIDE.replace("5+years", "rest") + "\n2019,1,C349,5,0,0,0,1,4\n",
            "age_rest is not an age group",
            1,
        ),
    ],
)
def test_refusals_name_the_line_and_the_cause(text, words, line):
    with pytest.raises(ReadError) as caught:
        read(text)
    assert re.search(words, caught.value.reason) and caught.value.line == line


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        (table([*BASE[10], "Y87"]), "short_code"),
        (table(BASE[9], 2019), "other_revision"),
        (table([*BASE[10], "V43", "T14"]), "no_underlying_cause"),
        (table([*BASE[9], "E812", "E950", "959"], 1985), "no_underlying_cause"),
        (table(BASE[10], deaths=400), "chapter_absent"),
    ],
)
def test_what_is_read_with_a_doubt_says_so(text, rule):
    assert read(table(BASE[10])).notes == []
    assert [each for each, _ in read(text).notes] == [rule]


def test_each_year_has_its_own_revision():
    both = table(["E872", *BASE[9]], 2007) + table(["E872", *BASE[10]], 2008).partition("\n")[2]
    found = counts(read(both), "deaths_by_icd", "year", "cause")
    assert {(2007, "E872"), (2008, "E87.2")} <= set(found)


@pytest.mark.parametrize(
    ("codes", "causes", "sites"),
    [
        (["V03", "W19", "X44", "X70", "X61", "X80"], {"accidents": 6, "suicide": 6}, {}),
        (["V03", "V89"], {}, {}),
        (["V01", "W74"], {}, {}),
        (["I60", "I64"], {}, {}),
        (["C22", "C34"], {}, {"liver_cancer": 2, "lung_cancer": 2}),
        (["C34.1", "C34.9"], {}, {"lung_cancer": 4}),
        (
            ["C01", "C34.9", "C95"],
            {"cancer": 6},
            {"oral_cancer": 2, "lung_cancer": 2, "leukaemia": 2},
        ),
    ],
)
def test_an_extract_is_never_all_deaths_nor_more_than_it_reaches_over(codes, causes, sites):
    reading = read(table(codes))
    assert (counts(reading, "deaths_by_cause"), counts(reading, "cancer_deaths")) == (causes, sites)
    assert "" not in reading.rows["deaths_by_icd"]["listing"]
    assert not causes or "" not in reading.rows["deaths_by_cause"]["listing"]
    assert "not taken for all deaths" in reading.notes[0][1]


CERTIFICATES = to_csv(
    "name,national_id,year,area_code,sex,age,age_days,icd",
    [
        ("甲", "A123456789", 2019, "63000", "男", 0, 0, "P07.3"),
        ("乙", "A223456781", 2019, "63000", "女", 0, 45, "Q24.9"),
        ("丙", "B123456780", 2019, "63000", "男", 71, "", "C34.9"),
        ("丁", "C123456781", 2019, "63000", "男", 74, "", "C349"),
        ("戊", "D123456782", 2019, "63000", "男", 103, "", "R54"),
    ],
)


def test_certificates_are_counted_in_the_ministrys_age_groups():
    reading = read(CERTIFICATES)
    assert counts(reading, "deaths_by_icd", "cause", "age", "age_width") == {
        ("P07.3", 0, 1): 1,
        ("Q24.9", 0, 1): 1,
        ("C34.9", 70, 5): 2,
        ("R54", 100, None): 1,
    }
    assert counts(reading, "infant_deaths", "sex", "age", "age_width") == {
        ("male", 0, 7): 1,
        ("female", 28, 32): 1,
    }
    assert reading.rows["infant_deaths"].height == 2 * 8
    assert "A123456789" not in str([rows.rows() for rows in reading.rows.values()])
    assert [check.rule for check in failures([CERTIFICATES])] == ["rows_are_deaths"]


def test_certificates_need_no_centenarian_and_may_count_themselves():
    codes = ["C34", "I21", "J18", "K74", "V43", "R99", "R99"]
    rows = [(2019, "63000", "mmf"[i % 3], 40 + i % 50, codes[i % 7], 1) for i in range(1400)]
    text = to_csv("year,area_code,sex,age,icd,deaths", rows)
    assert counts(read(text), "deaths_by_cause")["other"] == 400
    assert failures([text]) == []


def test_what_is_printed_reads_back():
    reading = read(CERTIFICATES)
    printed = tidy_rows(DATASETS["deaths_by_icd"], reading.rows["deaths_by_icd"]).write_csv()
    assert printed.startswith(COUNTED)
    for dataset in ("deaths_by_icd", "deaths_by_cause", "cancer_deaths"):
        assert counts(read(printed), dataset, "cause", "age") == counts(
            reading, dataset, "cause", "age"
        )


def test_codes_beside_causes_only_describe_them():
    text = "year,area_code,sex,age,age_width,cause,icd,deaths\n2019,TW,male,0,,cancer,C00-C97,5\n"
    assert list(read(text).rows) == ["deaths_by_cause"]


MINISTRY = to_csv(
    WIDE,
    [
        (108, sex, *row)
        for sex in (1, 2)
        for row in (
            ("P073", 6, 4, 2, "", "", ""),
            ("C349", 9, 0, 0, 0, 0, 9),
            ("I219", 5, "-", "-", 1, 1, 3),
            ("Total", 20, 4, 2, 1, 1, 12),
        )
    ],
)


def test_the_ministrys_table_gives_causes_sites_and_infants():
    reading = read(MINISTRY)
    assert reading.layout == "mohw_icd"
    assert counts(reading, "deaths_by_cause") == {
        "perinatal_conditions": 12,
        "cancer": 18,
        "heart_disease": 10,
    }
    assert counts(reading, "deaths_by_cause", "age", "age_width") == {
        (0, 1): 14,
        (1, 4): 2,
        (5, None): 24,
    }
    assert counts(reading, "cancer_deaths") == {"lung_cancer": 18}
    assert counts(reading, "infant_deaths", "age", "age_width") == {
        (0, 7): 8,
        (7, 21): 4,
        (28, None): 2,
    }
    assert failures([MINISTRY]) == []


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("108,2,C349,9,", "108,2,C349,10,", "line 7: for TW in 2019, the ages add up to 9"),
        ("108,2,C349,9,0,0,0,0,9\n", "", "the codes add up to 3"),
    ],
)
def test_every_total_that_it_states_is_checked(old, new, words):
    (found,) = [c for c in failures([MINISTRY.replace(old, new)]) if c.rule == "total_mismatch"]
    assert found.stops and words in found.message


def test_the_ministrys_counts_before_1994_lack_the_offshore_counties():
    old = to_csv(WIDE, [(y, 1, code, 1, 0, 0, 0, 0, 1) for y in (1993, 1994) for code in BASE[9]])
    rows = read(old).rows["deaths_by_cause"]
    assert dict(rows["year", "partial"].unique().rows()) == {1993: True, 1994: False}


def test_the_header_as_it_is_attested():
    reading = read_file(shared("more/rebuilt/icd_detail_header.csv").read_bytes())
    assert counts(reading, "cancer_deaths") == {"lung_cancer": 24}
    assert counts(reading, "deaths_by_icd", "age")[0] == 3


def test_read_says_that_a_total_does_not_fit(cli, tmp_path):
    (tmp_path / "a.csv").write_text(MINISTRY.replace("108,2,C349,9,", "108,2,C349,10,"))
    assert "a.csv, line 7: the ages add up to 9" in cli("read", tmp_path / "a.csv")[2]


def test_the_leading_causes_are_not_all_deaths():
    leading = [f"C{n}" for n in range(10, 98, 3)] + ["C00", "I21", "J18", "K74", "V01", "X59"]
    reading = read(table(leading, deaths=100))
    assert counts(reading, "deaths_by_cause") == {"cancer": 3100, "accidents": 200}
    assert "" not in reading.rows["deaths_by_cause"]["listing"]
    assert "no code outside the listed causes, so it is not taken" in reading.notes[-1][1]
    assert counts(read(table([*leading, "R99"], deaths=100)), "deaths_by_cause")["other"] == 100


@pytest.mark.parametrize(
    ("year", "whole", "parts"),
    [(2019, "C34", ["C34.1", "C349"]), (1985, "E812", ["E8120", "E8121"])],
)
def test_subtotals_of_three_characters_are_not_counted_again(year, whole, parts):
    others = ["C80", "I21", "R99"] if year > 2007 else ["199", "410", "799"]

    def total(stated):
        text = table([*others, *parts], year, deaths=20) + f"{year},TW,male,0,,{whole},{stated}\n"
        return read(text).rows["deaths_by_cause"]["deaths"].sum()

    assert (total(40), total(7)) == (100, 107)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("year,area_code,sex,age,age_width,icd,cases\n2019,TW,m,0,,C34,9\n", "table of cases"),
        ("year,area_code,age,icd,visits\n2019,TW,0,C34,9\n", "table of visits"),
        ("year,area_code,icd,deaths\n2019,TW,C34,9\n", "no sex and no age"),
        (
            "year,area_code,sex,age,icd,persons\n2019,TW,m,9,C80,7\n2019,TW,m,9,R99,1\n2019,TW,m,9,I21,1\n",
            "column persons may hold counts",
        ),
    ],
)
def test_other_tables_by_code_are_left_out(text, words):
    assert words in examine(text.encode(), "any.csv").text


def test_what_may_be_counts_of_something_else_is_named():
    assert "column count is taken" in read(table(BASE[10]).replace("deaths", "count")).notes[0][1]
    rows = [(2019, "TW", "mf"[i % 2], 81, BASE[10][i % 3], i % 7) for i in range(120)]
    assert "under weight" in read(to_csv("year,area_code,sex,age,icd,weight", rows)).notes[0][1]


def certificates(codes, size, sexes="mf", ages=range(91), areas=("63000",)):
    pick = random.Random(1).choice
    rows = [(2019, pick(areas), pick(sexes), pick(ages), pick(codes)) for _ in range(size)]
    return to_csv("year,area_code,sex,age,icd", rows)


def stopping(text):
    return [check.message for check in failures([text]) if check.stops]


def test_certificates_that_lack_a_sex_or_the_young_do_not_make_them_zero():
    codes = ["C34", "I21", "J18", "K74", "V43", "R99"]
    assert stopping(certificates(codes, 600)) == []
    assert "female" in stopping(certificates(codes, 600, "m"))[0]
    assert "no male or female rows" in stopping(certificates(codes, 1200, ages=range(61)))[0]
    adults = read(certificates(codes, 5000, ages=range(20, 91)))
    assert adults.rows["deaths_by_cause"]["age"].min() == 20


def test_a_table_of_infants_gives_infant_deaths_only():
    rows = [(2019, "TW", "m", 0, 3, code) for code in ("P07", "Q24", "C91")]
    assert list(read(to_csv("year,area_code,sex,age,age_days,icd", rows)).rows) == ["infant_deaths"]


def test_national_extracts_of_one_chapter_give_the_nation_side_by_side(tmp_path):
    towns = [code for code in TOWNSHIPS if not code.startswith("09007")]
    deliver(
        tmp_path / "inbox",
        accidents_csv=certificates(["V01", "X59"], 1500, areas=towns),
        suicides_csv=certificates(["X60", "X84"], 1200, areas=towns),
    )
    run(tmp_path)
    nation = "select cause, sum(deaths) from core.deaths_by_cause where area_code = 'TW' group by 1"
    assert dict(select(tmp_path, nation).rows()) == {"accidents": 1500, "suicide": 1200}
    assert select(tmp_path, "from core.deaths").is_empty()


def test_the_ministrys_header_as_r_renames_it():
    renamed = MINISTRY.replace("ICD", "ICD10").replace("5+years", "5.years")
    assert counts(read(renamed), "deaths_by_cause", "age", "age_width")[5, None] == 24
