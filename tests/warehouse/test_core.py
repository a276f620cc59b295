"""The SQL from delivered rows to core, on files small enough to check by hand."""

import polars as pl

from tests.support import GROUPS, causes_csv, population_csv, to_xlsx, without
from twmort.reference.areas import COUNTIES, TOWNSHIPS
from twmort.settings import Settings
from twmort.sources import read_file
from twmort.warehouse.deliveries import Sources
from twmort.warehouse.ledger import Entry
from twmort.warehouse.staging import Staging
from twmort.warehouse.tables import tables

CHIAYI = [code for code in TOWNSHIPS if code.startswith("10020")]
COARSE = [(0, 5), (5, None)]
FINE = [(0, 1), (1, 4), (5, 5), (10, None)]


def core(*deliveries, **settings):
    contents = [
        (number, content) for number, files in enumerate(deliveries, 1) for content in files
    ]
    files = [Entry(number, str(i), str(i), 0, "", "") for i, (number, _) in enumerate(contents)]
    readings = [read_file(c if isinstance(c, bytes) else c.encode()) for _, c in contents]
    return Staging(Sources(files, readings), Settings.model_validate(settings)).core()


def cells(table, column, **where):
    return table.filter(sex="male", **where).select("age", "age_width", column).rows()


def agency_population(people):
    rows = [["年底人口數按性別及五歲年齡組分"], ["年別", "性別", "總計", "0～4", "5+"]]
    rows += [["", "計", 4 * people, 2 * people, 2 * people]]
    return to_xlsx(
        s=rows
        + [[year, sex, 2 * people, people, people] for year, sex in ((2010, "男"), ("", "女"))]
    )


def test_exposure_is_the_mean_of_two_year_ends_on_their_common_grid():
    files = [
        population_csv([2009], people=10, groups=FINE),
        population_csv([2010, 2012], people=31, groups=COARSE),
    ]
    exposure = core(files)["core.exposure"]
    assert cells(exposure, "exposure") == [(0, 5, 25.5), (5, None, 25.5)]
    assert set(exposure["year"]) == {2010}


def test_a_june_count_is_kept_but_is_no_year_end():
    june = "year,month,area_code,sex,age,age_width,population\n2010,6,TW,male,0,,5\n2010,6,TW,female,0,,5\n"
    built = core([population_csv([2009]), june])
    assert built["core.exposure"].is_empty()
    assert cells(built["core.population"], "population", month=6) == [(0, None, 5)]


def test_a_county_is_summed_only_from_all_its_townships():
    parts = [
        population_csv([2010], CHIAYI[:1], 10, FINE),
        population_csv([2010], CHIAYI[1:], 1, COARSE),
    ]
    assert cells(core(parts)["core.population"], "population", area_code="10020") == [
        (0, 5, 21),
        (5, None, 21),
    ]
    assert set(core(parts[:1])["core.population"]["area_code"]) == set(CHIAYI[:1])


def test_the_nation_may_lack_only_the_offshore_counties_and_says_so():
    def nation(counties):
        rows = core([population_csv([2010], counties, 1, [(0, None)])])["core.population"]
        return rows.filter(area_code="TW", sex="male").select("population", "coverage").rows()

    assert [nation(COUNTIES), nation(COUNTIES[2:]), nation(COUNTIES[:-1])] == [
        [(22, "complete")],
        [(20, "partial")],
        [],
    ]


def test_a_later_delivery_replaces_only_what_it_covers():
    first = population_csv(areas=["63000", "64000"], people=1, groups=FINE)
    rows = core([first], [population_csv([2010], ["63000"], 100, COARSE)])["core.population"]
    totals = rows.filter(sex="male").group_by("year", "area_code").agg(pl.col("population").sum())
    assert sorted(totals.rows()) == [
        (2009, "63000", 4),
        (2009, "64000", 4),
        (2010, "63000", 200),
        (2010, "64000", 4),
    ]


def test_precedence_and_the_setting_that_overrides_it():
    def chosen(*files, **settings):
        return set(
            core(files, **settings)["core.population"].filter(area_code="TW")["chosen_source"]
        )

    agency, tidy = agency_population(7), population_csv([2010], groups=FINE)
    assert chosen(agency, tidy) == {"moi_national_population_grouped"}
    assert chosen(agency, tidy, sources={"prefer": ["tidy"]}) == {"tidy"}
    summed = core(
        [population_csv([2010], COUNTIES, 1, FINE), population_csv([2010], ["TW"], 9, COARSE)]
    )
    assert cells(summed["core.population"], "population", area_code="TW")[0] == (0, 1, 22)


def test_a_corrected_cause_file_also_clears_what_it_no_longer_lists():
    header = "year,county,cause,sex,age_code,N\n93,3301,35,1,20,5\n"
    deaths = core([header + "93,3335,35,1,20,1\n93,3302,35,1,20,2\n"], [header])["core.deaths"]
    assert deaths.filter(area_code="10004")["deaths"].sum() == 5


def test_some_causes_are_never_summed_into_all_causes():
    assert core([without(causes_csv(), "other")])["core.deaths"].is_empty()
    assert core([causes_csv()])["core.deaths"].height == 2 * len(GROUPS)


def test_missing_births_stay_missing():
    events = core(["year,month,area_code,births,deaths\n2010,1,TW,,7\n"])["core.monthly_events"]
    assert events.select("births", "deaths", "basis").rows() == [(None, 7, "registration")]


def test_every_table_declares_a_grain_of_its_own_columns():
    for table in tables().values():
        assert set(table.grain) <= {column.name for column in table.columns}
        assert table.meaning.endswith(".")


def test_single_causes_from_several_files_stand_together_until_a_full_list_comes():
    cancer = without(causes_csv(areas=COUNTIES), "other")
    everything = cancer.replace("cancer", "all")
    singles = core([cancer, cancer.replace("cancer", "stroke")], [everything])
    assert set(singles["core.deaths_by_cause"].filter(area_code="TW")["cause"]) == {
        "cancer",
        "stroke",
    }
    assert not singles["core.deaths"].is_empty()
    full = core([causes_csv(areas=COUNTIES)], [cancer.replace("cancer", "stroke"), everything])
    assert set(full["core.deaths_by_cause"]["cause"]) == {"cancer", "other"}
    assert full["core.deaths"]["deaths"].sum() == full["core.deaths_by_cause"]["deaths"].sum()


def test_a_finer_split_of_infants_beats_the_cause_files():
    causes = "year,county,cause,sex,age_code,N\n93,3301,35,1,01,5\n"
    cells = [
        f"2004,TW,{sex},{days},1\n" for sex in ("male", "female") for days in ("0,7", "7,21", "28,")
    ]
    finer = "year,area_code,sex,age_days,width_days,deaths\n" + "".join(cells)
    assert [
        set(core(files)["core.infant_deaths"]["chosen_source"])
        for files in ([causes], [causes, finer])
    ] == [{"mohw_causes"}, {"tidy"}]
