"""The bootstrap: rebuild every series from its start with residuals drawn anew, and fit again."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from labdb.analysis.fitting.estimates import own_slots
from labdb.analysis.fitting.estimation import Solution
from labdb.analysis.fitting.objectives import clear_of_zero, residuals
from labdb.analysis.fitting.options import Progress
from labdb.analysis.fitting.problem import Problem, Sample
from labdb.analysis.fitting.solver import minimise
from labdb.analysis.fitting.standard_errors import Z_95
from labdb.analysis.transitions import Index, Mask, in_any_stage, is_fed, layers, typical_values, values_at
from labdb.models.base import Array, Values, whole
from labdb.models.noise import COUNT_NOISES, MODEL_NOISE, Noise, draw

# The counts that are rebuilt at a time, and the most refits between two signs of progress.
_CHUNK, _MAX_AT_ONCE, _MAX_AT_ONCE_IF_COSTLY = 1_500_000, 250, 10


@dataclass(frozen=True)
class Bootstrap:
    """`draws` has a row for each refit that succeeded, in the order of the fit's unknowns."""

    refits: int
    failed: int
    seed: int
    draws: list[list[float]]


def bootstrap(
    solution: Solution, tangled: Mask, se: Array, refits: int, seed: int, progress: Progress | None = None
) -> Bootstrap:
    """A refit fails if it does not converge, or if its series say nothing of a parameter that the real do.

    A mortality from the dead is drawn from the beta distribution that has its standard error, `se`.
    """
    rate, rng = solution.deaths.rate[0], np.random.default_rng([seed, 1])
    varies = solution.deaths.counted[0] & (rate > 0) & (rate < 1)
    size = np.maximum(rate * (1 - rate) / np.maximum(se**2, 1e-300) - 1, 1)[varies]
    draws: list[list[float]] = []
    done = 0
    for sample in rebuilt(solution, refits, seed):
        starts = np.tile(solution.theta, (sample.y.shape[1], 1))
        starts[:, varies] = rng.beta(size * rate[varies], size * (1 - rate[varies]), (len(starts), len(size)))
        solved = minimise(solution.objective, starts, solution.held, sample)
        draws += solved.theta[
            solved.converged & ~(solved.blind & ~tangled).any(axis=1), : own_slots(solution)
        ].tolist()
        done += len(starts)
        if progress:
            progress(done, refits)
    return Bootstrap(refits, refits - len(draws), seed, draws)


def intervals(result: Bootstrap, theta: Array) -> list[tuple[float, float]] | None:
    """Efron's bias-corrected 95% interval for each unknown, unless most refits failed.

    Refits stray from the estimate as the estimate strays from the truth, so plain percentiles would
    count that bias twice.
    """
    if 2 * result.failed > result.refits:
        return None
    normal, ends = NormalDist(), []
    for draws, estimate in zip(np.transpose(result.draws), theta, strict=True):
        below = np.mean(draws < estimate) + np.mean(draws == estimate) / 2
        # Beyond this the ends would lie further out than the refits can show.
        bias = normal.inv_cdf(float(np.clip(below, 0.1, 0.9)))
        low, high = np.quantile(draws, [normal.cdf(2 * bias + z) for z in (-Z_95, Z_95)], method="weibull")
        ends.append((float(low), float(high)))
    return ends


def rebuilt(solution: Solution, refits: int, seed: int) -> Iterator[Sample]:
    """New sets of series, a chunk at a time, under the rates and media of the real ones."""
    problem, rng = solution.problem, np.random.default_rng(seed)
    model, data, before = problem.stepper, problem.data, _carried_from(problem)
    values = problem.values(solution.theta)
    ordinary = data.values(model, {**typical_values(model), **problem.fixed})
    in_turn = [(places, values_at(values, places)) for places in layers(before)]

    size = min(
        max(_CHUNK // data.x.size, 1), _MAX_AT_ONCE_IF_COSTLY if solution.objective.costly else _MAX_AT_ONCE
    )
    for first in range(0, refits, size):
        count = min(size, refits - first)
        x, y = np.repeat(data.state[:, None], count, axis=1), np.empty((len(data.y), count, len(data)))
        errors = None if problem.noise in COUNT_NOISES else _drawn_errors(solution, count, rng)
        with np.errstate(all="ignore"):
            for layer, (places, there) in enumerate(in_turn):
                if layer:
                    x[..., places] = model.shift(x[..., before[places]], y[..., before[places]])
                if errors is None:
                    y[..., places] = _drawn_animals(problem, places, x[..., places], there, rng)
                else:
                    y[..., places] = _with_errors(
                        solution, places, x[..., places], there, errors[..., places]
                    )
        used = (data.noisy & data.known)[:, None] & is_fed(model, x, ordinary)
        used &= (y > 0) | (problem.noise != "log")
        yield replace(problem.sample, x=x, y=np.where(used, y, 1.0), used=used)


def _drawn_animals(
    problem: Problem, places: Index, x: Array, values: Values, rng: np.random.Generator
) -> Array:
    if problem.noise == MODEL_NOISE:
        return draw(problem.stepper, x, values, Noise(MODEL_NOISE), rng)
    from labdb.analysis.fitting.poisson_binomial import draw_stages

    return draw_stages(problem.stepper, problem.data.take(places), x, values, rng)


def _with_errors(solution: Solution, places: Index, x: Array, values: Values, errors: Array) -> Array:
    """The stages that follow `x`, with these errors on the noise scale."""
    problem = solution.problem
    model, scale = problem.stepper, problem.scale
    errors = errors * solution.objective.relative_sd(x, values)
    terms = model.terms(x, values)
    mean = np.maximum(model.gather(terms), 0)
    drawn = np.where(mean > 0, scale.back(scale.forward(mean) + errors), 0)
    # Rounding would make zeros, which the log scale cannot take.
    if problem.noise != "log":
        drawn = whole(drawn)
    return np.where(problem.data.noisy[:, None, places], drawn, model.gather(whole(terms)))


def _carried_from(problem: Problem) -> Index:
    """The transition whose end each starts from, or -1 after a gap, a missing count or a perturbation."""
    data = problem.data
    before = data.before(problem.model.interval_days)
    whole_step = ~in_any_stage(np.concatenate([data.noisy & ~data.known, np.isnan(data.x)]))
    untouched = (data.x[: len(data.y)] == data.y[:, before]).all(axis=0)
    return np.where((before >= 0) & whole_step[before] & untouched, before, -1)


def _drawn_errors(solution: Solution, count: int, rng: np.random.Generator) -> Array:
    """Whole centred vectors from the same Σ group.

    A stage that the vector lacks is drawn by itself, and so is one that was predicted near 0: the floor
    has cut that residual short already, and will do so again in the new series.
    """
    problem, predicted = solution.problem, solution.problem.predict(solution.theta)
    sd = solution.objective.relative_sd(problem.sample.x, problem.values(solution.theta))
    real = (residuals(problem, predicted, problem.sample) / sd)[:, 0]
    used = clear_of_zero(problem, predicted[:, 0])
    errors = np.zeros((len(real), count, real.shape[1]))
    for side in (0, 1):
        members = np.flatnonzero(problem.sigma_group == side)
        pool = members[used[:, members].any(axis=0)]
        if not len(pool):
            continue
        picks = rng.choice(pool, (count, len(members)))
        for stage, row in enumerate(real):
            if len(own := pool[used[stage, pool]]):
                holes, filled = ~used[stage, picks], picks.copy()
                filled[holes] = rng.choice(own, holes.sum())
                errors[stage][:, members] = row[filled] - row[own].mean()
    return errors
