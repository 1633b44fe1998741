"""Whether groups of cultures differ in their parameters, and by how much, with the bottle as the unit."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from labdb.analysis.fitting.estimation import Solution
from labdb.analysis.fitting.standard_errors import Precision, precision
from labdb.analysis.transitions import Mask
from labdb.models.base import Array
from labdb.serialise import Serialisable


@dataclass(frozen=True)
class Contrast(Serialisable):
    """A parameter's value in one `level` less its value in the level it is set `against`.

    `low` and `high` bound a 95% interval, from Student's t with `df` degrees of freedom. `p` is for
    this difference alone, and is not adjusted for the number of contrasts.
    """

    parameter: str
    level: str
    against: str
    difference: float
    se: float
    low: float
    high: float
    df: int
    p: float


@dataclass(frozen=True)
class BottleSpread(Serialisable):
    """The standard deviation of a parameter between `bottles` of one group, with its 95% interval.

    `cv` is that as a share of the parameter. `p` is the chance of such a spread among bottles that are alike.
    """

    parameter: str
    sd: float
    low: float
    high: float
    cv: float | None
    p: float
    bottles: int


class Differences(NamedTuple):
    """One contrast in each refit. Where it is not `known`, its interval is infinite and its p is 1."""

    known: Mask
    se: Array
    low: Array
    high: Array
    freedom: Array
    p: Array


class GroupTest(NamedTuple):
    """An F test in each refit that the groups share a parameter. `groups` is 0 where there is no test."""

    f: Array
    groups: Array
    freedom: Array
    p: Array


@dataclass(frozen=True, eq=False)
class GroupValues:
    """One parameter's value in each group, (refits, groups), with the covariance that the bottles give."""

    values: Array
    covariance: Array
    known: Mask
    freedom: Array

    def difference(self, group: int, against: int) -> Differences:
        """Student's t for one group's value less another's."""
        from scipy.special import stdtr, stdtrit

        pair = self.covariance[:, [[group], [against]], [group, against]]
        se = np.sqrt(np.maximum(pair[:, 0, 0] + pair[:, 1, 1] - 2 * pair[:, 0, 1], 1e-300))
        known = self.known[:, group] & self.known[:, against]
        difference, freedom = self.values[:, group] - self.values[:, against], np.maximum(self.freedom, 1)
        margin = np.where(known, stdtrit(freedom, 0.975) * se, np.inf)
        p = np.where(known, 2 * stdtr(freedom, -np.abs(difference) / se), 1.0)
        return Differences(known, se, difference - margin, difference + margin, freedom, p)

    def test(self) -> GroupTest:
        """Whether any of the groups differ."""
        from scipy.special import fdtrc

        ones = self.known.astype(float)
        both = self.known[:, :, None] & self.known[:, None, :]
        weights = np.linalg.inv(np.where(both, self.covariance, np.eye(ones.shape[1]))) * both
        mean = (weights @ self.values[:, :, None]).sum(axis=(1, 2)) / np.maximum(
            weights.sum(axis=(1, 2)), 1e-300
        )
        apart = self.values - mean[:, None]
        groups = np.where(ones.sum(axis=1) > 1, ones.sum(axis=1), 0)
        between = np.maximum(groups - 1, 1)
        f = np.maximum(np.einsum("bi,bij,bj->b", apart, weights, apart), 0) / between
        p = np.where(groups > 0, fdtrc(between, np.maximum(self.freedom, 1), f), 1.0)
        return GroupTest(f, groups, self.freedom, p)


def group_values(solution: Solution, precise: Precision, name: str) -> GroupValues:
    """A separate parameter's values. Their covariance takes in the errors of the shared parameters too."""
    row, bottles = solution.problem.names.index(name), precise.bottles
    places = solution.problem.places[:, row]
    variance, knock_on = bottles.variance[:, places], precise.knock_on[:, places]
    covariance = knock_on @ precise.covariance @ knock_on.swapaxes(1, 2)
    covariance += variance[:, :, None] * np.eye(len(places))
    return GroupValues(solution.theta[:, places], covariance, variance > 0, bottles.freedom[:, row])


def separate_names(solution: Solution) -> list[str]:
    """The parameters that each group has its own value of."""
    return list(dict.fromkeys(slot.name for slot in solution.problem.slots if slot.level is not None))


def group_tests(solution: Solution, precise: Precision) -> dict[str, GroupTest]:
    """For each separate parameter, the test that it differs between groups while the rest are shared.

    Parameters that trade off against each other are poorly known in one group alone, so freeing them
    one at a time finds a difference far more often than freeing them all.
    """
    names = separate_names(solution)
    if len(names) == 1:
        return {names[0]: group_values(solution, precise, names[0]).test()}
    pooled, tests = solution.regrouped(replace(solution.problem, levels={})), {}
    for name in names:
        alone = pooled.regrouped(replace(solution.problem, separate=(name,)))
        tests[name] = group_values(alone, precision(alone), name).test()
    return tests


def joint_p(tests: list[GroupTest]) -> Array:
    """Simes's p that any of several parameters differs, which allows for their number."""
    ordered = np.sort([test.p for test in tests], axis=0)
    made = np.maximum(np.count_nonzero([test.groups for test in tests], axis=0), 1)
    ranks = np.arange(1, len(tests) + 1)[:, None]
    return np.asarray(np.where(ranks <= made, ordered * made / ranks, 1).min(axis=0))


def contrasts(estimates: Array, floored: Solution, precise: Precision) -> list[Contrast]:
    """Each group against the first that has a value, in a single fit whose vector is `estimates`."""
    problem, found = floored.problem, []
    levels = [str(level) for level in problem.members]
    for name in separate_names(floored):
        values, plain = (
            group_values(floored, precise, name),
            estimates[problem.places[:, problem.names.index(name)]],
        )
        groups = np.flatnonzero(values.known[0])
        for group in groups[1:]:
            gap, difference = values.difference(group, groups[0]), float(plain[group] - plain[groups[0]])
            ends = float(gap.low[0]), float(gap.high[0])
            found.append(
                Contrast(
                    name,
                    levels[group],
                    levels[groups[0]],
                    difference,
                    float(gap.se[0]),
                    *ends,
                    int(gap.freedom[0]),
                    float(gap.p[0]),
                )
            )
    return found


def bottle_spreads(solution: Solution, precise: Precision) -> list[BottleSpread]:
    """For each of the model's parameters that replicate bottles inform, in a single fit."""
    from scipy.special import chdtri

    problem, bottles, spreads = solution.problem, precise.bottles, []
    freedom = np.maximum(bottles.freedom, 1)
    low, high = (np.sqrt(bottles.variance_at(chdtri(freedom, tail)))[0] for tail in (0.025, 0.975))
    for row, name in enumerate(problem.names):
        if name in problem.model.estimated and bottles.freedom[0, row] > 0:
            size = np.average(np.abs(solution.theta[0, bottles.slot[row]]), weights=bottles.share[row, 0] > 0)
            sd = float(np.sqrt(bottles.between[0, row]))
            cv = sd / float(size) if size else None
            ends = float(low[row]), float(high[row])
            spreads.append(
                BottleSpread(name, sd, *ends, cv, float(bottles.p[0, row]), int(bottles.count[0, row]))
            )
    return spreads
