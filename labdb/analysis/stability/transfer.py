"""The serial-transfer model (Mueller and Joshi, chapter 3, Box A).

Adults move to a new bottle at each census, and those that emerge from the older bottles join them.
With each bottle's yield a straight line in the adults that it held, N_t = A + a1 N_t-1 + ... + ad N_t-d.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from labdb.analysis.stability.eigenvalue import LocalStability, leading_roots, local_stability, refitted
from labdb.analysis.stability.series import StageSeries
from labdb.errors import LabError
from labdb.models.base import Array
from labdb.serialise import JsonObject

BOTTLES, MAX_BOTTLES = 4, 12


@dataclass(frozen=True)
class Yields:
    """Single-generation tests: the adults put in each bottle, and (tests, weeks) of what each gave.

    The first week's yield is the survivors, and the later ones are the adults that emerged.
    """

    densities: Array
    counts: Array


@dataclass(frozen=True)
class Transfer:
    """The fitted model: A is the `constant`, and a1 to ad the `slopes`."""

    source: Literal["series", "single-generation"]
    observations: int
    constant: float
    slopes: list[float]
    stability: LocalStability

    def to_json(self) -> JsonObject:
        """As plain values, with those of its stability beside them."""
        fit = {key: getattr(self, key) for key in ("source", "observations", "constant", "slopes")}
        return fit | self.stability.to_json()


def transfer_from_series(
    series: StageSeries, rng: np.random.Generator, *, bottles: int = BOTTLES, draws: int = 1000
) -> Transfer:
    """The model by least squares on the running culture's own counts, up to any extinction."""
    least = 2 * (bottles + 1) + 1
    series.require(bottles + least)
    past = series.lagged(bottles)
    known = np.isfinite(past).all(axis=1) & np.isfinite(series.grown)
    kept = known & ~(series.empty & (past[:, 0] == 0))
    if kept.sum() < least:
        if known.sum() >= least:
            raise LabError(f"the culture died out, and under {least} transitions are left")
        raise series.too_short(bottles + least)
    design = np.column_stack([np.ones(kept.sum()), past[kept]])
    if np.linalg.matrix_rank(design) <= bottles:
        raise LabError("the series is nearly constant, or repeats exactly, so its lags cannot be told apart")
    fits = refitted(design, series.grown[kept, None], draws, rng)[..., 0]
    return _transfer("series", len(design), fits[:, 0], fits[:, 1:])


def transfer_from_yields(yields: Yields, rng: np.random.Generator, *, draws: int = 1000) -> Transfer:
    """The model from single-generation tests, which owe nothing to the running culture's counts."""
    if yields.densities.size < 4 or np.ptp(yields.densities) == 0:
        raise LabError("the single-generation tests must be 4 or more, at 2 or more densities")
    design = np.column_stack([np.ones_like(yields.densities), yields.densities])
    fits = refitted(design, yields.counts, draws, rng)
    return _transfer("single-generation", len(design), fits[:, 0].sum(axis=1), fits[:, 1])


def _transfer(
    source: Literal["series", "single-generation"], observations: int, constants: Array, slopes: Array
) -> Transfer:
    with np.errstate(all="ignore"):
        equilibria = constants / (1 - slopes.sum(axis=1))
    stability = local_stability(np.where(equilibria > 0, equilibria, np.nan), leading_roots(slopes))
    return Transfer(source, observations, float(constants[0]), slopes[0].tolist(), stability)
