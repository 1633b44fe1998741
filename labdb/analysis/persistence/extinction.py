"""The chance that a population which is left alone dies out, and how long it is likely to last."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from labdb.advice import WayOut
from labdb.analysis.persistence.chain import chain_for, equilibrium
from labdb.errors import LabError
from labdb.models.base import Array, Model
from labdb.models.noise import Noise, diagonal
from labdb.models.sets import ParameterSet
from labdb.serialise import Serialisable
from labdb.words import listing

# The book caps the count at this multiple of the equilibrium.
BOOK_CEILING = 1.5
# Enough for the ends of an interval, for which several chains are needed.
_ROUGH_BINS = 150
_VARIANCE = " variance"


@dataclass(frozen=True)
class Risk(Serialisable):
    """The chance of extinction within the horizon, from `start` animals, under one set of values.

    `low` and `high` bound its 95% interval, if the values come from a fit. `mean_time` is in censuses,
    and None if it is beyond reckoning. The `capped` figures are with the book's ceiling on the count.
    `by_census` is the chance at each census, and `by_start` that from each of `starts`.
    """

    treatments: tuple[str, ...]
    values: Mapping[str, float]
    noise: str
    equilibrium: float | None
    start: float
    probability: float
    mean_time: float | None
    by_census: list[float] = field(repr=False)
    starts: list[float] = field(repr=False)
    by_start: list[float] = field(repr=False)
    low: float | None = None
    high: float | None = None
    capped_probability: float | None = None
    capped_mean_time: float | None = None


@dataclass(frozen=True)
class ExtinctionResult(Serialisable):
    """The risks of falling to `threshold` animals or fewer within `censuses`."""

    experiment: str | None
    simulated: bool
    model: str
    origin: str
    threshold: int
    censuses: int
    risks: list[Risk]
    warnings: list[str]


def require_one_count(model: Model) -> None:
    """Refuse a model whose state is more than one number."""
    if model.size > 1:
        needs = "earlier censuses" if len(model.stages) == 1 else listing(model.stages)
        raise LabError(
            f"The chain is for models of one count, and the {model.name} model needs {needs}.",
            WayOut("A forecast gives the chance of extinction under any model", "forecast"),
            cause="not-one-count",
        )


def risk_of(model: Model, given: ParameterSet, *, start: float | None, threshold: int, censuses: int) -> Risk:
    """The risk from `start`, which by default is the equilibrium. The set must have a noise."""
    require_one_count(model)
    noise, level = _noise_of(given), equilibrium(model, given.values)
    start = start if start is not None else max(round(level or model.start[0]), threshold + 1)
    if start <= threshold:
        raise LabError(
            f"A start of {start:g} is already at or below the threshold of {threshold}.",
            WayOut("Give a larger one", start=...),
        )
    highest_start = max(start, BOOK_CEILING * (level or start), threshold + 2)
    starts = np.unique(np.round(np.geomspace(threshold + 1, highest_start, 30)))
    chain = chain_for(model, given.values, noise, start=highest_start, threshold=threshold)
    extinct, _ = chain.fates(np.append(starts, start), censuses)
    risk = Risk(
        treatments=(),
        values=dict(given.values),
        noise=noise.kind,
        equilibrium=level,
        start=start,
        probability=float(extinct[-1, -1]),
        mean_time=chain.mean_time(start),
        by_census=extinct[:, -1].tolist(),
        starts=starts.tolist(),
        by_start=extinct[-1, :-1].tolist(),
    )
    if noise.is_count or level is None or BOOK_CEILING * level <= threshold + 1:
        return risk
    capped = chain_for(
        model, given.values, noise, start=start, threshold=threshold, ceiling=BOOK_CEILING * level
    )
    probability = float(capped.fates(np.array([start]), censuses)[0][-1, 0])
    return replace(risk, capped_probability=probability, capped_mean_time=capped.mean_time(start))


def _noise_of(given: ParameterSet) -> Noise:
    if given.noise is None:
        raise LabError(f"{given.name} has no noise.", WayOut("Give its size on the log scale", sigma=...))
    return given.noise


def with_interval(
    risk: Risk,
    model: Model,
    noise: Noise,
    draws: Mapping[str, Array],
    *,
    degrees_of_freedom: int | None,
    threshold: int,
) -> Risk:
    """The risk with its 95% interval over a fit's plausible values.

    The variance of a Gaussian noise is uncertain too, if it was estimated with `degrees_of_freedom`.
    A chain for each draw would be slow. So the draws are ranked by a linear approximation to the log
    odds of extinction, and the chain is worked out at the middle of those around each end.
    """
    centre = dict(risk.values)
    varied = {name: column for name, column in draws.items() if np.ptp(column) > 0}
    if not varied:
        return risk
    count = len(next(iter(varied.values())))
    if not noise.is_count and degrees_of_freedom:
        centre[_VARIANCE] = float(noise.covariance(manipulated=False)[0, 0])
        chi_squared = np.random.default_rng(0).chisquare(degrees_of_freedom, count)
        varied[_VARIANCE] = centre[_VARIANCE] * degrees_of_freedom / chi_squared

    def log_odds(changes: Mapping[str, float]) -> float:
        values = centre | dict(changes)
        own = Noise(noise.kind, diagonal(values.pop(_VARIANCE))) if _VARIANCE in values else noise
        chain = chain_for(model, values, own, start=risk.start, threshold=threshold, bins=_ROUGH_BINS)
        extinct, alive = chain.fates(np.array([risk.start]), len(risk.by_census))
        return float(np.log(extinct[-1, 0] + 1e-300) - np.log(alive[-1, 0] + 1e-300))

    score = np.zeros(count)
    for name, column in varied.items():
        lower, upper = np.quantile(column, [0.25, 0.75])
        score += (log_odds({name: upper}) - log_odds({name: lower})) * _normal_scores(column)
    places = np.argsort(np.argsort(score)) / (count - 1)
    ends = []
    for near_end in (places <= 0.05, places >= 0.95):
        odds = log_odds({name: float(np.median(column[near_end])) for name, column in varied.items()})
        ends.append(float(np.exp(-np.logaddexp(0, -odds))))
    return replace(risk, low=min(*ends, risk.probability), high=max(*ends, risk.probability))


def _normal_scores(column: Array) -> Array:
    """Draws evened out by their ranks, since some span orders of magnitude."""
    from scipy.special import ndtri

    scores: Array = ndtri((np.argsort(np.argsort(column)) + 0.5) / len(column))
    return scores
