"""How counts scatter round a model's prediction."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from labdb.errors import LabError, unknown
from labdb.models.base import Array, Model, Values, whole

Matrix = tuple[tuple[float, ...], ...]
POISSON_BINOMIAL = "poisson-binomial"
# The model's own distribution of counts.
MODEL_NOISE = "model"
# The noises that give whole counts a probability, and have no covariance.
COUNT_NOISES = (POISSON_BINOMIAL, MODEL_NOISE)


@dataclass(frozen=True)
class Scale:
    """A transformation on which noise is Gaussian, with its inverse (never below 0) and its slope."""

    forward: Callable[[Array], Array]
    back: Callable[[Array], Array]
    slope: Callable[[Array], Array]


SCALES = {
    "log": Scale(np.log, np.exp, np.reciprocal),
    "sqrt": Scale(np.sqrt, lambda root: np.maximum(root, 0) ** 2, lambda count: 0.5 / np.sqrt(count)),
    "raw": Scale(np.asarray, lambda count: np.maximum(count, 0), np.ones_like),
}
NOISES = (*SCALES, *COUNT_NOISES)


@dataclass(frozen=True)
class Noise:
    """A noise model. Each Σ covers all the model's stages, with zeros for a stage that had no noise."""

    kind: str
    control: Matrix | None = None
    manipulated: Matrix | None = None

    def __post_init__(self) -> None:
        if self.kind not in NOISES:
            raise unknown("noise model", self.kind, NOISES)

    @property
    def is_count(self) -> bool:
        """Whether it gives whole counts a probability, and so has no Σ."""
        return self.kind in COUNT_NOISES

    def covariance(self, manipulated: bool) -> Array:
        """Σ for cultures with or without an imposed rate. What one group lacks, it takes from the other."""
        groups = [self.manipulated, self.control] if manipulated else [self.control, self.manipulated]
        known = [np.array(group, dtype=float) for group in groups if group is not None]
        if not known:
            raise LabError(f"This {self.kind} noise has no covariance matrix; a fit would estimate one.")
        own = known[0]
        np.fill_diagonal(own, np.where(own.diagonal() > 0, own.diagonal(), known[-1].diagonal()))
        return own


def usual_noise(model: Model) -> str:
    """The kind of noise that a model is fitted with unless another is asked for."""
    return MODEL_NOISE if model.distribution else "sqrt"


def diagonal(*variances: float) -> Matrix:
    """The covariance of stages whose noises are independent."""
    return tuple(map(tuple, np.diag(variances).tolist()))


def draw(
    model: Model,
    x: ArrayLike,
    values: Values,
    noise: Noise | None,
    rng: "np.random.Generator",
    *,
    manipulated: bool = False,
    lattice: bool = False,
) -> Array:
    """Random stages at the next census. A stage that nothing feeds stays empty, whatever the noise."""
    if noise and noise.kind == POISSON_BINOMIAL:
        return _draw_animals(model, np.asarray(x, dtype=float), values, rng)
    if noise and noise.kind == MODEL_NOISE:
        return np.array(model.law().sample(whole(x), model.filled(values), rng), dtype=float)
    if noise is None:
        return model.predict(x, values, lattice=lattice)
    mean, scale = np.maximum(model.predict(x, values), 0), SCALES[noise.kind]
    spread, axes = np.linalg.eigh(noise.covariance(manipulated))
    errors = np.tensordot(axes * np.sqrt(np.maximum(spread, 0)), rng.standard_normal(mean.shape), 1)
    with np.errstate(divide="ignore"):
        stages = np.where(mean > 0, scale.back(scale.forward(mean) + errors), 0.0)
    return whole(stages) if lattice else stages


def _draw_animals(model: Model, x: Array, values: Values, rng: "np.random.Generator") -> Array:
    """Births are Poisson; the flows out of one stage share its animals, so each is drawn from the rest."""
    terms = np.maximum(model.terms(x, values), 0)
    left = {stage: whole(x[index]) for index, stage in enumerate(model.stages)}
    unspent = dict(zip(model.stages, x, strict=False))
    for index, flow in enumerate(model.flows):
        expected = terms[index].copy()
        if flow.source is None:
            terms[index] = rng.poisson(expected)
            continue
        chance = np.clip(expected / np.maximum(unspent[flow.source], 1e-300), 0, 1)
        terms[index] = rng.binomial(np.asarray(left[flow.source], dtype=np.int64), chance)
        left[flow.source] = left[flow.source] - terms[index]
        unspent[flow.source] = unspent[flow.source] - expected
    return model.gather(terms)


def rescaled(noise: Noise, kind: str, counts: ArrayLike) -> Noise:
    """Noise on another scale that gives the same scatter at `counts`, to first order."""
    at = np.maximum(np.asarray(counts, dtype=float), 1)
    ratio = SCALES[kind].slope(at) / SCALES[noise.kind].slope(at)
    groups = (noise.covariance(manipulated) * np.outer(ratio, ratio) for manipulated in (False, True))
    return Noise(kind, *(tuple(map(tuple, group.tolist())) for group in groups))
