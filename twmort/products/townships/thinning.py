"""Townships thinned into small ones, so that each method can be scored on the deaths left out.

No method sees those deaths. They are MOHW's own counts, as scaling to a county's total would pass them
on. A scored township is taken out of its county's and the nation's rates, and the priors are learnt
on a country without it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from twmort.methods.arrays import Floats, Ints, ratio
from twmort.methods.rate_tables import delta_standard_error, expectancy_of
from twmort.methods.small_area_sexes import Areas, learn_shared_prior, shared_rates
from twmort.products.product import Inputs, Need
from twmort.products.seeds import seeded
from twmort.products.townships.estimates import DEFAULT, areas_of, estimate
from twmort.products.townships.history import AGES, HISTORY_YEARS, History, history, national_rates
from twmort.products.townships.township_methods import METHODS
from twmort.products.townships.traits import KINDS

SMR = "smr_10_years"
SCORED_YEARS = 10
REPLICATES = 3
NEEDS = tuple(
    Need(table, SCORED_YEARS + HISTORY_YEARS - 2, townships=True)
    for table in ("core.deaths", "core.exposure")
)

# If the scored townships are more than this share, each fold of them takes its prior from the others.
_MANY, _FOLDS = 0.25, 3


@dataclass(frozen=True)
class Trial:
    """One year's. The arrays are by size, replicate, township and sex.

    `left_out` has those deaths and that exposure by year and age too, and `standard` their standard.
    `results` has each method's life expectancy at birth, and its standard error.
    """

    left_out: tuple[Floats, Floats]
    standard: Floats
    results: dict[str, tuple[Floats, Floats]]


def counted_history(inputs: Inputs) -> History | None:
    """None without two townships, as each takes its prior from others."""
    deaths = inputs.tables["core.deaths"]
    own = deaths.join(
        deaths.filter(deaths["area_code"].str.len_chars() > 5).select("source").unique(), "source"
    )
    unscaled = Inputs(inputs.year, inputs.tables | {"core.deaths": own}, inputs.settings)
    past = history(unscaled, inputs.year, SCORED_YEARS + HISTORY_YEARS - 1)
    return past if past and len(past.notes[-1]) > 1 else None


def trials(
    past: History, scored: Ints, sizes: Sequence[int], others: Sequence[str]
) -> Iterator[Trial]:
    """Of our estimator, SMR, and these `others` of METHODS."""
    random = seeded("thinning", past.years[-1], *sizes)
    deaths, exposure = past.deaths[scored, :2], past.exposure[scored, :2]
    # Deaths of unknown age were spread, so they are first rounded at random.
    whole = np.floor(deaths + random.random(deaths.shape)).astype(int)
    shares = np.reshape(sizes, (-1, *[1] * 5)) / exposure.sum(axis=-1, keepdims=True)
    shares = np.broadcast_to(shares, (len(sizes), REPLICATES, *whole.shape))
    kept, people = random.binomial(whole, shares).astype(float), shares * exposure
    nation = past.national_deaths[:2], past.national_exposure[:2]
    rest = np.maximum(nation[0] - deaths, 0.0), np.maximum(nation[1] - exposure, 0.0)
    held = np.flatnonzero(past.exposure.any(axis=(1, 2, 3)))
    folds = np.arange(scored.size) % (_FOLDS if scored.size > _MANY * held.size else 1)

    for end in range(len(past.years))[-SCORED_YEARS:]:
        years = slice(max(end + 1 - HISTORY_YEARS, 0), end + 1)
        own, _ = areas_of(past.of(years), scored, national_rates(*rest)[..., years, :])
        d, n = kept[..., years, :], people[..., years, :]
        results = {name: np.zeros((2, *d.shape[:-2])) for name in (DEFAULT, SMR)}
        for fold in (folds == each for each in np.unique(folds)):
            learning, strong = areas_of(
                past.of(years).without(scored[fold]), np.setdiff1d(held, scored[fold])
            )
            thinned = replace(
                own.of(fold),
                deaths=d[:, :, fold],
                exposure=n[:, :, fold],
                disaster=np.zeros(own.disaster[fold].shape, bool),
            )
            prior = learn_shared_prior(learning, strong, KINDS)
            found = estimate(*shared_rates(thinned, prior), thinned.exposure[..., -1, :])
            figures = found.life_expectancy, found.standard_error
            results[DEFAULT][:, :, :, fold] = [each[..., :2, 0] for each in figures]
            results[SMR][:, :, :, fold] = _by_smr(thinned, learning)
        for name in others:
            figures = METHODS[name][0](d, n, rest[0][..., years, :], rest[1][..., years, :], random)
            results[name] = np.array([each[..., 0] for each in figures])
        left_out = whole[..., years, :] - d, exposure[..., years, :] - n
        yield Trial(
            left_out, own.standard, {name: (each[0], each[1]) for name, each in results.items()}
        )


def _by_smr(areas: Areas, learning: Areas) -> tuple[Floats, Floats]:
    """The standard's rates times an SMR over all the years, shrunk as far as the SMRs of `learning` allow."""
    (deaths, expected), (d, e) = (
        (each.deaths.sum(axis=(-2, -1)), (each.exposure * each.standard).sum(axis=(-2, -1)))
        for each in (areas, learning)
    )
    spread = ratio((ratio((d - e) ** 2, e, 1.0) - 1).sum(axis=0), e.sum(axis=0), 0.0)
    weight = 1 / np.maximum(spread, 1e-4)
    rates = areas.standard[..., -1, :] * ((deaths + weight) / (expected + weight))[..., None]
    covariance = np.ones((AGES.size, AGES.size)) / (deaths + weight)[..., None, None]
    error = delta_standard_error(rates, covariance, AGES)
    return expectancy_of(rates, AGES, "both")[..., 0], error[..., 0]
