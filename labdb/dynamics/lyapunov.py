"""Lyapunov exponents, in natural logarithms per step. Memory does not grow with an orbit's length."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from labdb.dynamics.stepper import Stepper, as_matrices, quietly, scatter
from labdb.models.base import Array

# Stands for anything lower, down to the minus infinity of a superstable cycle or a singular Jacobian.
FLOOR = -100.0
# Keeps a tangent vector alive through a singular Jacobian; its square is still a float.
_TINY = 1e-150
# A tangent vector can go so many steps unscaled without leaving the range of floats.
_UNSCALED_STEPS = 8


class Exponent(NamedTuple):
    """An exponent that was measured along orbits, and its standard error; None if that is not known."""

    value: float
    error: float | None


def mean_with_error(totals: Array, steps: Array) -> Exponent:
    """The stretch per step over independent pieces of orbit, from each piece's total and its steps."""
    mean = totals.sum() / steps.sum()
    pieces = int(np.count_nonzero(steps))
    if pieces < 2:
        return Exponent(max(float(mean), FLOOR), None)
    variance = ((totals - mean * steps) ** 2).sum() * pieces / (pieces - 1)
    return Exponent(max(float(mean), FLOOR), float(np.sqrt(variance) / steps.sum()))


def any_direction(x: Array) -> Array:
    """A unit tangent vector for each orbit, along no axis."""
    direction = 0.1 + scatter(len(x), 1)
    return np.tile(direction / np.linalg.norm(direction), x.shape[1])


def carry(jacobians: Array, vector: Array) -> tuple[Array, Array]:
    """Take unit vectors through Jacobians of shape (size, size, steps, orbits).

    Returns the logarithm of each step's stretch, and the unit vectors at the end.
    """
    with quietly():
        if len(vector) == 1:
            return np.log(np.abs(jacobians[0, 0]) + _TINY), vector
        lengths = np.empty(jacobians.shape[2:])
        for step, length in enumerate(lengths):
            vector = np.einsum("ijn,jn->in", jacobians[:, :, step], vector)
            vector += _TINY
            np.sqrt(np.einsum("in,in->n", vector, vector), out=length)
            vector /= length
        return np.log(lengths), vector


def stretch(stepper: Stepper, x: Array, vector: Array, steps: int) -> tuple[Array, Array, Array]:
    """The logarithm of the whole stretch of `vector` along each orbit; then the last state and vector."""
    if stepper.model.step_with_slopes and not stepper.model.lags:
        return _stretch_in_one_pass(stepper, x, vector, steps)
    total = np.zeros(x.shape[1])
    for path in stepper.blocks(x, steps):
        logs, vector = carry(stepper.jacobians(path[:, :-1]), vector)
        with quietly():
            total += logs.sum(axis=0)
        x = path[:, -1]
    return total, x.copy(), vector


def _stretch_in_one_pass(stepper: Stepper, x: Array, vector: Array, steps: int) -> tuple[Array, Array, Array]:
    """For a model that gives its step and its slopes together: no work is done twice, and none on zeros."""
    step, values = stepper.model.step_with_slopes, stepper.values
    assert step is not None
    total = np.zeros(x.shape[1])
    state: list[Any] = list(x)
    with quietly():
        # For each row of the Jacobian, the columns that the model does not write as a plain 0.
        filled = [
            [column for column, slope in enumerate(row) if not (isinstance(slope, int) and slope == 0)] or [0]
            for row in step(state, values)[1]
        ]
        sums = [(first, rest) for first, *rest in filled]
        for done in range(0, steps, _UNSCALED_STEPS):
            tangent = list(vector)
            for _ in range(min(_UNSCALED_STEPS, steps - done)):
                terms, slopes = step(state, values)
                state, before, tangent = stepper.gather(terms), tangent, []
                for row, (first, rest) in zip(slopes, sums, strict=True):
                    entry = row[first] * before[first]
                    for column in rest:
                        entry += row[column] * before[column]
                    tangent.append(entry)
            vector = np.array(tangent) + _TINY
            length = np.sqrt(np.einsum("in,in->n", vector, vector))
            vector /= length
            total += np.log(length)
    return total, np.array(state), vector


def largest_exponent(stepper: Stepper, x: Array, steps: int, transient: int = 0) -> Array:
    """The largest exponent of each orbit: the mean logarithm of the stretch of one tangent vector."""
    total, _, _ = stretch(stepper, stepper.after(x, transient), any_direction(x), steps)
    return np.maximum(total / steps, FLOOR)


def spectrum(stepper: Stepper, x: Array, steps: int, transient: int = 0) -> Array:
    """All the exponents of each orbit, of shape (orbits, size), by QR decomposition at every step.

    The frame turns into place during the transient. One step can flatten it by more than floats resolve
    (exp(-c_pa A) reaches 1e-100), so the last exponent is taken from the determinants instead.
    """
    size, orbits = x.shape
    frame = np.tile(np.linalg.qr(scatter(size, size) + np.eye(size))[0], (orbits, 1, 1))
    total = np.zeros((orbits, size))
    for length in (transient, steps):
        total[:] = 0
        for path in stepper.blocks(x, length):
            matrices = as_matrices(stepper.jacobians(path[:, :-1]))
            sides = np.empty((len(matrices), orbits, size))
            for step, matrix in enumerate(matrices):
                frame, triangle = np.linalg.qr(matrix @ frame)
                sides[step] = triangle.diagonal(axis1=1, axis2=2)
            with quietly():
                logs = np.log(np.abs(sides) + _TINY)
                last = np.linalg.slogdet(matrices)[1] - logs[..., :-1].sum(axis=-1)
            logs[..., -1] = np.maximum(last, np.log(_TINY))
            total += logs.sum(axis=0)
            x = path[:, -1]
    return -np.sort(-np.maximum(total / steps, FLOOR), axis=1)


def kaplan_yorke(exponents: ArrayLike) -> float:
    """The dimension j + (λ1 + ... + λj) / |λj+1|, where j is the most exponents whose sum is not negative."""
    ordered = -np.sort(-np.asarray(exponents, dtype=float))
    sums = np.cumsum(ordered)
    whole = int((sums >= 0).sum())
    if whole in (0, len(ordered)):
        return float(whole)
    return float(whole + sums[whole - 1] / -ordered[whole])


def local_exponents(stepper: Stepper, states: Array) -> Array:
    """The logarithm of the Jacobian's spectral radius at each state."""
    radii = np.abs(np.linalg.eigvals(as_matrices(stepper.jacobians(states)))).max(axis=-1)
    exponents: Array = np.maximum(np.log(np.maximum(radii, np.exp(FLOOR))), FLOOR)
    return exponents
