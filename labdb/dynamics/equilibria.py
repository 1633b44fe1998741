"""Equilibria, with their eigenvalues and their stable and unstable directions."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from labdb.dynamics.newton import solve
from labdb.dynamics.stepper import Stepper, as_matrices, reach, scatter, start_of
from labdb.models.base import Array, Model, Values
from labdb.serialise import JsonObject

_GUESSES = 48


@dataclass(frozen=True)
class Equilibrium:
    """`eigenvalues` are by falling modulus; each column of `vectors` has 1 as its largest entry."""

    state: Array
    eigenvalues: NDArray[np.complex128]
    vectors: NDArray[np.complex128] = field(repr=False)

    @property
    def unstable(self) -> int:
        """The number of directions that lead away."""
        return int((np.abs(self.eigenvalues) > 1 + 1e-9).sum())

    @property
    def stability(self) -> str:
        """'stable', 'saddle', 'unstable' or 'neutral'."""
        return stability_of(np.log(np.abs(self.eigenvalues) + 1e-300))

    def unstable_space(self) -> Array:
        """Orthonormal columns that span the unstable directions."""
        leaving = self.vectors[:, : self.unstable]
        basis: Array = np.linalg.svd(np.hstack([leaving.real, leaving.imag]))[0][:, : self.unstable]
        return basis

    def normal(self) -> Array:
        """For one unstable direction: the unit normal of the plane tangent to the stable manifold."""
        staying = self.vectors[:, 1:]
        if not staying.size:
            return np.ones(1)
        normal: Array = np.linalg.svd(np.hstack([staying.real, staying.imag]))[0][:, -1]
        return normal if normal[np.abs(normal).argmax()] > 0 else -normal

    def to_json(self, model: Model) -> JsonObject:
        """As plain values, with each state and direction by stage."""
        return {
            "state": by_stage(model, self.state),
            "stability": self.stability,
            "eigenvalues": [
                {
                    "real": float(value.real),
                    "imaginary": float(value.imag),
                    "modulus": float(abs(value)),
                    "stable": bool(abs(value) < 1),
                    "direction": by_stage(model, vector.real),
                    "direction_imaginary": by_stage(model, vector.imag) if value.imag else None,
                }
                for value, vector in zip(self.eigenvalues, self.vectors.T, strict=True)
            ],
        }


def stability_of(exponents: Array) -> str:
    """'stable', 'saddle', 'unstable' or 'neutral', from the logarithms of the multipliers' moduli."""
    if exponents.max() > 1e-9:
        return "saddle" if exponents.min() < 0 else "unstable"
    return "stable" if exponents.max() < -1e-9 else "neutral"


def by_stage(model: Model, state: Array) -> dict[str, float]:
    """The present stages of a state, by name."""
    return dict(zip(model.stages, (state + 0.0).tolist(), strict=False))


def linearised(stepper: Stepper, state: Array) -> Equilibrium:
    """An equilibrium with the eigenvalues and eigenvectors of the Jacobian there."""
    values, vectors = np.linalg.eig(as_matrices(stepper.jacobians(state[:, None]))[0])
    order = np.lexsort((-values.imag, -np.abs(values).round(12)))
    vectors = vectors[:, order] / vectors[np.abs(vectors).argmax(axis=0), np.arange(len(state))][order]
    return Equilibrium(state, values[order].astype(complex), vectors.astype(complex))


def equilibria(model: Model, values: Values) -> list[Equilibrium]:
    """Those that Newton's method finds with no stage negative: the largest first, and the empty one last."""
    stepper, start = Stepper(model, values), start_of(model)[:, None]
    stages = len(model.stages)
    spread = np.tile(10 ** (4 * scatter(stages, _GUESSES) - 3), (model.lags + 1, 1))
    # A cycle or a loop goes round its equilibrium, so the orbit's mean is a good guess.
    mean = np.nan_to_num(stepper.orbit(start, 100)[:, 40:], posinf=0, neginf=0).clip(0, 1e12).mean(axis=1)
    guesses = np.hstack([mean, start, reach(stepper, start) * spread])
    states, found = solve(stepper, guesses, np.ones(guesses.shape[1], np.int64))
    distinct: list[Array] = []
    for state in sorted(states[:, found].T, key=lambda state: -state.sum()):
        known = any(np.abs(state - other).max() < 1e-6 * other.max() for other in distinct)
        if state.max() > 1e-6 and state.min() >= 0 and not known:
            distinct.append(state)
    if not stepper.after(0 * start, 1).any():
        distinct.append(np.zeros(model.size))
    points = [linearised(stepper, state) for state in distinct]
    # With an eigenvalue of 1 a whole line of states stands still; one of them speaks for the rest.
    on_a_line = [index for index, point in enumerate(points) if np.isclose(point.eigenvalues, 1).any()]
    return [point for index, point in enumerate(points) if index not in on_a_line[1:]]
