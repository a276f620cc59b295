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
    "mart.forecast_study": {"coverage_out_of_range": "coverage = 2"},
    "mart.forecast_country_study": {"coverage_out_of_range": "coverage = 2"},
}
