"""Rules for one occasion, in an irregular series.

An interval there can hold several censuses or none, and they may be entered in any order. So each census
notes the intervals whose one-off rules it took, and no other census takes those again.
"""

from dataclasses import dataclass, replace

from labdb.experiment.exchanges import Known
from labdb.experiment.experiment import Experiment
from labdb.protocol.occasions import rules_due
from labdb.protocol.resolved import Protocol
from labdb.protocol.tray import Previous
from labdb.protocol.treatment import Treatment


@dataclass(frozen=True)
class Turn:
    """The treatment and the past to give the engine, and the `intervals` whose one-off rules then act."""

    treatment: Treatment
    previous: Previous | None
    intervals: tuple[int, ...]


def turn_of(experiment: Experiment, culture: str, day: int, previous: Previous | None, known: Known) -> Turn:
    """Which one-off rules fall to a census. `known` holds all the censuses of its culture."""
    protocol, treatment = experiment.version_on(day).protocol, experiment.treatment(culture, day)
    number, own = protocol.census_of(day), known.get((culture, day))
    if previous and own and own.one_offs_of:
        # An earlier census, entered since, does not take them away.
        previous = replace(
            previous, censuses_ago=max(previous.censuses_ago, number - min(own.one_offs_of) + 1)
        )
    due = _due(protocol, treatment, number, previous.censuses_ago if previous else 1)
    if not due:
        return Turn(treatment, previous, ())
    others = (census for (name, other), census in known.items() if name == culture and other != day)
    taken = {interval for census in others for interval in census.one_offs_of}
    windows = list(treatment.windows)
    for place, intervals in due.items():
        if intervals & taken:
            windows[place] = intervals - taken
    left = set[int]().union(*due.values()) - taken
    return Turn(replace(treatment, windows=tuple(windows)), previous, tuple(sorted(left)))


def _due(protocol: Protocol, treatment: Treatment, number: int, censuses_ago: int) -> dict[int, set[int]]:
    """By its place among the rules, each one-off rule that would act, and the intervals that it is for."""
    acting, always = (rules_due(protocol, treatment, number, ago)[0] for ago in (censuses_ago, 0))
    once = set(map(id, acting)) - set(map(id, always))
    since = range(number - censuses_ago + 1, number + 1)
    return {
        place: {interval for interval in since if interval in treatment.windows[place]}
        for place, rule in enumerate(treatment.rules)
        if id(rule) in once
    }
