"""The covariance of residuals at its maximum likelihood, where some stages of some transitions are absent."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from labdb.analysis.transitions import Index, Mask
from labdb.models.base import Array

# Keeps the likelihood finite where a stage is predicted without error.
MIN_VARIANCE = 1e-10
_MAX_STEPS = 200


def enough_for_sigma(counts: Any, stages: int) -> Any:
    """With fewer counts, the other stages could explain a stage's errors exactly, and Σ would collapse."""
    return counts >= stages + 5


@dataclass(frozen=True, eq=False)
class Scatter:
    """`sigma` is (refits, 2 groups, stages, stages), with zeros for a stage that a group lacks.

    `weights` is the inverse of Σ over the stages that each transition has: (stages, stages, refits,
    transitions).
    """

    sigma: Array
    loglik: Array
    weights: Array


def scatter(residuals: Array, used: Mask, group: Index) -> Scatter:
    """With whole vectors Σ is their mean product. Otherwise EM finds it, from the sums of each pattern."""
    stages, refits, count = residuals.shape
    codes = np.tensordot(2 << np.arange(stages), used, 1) + group
    patterns, pattern = np.unique(codes, return_inverse=True)
    pattern = pattern.reshape(codes.shape)
    has = (patterns[:, None] >> np.arange(1, stages + 1) & 1).astype(float)
    block, eye, side = has[:, :, None] * has[:, None, :], np.eye(stages), patterns & 1
    in_group = (side == np.arange(2)[:, None]) * has.any(axis=1).astype(float)

    member = (pattern[:, None, :] == np.arange(len(patterns))[:, None]).astype(float)
    products = (residuals[:, None] * residuals[None]).reshape(-1, refits, count).transpose(1, 2, 0)
    sums = (member @ products).reshape(refits, -1, stages, stages)
    finite = np.isfinite(sums).all(axis=(1, 2, 3))
    sizes = np.broadcast_to(member.sum(axis=2), sums.shape[:2])[..., None, None]
    sums[~finite] = 0
    # A little more on the diagonal keeps Σ invertible, even for residuals that lie on a line.
    sums += (MIN_VARIANCE * sizes + 1e-12 * sums) * eye * block

    def by_group(by_pattern: Array) -> Array:
        total: Array = np.einsum("gp,bpij->bgij", in_group, by_pattern)
        return total

    def padded(sigma: Array) -> Array:
        filled: Array = sigma[:, side] * block + eye * (1 - block)
        return filled

    pairs, total = by_group(sizes * block), np.maximum(by_group(sizes), 1)
    sigma = np.where(pairs > 0, by_group(sums) / np.maximum(pairs, 1), 1) * eye
    # A stage with too few counts is taken as independent of the others.
    rich = enough_for_sigma(np.einsum("bgii->bgi", pairs), stages)
    linked = np.maximum(rich[..., None] & rich[..., None, :], eye)
    for _ in range(_MAX_STEPS):
        inverse = np.linalg.inv(padded(sigma)) * block
        change = sigma @ by_group(inverse @ sums @ inverse - sizes * inverse) @ sigma * linked / total
        sigma = sigma + (change + change.swapaxes(2, 3)) / 2
        spread = np.sqrt(np.abs(np.einsum("bgii->bgi", sigma)))
        if np.all(np.abs(change) <= 1e-8 * spread[..., None] * spread[..., None, :]):
            break

    inverse = np.linalg.inv(padded(sigma)) * block
    constant = has.sum(axis=1) * np.log(2 * np.pi) + np.linalg.slogdet(padded(sigma))[1]
    deviance = (sizes[..., 0, 0] * constant).sum(axis=1) + (inverse * sums).sum(axis=(1, 2, 3))
    weights = inverse.transpose(2, 3, 0, 1)[:, :, np.arange(refits)[:, None], pattern]
    present = np.einsum("bgii->bgi", pairs) > 0
    sigma = sigma * present[..., None] * present[..., None, :]
    return Scatter(sigma, np.where(finite, -deviance / 2, -np.inf), weights)


def sigma_entries(used: Mask, group: Index) -> int:
    """How many variances and covariances were estimated."""
    counts = np.array([used[:, group == side].sum(axis=1) for side in (0, 1)])
    linked = enough_for_sigma(counts, len(used)).sum(axis=1)
    return int((counts > 0).sum() + (linked * (linked - 1) // 2).sum())
