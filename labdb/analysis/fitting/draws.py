"""Plausible values of the parameters, drawn from their covariance with no refit."""

import numpy as np

from labdb.models.base import Array


def student_draws(
    centre: Array, covariance: Array, freedom: Array, bounds: Array, count: int, seed: int
) -> Array:
    """Draws of shape (..., count, unknowns), held between the low and the high `bounds`.

    Each unknown follows Student's t with its own `freedom`, and they are correlated as in `covariance`.
    """
    from scipy.special import chdtri

    rng = np.random.default_rng(seed)
    se = np.sqrt(np.maximum(np.einsum("...ii->...i", covariance), 1e-300))
    spread, axes = np.linalg.eigh(covariance / (se[..., :, None] * se[..., None, :]))
    root = axes * np.sqrt(np.maximum(spread, 0))[..., None, :]
    normal = rng.standard_normal((count, centre.shape[-1])) @ root.swapaxes(-1, -2)
    # One chance for all unknowns of a draw keeps it on the ridge along which they trade off.
    freedom = np.minimum(freedom, 1000)[..., None, :]
    widening = np.sqrt(freedom / chdtri(freedom, rng.random((count, 1))))
    return np.asarray(np.clip(centre[..., None, :] + normal * widening * se[..., None, :], *bounds))
