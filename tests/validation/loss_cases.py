"""How to spoil each table so that each rule of its suite fails."""

CASES = {
    "mart.years_lost": {
        "outside_own_interval": "wypll = wypll_upper + 1",
        "more_than_a_lifetime": "mean_ypll70 = 71",
        "causes_exceed_all": "deaths = deaths + (cause = 'cancer')::int",
    },
    "mart.years_lost_by_age": {"more_than_a_lifetime": "ypll70 = deaths * 70"},
    "mart.economic_loss": {"outside_own_interval": "loss_ntd = loss_ntd_upper + 1"},
    "mart.economic_loss_sensitivity": {
        "negative_loss": "loss_ntd = -1",
        "not_one_default": "is_default = false",
    },
    "mart.loss_backtest": {"forecast_sees_its_year": "horizon = 0"},
    "mart.loss_forecast": {
        "outside_own_interval": "lower = upper + 1",
        "forecast_sees_its_year": "year = base_year",
    },
}
