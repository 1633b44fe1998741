"""What a reader must know of the counts that went into a fit, and of those that did not."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from labdb.advice import Message, WayOut
from labdb.analysis.fitting.assumptions import days_between, real_intervals
from labdb.analysis.fitting.estimation import Solution
from labdb.analysis.fitting.result import FitResult
from labdb.analysis.fitting.selection import Selection
from labdb.analysis.transitions import REASONS, in_words
from labdb.experiment.record import Record
from labdb.words import amount, listing, some_of, when

_FEW = 20
# A real interval is worth a warning if it is off by more than this share of the planned one.
_OFF_PLAN = 0.1


def censuses_in_words(places: Iterable[tuple[str, int]]) -> str:
    """'culture 2 at week 6 and culture 3 at week 8'."""
    return some_of((f"culture {name} at {when(day)}" for name, day in places), 5)


def about_data(fit: FitResult, solution: Solution, record: Record, selection: Selection) -> Iterator[Message]:
    """What was left out, and what is amiss with the rest."""
    yield from _left_out(fit, solution, selection)
    yield from _about_times(fit, solution, selection)
    yield from _about_cultures(fit, record, selection)
    model = solution.problem.model
    for text in filter(None, [model.interval_warning(fit.values()), model.warning]):
        yield Message(text, cause="model")


def _left_out(fit: FitResult, solution: Solution, selection: Selection) -> Iterator[Message]:
    data = solution.problem.data
    # The description names the weeks that were asked for.
    if lost := {reason: count for reason, count in fit.left_out.items() if reason != "window"}:
        reasons = REASONS[next(iter(lost))] if len(lost) == 1 else f"({in_words(lost)})"
        yield Message(
            f"Left out: {amount(sum(lost.values()), 'transitions')} {reasons}.",
            WayOut("The square-root scale takes zeros", noise="sqrt") if "zero" in lost else None,
            cause="left-out",
        )
    if fit.partial:
        yield Message(
            f"Left out in part: {amount(fit.partial, 'transitions')} with a missing count. "
            "Only the equations that do not need it were used.",
            cause="partial",
        )
    if fit.options.exclude:
        places = (f"culture {name} at {when(day)}" for name, day in fit.options.exclude)
        yield Message(f"Excluded on request: {listing(places)}.", cause="excluded")
    for stage, noisy, used in zip(fit.stages, data.noisy, data.used, strict=True):
        if noisy.any() and not used.any():
            yield Message(
                f"The equation for {stage} was not fitted: the counts that it needs are missing or zero.",
                cause="not-fitted",
            )
    if selection.unexplained:
        yield Message(
            "Not used, since the model has no animals that could have given rise to them: counts in "
            f"{censuses_in_words(selection.unexplained)}.",
            cause="unexplained",
        )
    if solution.deaths.impossible:
        yield Message(
            f"At {amount(solution.deaths.impossible, 'censuses')} more were found dead than had been "
            "returned. Those dead were not used for the mortality.",
            cause="too-many-dead",
        )
    if len(data) < _FEW:
        yield Message(
            f"With only {len(data)} transitions the estimates are rough, and intervals are too narrow.",
            cause="few-transitions",
        )


def _about_times(fit: FitResult, solution: Solution, selection: Selection) -> Iterator[Message]:
    data, planned, lengths = solution.problem.data, fit.interval_days, real_intervals(selection)
    if off := Counter({days: n for days, n in lengths.items() if abs(days - planned) > _OFF_PLAN * planned}):
        yield Message(
            f"By their dates, {off.total()} of {amount(lengths.total(), 'transitions')} lasted "
            f"{days_between(off)}, and not the planned {planned:g}. Each is fitted as one step, "
            "which may bias the estimates.",
            WayOut("Correct the dates if they are wrong, or leave those censuses out", exclude=...),
            cause="real-intervals",
        )
    if ((data.culture[1:] == data.culture[:-1]) & (np.diff(data.day) < planned)).any():
        yield Message(
            "Some cultures were counted more often than once an interval, so their transitions overlap "
            "and intervals are too narrow.",
            WayOut("Choose the others", cultures=...),
            cause="overlap",
        )


def _about_cultures(fit: FitResult, record: Record, selection: Selection) -> Iterator[Message]:
    cultures = record.experiment.cultures
    if spent := [name for name in fit.cultures if cultures[name].withheld]:
        yield Message(
            f"The design withholds {some_of(spent)}, fitted here on request and so no longer a fair test.",
            cause="withheld-fitted",
        )
    suspect: dict[str, int] = {}
    for census in (link.later for step in selection.fitted_steps() for link in step):
        since = cultures[census.culture].suspect_from
        if since is not None and since <= census.day:
            suspect[census.culture] = since
    if suspect:
        named = some_of(f"culture {name} from {when(day)}" for name, day in suspect.items())
        yield Message(
            f"Marked suspect, but kept in the fit: {named}.",
            WayOut("See how much that matters by fitting without", withhold=list(suspect)),
            cause="suspect",
        )
