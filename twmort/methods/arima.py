"""ARIMA forecasts by statsmodels' Kalman filter, on the conventions of R's `forecast`."""

import warnings
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.arguments import flag, whole_number, whole_numbers
from twmort.methods.arrays import Floats
from twmort.methods.index_forecast import CannotForecast, IndexForecast, observed

Order = tuple[int, int, int]

_STEP = 1e-4
# The KPSS statistic's 5% point.
_NOT_STATIONARY = 0.463
_TERMS = ((0, 0), (1, 0), (0, 1), (1, 1), (2, 0), (0, 2))
# A chosen model's roots must lie this far outside the unit circle, as in R's auto.arima.
_LEAST_ROOT = 1.01


def arima(
    series: ArrayLike, horizon: int, order: Order, constant: bool | None = None
) -> IndexForecast:
    """By exact likelihood. `constant` is a mean if d = 0 and a drift if d = 1, and is their default.

    The shocks' variance is the residual sum of squares over n less the number of coefficients, and
    n counts observed years only. Parameter uncertainty is by the delta method.
    """
    terms = whole_numbers("order", order, 0)
    if terms.shape != (3,):
        raise ValueError("order must be three whole numbers: p, d and q")
    p, d, q = terms.tolist()
    if constant is not None and (constant := flag("constant", constant)) and d > 1:
        raise ValueError("a constant needs an order with d of 0 or 1")
    return _Fit(series, whole_number("horizon", horizon, 1), (p, d, q), constant).forecast()


def auto_arima(series: ArrayLike, horizon: int) -> IndexForecast:
    """Difference until a KPSS test at 5% passes, at most twice; then p + q up to 2 by AICc."""
    values, known, horizon = observed(series, horizon, 6)
    d = _differences(np.interp(np.arange(known[0], known[-1] + 1), known, values[known]))
    fits = []
    for p, q in _TERMS:
        with suppress(CannotForecast):
            fits.append(_Fit(values, horizon, (p, d, q), None))
    if not (sound := [fit for fit in fits if fit.smallest_root > _LEAST_ROOT]):
        raise CannotForecast("no ARIMA order can be fitted to it")
    return min(sound, key=lambda fit: fit.aicc).forecast()


def _differences(values: Floats) -> int:
    from statsmodels.tsa.stattools import kpss

    for d in range(2):
        series = np.diff(values, d)
        with warnings.catch_warnings(action="ignore"):
            if (
                np.ptp(series) < 1e-12
                or kpss(series, nlags=int(3 * np.sqrt(series.size) / 13))[0] < _NOT_STATIONARY
            ):
                return d
    return 2


class _Fit:
    """On a standardised copy of the series, so that the diffuse prior is wide whatever the units."""

    def __init__(
        self, series: ArrayLike, horizon: int, order: Order, constant: bool | None
    ) -> None:
        from statsmodels.tsa.statespace.sarimax import SARIMAX

        p, d, q = order
        constant = d < 2 if constant is None else constant
        self.order, self.horizon, self.size = order, horizon, p + q + constant
        values, known, horizon = observed(series, horizon, d + self.size + 3)
        self.first, self.count = known[0], known.size - d
        self.centre = values[known[0]] if d or constant else 0.0
        self.unit = float(np.std(np.diff(values[known], d)))
        if self.unit <= 1e-9 * np.abs(values[known]).max():
            raise CannotForecast(
                f"it does not vary after {d} differences, so ARIMA has nothing to fit"
            )
        scaled = (values[self.first :] - self.centre) / self.unit
        trend = np.arange(scaled.size + horizon, dtype=float)[:, None] ** d if constant else None
        self.future = None if trend is None else trend[scaled.size :]
        self.model = SARIMAX(scaled, None if trend is None else trend[: scaled.size], order)
        self.start_up = known[:d] - self.first
        self.model.loglikelihood_burn = int(self.start_up[-1]) + 1 if d else 0
        self.result = self._maximised()
        self.log_likelihood = self.result.llf - self.count * np.log(self.unit)
        k = self.size + 1
        self.aicc = -2 * self.log_likelihood + 2 * k + 2 * k * (k + 1) / (self.count - k - 1)
        roots = [*(self.result.arroots if p else []), *(self.result.maroots if q else [])]
        self.smallest_root = min(map(abs, roots), default=np.inf)

    def _maximised(self) -> Any:
        # Its warnings about starting values and convergence are answered here.
        with warnings.catch_warnings(action="ignore"), suppress(np.linalg.LinAlgError):
            result = self.model.fit(
                disp=False, maxiter=200, pgtol=1e-7, factr=1e3, optim_score="approx", cov_type="oim"
            )
            if not result.mle_retvals["converged"]:
                result = self.model.fit(
                    result.params,
                    method="nm",
                    maxiter=3000,
                    xtol=1e-7,
                    ftol=1e-9,
                    disp=False,
                    cov_type="oim",
                )
            if result.mle_retvals["converged"] and np.isfinite(result.llf):
                return result
        raise CannotForecast(f"the fit of {_name(self.order)} did not converge")

    def _mean(self, parameters: Floats) -> Floats:
        return self.model.filter(parameters, cov_type="none").forecast(
            self.horizon, exog=self.future
        )

    def forecast(self) -> IndexForecast:
        result, (p, d, q) = self.result, self.order
        variance = result.params[-1]
        errors = np.where(
            np.isnan(self.model.endog[:, 0]), np.nan, result.standardized_forecasts_error[0]
        )
        errors[self.start_up] = np.nan
        correction = np.nansum(errors**2) / (self.count - self.size)
        ahead = result.get_forecast(self.horizon, exog=self.future)
        nudges = _STEP * np.eye(self.size + 1)[: self.size]
        slopes = np.reshape(
            [
                (ahead.predicted_mean - self._mean(result.params - n * np.sign(result.params)))
                / _STEP
                for n in nudges
            ],
            (self.size, self.horizon),
        ) * np.sign(result.params[: self.size, None])
        spread, axes = np.linalg.eigh(np.nan_to_num(result.cov_params()[: self.size, : self.size]))
        loadings = np.sqrt(np.maximum(spread, 0.0))[:, None] * (axes.T @ slopes)
        names = [["mean", "drift"][d]] if self.future is not None else []
        names += [f"ar{i + 1}" for i in range(p)] + [f"ma{i + 1}" for i in range(q)]
        parameters = dict(zip(names, map(float, result.params), strict=False))
        if self.future is not None:
            parameters[names[0]] = parameters[names[0]] * self.unit + self.centre * (d == 0)
        scale = correction * self.unit**2
        return IndexForecast(
            _name(self.order),
            self.centre + self.unit * ahead.predicted_mean,
            scale * self._covariance(),
            scale * loadings.T @ loadings,
            np.append(np.full(self.first, np.nan), errors * np.sqrt(variance) * self.unit),
            self.count - self.size,
            parameters
            | {
                "variance": variance * scale,
                "log_likelihood": self.log_likelihood,
                "aicc": self.aicc,
            },
            p + q,
        )

    def _covariance(self) -> Floats:
        """Between the errors at all steps: Z T^(j - i) P[i] Z', with P carried forward from the last state."""
        space = self.result.filter_results
        z, t, r, q = (
            getattr(space, name)[..., 0]
            for name in ("design", "transition", "selection", "state_cov")
        )
        state, covariance = (
            space.predicted_state_cov[..., -1],
            np.zeros((self.horizon, self.horizon)),
        )
        for i in range(self.horizon):
            carried = state @ z[0]
            for j in range(i, self.horizon):
                covariance[i, j] = covariance[j, i] = z[0] @ carried
                carried = t @ carried
            state = t @ state @ t.T + r @ q @ r.T
        return covariance


def _name(order: Order) -> str:
    return "arima({},{},{})".format(*order)
