"""In an irregular series an interval can hold several censuses, entered in any order.

A rule for one occasion must act at only one of them: the first to be entered.
"""

from dataclasses import replace

from labdb.experiment.exchanges import Known
from labdb.experiment.experiment import Experiment
from labdb.protocol.occasions import rules_due
from labdb.protocol.tray import Previous
from labdb.protocol.treatment import Treatment


def fall_to(experiment: Experiment, culture: str, day: int, previous: Previous | None, known: Known) -> bool:
    """Whether one-off rules are due in a census's interval, and this is the census at which they act."""
    if not (experiment.protocol.irregular and _one_offs(experiment, culture, day)):
        return False
    if (holder := _holder(experiment, culture, day, known)) is not None:
        return holder == day
    return previous is None or previous.censuses_ago > 0


def once_only(
    experiment: Experiment, culture: str, day: int, previous: Previous | None, known: Known
) -> tuple[Treatment, Previous | None]:
    """The treatment and the past to give the engine, so that it keeps to where the rules have acted."""
    treatment, spent = experiment.treatment(culture, day), _one_offs(experiment, culture, day)
    holder = _holder(experiment, culture, day, known) if spent else None
    if holder is None:
        return treatment, previous
    if holder == day:
        return treatment, previous and replace(previous, censuses_ago=max(previous.censuses_ago, 1))
    left = [place for place in range(len(treatment.rules)) if place not in spent]
    rules, windows = (tuple(items[place] for place in left) for items in (treatment.rules, treatment.windows))
    return replace(treatment, rules=rules, windows=windows), previous


def _one_offs(experiment: Experiment, culture: str, day: int) -> list[int]:
    """The places among a treatment's rules of those that would not act twice in this interval."""
    protocol, treatment = experiment.version_on(day).protocol, experiment.treatment(culture, day)
    number = protocol.census_of(day)
    again, _ = rules_due(protocol, treatment, number, censuses_ago=0)
    once = {id(rule) for rule in treatment.rules_at(number)} - {id(rule) for rule in again}
    return [place for place, rule in enumerate(treatment.rules) if id(rule) in once]


def _holder(experiment: Experiment, culture: str, day: int, known: Known) -> int | None:
    """The day of the census in this interval that has had the one-off rules."""
    protocol = experiment.protocol
    number = protocol.census_of(day)
    for other in range(protocol.day_of(number), protocol.day_of(number + 1)):
        if (culture, other) in known and known[culture, other].had_one_offs:
            return other
    return None
