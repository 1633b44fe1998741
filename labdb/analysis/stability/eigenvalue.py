"""From a regression on earlier counts to an equilibrium, its leading eigenvalue and a verdict."""

from dataclasses import dataclass
from math import pi
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from labdb.errors import LabError
from labdb.models.base import Array
from labdb.serialise import JsonObject, Serialisable

Verdict = Literal["stable", "unstable", "uncertain"]
# A firm verdict needs an equilibrium in at least this share of the bootstrap's refits.
_FIRM = 0.9


@dataclass(frozen=True)
class Measured(Serialisable):
    """A value with its 95% interval, where there is one."""

    estimate: float
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class LocalStability:
    """`found` is the share of bootstrap refits that had an equilibrium; the intervals come from those.

    `doubted` marks a method that could not have seen the instability that the series shows, and
    `unregulated` a series that cannot be told from a random walk. Either blocks a verdict of stable.
    """

    equilibrium: Measured
    eigenvalue: complex
    modulus: Measured
    found: float
    doubted: bool = False
    unregulated: bool = False

    @property
    def verdict(self) -> Verdict:
        """Firm only where the modulus's whole interval is on one side of 1."""
        low, high = self.modulus.low, self.modulus.high
        if low is None or high is None or self.found < _FIRM or self.doubted or self.unregulated:
            return "uncertain"
        if high < 1:
            return "stable"
        return "unstable" if low > 1 else "uncertain"

    @property
    def period(self) -> float | None:
        """The censuses in one swing about the equilibrium; None where numbers do not swing."""
        angle = abs(np.angle(self.eigenvalue))
        return float(2 * pi / angle) if angle > 1e-9 else None

    @property
    def summary(self) -> str:
        """The verdict, and how numbers move near the equilibrium."""
        settles, period = self.modulus.estimate < 1, self.period
        if period is None:
            way = "numbers return smoothly" if settles else "numbers drift away"
        else:
            swings = "overshoots" if self.eigenvalue.imag == 0 else f"swings of {period:.1f} censuses"
            way = f"{swings} {'die away' if settles else 'grow'}"
        if self.doubted:
            return "uncertain; numbers swing in a way that this method cannot explain"
        if self.unregulated:
            return "uncertain; the counts cannot be told from a random walk"
        if self.verdict == "uncertain":
            return f"uncertain; at the estimate, {way}"
        return f"{self.verdict}: {way}"

    def to_json(self) -> JsonObject:
        """As plain values."""
        return {
            "equilibrium": self.equilibrium.to_json(),
            "eigenvalue": {"real": self.eigenvalue.real, "imaginary": self.eigenvalue.imag},
            "modulus": self.modulus.to_json(),
            "period_censuses": self.period,
            "verdict": self.verdict,
            "summary": self.summary,
            "refits_with_equilibrium": self.found,
        }


def leading_roots(slopes: Array) -> NDArray[np.complex128]:
    """For each row a, the largest root of z^d - a1 z^(d-1) - ... - ad; of a complex pair, the upper one."""
    count, lags = slopes.shape
    if lags == 1:
        return slopes[:, 0].astype(complex)
    companion = np.tile(np.eye(lags, k=-1), (count, 1, 1))
    known = np.isfinite(slopes).all(axis=1)
    companion[known, 0] = slopes[known]
    roots = np.linalg.eigvals(companion)
    largest = roots[np.arange(count), np.abs(roots).argmax(axis=1)]
    return np.where(known, largest.real + 1j * np.abs(largest.imag), np.nan)


def refitted(design: Array, outcomes: Array, draws: int, rng: np.random.Generator) -> Array:
    """Least-squares coefficients, (1 + draws, terms, outcomes): the estimate, then its bootstrap.

    Whole rows of residuals are drawn and put back on the same design. Each refit's error is scaled
    by its own residual spread, as in a bootstrap-t, which keeps a short series' intervals honest.
    """
    rows, terms = design.shape
    solver = np.linalg.pinv(design)
    estimate = solver @ outcomes
    residuals = outcomes - design @ estimate
    drawn = residuals.T[:, rng.integers(rows, size=(draws, rows))]
    errors = drawn @ solver.T
    left = ((drawn - errors @ design.T) ** 2).sum(axis=2)
    spread = (residuals**2).sum(axis=0)[:, None]
    scale = np.sqrt(np.divide(spread, left, out=np.ones_like(left), where=left > 1e-12 * spread))
    errors = (errors * scale[..., None]).transpose(1, 2, 0)
    return np.asarray(estimate - np.concatenate([np.zeros((1, terms, outcomes.shape[1])), errors]))


def local_stability(equilibria: Array, roots: NDArray[np.complex128]) -> LocalStability:
    """The first row is the estimate and the rest its bootstrap. NaN marks a refit with no equilibrium."""
    exists = np.isfinite(equilibria) & np.isfinite(roots)
    if not exists[0]:
        raise LabError(
            "the fit has no equilibrium near the counts seen: numbers may still be rising or falling"
        )
    roots = roots[exists]
    found = float(exists[1:].mean())
    return LocalStability(_spread(equilibria[exists]), complex(roots[0]), _spread(np.abs(roots)), found)


def _spread(values: Array) -> Measured:
    """Widened to hold the estimate: noise can only raise a modulus that is near 0."""
    estimate = float(values[0])
    if values.size < 40:
        return Measured(estimate)
    low, high = np.quantile(values[1:], [0.025, 0.975]).tolist()
    return Measured(estimate, min(low, estimate), max(high, estimate))
