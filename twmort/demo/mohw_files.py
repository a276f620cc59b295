"""The synthetic country as the health ministry's cause files."""

from pathlib import Path

import numpy as np
import polars as pl

from twmort.demo.country import Country
from twmort.reference.ages import MOHW_AGE_CODES
from twmort.reference.areas import TOWNSHIPS, mohw_townships
from twmort.reference.causes import cause_codes
from twmort.reference.eras import ROC_OFFSET

_NEWBORN_SHARE = 0.6


def write(folder: Path, country: Country) -> None:
    random = np.random.default_rng([country.seed, 1])
    ages = [age for code, (age, _) in MOHW_AGE_CODES.items() if code > 1 and age is not None]
    for year in country.years:
        grouped = np.add.reduceat(country.causes[year], ages, axis=2)
        newborn = random.binomial(grouped[:, :, :1], _NEWBORN_SHARE)
        deaths = np.concatenate([newborn, grouped[:, :, :1] - newborn, grouped[:, :, 1:]], axis=2)
        township, sex, age, cause = np.nonzero(deaths)
        codes = {area: code for code, area in mohw_townships(year).items()}
        rows = pl.DataFrame(
            {
                "year": year - ROC_OFFSET,
                "county": np.array([codes[area] for area in TOWNSHIPS])[township],
                "cause": np.array(list(cause_codes(year)))[cause],
                "sex": sex + 1,
                "age_code": age + 1,
                "N": deaths[township, sex, age, cause],
            }
        )
        rows.sort("county", "cause", "sex", "age_code").with_columns(
            pl.col("county").cast(pl.String).str.zfill(4),
            pl.col("cause", "age_code").cast(pl.String).str.zfill(2),
        ).write_csv(folder / f"dead{year - ROC_OFFSET}.txt", line_terminator="\r\n")
