"""Plausible values of the parameters, drawn from their covariance with no refit."""

from collections.abc import Sequence

import numpy as np

from labdb.models.base import Array, Model, Parameter

_MAX_LOG = 3.0


def student_draws(
    parameters: Sequence[Parameter],
    model: Model,
    centre: Array,
    covariance: Array,
    freedom: Array,
    *,
    count: int,
    seed: int,
) -> Array:
    """Draws of shape (..., count, parameters), held within their bounds.

    Each follows Student's t with its own `freedom`, and they are correlated as in `covariance`. A source
    of variation has a skewed likelihood, and is drawn in logarithms.
    """
    from scipy.special import chdtri

    rng = np.random.default_rng(seed)
    se = np.sqrt(np.maximum(np.einsum("...ii->...i", covariance), 1e-300))
    spread, axes = np.linalg.eigh(covariance / (se[..., :, None] * se[..., None, :]))
    root = axes * np.sqrt(np.maximum(spread, 0))[..., None, :]
    normal = rng.standard_normal((count, len(parameters))) @ root.swapaxes(-1, -2)
    # One chance for all unknowns of a draw keeps it on the ridge along which they trade off.
    freedom = np.minimum(freedom, 1000)[..., None, :]
    moves = normal * se[..., None, :] * np.sqrt(freedom / chdtri(freedom, rng.random((count, 1))))

    centre = centre[..., None, :]
    draws = centre + moves
    sources = [source.parameter for source in model.distribution.sources] if model.distribution else []
    skewed = np.array([parameter.name in sources for parameter in parameters], dtype=bool)
    # A source that the counts hardly show has a huge error, which says only that it may be absent.
    in_logs = np.clip(moves[..., skewed] / centre[..., skewed], -_MAX_LOG, _MAX_LOG)
    draws[..., skewed] = centre[..., skewed] * np.exp(in_logs)
    low, high = [parameter.low for parameter in parameters], [parameter.high for parameter in parameters]
    return np.asarray(np.clip(draws, low, high))
