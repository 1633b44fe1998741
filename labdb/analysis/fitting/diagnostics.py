"""What the residuals of a single fit show: their normal scores, and signs of counting error."""

import numpy as np

from labdb.analysis.fitting.estimation import Solution
from labdb.analysis.fitting.innovations import VaryingGaussian
from labdb.analysis.fitting.objectives import HALF, linearised, on_scale
from labdb.analysis.fitting.problem import Problem
from labdb.analysis.fitting.state_space import carried_over
from labdb.analysis.fitting.validation import for_other_transitions
from labdb.analysis.fitting.vessels import matching_shape
from labdb.analysis.transitions import Transitions
from labdb.models.base import Array
from labdb.models.noise import MODEL_NOISE

_EDGE = 1e-12
_MIN_PAIRS = 10
_NOISE_ROUNDS = 3


def normal_scores(floored: Solution, data: Transitions, predicted: Array) -> Array | None:
    """Residuals that are standard normal if the model holds; None where the plain ones are that already.

    A count that stands for a range of values gets a seeded random place in it (Dunn and Smyth 1996).
    """
    from scipy.special import betainc, ndtr, ndtri

    objective, theta = for_other_transitions(floored, data, floored.theta[0])
    problem, chance = objective.problem, np.random.default_rng(0).random(data.y.shape)
    theta = np.where(np.isnan(theta), problem.limits[2], theta)
    with np.errstate(all="ignore"):
        if problem.noise == MODEL_NOISE:
            variance = problem.stepper.variance(problem.sample.x, problem.values(theta))[:, 0]
            k = matching_shape(predicted, variance)
            below, up_to = (betainc(k, data.y + extra, k / (k + predicted)) for extra in (0, 1))
            below = np.where(data.y > 0, below, 0)
            return np.asarray(ndtri(np.clip(below + chance * (up_to - below), _EDGE, 1 - _EDGE)))
        if isinstance(objective, VaryingGaussian):
            scores = objective.innovations(theta, problem.sample).errors[:, 0]
            chance_of_zero = np.exp(-(scores**2) / 2)
        elif floored.sample.floor_sd is not None:
            sd = _sd_for(floored, data)
            centre = on_scale(problem, objective.expected(theta)[:, 0])
            scores = (problem.scale.forward(data.y) - centre) / sd
            chance_of_zero = ndtr((problem.scale.forward(HALF) - centre) / sd)
        else:
            return None
        scores = np.where(data.y == 0, ndtri(np.maximum(chance * chance_of_zero, _EDGE)), scores)
    return np.where(np.isnan(predicted), np.nan, scores)


def _sd_for(floored: Solution, data: Transitions) -> Array:
    """The noise of each count, withheld ones too: that of the fitted counts under the same kind of rule."""
    fitted, sd = floored.problem.data, np.ones(data.y.shape)
    assert floored.sample.floor_sd is not None
    for manipulated in (False, True):
        sd[:, data.manipulated == manipulated] = floored.sample.floor_sd[
            :, :, np.argmax(fitted.manipulated == manipulated)
        ]
    return sd


def counting_error_p(solution: Solution, between: Array) -> float:
    """The one-sided p of the score test that the counts are exact.

    A count that is too high has a positive residual, and then misleads the next forecast by the
    model's own slope. The test looks for that echo in the next residual. A bottle with values of its
    own has residuals that repeat too, so the variance of each name `between` bottles is allowed for.
    """
    from scipy.special import ndtr

    solution = solution.as_if_exact() if solution.problem.nuisance else solution
    problem, sample = solution.problem, solution.sample
    model, stages = problem.stepper, len(sample.y)
    before = problem.data.before(model.interval_days)
    carried = carried_over(problem, sample)[0][:stages]
    if carried.any(axis=0).sum() < _MIN_PAIRS:
        return 1.0
    with np.errstate(all="ignore"):
        errors, slopes = linearised(problem, solution.theta, sample)
        errors, slopes = _beyond_the_bottle(problem, errors, slopes, between[: len(slopes)])
        variance = problem.group_mean(errors**2, sample.used) + _EDGE
        steepness = problem.scale.slope(np.maximum(sample.y, HALF))
        miscount = (sample.y**2 * steepness * errors / variance)[..., before] * carried
        by_state = model.jacobian(sample.x, problem.values(solution.theta))[:stages, :stages]
        predicted = np.maximum(problem.predict(solution.theta), HALF)
        echo = -np.einsum("ijbn,jbn->ibn", by_state, miscount) * problem.scale.slope(predicted)
        echo, errors, slopes = (
            np.nan_to_num(cells * sample.used / np.sqrt(variance)) for cells in (echo, errors, slopes)
        )

    # Take out the part of the echo that a change in the estimates would mimic.
    information = problem.summed(slopes, slopes)[0]
    scale = ~solution.held[0] / np.sqrt(information.diagonal() + 1e-300)
    overlap = problem.gathered(np.einsum("psbn,sbn->pbn", slopes, echo))[0]
    mimic = scale * np.linalg.solve(
        information * np.outer(scale, scale) + 1e-9 * np.eye(len(scale)), overlap * scale
    )
    echo -= np.einsum("psbn,pn->sbn", slopes, mimic[problem.slot_at])
    scores = (echo * errors).sum(axis=0)
    return float(ndtr(-scores.sum() / np.sqrt((scores**2).sum() + 1e-300)))


def _beyond_the_bottle(problem: Problem, errors: Array, slopes: Array, between: Array) -> tuple[Array, Array]:
    """Residuals and slopes, less what the same bottle's earlier ones foretell of them.

    These are the innovations of a Kalman filter whose state is the bottle's own departure from the
    estimates. They are uncorrelated from one census to the next, however much the bottles differ.
    """
    used, data = problem.sample.used, problem.data
    cells = np.nan_to_num(np.concatenate([errors[None], slopes]) * used)
    loadings = cells[1:] * np.sqrt(between)[:, None, None, None]
    order = np.lexsort((data.day, data.culture))
    _, firsts, bottle = np.unique(data.culture[order], return_index=True, return_inverse=True)

    def summed_before(terms: Array) -> Array:
        before = np.cumsum(terms[order], axis=0) - terms[order]
        return np.asarray((before - before[firsts][bottle])[np.argsort(order)])

    unforeseen = cells
    # The noise is first taken from residuals that still hold the bottles' differences.
    for _ in range(_NOISE_ROUNDS):
        weighted = loadings / (problem.group_mean(unforeseen[0] ** 2, used) + _EDGE)
        information = summed_before(np.einsum("psbn,qsbn->npq", weighted, loadings)) + np.eye(len(between))
        departure = np.linalg.solve(information, summed_before(np.einsum("psbn,csbn->npc", weighted, cells)))
        unforeseen = cells - np.einsum("psbn,npc->csbn", loadings, departure)
    return unforeseen[0], unforeseen[1:]
