"""The Human Mortality Database's populations, as its files' titles name them."""

import re

_NAMES = {
    "AUS": "Australia",
    "AUT": "Austria",
    "BEL": "Belgium",
    "BGR": "Bulgaria",
    "BLR": "Belarus",
    "CAN": "Canada",
    "CHE": "Switzerland",
    "CHL": "Chile",
    "CZE": "Czechia|Czech Republic",
    "DEUTE": "East Germany",
    "DEUTNP": "Germany",
    "DEUTW": "West Germany",
    "DNK": "Denmark",
    "ESP": "Spain",
    "EST": "Estonia",
    "FIN": "Finland",
    "FRACNP": "France, Civilian Population",
    "FRATNP": "France",
    "GBRCENW": "England and Wales, Civilian National Population",
    "GBRTENW": "England and Wales",
    "GBR_NIR": "Northern Ireland",
    "GBR_NP": "United Kingdom",
    "GBR_SCO": "Scotland",
    "GRC": "Greece",
    "HKG": "Hong Kong",
    "HRV": "Croatia",
    "HUN": "Hungary",
    "IRL": "Ireland",
    "ISL": "Iceland",
    "ISR": "Israel",
    "ITA": "Italy",
    "JPN": "Japan",
    "KOR": "Republic of Korea|Korea",
    "LTU": "Lithuania",
    "LUX": "Luxembourg",
    "LVA": "Latvia",
    "NLD": "Netherlands",
    "NOR": "Norway",
    "NZL_MA": "New Zealand -- Maori",
    "NZL_NM": "New Zealand -- Non-Maori",
    "NZL_NP": "New Zealand",
    "POL": "Poland",
    "PRT": "Portugal",
    "RUS": "Russia",
    "SVK": "Slovakia",
    "SVN": "Slovenia",
    "SWE": "Sweden",
    "TWN": "Taiwan",
    "UKR": "Ukraine",
    "USA": "The United States of America",
}
# Populations that lie within another of the list.
PARTS = (
    *("DEUTE", "DEUTW", "FRACNP", "NZL_MA", "NZL_NM"),
    *("GBRCENW", "GBRTENW", "GBR_NIR", "GBR_SCO"),
)


def _key(name: str) -> str:
    return re.sub("[^a-z]", "", name.lower()).removesuffix("totalpopulation")


_CODES = {_key(name): code for code, names in _NAMES.items() for name in names.split("|")}


def country_code(name: str) -> str:
    """The database's code. A name that is not known is kept, as the database gains countries."""
    return _CODES.get(_key(name), name.strip())
