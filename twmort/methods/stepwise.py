"""Stepwise selection of a regression's terms, with a screen for collinearity."""

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.arguments import numbers, per_table
from twmort.methods.arrays import Floats, ratio
from twmort.methods.regression import least_squares

ENTER, LEAVE = 0.05, 0.10
MOST_INFLATION = 10.0


def variance_inflation(terms: ArrayLike) -> Floats:
    """Each column's 1 / (1 - R^2) on the others. It is infinite for one that adds nothing."""
    terms = _terms(terms, missing=True)
    count = terms.shape[-1]
    if not count:
        return np.zeros(0)
    others = np.stack([np.delete(terms, column, axis=-1) for column in range(count)])
    explained = least_squares(others, terms.T).r_squared
    return np.nan_to_num(ratio(1, 1 - explained), nan=np.inf, posinf=np.inf)


def stepwise(
    terms: ArrayLike, response: ArrayLike, most_inflation: float = MOST_INFLATION
) -> list[int]:
    """The columns chosen, in rising order. No input may be NaN.

    At each step the term with the smallest p-value below ENTER comes in, unless it would take a
    variance inflation factor past the limit; then any whose p-value has risen past LEAVE goes out.
    """
    terms, response = _terms(terms, missing=False), numbers("response", response, missing=False)
    if response.shape != terms.shape[:1]:
        raise ValueError(f"response must have a value for each of the {len(terms)} rows of terms")
    per_table(
        "most_inflation",
        numbers("most_inflation", most_inflation, 1, missing=False, infinite=True),
        (),
    )
    chosen: list[int] = []
    seen: set[frozenset[int]] = set()
    while frozenset(chosen) not in seen and len(chosen) < terms.shape[-1]:
        seen.add(frozenset(chosen))
        offered = [[*chosen, new] for new in range(terms.shape[-1]) if new not in chosen]
        fits = least_squares(np.stack([terms[:, each] for each in offered]), response)
        # Ranked by R^2, as p-values underflow to a tie.
        for best in np.argsort(-fits.r_squared, kind="stable"):
            if not fits.p_values[best, -1] < ENTER:
                break
            if variance_inflation(terms[:, offered[best]]).max() <= most_inflation:
                chosen = offered[best]
                break
        while (
            chosen and (p := least_squares(terms[:, chosen], response).p_values[1:]).max() > LEAVE
        ):
            chosen.pop(int(p.argmax()))
    return sorted(chosen)


def _terms(terms: ArrayLike, missing: bool) -> Floats:
    table = numbers("terms", terms, missing=missing)
    if table.ndim != 2:
        raise ValueError(f"terms must be by observation and term, but has shape {table.shape}")
    return table
