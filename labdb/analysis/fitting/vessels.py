"""Animals that grow in several vessels and are counted as one: side vials, or the patches of a landscape.

Each vessel is stepped by itself, with its own crowding, and the results are added up.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from labdb.analysis.transitions import SHARES, Transitions
from labdb.models.base import Array, Model, Values, whole


def in_vessels(model: Model, data: Transitions) -> Model:
    """The model as it holds for these transitions: itself, unless they have several vessels."""
    if data.shares is None:
        return model
    law = model.distribution and replace(
        model.distribution,
        log_probability=partial(_log_probability, model),
        variance=partial(_variance, model),
        sample=partial(_sample, model),
    )
    return replace(
        model,
        step=partial(_terms, model),
        by_state=None,
        by_parameter=model.by_parameter and partial(_by_parameter, model),
        distribution=law,
    )


def _states(x: Any, p: Values) -> Iterator[tuple[Array, Any]]:
    """Each vessel's state, and whether it is in use."""
    for shares in p[SHARES]:
        yield np.array([count * share for count, share in zip(x, shares, strict=True)]), shares.any(axis=0)


def _terms(model: Model, x: Any, p: Values) -> Any:
    return sum(np.where(in_use, model.terms(state, p), 0) for state, in_use in _states(x, p))


def _by_parameter(model: Model, x: Any, p: Values) -> dict[str, Any]:
    names = model.estimated
    slopes: Any = sum(np.where(in_use, model.sensitivity(x, p, names), 0) for x, in_use in _states(x, p))
    return dict(zip(names, slopes, strict=True))


def _variance(model: Model, x: Any, p: Values) -> Any:
    return sum(np.where(in_use, model.variance(state, p), 0) for state, in_use in _states(x, p))


def _sample(model: Model, x: Any, p: Values, rng: np.random.Generator) -> Any:
    return sum(np.array(model.law().sample(whole(state), p, rng)) for state, _ in _states(x, p))


def _log_probability(model: Model, x: Any, y: Any, p: Values) -> Array:
    """Exact for one vessel. A sum over several is taken as negative binomial, with its mean and variance."""
    from labdb.models.negative_binomial import log_probability

    several = p[SHARES].any(axis=1).sum(axis=0) > 1
    exact = model.log_probability(x * ~several, y * ~several, p)
    mean = model.gather(_terms(model, x, p))
    counts, mean, shape = np.broadcast_arrays(y, mean, matching_shape(mean, _variance(model, x, p)))
    return np.where(several, log_probability(counts, mean, shape).sum(axis=0), exact)


def matching_shape(mean: Array, variance: Array) -> Array:
    """The k of the negative binomial that has this mean and variance; very large for a Poisson count."""
    mean = np.maximum(mean, 1e-12)
    shape: Array = mean**2 / np.maximum(variance - mean, 1e-8 * mean**2)
    return shape
