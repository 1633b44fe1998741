"""A whole fit, from a record in memory: estimates, noise, intervals, checks and warnings."""

from collections import Counter
from dataclasses import replace

import numpy as np

from labdb.analysis.fitting import warnings
from labdb.analysis.fitting.bootstrap import bootstrap, intervals
from labdb.analysis.fitting.checks import run_checks
from labdb.analysis.fitting.estimation import (
    Solution,
    count_deaths,
    objective_for,
    require_enough,
    solve,
    usable,
)
from labdb.analysis.fitting.objectives import residuals
from labdb.analysis.fitting.options import FitOptions, Progress
from labdb.analysis.fitting.problem import Problem
from labdb.analysis.fitting.profile import profiles
from labdb.analysis.fitting.result import Estimate, Fit, Status
from labdb.analysis.fitting.robust import robust_sigma
from labdb.analysis.fitting.sigma import scatter, sigma_entries
from labdb.analysis.fitting.staleness import checksums, in_scope
from labdb.analysis.fitting.standard_errors import Precision, precision
from labdb.analysis.fitting.validation import leave_one_out, predictions, scores, sharing_test
from labdb.analysis.transitions import Transitions
from labdb.experiment.record import Record
from labdb.models.base import Array, Model
from labdb.models.noise import POISSON_BINOMIAL, Noise
from labdb.models.sets import ParameterSet
from labdb.words import amount


def fit_record(
    record: Record,
    options: FitOptions | None = None,
    model: Model | None = None,
    progress: Progress | None = None,
) -> Fit:
    """Fit the model that the options name, or `model` itself. Nothing is stored."""
    asked = options or FitOptions()
    options, model = asked.settled(record, model)
    data, left_out = usable(record, model, options)
    fit, solution, precise = fit_transitions(record, model, options, data, left_out)
    found_warnings = [
        *warnings.about_estimates(fit, solution),
        *warnings.about_data(fit, solution, record, asked.method),
    ]
    noise = fit.sigma
    if options.noise != POISSON_BINOMIAL:
        sigma, distances = robust_sigma(solution)
        noise = _noise(solution.problem, sigma)
        found_warnings += warnings.about_wild_counts(fit, distances)
    fit = replace(fit, sets=_sets(fit, solution, record, noise), seen=in_scope(checksums(record), options))
    fit = _with_intervals(fit, solution, precise, progress)
    fit = replace(fit, warnings=[*found_warnings, *warnings.about_intervals(fit, solution)])
    return _with_checks(fit, solution) if options.checks else fit


def fit_transitions(
    record: Record, model: Model, options: FitOptions, data: Transitions, left_out: Counter[str]
) -> tuple[Fit, Solution, Precision]:
    """The estimates and their likelihood alone."""
    experiment, fitted = record.experiment, data.take(~data.withheld)
    levels = options.levels(experiment)
    problem = Problem(
        model, fitted, options.noise, options.fix, levels if len(fitted) else {}, options.separate
    )
    require_enough(problem, left_out)
    solution = solve(problem, options.method, options.use_dead)
    precise = precision(solution)
    loglik, jacobian, sigma = _likelihood(solution)
    entries = sigma_entries(fitted.used, problem.sigma_group) if options.noise != POISSON_BINOMIAL else 0
    partial = int(fitted.partial.sum())
    fit = Fit(
        experiment=experiment.name,
        simulated=experiment.simulated,
        options=options,
        stages=model.stages,
        interval_days=model.interval_days,
        parameters=_estimates(solution, precise),
        loglik=loglik,
        loglik_counts=loglik + jacobian if np.isfinite(jacobian) else None,
        free=precise.rank + int(solution.deaths.counted.sum()) + entries,
        converged=solution.converged,
        transitions=len(fitted) - partial,
        partial=partial,
        left_out=dict(left_out),
        sigma=sigma,
        sets={},
        unknowns=tuple(slot.label for slot in problem.slots),
        theta=solution.theta.tolist(),
        theta_covariance=precise.covariance.tolist(),
        levels=levels,
        data=data,
        predicted=predictions(solution, data, solution.theta, ~problem.informed & ~solution.deaths.counted),
        seen={},
    )
    return fit, solution, precise


def with_bootstrap(fit: Fit, refits: int = 2000, seed: int = 0, progress: Progress | None = None) -> Fit:
    """The fit with bootstrap draws, made from the data that it saw if it has none. Its intervals stay."""
    if fit.bootstrap:
        return fit
    options, fitted = fit.options, fit.data.take(~fit.data.withheld)
    problem = Problem(fit.bound_model(), fitted, options.noise, options.fix, fit.levels, options.separate)
    objective, deaths = objective_for(problem, options.method), count_deaths(problem, options.use_dead)
    solution = Solution(objective, deaths, np.array(fit.theta), -fit.loglik, fit.converged)
    tangled = np.array([fit.parameters[label].estimate is None for label in fit.unknowns])
    return replace(fit, bootstrap=bootstrap(solution, tangled, refits, seed, progress))


def _likelihood(solution: Solution) -> tuple[float, float, Noise]:
    """The log-likelihood on the noise scale, the Jacobian that takes it to the counts, and Σ."""
    problem = solution.problem
    if problem.noise == POISSON_BINOMIAL:
        return -solution.value, 0.0, Noise(POISSON_BINOMIAL)
    errors = residuals(problem, problem.predict(solution.theta[None]), problem.sample)
    spread = scatter(errors, problem.sample.used, problem.sigma_group)
    with np.errstate(divide="ignore"):
        jacobian = np.log(problem.scale.slope(problem.data.y[problem.data.used])).sum()
    return float(spread.loglik[0]), float(jacobian), _noise(problem, spread.sigma[0])


def _noise(problem: Problem, sigma: Array) -> Noise:
    """Σ for the groups that there were. Where they were pooled, each has the one Σ."""
    groups = (problem.sigma_group[problem.data.manipulated == side] for side in (False, True))
    own: list[Array] = [sigma[group[0]] if len(group) else np.zeros((0, 0)) for group in groups]
    return Noise(
        problem.noise, *(tuple(tuple(row) for row in each.tolist()) if each.any() else None for each in own)
    )


def _estimates(solution: Solution, precise: Precision) -> dict[str, Estimate]:
    problem, estimates = solution.problem, {}
    for parameter in problem.model.parameters:
        name = parameter.name
        if name in problem.fixed or (name == problem.model.delay and parameter.setting is not None):
            value = float(problem.fixed.get(name, parameter.setting or 0))
            estimates[name] = Estimate(name, None, "fixed", value, meaning=parameter.meaning)
        for place, slot in enumerate(problem.slots):
            if slot.name != name:
                continue
            value, own = float(solution.theta[place]), problem.slot_at[problem.names.index(name)] == place
            status: Status = "on a bound" if value in (parameter.low, parameter.high) else "estimated"
            if solution.deaths.counted[place]:
                status = "from the dead"
            elif problem.data.imposed(name)[own].all():
                status = "always imposed"
            elif precise.tangled[place] or not problem.informed[place]:
                status = "not identifiable"
            known = status not in ("always imposed", "not identifiable")
            se = float(precise.se[place]) if known and value not in (parameter.low, parameter.high) else None
            estimates[slot.label] = Estimate(
                name, slot.level, status, value if known else None, se, meaning=parameter.meaning
            )
    return estimates


def _sets(fit: Fit, solution: Solution, record: Record, noise: Noise) -> dict[str, ParameterSet]:
    """Under "" the values for any treatment, which come from a pooled fit where some are separate."""

    def set_of(estimates: dict[str, Estimate], level: str | None) -> ParameterSet:
        chosen = (each for each in estimates.values() if each.level in (None, level))
        values = {each.name: each.estimate for each in chosen if each.estimate is not None}
        return ParameterSet(f"the fit to {fit.experiment}", fit.model, values, noise, fit.description)

    if not fit.levels:
        return {"": set_of(fit.parameters, None)}
    pooled = solve(replace(solution.problem, levels={}), fit.options.method, fit.options.use_dead)
    sets = {"": set_of(_estimates(pooled, precision(pooled)), None)}
    cultures = record.experiment.cultures.values()
    for treatment in record.experiment.protocol.crossed:
        levels = {fit.levels[each.id] for each in cultures if each.treatment == treatment}
        if len(levels) == 1 and (level := levels.pop()) in solution.problem.members:
            sets[treatment] = set_of(fit.parameters, level)
    return sets


def _with_intervals(fit: Fit, solution: Solution, precise: Precision, progress: Progress | None) -> Fit:
    options = fit.options
    ends: dict[str, tuple[float | None, float | None]] = {}
    if options.ci == "profile":
        curves = {fit.unknowns[place]: each for place, each in profiles(solution, precise).items()}
        fit, ends = (
            replace(fit, profiles=curves),
            {label: (each.low, each.high) for label, each in curves.items()},
        )
    elif options.ci == "bootstrap":
        refits = bootstrap(solution, precise.tangled, options.refits, options.seed, progress)
        fit = replace(fit, bootstrap=refits)
        ends = dict(zip(fit.unknowns, intervals(refits, solution.theta) or (), strict=False))
    parameters = {
        label: replace(each, low=ends[label][0], high=ends[label][1])
        if label in ends and each.estimate is not None
        else each
        for label, each in fit.parameters.items()
    }
    return replace(fit, parameters=parameters)


def _with_checks(fit: Fit, solution: Solution) -> Fit:
    problem, data, options = solution.problem, fit.data, fit.options
    with np.errstate(divide="ignore"):
        observed = problem.scale.forward(data.y)
    checks = run_checks(data, fit.stages, observed, fit.residuals(), fit.spread(), fit.interval_days)
    # A culture with values of its own cannot be forecast from the others.
    one_out, failed = ([], 0) if options.by == "culture" else leave_one_out(solution, options.use_dead)
    lost = f"Not scored, as the fit without them did not converge: {amount(failed, 'cultures')}."
    return replace(
        fit,
        checks=checks,
        withheld_scores=scores(problem, data, fit.predicted, data.withheld),
        one_out_scores=one_out,
        sharing=sharing_test(solution, options.by, options.use_dead),
        warnings=[*fit.warnings, lost] if failed else fit.warnings,
    )
