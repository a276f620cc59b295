"""How to spoil each table so that each rule of its suite fails."""

_FORECAST = {
    "outside_own_interval": "lower = upper + 1",
    "not_ahead": "year = base_year",
    "not_one_default": "is_default = false",
}
CASES = {
    "mart.mortality_forecast": _FORECAST,
    "mart.life_expectancy_forecast": _FORECAST
    | {"implausible_life_expectancy": "life_expectancy = 150"},
    "mart.forecast_backtest": {"trial_sees_its_year": "trial_base_year = year"},
    "mart.forecast_fit": {"p_value_out_of_range": "ljung_box_p = 2"},
    "mart.provisional_forecast": _FORECAST
    | {"implausible_life_expectancy": "life_expectancy = 150"},
    "mart.projected_life_table": {
        "outside_own_interval": "lower = upper + 1",
        "not_closed": "age = 110",
    },
    "mart.cohort_life_expectancy": {
        "outside_own_interval": "lower = upper + 1",
        "annuity_not_discounted": "annuity_due = life_expectancy + 1",
    },
    **{
        f"mart.forecast_{name}study": {"coverage_out_of_range": "coverage = 2"}
        for name in ("", "country_", "recent_", "recent_country_")
    },
}
