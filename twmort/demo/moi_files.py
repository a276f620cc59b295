"""The synthetic country as the interior ministry's workbooks and village files."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path

import numpy as np
from xlsxwriter import Workbook

from twmort.demo.country import AGES, Country, by_county
from twmort.demo.months import simulate_months
from twmort.methods.arrays import Ints
from twmort.reference.areas import AREAS, COUNTIES, TOWNSHIPS
from twmort.reference.eras import ROC_OFFSET

Rows = list[list[object]]

_GROUPS = np.array([0, 1, 2, 3, 4, *range(5, 101, 5)])
_FOOTER: Rows = [[], ["說明：合成資料 (synthetic data)"]]
_COUNTY_NAMES = [AREAS[code].name for code in COUNTIES]


def write(folder: Path, country: Country) -> None:
    people, deaths, last = country.population, country.deaths, country.years[-1]
    save_workbook(
        folder / "population_with_age.xlsx",
        {"單齡": _national("年底人口數按性別及單一年齡分", people)},
    )
    save_workbook(
        folder / "death_with_age.xlsx", {"死亡單齡": _national("死亡數按性別及單一年齡分", deaths)}
    )
    save_workbook(folder / "born.xlsx", {"全國(發生)": _births(country)})
    for name, title, suffix, counts in (
        ("縣市人口按性別及五齡組", "各縣市人口數按性別及五歲年齡組分", "底", people),
        ("縣市死亡人口按五齡組", "各縣市人口死亡數按死亡者性別及五歲年齡組分", "", deaths),
    ):
        sheets = {
            str(year - ROC_OFFSET): _counties(title, _period(year) + suffix, counts[year], _GROUPS)
            for year in reversed(counts)
        }
        save_workbook(folder / f"{name}.xlsx", sheets)
    single = _counties(
        "各縣市人口數按性別及單一年齡分", _period(last, 12) + "底", people[last], AGES
    )
    save_workbook(folder / f"m0s7-{last - ROC_OFFSET:03}12.xlsx", {"單一年齡": single})
    _write_months(folder / "monthly", country)
    _write_villages(folder / "villages-10014.csv", "10014", last, people[last])


def save_workbook(path: Path, sheets: Mapping[str, Rows]) -> None:
    with Workbook(path, {"in_memory": True}) as workbook:
        # A fixed date, so that the same seed gives the same checksum.
        workbook.set_properties({"created": datetime(2000, 1, 1), "comments": "Synthetic data"})
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            for index, row in enumerate([*rows, *_FOOTER]):
                sheet.write_row(index, 0, row)


def _period(year: int, month: int | None = None) -> str:
    return f"中華民國{year - ROC_OFFSET}年" + (f"{month}月" if month else "")


def _age_labels(ages: Ints) -> list[str]:
    ends = [*(ages[1:] - 1), None]
    return [
        f"{a}+" if z is None else str(a) if a == z else f"{a}～{z}"
        for a, z in zip(ages, ends, strict=True)
    ]


def _block(labels: Sequence[object], counts: Ints) -> Rows:
    """The rows 計, 男 and 女, with the label on the middle one."""
    blank = [None] * len(labels)
    rows = (("計", blank, counts.sum(axis=0)), ("男", labels, counts[0]), ("女", blank, counts[1]))
    return [[*label, sex, int(row.sum()), *row.tolist()] for sex, label, row in rows]


def _national(title: str, counts: dict[int, Ints]) -> Rows:
    rows: Rows = [[title], ["單位：人"], ["年　　別", None, "性別", "總　　計", *_age_labels(AGES)]]
    for year, values in counts.items():
        rows += _block([f"民國{year - ROC_OFFSET}年", year], values.sum(axis=0))
    return rows


def _counties(title: str, period: str, counts: Ints, ages: Ints) -> Rows:
    grouped = by_county(np.add.reduceat(counts, ages, axis=-1))
    rows: Rows = [[title], [period], ["區 域 別", "性別", "總     計", *_age_labels(ages)]]
    for name, values in zip(["總計", *_COUNTY_NAMES], [grouped.sum(axis=0), *grouped], strict=True):
        rows += _block([" ".join(name)], values)
    return rows


def _births(country: Country) -> Rows:
    rows: Rows = [
        ["出生數按性別及粗出生率"],
        ["按發生日期統計"],
        ["年　別", None, "出生數"],
        [None, None, "計", "男", "女"],
    ]
    for year, births in country.births.items():
        rows.append(
            [f"民國{year - ROC_OFFSET}年", year, int(births.sum()), *births.sum(axis=0).tolist()]
        )
    return rows


def _county_rows(*columns: Ints) -> Rows:
    values = np.column_stack(columns)
    pairs = zip(["總計", *_COUNTY_NAMES], [values.sum(axis=0), *values], strict=True)
    return [[name, *row.tolist()] for name, row in pairs]


def _write_months(folder: Path, country: Country) -> None:
    folder.mkdir()
    random = np.random.default_rng([country.seed, 2])
    registered = simulate_months(country).deaths
    for year in country.years:
        births = random.multinomial(
            by_county(country.births[year]).sum(axis=1), np.full(12, 1 / 12)
        )
        deaths = registered[:, 12 * country.years.index(year) :]
        start, end = (by_county(country.population[y]).sum(axis=1) for y in (year - 1, year))
        for month in range(1, 13):
            key, period = f"{year - ROC_OFFSET:03}{month:02}", _period(year, month)
            events: Rows = [
                ["人口增加、自然增加、出生、死亡、結婚、離婚數及其比率統計表"],
                [period + "份"],
                ["區  域  別", "出生數", "死亡數"],
                *_county_rows(births[:, month - 1], deaths[:, month - 1]),
            ]
            save_workbook(folder / f"m0s2-{key}.xlsx", {"人口增加&生死結離": events})
            people = start + (end - start) * month // 12
            structure: Rows = [
                ["各縣市人口年齡結構重要指標"],
                [period + "底"],
                ["區 域 別", "總人口數", "65歲以上"],
                [None, None, "實數"],
                *_county_rows(people.sum(axis=1), people[:, 65:].sum(axis=1)),
            ]
            save_workbook(folder / f"m0s9-{key}.xlsx", {"年齡結構": structure})


def _write_villages(path: Path, county: str, year: int, people: Ints) -> None:
    """One county, with each township as two villages."""
    ages = [f"{age}歲" for age in AGES[:-1]] + ["100歲以上"]
    lines = [
        ["統計年月", "區域別", "村里", "人口數", *(f"{a}-{sex}" for a in ages for sex in "男女")]
    ]
    for code, counts in zip(TOWNSHIPS, people, strict=True):
        if code.startswith(county):
            for village, part in (("甲村", counts // 2), ("乙村", counts - counts // 2)):
                lines.append(
                    [
                        f"{year - ROC_OFFSET}12",
                        AREAS[code].name,
                        village,
                        part.sum(),
                        *part.T.ravel(),
                    ]
                )
    path.write_text(
        "".join(",".join(map(str, line)) + ",\n" for line in lines), encoding="utf-8-sig"
    )
