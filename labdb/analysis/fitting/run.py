"""A whole fit, from a record in memory: estimates, noise, intervals, checks and warnings."""

from dataclasses import dataclass, replace

import numpy as np

from labdb.analysis.fitting import data_warnings, warnings
from labdb.analysis.fitting.assumptions import assumptions
from labdb.analysis.fitting.bootstrap import bootstrap
from labdb.analysis.fitting.checks import run_checks
from labdb.analysis.fitting.contrasts import bottle_spreads, contrasts
from labdb.analysis.fitting.diagnostics import normal_scores
from labdb.analysis.fitting.estimates import Estimate, counting_error, estimates, own_slots, uncertainty
from labdb.analysis.fitting.estimation import Solution, objective_for, solve, starting
from labdb.analysis.fitting.floor import allowing_for_floor
from labdb.analysis.fitting.intervals import with_intervals
from labdb.analysis.fitting.likelihood import as_noise, likelihood
from labdb.analysis.fitting.options import FitOptions, Progress
from labdb.analysis.fitting.problem import Problem
from labdb.analysis.fitting.proportional import varies_in_proportion
from labdb.analysis.fitting.result import FitResult
from labdb.analysis.fitting.robust import RobustNoise, robust_noise
from labdb.analysis.fitting.selection import Selection, problem_for, select
from labdb.analysis.fitting.sharing import between_cultures, between_groups
from labdb.analysis.fitting.staleness import checksums, in_scope
from labdb.analysis.fitting.standard_errors import Precision, precision
from labdb.analysis.fitting.state_space import Repeats
from labdb.analysis.fitting.validation import leave_one_out, predictions, scores
from labdb.experiment.record import Record
from labdb.experiment.repeats import counting_errors
from labdb.models.base import Model
from labdb.models.noise import COUNT_NOISES, MODEL_NOISE
from labdb.models.sets import ParameterSet
from labdb.words import amount


@dataclass(frozen=True, eq=False)
class Fitting:
    """A fit in the making. `floored` is the solution that allows for zeros, and `precise` its precision."""

    fit: FitResult
    solution: Solution
    floored: Solution
    precise: Precision


def fit_record(
    record: Record,
    options: FitOptions | None = None,
    model: Model | None = None,
    progress: Progress | None = None,
) -> FitResult:
    """Fit the model that the options name, or `model` itself. Nothing is stored."""
    asked = options or FitOptions()
    options, model = asked.settled(record, model)
    selection = select(record, model, options)
    work = fit_selection(record, model, options, selection, progress)
    solution, floored, precise = work.solution, work.floored, work.precise

    robust = None if options.noise in COUNT_NOISES else robust_noise(solution)
    fit = _with_sets(work, record, robust)
    fit = with_intervals(fit, solution, floored, precise, progress)
    fit = replace(
        fit,
        seen=in_scope(checksums(record), options, record.experiment),
        equations=model.equations,
        assumptions=tuple(assumptions(fit, model, selection)),
        normal_scores=normal_scores(floored, fit.data, fit.predicted),
        between_bottles=bottle_spreads(floored, precise),
    )
    if options.by not in (None, "culture"):
        fit = replace(
            fit,
            contrasts=contrasts(solution.theta[0], floored, precise),
            sharing=between_groups(floored, precise, str(options.by)),
        )
    found: list[str] = [
        *warnings.about_estimates(fit, solution, precise),
        *data_warnings.about_data(fit, solution, record, selection),
        *warnings.about_noise(fit, floored, precise, asked.method, robust),
        *warnings.about_intervals(fit, solution),
    ]
    fit = replace(fit, warnings=found)
    return _with_checks(fit, solution, floored) if options.checks else fit


def fit_selection(
    record: Record, model: Model, options: FitOptions, selection: Selection, progress: Progress | None = None
) -> Fitting:
    """The estimates, their standard errors and their likelihood alone."""
    experiment = record.experiment
    problem = problem_for(record, model, options, selection.data, selection.left_out)
    repeats = _repeats(selection, model) if options.counting_error == "estimate" else None
    solution = solve(problem, options, repeats=repeats, progress=progress)
    floored = allowing_for_floor(solution)
    precise = precision(floored)
    spread, found, data = (
        uncertainty(floored, precise),
        likelihood(solution),
        selection.data,
    )
    partial = int(problem.data.partial.sum())
    unknown = ~solution.problem.informed & ~solution.deaths.counted[0]
    in_landscapes = all(experiment.cultures[name].landscape for name in set(problem.data.culture.tolist()))
    fit = FitResult(
        experiment=experiment.name,
        simulated=experiment.simulated,
        options=options,
        stages=model.stages,
        interval_days=model.interval_days,
        parameters=estimates(solution, precise),
        loglik=found.on_scale,
        loglik_counts=found.of_counts,
        # Slots that are held though counts bear on them were estimated too: from the dead, or at a bound.
        free=int(precise.rank[0] + (solution.held[0] & ~unknown).sum()) + found.noise_parameters,
        converged=bool(solution.converged[0]),
        transitions=len(problem.data) - partial,
        partial=partial,
        left_out=dict(+selection.left_out),
        sigma=found.noise,
        sets={},
        unknowns=spread.labels,
        theta=solution.theta[0, : own_slots(solution)].tolist(),
        theta_covariance=spread.covariance,
        levels=options.levels(experiment),
        data=data,
        predicted=predictions(solution, data, solution.theta[0], unknown),
        seen={},
        counting_error=counting_error(solution, precise),
        edition=model.edition,
        variant=model.variation_name if options.noise == MODEL_NOISE else "",
        replicates="landscapes" if in_landscapes else "cultures",
        uncertainty=spread,
    )
    return Fitting(fit, solution, floored, precise)


def _repeats(selection: Selection, model: Model) -> Repeats:
    """From the censuses that are fitted. An estimate's error says nothing of a hand count's."""
    censuses = [link.later for step in selection.fitted_steps() for link in step if link.later.repeats]
    errors = [
        error
        for stage in model.stages
        for error in counting_errors(
            (census for census in censuses if stage not in census.estimates), [stage]
        )
    ]
    return Repeats(sum(error.cv**2 * error.trays for error in errors), sum(error.trays for error in errors))


def with_bootstrap(
    fit: FitResult, refits: int = 2000, seed: int = 0, progress: Progress | None = None
) -> FitResult:
    """The fit with bootstrap draws, made from the data that it saw if it has none. Its intervals stay.

    A fit with unknowns in its noise is returned as it is: `plausible` gives it draws.
    """
    options, fitted = fit.options, fit.data.take(~fit.data.withheld)
    if fit.bootstrap or options.counting_error is not None or options.noise == MODEL_NOISE:
        return fit
    problem = Problem(fit.bound_model(), fitted, options.noise, options.fix, fit.levels, options.separate)
    if varies_in_proportion(problem.model, problem.noise):
        return fit
    objective = objective_for(problem, options.method)
    solution = starting(objective, np.array(fit.theta), options.use_dead, problem.sample)
    tangled = np.array([fit.parameters[label].estimate is None for label in fit.unknowns])
    se = np.sqrt(np.maximum(np.diagonal(fit.theta_covariance), 0))
    return replace(fit, bootstrap=bootstrap(solution, tangled, se, refits, seed, progress))


def _with_sets(work: Fitting, record: Record, robust: RobustNoise | None) -> FitResult:
    """Each treatment's values and noise. Under "" are those for any, pooled where some are separate."""
    fit, problem, experiment = work.fit, work.solution.problem, record.experiment

    def set_of(found: dict[str, Estimate], level: str | None, treatment: str) -> ParameterSet:
        chosen = (estimate for estimate in found.values() if estimate.level in (None, level))
        values = {estimate.name: estimate.estimate for estimate in chosen if estimate.estimate is not None}
        noise = as_noise(problem, robust.by_treatment.get(treatment, robust.sigma)) if robust else fit.sigma
        values = problem.model.variation_values | values
        return ParameterSet(f"the fit to {fit.experiment}", fit.model, values, noise, fit.description)

    if not fit.levels:
        treatments = ["", *(robust.by_treatment if robust else ())]
        return replace(fit, sets={name: set_of(fit.parameters, None, name) for name in treatments})
    pooled = work.solution.regrouped(replace(problem, levels={}))
    floored = allowing_for_floor(pooled)
    precise = precision(floored)
    sets = {"": set_of(estimates(pooled, precise), None, "")}
    for treatment in experiment.protocol.crossed:
        levels = {fit.levels[name] for name, own in experiment.cultures.items() if own.treatment == treatment}
        if len(levels) == 1 and (level := levels.pop()) in problem.members:
            sets[treatment] = set_of(fit.parameters, level, treatment)
    return replace(fit, sets=sets, pooled_uncertainty=uncertainty(floored, precise))


def _with_checks(fit: FitResult, solution: Solution, floored: Solution) -> FitResult:
    problem, data, by = solution.problem, fit.data, fit.options.by
    with np.errstate(divide="ignore"):
        observed = problem.scale.forward(data.y)
    fit = replace(
        fit,
        checks=run_checks(data, fit.stages, observed, fit.residuals(), fit.standardised(), fit.interval_days),
        withheld_scores=scores(problem, data, fit.predicted, data.withheld),
    )
    if by == "culture" or (by is None and not solution.objective.costly):
        fit = replace(fit, sharing=between_cultures(floored))
    # A culture with values of its own cannot be forecast from the others.
    if by == "culture" or solution.objective.costly:
        return fit
    one_out, failed = leave_one_out(solution)
    lost = [f"Not scored, as the fit without them did not converge: {amount(failed, 'cultures')}."]
    return replace(fit, one_out_scores=one_out, warnings=fit.warnings + lost if failed else fit.warnings)
