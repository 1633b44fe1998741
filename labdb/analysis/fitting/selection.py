"""Which transitions a fit takes, given its options, and the problem that they make."""

from collections import Counter
from dataclasses import dataclass

from labdb.advice import WayOut
from labdb.analysis.fitting.collecting import Step, as_transitions, find_steps, without_missing
from labdb.analysis.fitting.options import FitOptions
from labdb.analysis.fitting.problem import Problem
from labdb.analysis.transitions import Transitions, in_any_stage, in_words, leave_out
from labdb.errors import LabError
from labdb.experiment.record import Record
from labdb.models.base import Model
from labdb.models.noise import COUNT_NOISES, POISSON_BINOMIAL
from labdb.words import amount

_MIN_TRANSITIONS = 5


@dataclass(frozen=True, eq=False)
class Selection:
    """`data` holds the withheld cultures too. `steps` are the censuses behind it, by culture and day.

    `unexplained` are the censuses that found animals where the model has none to give rise to them.
    """

    data: Transitions
    left_out: Counter[str]
    steps: dict[tuple[str, int], Step]
    unexplained: list[tuple[str, int]]

    def fitted_steps(self) -> list[Step]:
        """The censuses behind each transition that is fitted."""
        return [self.steps[place] for place in places_of(self.data.take(~self.data.withheld))]


def places_of(data: Transitions) -> list[tuple[str, int]]:
    """The culture and the last day of each transition."""
    return list(zip(data.culture.tolist(), data.day.tolist(), strict=True))


def select(record: Record, model: Model, options: FitOptions) -> Selection:
    """The transitions that the options ask for and the noise model can take."""
    experiment = record.experiment
    names, withheld = options.chosen(experiment)
    steps, left_out = find_steps(record, model, names, withheld, set(options.exclude), options.window)
    data = as_transitions(experiment, model, steps, withheld, whole_animals=options.noise in COUNT_NOISES)
    by_place = dict(zip(places_of(data), steps, strict=True))

    data = without_missing(data, left_out)
    appeared = in_any_stage(data.noisy & data.known & ~data.fed & (data.y > 0)) & ~data.withheld
    unexplained = places_of(data.take(appeared))
    data = leave_out(data, data.empty, "empty", left_out)
    if options.noise == "log":
        zero = data.noisy & data.known & ((data.y == 0) | ~data.fed)
        data = leave_out(data, in_any_stage(zero), "zero", left_out)
    elif options.noise == POISSON_BINOMIAL:
        from labdb.analysis.fitting.poisson_binomial import impossible

        data = leave_out(data, impossible(model, data, options.fix), "impossible", left_out)
    left_out["withheld"] = int(data.withheld.sum())
    return Selection(data, +left_out, by_place, unexplained)


def problem_for(
    record: Record, model: Model, options: FitOptions, data: Transitions, left_out: Counter[str]
) -> Problem:
    """The problem of fitting the transitions that are not withheld. Refuses too few of them."""
    fitted = data.take(~data.withheld)
    levels = options.levels(record.experiment) if len(fitted) else {}
    problem = Problem(model, fitted, options.noise, options.fix, levels, options.separate)
    have = int(in_any_stage(fitted.used).sum())
    unknowns = int(problem.informed.sum()) if have else len(problem.slots)
    need = max(_MIN_TRANSITIONS, unknowns + 1)
    if have >= need:
        return problem
    advice: str | WayOut = "Fit again when more censuses are in."
    if left_out["zero"]:
        advice = WayOut("Try the square-root scale", noise="sqrt")
    elif left_out["window"]:
        advice = "Ask for more weeks."
    raise LabError(
        f"Too little data to fit the {model.name} model: {amount(have, 'transitions')} from one "
        f"census to the next can be used, and it takes at least {need}.",
        f"Left out: {in_words(left_out)}." if +left_out else None,
        advice,
        cause="too-little-data",
    )
