"""Two operations on arrays that a model's methods share."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray


def stacked(parts: Sequence[Any]) -> NDArray[np.float64]:
    """Numbers and arrays, broadcast to one shape and stacked along a new first axis."""
    stack = np.empty((len(parts), *np.broadcast_shapes(*{np.shape(part) for part in parts})))
    for index, part in enumerate(parts):
        stack[index] = part
    return stack


def central_slope(
    function: Callable[..., NDArray[np.float64]], at: Any, scale: float = 1.0
) -> NDArray[np.float64]:
    """A central difference, made one-sided where it would cross zero: counts and rates stop there."""
    step = 6e-6 * np.maximum(np.abs(at), scale)
    low = np.where((at >= 0) & (at < step), at, at - step)
    slope: NDArray[np.float64] = (function(at + step) - function(low)) / (at + step - low)
    return slope
