"""Newton's method for states that come back after a given number of steps, many at a time."""

import numpy as np
from numpy.typing import NDArray

from labdb.dynamics.lyapunov import FLOOR
from labdb.dynamics.stepper import UNBOUNDED, Stepper, as_matrices, quietly
from labdb.models.base import Array

Mask = NDArray[np.bool_]
Whole = NDArray[np.int64]

# A state with less than this in every stage is the empty one.
EMPTY = 1e-9


def composed(stepper: Stepper, x: Array, periods: Whole) -> tuple[Array, Array, Array]:
    """The map taken `periods` times, a number for each orbit: the state reached, and the Jacobian.

    The Jacobian is given as matrices of shape (orbits, size, size) and the logarithms of factors to
    multiply them by, since over a long period it leaves the range of floats.
    """
    size, orbits = x.shape
    # The longest periods first, so that the orbits still going are always the first so many.
    order = np.argsort(-periods, kind="stable")
    end, product, logs = x[:, order], np.tile(np.eye(size), (orbits, 1, 1)), np.zeros(orbits)
    done = 0
    with quietly():
        for period in np.unique(periods).tolist():
            going = int((periods >= period).sum())
            part = stepper.take(order[:going])
            for path in part.blocks(end[:, :going], period - done):
                for matrix in as_matrices(part.jacobians(path[:, :-1])):
                    stepped = matrix @ product[:going]
                    largest = np.abs(stepped).reshape(going, -1).max(axis=1) + 1e-300
                    product[:going] = stepped / largest[:, None, None]
                    logs[:going] += np.log(largest)
                end[:, :going] = path[:, -1]
            done = period
    back = np.argsort(order)
    return end[:, back], np.nan_to_num(product[back], posinf=0, neginf=0), logs[back]


def cycle_exponents(stepper: Stepper, x: Array, periods: Whole) -> Array:
    """ln |multiplier| / period for the cycle through each state, of shape (orbits, size), largest first."""
    _, product, logs = composed(stepper, x, periods)
    with quietly():
        exponents = (np.log(np.abs(np.linalg.eigvals(product))) + logs[:, None]) / periods[:, None]
    return -np.sort(-np.fmax(exponents, FLOOR), axis=1)


def solve(stepper: Stepper, x: Array, periods: Whole, tries: int = 40) -> tuple[Array, Mask]:
    """From each guess, a state that returns after its period; and which guesses led to one.

    A step may take a stage down to a thousandth of what it was but no further, so none goes negative.
    """
    x, found, going = x.copy(), np.zeros(len(periods), dtype=bool), np.arange(len(periods))
    identity = np.eye(len(x))
    with quietly():
        for _ in range(tries):
            if not len(going):
                break
            now = x[:, going]
            end, product, logs = composed(stepper.take(going), now, periods[going])
            slopes = product * np.exp(logs)[:, None, None] - identity
            volume = np.linalg.det(slopes)
            usable = np.isfinite(volume) & (volume != 0) & (np.abs(end).max(axis=0) < UNBOUNDED)
            slopes[~usable] = identity
            change = np.linalg.solve(slopes, np.where(usable, now - end, 0).T[..., None])[..., 0].T
            x[:, going] = np.where(now >= 0, np.maximum(now + change, now / 1000), now + change)
            scale = np.abs(now).max(axis=0)
            closed = usable & (np.abs(change).max(axis=0) <= 1e-10 * scale + EMPTY / 1000)
            closed &= np.abs(end - now).max(axis=0) <= 1e-6 * scale + EMPTY
            found[going[closed]] = True
            going = going[usable & ~closed]
    x[:, np.abs(x).max(axis=0) < EMPTY] = 0
    return x, found
