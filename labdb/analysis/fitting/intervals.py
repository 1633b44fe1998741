"""Giving a fit the 95% intervals that were asked for."""

from dataclasses import replace
from math import sqrt

import numpy as np

from labdb.analysis.fitting.bootstrap import bootstrap, intervals
from labdb.analysis.fitting.estimation import Solution
from labdb.analysis.fitting.options import Progress
from labdb.analysis.fitting.profile import profiles
from labdb.analysis.fitting.result import FitResult
from labdb.analysis.fitting.standard_errors import Precision
from labdb.analysis.fitting.state_space import ERROR_SQUARED

Ends = tuple[float | None, float | None]


def with_intervals(
    fit: FitResult, solution: Solution, floored: Solution, precise: Precision, progress: Progress | None
) -> FitResult:
    """Profiles are of the fit that allows for zeros; the bootstrap makes its own zeros."""
    if fit.options.ci == "profile":
        return _with_profiles(fit, floored, precise, progress)
    if fit.options.ci == "bootstrap":
        return _with_percentiles(fit, solution, floored, precise, progress)
    return fit


def _with_profiles(
    fit: FitResult, floored: Solution, precise: Precision, progress: Progress | None
) -> FitResult:
    labels = [slot.label for slot in floored.problem.slots]
    wanted = np.isin(labels, [*fit.unknowns, ERROR_SQUARED])
    curves = {labels[place]: curve for place, curve in profiles(floored, precise, wanted, progress).items()}
    if (curve := curves.pop(ERROR_SQUARED, None)) and fit.counting_error:
        low, high = (end and sqrt(end) for end in (curve.low, curve.high))
        fit = replace(fit, counting_error=replace(fit.counting_error, low=low, high=high))
    ends = {label: (curve.low, curve.high) for label, curve in curves.items()}
    return _with_ends(replace(fit, profiles=curves), ends)


def _with_percentiles(
    fit: FitResult, solution: Solution, floored: Solution, precise: Precision, progress: Progress | None
) -> FitResult:
    options = fit.options
    refits = bootstrap(solution, precise.tangled[0], precise.se[0], options.refits, options.seed, progress)
    ends: dict[str, Ends] = {}
    for place, (low, high) in enumerate(intervals(refits, np.array(fit.theta)) or ()):
        if precise.by_bottle[0, place]:
            # The refits take the bottles as alike, and cannot show how they differ.
            centre, margin = floored.theta[0, place], precise.margin[0, place]
            widened = min(low, centre - margin), max(high, centre + margin)
            low, high = np.clip(widened, *solution.problem.limits[:2, place]).tolist()
        ends[fit.unknowns[place]] = low, high
    return _with_ends(replace(fit, bootstrap=refits), ends)


def _with_ends(fit: FitResult, ends: dict[str, Ends]) -> FitResult:
    """An interval that was corrected for bias is stretched, if need be, to hold its estimate."""
    parameters = dict(fit.parameters)
    for label, (low, high) in ends.items():
        if (value := parameters[label].estimate) is not None:
            low = None if low is None else min(low, value)
            high = None if high is None else max(high, value)
            parameters[label] = replace(parameters[label], low=low, high=high)
    return replace(fit, parameters=parameters)
