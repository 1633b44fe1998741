"""A treatment's rules period by period, as the amendments left them."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from labdb.experiment.experiment import Experiment, Version
from labdb.experiment.schedule import span_in_words
from labdb.protocol.describe import rules_in_words
from labdb.protocol.fields import MAX_CENSUSES
from labdb.protocol.treatment import Treatment
from labdb.serialise import Serialisable
from labdb.words import number, sentence


@dataclass(frozen=True)
class RulePeriod(Serialisable):
    """The censuses from `first_day` to `last_day` (None: no end), and the rules that act at them."""

    json_also = ("span",)

    first_day: int
    last_day: int | None
    version: int
    rules: list[str]

    @property
    def span(self) -> str:
        """'weeks 2 to 40'."""
        return span_in_words(self.first_day, self.last_day)


def rule_periods(experiment: Experiment, treatment: str) -> list[RulePeriod]:
    """A period for each change in what is done to a treatment. Other amendments do not divide it."""
    protocol = experiment.protocol
    versions = [version for version in experiment.standing_versions if treatment in version.protocol.crossed]
    ends = [protocol.day_before(version.from_day) for version in versions[1:]]
    medium_changes = len({version.protocol.treatment(treatment).medium_g for version in versions}) > 1

    periods: list[RulePeriod] = []
    previous: Treatment | None = None
    for version, last in zip(versions, [*ends, protocol.last_day], strict=True):
        own = version.protocol.treatment(treatment)
        # No rule acts on the day on which a treatment's cultures are set up.
        first = version.from_day if previous else protocol.day_after(version.from_day)
        unchanged = previous and _handling(previous) == _handling(own)
        number_of_version = version.number
        if unchanged and periods:
            joined = periods.pop()
            first, number_of_version = joined.first_day, joined.version
        if last is None or first <= last:
            rules = _rules_between(version, own, first, last, with_medium=medium_changes)
            periods.append(RulePeriod(first, last, number_of_version, rules))
        previous = own
    return periods


def rules_by_period(experiment: Experiment, treatment: str) -> list[str]:
    """A treatment's rules in sentences, each under its period if they did not hold from start to end."""
    periods = rule_periods(experiment, treatment)
    from_the_start = len(periods) == 1 and periods[0].first_day == experiment.protocol.day_after(0)
    if from_the_start or not periods:
        return rules_in_words(experiment.protocol, experiment.protocol.treatment(treatment))
    return [f"{sentence(period.span)}: {' '.join(period.rules)}" for period in periods]


def _handling(treatment: Treatment) -> tuple[object, ...]:
    return treatment.rules, treatment.tasks, treatment.medium_g


def _rules_between(
    version: Version, treatment: Treatment, first: int, last: int | None, *, with_medium: bool
) -> list[str]:
    protocol = version.protocol
    censuses = range(
        protocol.census_of(first), (MAX_CENSUSES if last is None else protocol.census_of(last)) + 1
    )
    acting = [place for place, window in enumerate(treatment.windows) if _overlap(window, censuses)]
    treatment = replace(
        treatment,
        rules=tuple(treatment.rules[place] for place in acting),
        windows=tuple(treatment.windows[place] for place in acting),
    )
    lines = rules_in_words(protocol, treatment, always="")
    if with_medium and treatment.medium_g:
        lines.append(f"The medium is {number(treatment.medium_g)} g.")
    return lines


def _overlap(window: Collection[int], censuses: range) -> bool:
    return any(census in censuses for census in window)
