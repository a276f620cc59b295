"""The index forecasts by name."""

import re
from functools import partial

from twmort.methods.arguments import instance
from twmort.methods.arima import arima, auto_arima
from twmort.methods.index_forecast import IndexMethod, half_drift, noisy_walk, random_walk
from twmort.methods.s_curve import s_curve

_NAMED: dict[str, IndexMethod] = {
    "random_walk": random_walk,
    "noisy_walk": noisy_walk,
    "half_drift": half_drift,
    "auto_arima": auto_arima,
    "s_curve": s_curve,
}


def index_method(name: str) -> IndexMethod:
    """`arima(p,d,q)` or another method's name, as a function of series and horizon."""
    if order := re.fullmatch(r"arima\((\d),([012]),(\d)\)", instance("name", name, str)):
        return partial(arima, order=(int(order[1]), int(order[2]), int(order[3])))
    if name not in _NAMED:
        raise ValueError(f"the name {name!r} is not arima(p,d,q) or one of {', '.join(_NAMED)}")
    return _NAMED[name]
