"""A noisy one-count model as a Markov chain, after Ludwig (1999) and Mueller and Joshi, chapter 6.

The states are counts above a threshold. A step to the threshold or below is extinction.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from labdb.models.base import Array, Model, Values, whole
from labdb.models.noise import MODEL_NOISE, SCALES, Noise

BINS = 400
# Beyond this many censuses the mean time is lost in rounding.
MAX_MEAN_TIME = 1e9
# A count that rounds to no animal.
_NO_ANIMAL = 0.5
# The states reach this many standard deviations above the greatest mean.
_REACH = 6.0
# Whole-number states are at least and at most this share apart, once that is more than one animal.
_FINEST, _COARSEST = 0.01, 0.08

# From some counts: the chance of each state next (counts, states), and of extinction (counts,).
Steps = Callable[[Array], tuple[Array, Array]]


@dataclass(frozen=True, eq=False)
class Chain:
    """`states` are the counts that stand for the chain's states, and `steps` leads from any count to them."""

    states: Array
    steps: Steps

    @cached_property
    def _transitions(self) -> tuple[Array, Array]:
        return self.steps(self.states)

    def fates(self, starts: Array, censuses: int) -> tuple[Array, Array]:
        """The chances of being extinct, and alive, at each census from each start: (censuses, starts).

        Each is summed for itself, so that a tiny one is not lost in one minus the other.
        """
        moves, dying = self._transitions
        first_moves, first_dying = self.steps(starts)
        extinct_later, alive_later = np.zeros(len(self.states)), np.ones(len(self.states))
        extinct, alive = [], []
        for _ in range(censuses):
            extinct.append(first_dying + first_moves @ extinct_later)
            alive.append(first_moves @ alive_later)
            extinct_later, alive_later = dying + moves @ extinct_later, moves @ alive_later
        return np.minimum(extinct, 1), np.minimum(alive, 1)

    def mean_time(self, start: float) -> float | None:
        """The expected censuses until extinction; None if over `MAX_MEAN_TIME`."""
        moves, _ = self._transitions
        try:
            times = np.linalg.solve(np.eye(len(moves)) - moves, np.ones(len(moves)))
        except np.linalg.LinAlgError:
            return None
        time = 1 + float(self.steps(np.array([start]))[0][0] @ times)
        return time if times.min() > 0 and time < MAX_MEAN_TIME else None


def equilibrium(model: Model, values: Values) -> float | None:
    """The count at which growth first turns to decline, if there is one."""
    counts = np.geomspace(1e-2, 1e8, 400)
    for _ in range(5):
        growing = _mean(model, values, counts) > counts
        turns = np.flatnonzero(growing[:-1] & ~growing[1:])
        if not turns.size:
            return None
        counts = np.linspace(counts[turns[0]], counts[turns[0] + 1], 200)
    return float(counts[0])


def chain_for(
    model: Model,
    values: Values,
    noise: Noise,
    *,
    start: float,
    threshold: int,
    ceiling: float | None = None,
    bins: int = BINS,
) -> Chain:
    """The chain of a model under its noise. A `ceiling` caps the count, as the book does at 1.5 K.

    Fewer `bins` make it rougher and quicker.
    """
    highest = ceiling or _highest_count(model, values, noise, start, threshold)
    if noise.is_count:
        return _count_chain(model, values, noise, threshold, highest, _COARSEST * BINS / bins)
    return _gaussian_chain(model, values, noise, max(threshold, _NO_ANIMAL), highest, bins)


def _mean(model: Model, values: Values, counts: Array) -> Array:
    with np.errstate(all="ignore"):
        mean: Array = np.maximum(model.predict([counts], values)[0], 0)
    return mean


def _variance(model: Model, values: Values, noise: Noise, counts: Array) -> Array:
    """Of a count noise. The Poisson's is the most that Poisson-binomial noise can have."""
    if noise.kind == MODEL_NOISE:
        variance: Array = model.variance([counts], values)[0]
        return variance
    return _mean(model, values, counts)


def _highest_count(model: Model, values: Values, noise: Noise, start: float, threshold: int) -> float:
    """A count that the population hardly ever passes. One that grows without limit gets a safe one."""
    highest = 1.5 * max(start, threshold + 1, equilibrium(model, values) or 0)
    safe = 1000 * highest
    for _ in range(3):
        counts = np.geomspace(1, highest, 200)
        mean = np.maximum(_mean(model, values, counts), _NO_ANIMAL)
        if noise.is_count:
            reach = mean + _REACH * (1 + np.sqrt(_variance(model, values, noise, counts)))
        else:
            scale = SCALES[noise.kind]
            reach = scale.back(scale.forward(mean) + _REACH * _spread(noise))
        highest = min(max(highest, float(reach.max())), safe)
    return highest


def _spread(noise: Noise) -> float:
    return max(float(np.sqrt(noise.covariance(manipulated=False)[0, 0])), 1e-9)


def _gaussian_chain(
    model: Model, values: Values, noise: Noise, lowest: float, highest: float, bins: int
) -> Chain:
    """Bins that are even in logarithms, and one more state at the top for all that is above them."""
    from scipy.special import ndtr

    edges, forward = np.geomspace(lowest, highest, bins + 1), SCALES[noise.kind].forward

    def steps(counts: Array) -> tuple[Array, Array]:
        mean = np.minimum(_mean(model, values, counts), highest)[:, None]
        with np.errstate(divide="ignore"):
            below = np.where(mean > 0, ndtr((forward(edges) - forward(mean)) / _spread(noise)), 1.0)
        return np.diff(below, append=1.0), below[:, 0]

    return Chain(np.append(np.sqrt(edges[:-1] * edges[1:]), highest), steps)


def _count_chain(
    model: Model, values: Values, noise: Noise, threshold: int, highest: float, coarsest: float
) -> Chain:
    """Every small count is a state. Larger ones are as far apart as the narrowest scatter allows."""
    probes = np.geomspace(1, highest, 100)
    mean = _mean(model, values, probes)
    scatter = np.sqrt(_variance(model, values, noise, probes)) / np.maximum(mean, 1e-9)
    spacing = np.clip(scatter[mean >= 1].min(initial=coarsest), _FINEST, coarsest)
    spaced = np.exp(np.arange(0, np.log(highest) + spacing, spacing))
    counts = np.unique(whole(np.concatenate([[0, threshold, threshold + 1], spaced])))
    widths, surviving = np.gradient(counts), counts > threshold

    def steps(before: Array) -> tuple[Array, Array]:
        if noise.kind == MODEL_NOISE:
            logs = model.log_probability([before[:, None]], [counts], values)
        else:
            logs = _poisson_binomial(model, values, whole(before), counts)
        chances = np.exp(logs - logs.max(axis=1, keepdims=True)) * widths
        chances /= chances.sum(axis=1, keepdims=True)
        return chances[:, surviving], chances[:, ~surviving].sum(axis=1)

    return Chain(counts[surviving], steps)


def _poisson_binomial(model: Model, values: Values, before: Array, after: Array) -> Array:
    """ln P(each count after | each count before), with Poisson births and binomial survivors."""
    from scipy.special import logsumexp
    from scipy.stats import binom, poisson

    terms = np.maximum(model.terms([before], values), 0)
    is_birth = np.array([flow.source is None for flow in model.flows])
    rows = []
    for count, born, living in zip(
        before, terms[is_birth].sum(axis=0), terms[~is_birth].sum(axis=0), strict=True
    ):
        survivors = np.arange(count + 1 if living else 1)[:, None]
        survival = binom.logpmf(survivors, count, min(living / count, 1))
        rows.append(logsumexp(survival + poisson.logpmf(after - survivors, born), axis=0))
    return np.array(rows)
