"""Small files of every dataset."""

from tests.support import to_xlsx


def labelled(text, source):
    """A tidy table as the source `tidy:source`."""
    header, _, body = text.partition("\n")
    return f"{header},source\n" + body.replace("\n", f",{source}\n")


def _by_sex_and_age(header, ages=("0,1", "1,"), before="2010,TW", after=("",)):
    cells = [(sex, age, rest) for sex in ("male", "female") for age in ages for rest in after]
    return header + "\n" + "".join(f"{before},{s},{a}{rest},{{}}\n" for s, a, rest in cells)


_CELL = "year,area_code,sex,age,age_width"
# A tidy table of each dataset that takes labelled sources, with `{}` for its figure, then two figures.
TIDY = {
    "deaths_by_cause": (
        _by_sex_and_age(f"{_CELL},cause,deaths", before="2005,TW", after=(",cancer", ",other")),
        100,
        110,
    ),
    "cancer_deaths": (
        _by_sex_and_age(f"{_CELL},site,deaths", before="2003,TW", after=(",lung", ",other")),
        100,
        110,
    ),
    # An extract that reaches over no cause, so that it gives no other dataset.
    "deaths_by_icd": (_by_sex_and_age(f"{_CELL},icd,deaths", after=(",V23",)), 100, 110),
    "deaths": (_by_sex_and_age(f"{_CELL},deaths"), 100, 110),
    "population": (_by_sex_and_age(f"{_CELL},population"), 100, 110),
    "census_population": (_by_sex_and_age(f"{_CELL},census_population"), 100, 110),
    "infant_deaths": (
        _by_sex_and_age("year,area_code,sex,age_days,width_days,deaths", ("0,28", "28,")),
        100,
        110,
    ),
    "monthly_events": ("year,month,area_code,births,deaths\n2010,1,TW,{},{}\n", 100, 110),
    "births": ("year,area_code,sex,births\n2010,TW,both,{}\n", 100, 110),
    "older_population": (
        "year,month,area_code,population,population_65_plus\n2010,1,TW,1000,{}\n",
        100,
        110,
    ),
    "official_figures": ("measure,year,area_code,sex,value\nsdr,2010,TW,both,{}\n", 400, 410),
    "covariates": ("year,area_code,covariate,share\n2010,63000,indigenous,{}\n", 0.25, 0.5),
    "earnings": ("year,age,age_width,annual_earnings\n2010,,,{}\n2010,15,,{}\n", 500000, 600000),
    "prices": ("year,price_index\n2010,{}\n", 90, 95),
    "employed": ("year,age,age_width,employed\n2010,15,,{}\n", 500000, 600000),
    "participation_rates": ("year,age,age_width,participation_rate\n2010,15,,{}\n", 0.5, 0.75),
    "employment_rates": ("year,age,age_width,employment_rate\n2010,15,,{}\n", 0.5, 0.75),
    "weather": (
        "date,mean_temperature,max_temperature,min_temperature\n"
        + "".join(f"2010-02-{day:02},{{}},25,15\n" for day in range(1, 29)),
        20,
        21,
    ),
    "monthly_weather": (
        "year,month,mean_temperature,max_temperature,min_temperature\n2010,1,{},25,15\n",
        20,
        21,
    ),
    "epidemic_deaths": ("year,month,area_code,covid_deaths\n2022,5,TW,{}\n", 100, 900),
    "inpatient_volume": ("year,month,area_code,inpatient_cases\n2021,6,TW,{}\n", 100, 110),
    "weekly_deaths": (
        _by_sex_and_age("year,week,area_code,sex,age,age_width,deaths", before="2020,1,TW"),
        100,
        110,
    ),
    "country_excess": (
        "country,start_date,end_date,population,observed,expected\n"
        "Peru,2020-01-01,2020-01-31,9000,{},90\n",
        100,
        110,
    ),
}


def _hmd(title, header, cells):
    ages = [*range(110), "110+"]
    rows = "".join(f"  2000  {age}  {cells}\n" for age in ages)
    return f"Taiwan, {title}\tLast modified: 26 Sep 2017\n\n  {header}\n{rows}"


def _outlines(*codes):
    ring = '"MULTIPOLYGON (((121 23,121.5 23,121.5 23.5,121 23)))"'
    return "area_code,boundary\n" + "".join(f"{code},{ring}\n" for code in codes)


# Two files of each dataset that has rival sources, by source.
RIVALS = {
    name: {
        f"tidy:{label}": labelled(text.replace("{}", str(figure)), label)
        for label, figure in zip(("corrected", "draft"), figures, strict=True)
    }
    for name, (text, *figures) in TIDY.items()
} | {
    "hmd": {
        "hmd": _hmd("Death rates (period 1x1), ", "Year Age Female Male Total", "0.25 . ."),
        "hmd_life_table_female": _hmd(
            "Life tables (period 1x1), Females",
            "Year Age mx qx ax lx dx Lx Tx ex",
            "0.5 0.4 0.5 9 9 9 9 .",
        ),
    },
    "boundaries": {
        "township_map": _outlines("10014", "10014010"),
        "county_map": _outlines("10014"),
    },
}
# A file of each dataset that has only one source.
ALONE = {
    "tipd": "period_start,period_end,population_group,sex,age,age_width,population,leavers\n"
    + "".join(
        f"2012-12-31,2013-12-31,indigenous,{sex},{age},1000,5\n"
        for sex in ("male", "female")
        for age in ("0,65", "65,")
    ),
    "code_book": to_xlsx(s=[["county", "100年~鄉鎮市區"], ["0101", "臺北市松山區"]]),
}
