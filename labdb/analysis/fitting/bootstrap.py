"""The bootstrap: rebuild every series from its start with residuals drawn anew, and fit again."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from labdb.analysis.fitting.estimation import Solution
from labdb.analysis.fitting.objectives import clear_of_zero, residuals
from labdb.analysis.fitting.options import Progress
from labdb.analysis.fitting.problem import Problem, Sample
from labdb.analysis.fitting.solver import minimise
from labdb.analysis.transitions import Index, Mask, in_any_stage, is_fed, typical_values
from labdb.models.base import Array, whole
from labdb.models.noise import POISSON_BINOMIAL

# The counts that are rebuilt at a time, and the most refits between two signs of progress.
_CHUNK, _MAX_AT_ONCE = 1_500_000, 250
_Z = NormalDist().inv_cdf(0.975)


@dataclass(frozen=True)
class Bootstrap:
    """`draws` has a row for each refit that succeeded, in the order of the fit's unknowns."""

    refits: int
    failed: int
    seed: int
    draws: list[list[float]]


def bootstrap(
    solution: Solution, tangled: Mask, refits: int, seed: int, progress: Progress | None = None
) -> Bootstrap:
    """A refit fails if it does not converge, or if its series say nothing of a parameter that the real do."""
    deaths, rng = solution.deaths, np.random.default_rng([seed, 1])
    draws: list[list[float]] = []
    done = 0
    for sample in rebuilt(solution, refits, seed):
        count = sample.y.shape[1]
        dead = rng.binomial(deaths.at_risk.astype(np.int64), deaths.rate, (count, len(solution.theta)))
        starts = np.where(deaths.counted, dead / np.maximum(deaths.at_risk, 1), solution.theta)
        solved = minimise(solution.objective, starts, solution.held, sample)
        draws += solved.theta[solved.converged & ~(solved.blind & ~tangled).any(axis=1)].tolist()
        done += count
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
        low, high = np.quantile(draws, [normal.cdf(2 * bias + z) for z in (-_Z, _Z)], method="weibull")
        ends.append((float(low), float(high)))
    return ends


def rebuilt(solution: Solution, refits: int, seed: int) -> Iterator[Sample]:
    """New sets of series, a chunk at a time, under the rates and media of the real ones."""
    problem, rng = solution.problem, np.random.default_rng(seed)
    model, data, before = problem.model, problem.data, _carried_from(problem)
    depth = np.zeros(len(data), dtype=np.intp)
    for place in np.flatnonzero(before >= 0):
        depth[place] = depth[before[place]] + 1
    order = np.argsort(depth, kind="stable")
    values = problem.values(solution.theta[None])
    ordinary = data.values(model, {**typical_values(model), **problem.fixed})
    layers = [
        (places, {name: each[..., places] if np.size(each) > 1 else each for name, each in values.items()})
        for places in np.split(order, np.flatnonzero(np.diff(depth[order])) + 1)
    ]

    size = min(max(_CHUNK // data.x.size, 1), _MAX_AT_ONCE)
    for first in range(0, refits, size):
        count = min(size, refits - first)
        x, y = np.repeat(data.state[:, None], count, axis=1), np.empty((len(data.y), count, len(data)))
        errors = None if problem.noise == POISSON_BINOMIAL else _drawn_errors(solution, count, rng)
        with np.errstate(all="ignore"):
            for layer, (places, there) in enumerate(layers):
                if layer:
                    x[..., places] = model.shift(x[..., before[places]], y[..., before[places]])
                if errors is None:
                    from labdb.analysis.fitting.poisson_binomial import draw_stages

                    y[..., places] = draw_stages(model, data.take(places), x[..., places], there, rng)
                    continue
                terms = model.terms(x[..., places], there)
                mean = np.maximum(model.gather(terms), 0)
                drawn = np.where(
                    mean > 0, problem.scale.back(problem.scale.forward(mean) + errors[..., places]), 0
                )
                # Rounding would make zeros, which the log scale cannot take.
                drawn = drawn if problem.noise == "log" else whole(drawn)
                y[..., places] = np.where(data.noisy[:, None, places], drawn, model.gather(whole(terms)))
        used = (data.noisy & data.known)[:, None] & is_fed(model, x, ordinary)
        used &= (y > 0) | (problem.noise != "log")
        yield replace(problem.sample, x=x, y=np.where(used, y, 1.0), used=used)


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
    problem, predicted = solution.problem, solution.problem.predict(solution.theta[None])
    real, used = residuals(problem, predicted, problem.sample)[:, 0], clear_of_zero(problem, predicted[:, 0])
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
