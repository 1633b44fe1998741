"""How well the data pin each unknown down, from the slopes at the estimate.

All arrays have the refits first, and then the slots.
"""

from dataclasses import dataclass, replace

import numpy as np

from labdb.analysis.fitting.bottles import Bottles, Influence, compare_bottles
from labdb.analysis.fitting.estimation import Solution
from labdb.analysis.fitting.objectives import LeastSquares, Terms, linearised
from labdb.analysis.transitions import Mask
from labdb.models.base import Array

# An eigenvalue of the information, scaled to a unit diagonal, below which a direction is flat.
_FLAT = 1e-10
# Errors are taken from the bottles where chance would make them differ so much less often than this.
_BOTTLES_DIFFER = 0.1
_MIN_FREEDOM, _LARGE = 2.0, 1e9
Z_95 = 1.959963984540054


@dataclass(frozen=True, eq=False)
class Precision:
    """`freedom` is that of each unknown's Student's t. `by_bottle` marks the errors that bottles set.

    `flat` projects onto the directions in which no prediction changes, and `tangled` marks the unknowns that
    move in them. `rank` is the number of directions that the search could tell apart. `plain` is the
    variance that the objective's own curvature gives. `knock_on` is how each unknown moves with those
    that are shared or come from the dead.
    """

    covariance: Array
    freedom: Array
    by_bottle: Mask
    flat: Array
    tangled: Mask
    rank: Array
    plain: Array
    knock_on: Array
    bottles: Bottles

    @property
    def se(self) -> Array:
        """The standard errors."""
        return np.sqrt(np.maximum(diagonal(self.covariance), 0))

    @property
    def margin(self) -> Array:
        """Half the width of each 95% interval, if the objective were a parabola."""
        from scipy.special import stdtrit

        return np.asarray(stdtrit(self.freedom, 0.975) * self.se)

    @property
    def unit(self) -> Array:
        """For each unknown, the rise in the objective that counts as one unit of log-likelihood."""
        return np.asarray(np.maximum((self.margin / Z_95) ** 2 / np.maximum(self.plain, 1e-300), 1e-12))


def diagonal(matrices: Array) -> Array:
    """The diagonal of each refit's matrix."""
    return np.asarray(np.einsum("bii->bi", matrices))


def precision(solution: Solution) -> Precision:
    """The inverse information for a likelihood; for least squares, the HC3 sandwich.

    Where bottles differ by more than that explains, the errors follow the spread between them.
    A plain likelihood keeps its own, which take the bottles as alike.
    """
    problem, objective, deaths = solution.problem, solution.objective, solution.deaths
    with np.errstate(all="ignore"):
        terms = Terms(*map(np.nan_to_num, objective.terms(solution.theta, solution.sample)))
        information = np.nan_to_num(objective.information(solution.theta, solution.sample, terms))
    inverse, flat, rank = _inverse(solution, information, terms.unit, ~solution.held)
    tangled = diagonal(flat) > 1e-6
    # A group's own unknowns, with the shared ones held, are moved by that group's bottles alone.
    separate = np.array([slot.level is not None for slot in problem.slots]) & ~solution.held
    own_inverse = inverse
    if separate.any() and (separate != ~solution.held).any():
        within = _inverse(solution, information, terms.unit, separate)[0]
        own_inverse = np.where(separate[:, :, None], within, inverse)

    meat, noise = _meat(solution, terms, inverse, information)
    influence = _influence(solution, terms, own_inverse, meat, noise)
    covariance = inverse @ meat @ inverse
    freedom = np.full(tangled.shape, _LARGE)
    if isinstance(objective, LeastSquares):
        squares = problem.gathered(influence.variance**2)
        freedom = problem.gathered(influence.variance) ** 2 / np.maximum(squares, 1e-300)

    # Mortality from the dead is held in the fit, but its error moves the other estimates.
    dead_variance = np.where(deaths.counted, problem.gathered(influence.variance), 0)
    with_dead = (np.eye(len(problem.slots)) - inverse @ information) * deaths.counted[:, None, :]
    total = covariance + (with_dead * dead_variance[:, None, :]) @ with_dead.swapaxes(1, 2)
    freedom = freedom * np.minimum(diagonal(total) / np.maximum(diagonal(covariance), 1e-300), _LARGE) ** 2
    overdispersed = dead_variance > deaths.binomial_variance * (1 + 1e-9)
    censuses = problem.gathered((deaths.exposed > 0).astype(float))
    freedom = np.where(deaths.counted, np.where(overdispersed, censuses - 1, _LARGE), freedom)

    found = Precision(
        covariance=total,
        freedom=np.clip(freedom, _MIN_FREEDOM, _LARGE),
        by_bottle=np.zeros_like(tangled),
        flat=flat,
        tangled=tangled,
        rank=rank,
        plain=np.where(deaths.counted, deaths.binomial_variance, diagonal(inverse)),
        knock_on=-(own_inverse @ information) * (separate[:, :, None] & ~separate[:, None, :]),
        bottles=compare_bottles(problem, influence, ~tangled),
    )
    return _by_bottle(found, deaths.counted | isinstance(objective, LeastSquares) | bool(problem.levels))


def rank_of(solution: Solution) -> int:
    """How many directions the search of a single fit could tell apart."""
    with np.errstate(all="ignore"):
        local = solution.objective(solution.theta, solution.sample)
    return int(_inverse(solution, np.nan_to_num(local.curvature), local.unit, ~solution.held)[2][0])


def _inverse(solution: Solution, information: Array, unit: Array, free: Mask) -> tuple[Array, Array, Array]:
    """The inverse over the directions that are not flat; the projection onto the flat ones; the rank."""
    size = np.sqrt(np.maximum(diagonal(information), 0))
    # Nor is an unknown identified whose whole size changes next to nothing.
    seen = free & (size * solution.problem.magnitude(solution.theta) > 1e-6 * np.sqrt(unit)[:, None])
    scale = np.where(seen, 1 / np.where(seen, size, 1), 0)
    scales = scale[:, :, None] * scale[:, None, :]
    spread, axes = np.linalg.eigh(information * scales)
    flat = (spread < _FLAT)[:, None, :]
    projection = (axes * flat) @ axes.swapaxes(1, 2) * (free[:, :, None] & free[:, None, :])
    inverse = np.where(flat, 0, axes / np.where(flat, 1, spread[:, None, :])) @ axes.swapaxes(1, 2) * scales
    return inverse, projection, (~flat).sum(axis=(1, 2))


def _meat(
    solution: Solution, terms: Terms, inverse: Array, information: Array
) -> tuple[Array, Array | float]:
    """The covariance of the summed scores, and the variance of the noise in each row of the information.

    For least squares each residual is enlarged by what it pulled the fit its way.
    """
    if not isinstance(solution.objective, LeastSquares):
        return information, 1.0
    problem, sample, slopes = solution.problem, solution.sample, terms.left
    with np.errstate(all="ignore"):
        errors = np.nan_to_num(linearised(problem, solution.theta, sample)[0])
    leverage = np.einsum("psbn,psbn->sbn", slopes, problem.applied(inverse, slopes))
    scores = np.einsum("psbn,sbn->pbn", slopes, errors / np.maximum(1 - leverage, 0.01))[:, None]
    return problem.summed(scores, scores), problem.group_mean(errors**2, sample.used)


def _influence(
    solution: Solution, terms: Terms, inverse: Array, meat: Array, noise: Array | float
) -> Influence:
    """What each transition does to the estimates of its own group."""
    problem, deaths = solution.problem, solution.deaths

    def shares(cells: Array) -> Array:
        cells = np.maximum(cells, 0)
        return np.asarray(cells / problem.by_transition(np.maximum(problem.gathered(cells), 1e-300)))

    left = problem.applied(inverse, terms.left)
    products = left * (left if terms.right is terms.left else problem.applied(inverse, terms.right))
    variance = diagonal(inverse @ meat @ inverse.swapaxes(1, 2))
    shift = problem.applied(inverse, terms.scores[:, None])[:, 0]

    at_risk = np.maximum(deaths.at_risk, 1)
    dead = problem.by_transition(deaths.counted.astype(float)) > 0
    dead_variance = deaths.variance(problem)
    return Influence(
        shift=np.where(dead, deaths.surplus / problem.by_transition(at_risk), shift),
        share=shares(np.where(dead, deaths.exposed, products.sum(axis=1))),
        variance=shares(np.where(dead, deaths.exposed, (products * noise).sum(axis=1)))
        * problem.by_transition(np.where(deaths.counted, dead_variance, variance)),
    )


def _by_bottle(found: Precision, allowed: Mask) -> Precision:
    """Widen the errors of the unknowns in which the bottles differ."""
    bottles = found.bottles
    differ = allowed & (bottles.p[:, bottles.name_of] < _BOTTLES_DIFFER) & (bottles.added > 0)
    ratio = np.sqrt(1 + np.where(differ, bottles.added, 0) / np.maximum(diagonal(found.covariance), 1e-300))
    return replace(
        found,
        covariance=found.covariance * ratio[:, :, None] * ratio[:, None, :],
        freedom=np.where(differ, np.maximum(bottles.effective_freedom[:, bottles.name_of], 1), found.freedom),
        by_bottle=differ,
    )
