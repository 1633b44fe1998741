"""Whether cultures, or groups of them, share their parameters."""

from dataclasses import dataclass, replace

from labdb.analysis.fitting.checks import LEVEL, p_value
from labdb.analysis.fitting.contrasts import group_tests, joint_p
from labdb.analysis.fitting.estimation import Solution, objective_for
from labdb.analysis.fitting.objectives import LeastSquares
from labdb.analysis.fitting.standard_errors import Precision, rank_of
from labdb.models.noise import COUNT_NOISES
from labdb.words import listing

# With fewer transitions than this for each unknown, the χ² approximation is too poor to quote.
_PER_UNKNOWN = 2


@dataclass(frozen=True)
class SharingTest:
    """The test that the groups of `by` have the same values of `parameters`.

    For single cultures `statistic` is a likelihood ratio. For groups of them it is the largest F among
    the parameters, that of `clearest`, with `df` and `bottle_df` degrees of freedom.
    """

    by: str
    parameters: tuple[str, ...]
    statistic: float
    df: int
    p: float
    converged: bool
    bottle_df: int | None = None
    clearest: str | None = None

    @property
    def sentence(self) -> str:
        """The verdict, and the figures behind it."""
        verdict = "differ" if self.p < LEVEL else "show no sign of differing"
        figures = f"likelihood ratio {self.statistic:.1f} on {self.df} degrees of freedom, {p_value(self.p)}"
        subject, several = f"The values of {listing(self.parameters)}", len(self.parameters) > 1
        if self.bottle_df is not None:
            f = f"F = {self.statistic:.1f} on {self.df} and {self.bottle_df} degrees of freedom"
            figures = f"{f}, {p_value(self.p)}"
            if several:
                subject += ", taken together,"
                figures = (
                    f"{p_value(self.p)}, allowing for their number; the clearest is {self.clearest}, {f}"
                )
            figures = f"with the bottle as the unit, {figures}"
        doubt = "" if self.converged else " A fit behind this test did not converge, so it is approximate."
        return f"{subject} {verdict} by {self.by} ({figures}).{doubt}"


def between_groups(solution: Solution, precise: Precision, by: str) -> SharingTest | None:
    """The groups' differences against those between their bottles. None if no group has two bottles."""
    tests = {name: test for name, test in group_tests(solution, precise).items() if test.groups[0]}
    if not tests:
        return None
    clearest = min(tests, key=lambda name: tests[name].p[0])
    f, groups, freedom, _ = (figure[0] for figure in tests[clearest])
    p, converged = float(joint_p(list(tests.values()))[0]), bool(solution.converged[0])
    return SharingTest(by, tuple(tests), float(f), int(groups) - 1, p, converged, int(freedom), clearest)


def between_cultures(solution: Solution) -> SharingTest | None:
    """The likelihood-ratio test that single cultures share their parameters.

    A mortality that comes from the dead stays at its pooled value, and is not tested.
    """
    from scipy.special import chdtrc

    problem = solution.problem
    if isinstance(solution.objective, LeastSquares):
        solution = replace(solution, objective=objective_for(problem, "ml"))
    shared = solution.regrouped(replace(problem, levels={}))
    names, candidates = shared.problem.names, problem.separate or problem.model.estimated
    tested = [
        name for name, held in zip(names, shared.held[0], strict=True) if name in candidates and not held
    ]
    given = zip(names, shared.theta[0].tolist(), shared.deaths.counted[0], strict=True)
    fixed = {**problem.fixed, **{name: value for name, value, counted in given if counted}}
    if not tested:
        return None
    cultures = {name: name for name in problem.data.culture.tolist()}
    apart = replace(problem, levels=cultures, separate=tested, fixed=fixed)
    if len(cultures) < 2 or len(problem.data) < _PER_UNKNOWN * apart.informed.sum():
        return None
    separate = shared.regrouped(apart)
    few, many = rank_of(shared), rank_of(separate)
    df = many - few
    if df < 1:
        return None
    statistic = max(2 * float(shared.value[0] - separate.value[0]), 0)
    converged = bool(shared.converged[0] and separate.converged[0])
    # Bartlett's correction, as for a linear model: each culture's own values soak up some of its noise.
    correction = 1 - ((few + many) / 2 + len(problem.data.y)) / problem.data.used.sum()
    p = float(chdtrc(df, statistic * (1 if problem.noise in COUNT_NOISES else max(correction, 0))))
    return SharingTest("culture", tuple(tested), statistic, df, p, converged)
