"""What the one-count models share: their parameters r and K, and the search for starting values."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from labdb.models.base import Array, Parameter, Values
from labdb.models.sets import LARVAL_NOISE, LENT_LARVAL_NOISE, ParameterSet

BOOK = "Mueller and Joshi, Stability in Model Populations"
RATE = Parameter("r", "intrinsic rate of increase in one step", 1.5)
CAPACITY = Parameter("K", "carrying capacity", 100.0, low=1e-3)
RATES = np.geomspace(0.02, 5.0, 16)
_MAX_POINTS = 400
ASSUMPTIONS = (
    "The next count depends on this one alone: age, size and earlier crowding play no part.",
    "The parameters do not change over the experiment.",
)


def fly_set(name: str, model: str, values: Mapping[str, float], place: str, **marks: Any) -> ParameterSet:
    """Values from a `place` in the book, which gives no noise for them."""
    return ParameterSet(
        name, model, values, LARVAL_NOISE, f"{BOOK}, {place}", borrowed=LENT_LARVAL_NOISE, **marks
    )


def capacities(x: Array) -> Array:
    """Likely equilibria: spread over the counts seen, and beyond them for a culture still growing."""
    seen = x[0][x[0] > 0]
    if not seen.size:
        return np.array([CAPACITY.typical])
    return np.append(np.quantile(seen, np.linspace(0.1, 1, 10)), np.array([1.5, 3]) * seen.max())


def crossed(*axes: Any) -> list[Array]:
    """Every combination of the axes' values, as one flat array for each axis."""
    return [axis.ravel() for axis in np.meshgrid(*axes)]


def best_of(
    step: Callable[[Any, Values], Sequence[Any]], x: Array, y: Array, p: Values, tries: Mapping[str, Array]
) -> dict[str, float]:
    """Of the values in `tries`, those with the least squared error on the square-root scale.

    Values that predict no animals where some were counted come last: a fit on logs cannot start there.
    """
    usable = np.flatnonzero(np.isfinite(x).all(axis=0) & np.isfinite(y[0]))
    by_size = usable[np.argsort(x[0, usable])]
    kept = by_size[np.linspace(0, usable.size - 1, min(usable.size, _MAX_POINTS)).astype(int)]
    before, after = x[:, kept], y[0, kept]
    known = {name: value[kept] if np.shape(value) == y[0].shape else value for name, value in p.items()}
    tried = {name: values[:, None] for name, values in tries.items()}
    with np.errstate(all="ignore"):
        predicted = np.sum(np.broadcast_arrays(*step(before, known | tried)), axis=0)
        error = np.nan_to_num(((np.sqrt(predicted) - np.sqrt(after)) ** 2).sum(axis=1), nan=np.inf)
    best = np.lexsort((error, ((predicted <= 0) & (after > 0)).sum(axis=1)))[0]
    return {name: float(values[best]) for name, values in tries.items()}


def guess_r_and_k(
    step: Callable[[Any, Values], Sequence[Any]], rates: Array = RATES
) -> Callable[[Array, Array, Values], dict[str, float]]:
    """The `guess` of a model whose parameters are r and K."""

    def guess(x: Array, y: Array, p: Values) -> dict[str, float]:
        r, capacity = crossed(rates, capacities(x))
        return best_of(step, x, y, p, {"r": r, "K": capacity})

    return guess
