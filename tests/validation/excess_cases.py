"""How to spoil each table so that each rule of its suite fails."""

_FIGURES = {
    "excess_does_not_follow": "excess = observed - expected + 1",
    "outside_own_interval": "lower = excess + 1",
    "nothing_expected": "expected = -1",
}
_SECOND_DEFAULT = (
    "is_default = true; insert into {table} select * replace ('other' as model) from {table}"
)

CASES = {
    **{
        f"mart.excess_{name}": _FIGURES | {"two_defaults": _SECOND_DEFAULT}
        for name in ("deaths", "totals", "sensitivity")
    },
    "mart.excess_weekly": _FIGURES,
    "mart.excess_by_age": _FIGURES,
    "mart.mortality_watch": {
        "outside_own_interval": "lower = expected + 1",
        "signal_does_not_follow": "signal = not signal",
    },
    "mart.provisional": {
        "outside_own_interval": "sdr_lower = sdr + 1",
        "not_labelled": "estimated_inputs = null",
    },
    "mart.provisional_deaths": {"negative_deaths": "deaths = -1"},
    "mart.provisional_study": {"coverage_out_of_range": "coverage = 2"},
    "mart.provisional_backtest": {},
    "mart.excess_coefficient": {"impossible_p_value": "p_value = 2"},
    "mart.excess_weather": {"impossible_days": "cold_days = 32"},
    "mart.excess_study": {"coverage_out_of_range": "coverage = 2"},
}
