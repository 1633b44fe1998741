"""Whether an experiment's revisions and trail agree with one another, and with the engine."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import groupby
from typing import Any

from labdb.errors import LabError
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.experiment.lifecycle import Known, instruction_for
from labdb.experiment.trail import AuditEntry
from labdb.protocol.counts import adjusted, in_symbols
from labdb.protocol.instruction import Instruction
from labdb.words import week_of, when

# The reason on a census read back from an export. Its instruction was made in another lab, from what was
# known there, and cannot be replayed here.
FROM_EXPORT = "as exported by labdb"

_IN_BULK = ("simulated", "imported")
_NEED_A_REASON = ("corrected", "voided", "moved away", "moved here", "missed")


@dataclass(frozen=True)
class Problem:
    """Damage of one `kind`: integrity, keys, triggers, checksum, trail, arithmetic or replay."""

    kind: str
    message: str
    experiment: str | None = None
    culture: str | None = None
    day: int | None = None

    def __str__(self) -> str:
        place = (
            self.experiment,
            self.culture and f"culture {self.culture}",
            self.day is not None and when(self.day),
        )
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.message}" if where else self.message

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"week": None if self.day is None else week_of(self.day)}


class Audit:
    """Goes through the revisions in the order in which they were made, knowing what was known then."""

    def __init__(self, experiment: Experiment, trail: Sequence[AuditEntry]) -> None:
        self.experiment, self.trail = experiment, trail
        self.replayed = 0
        self._last: dict[tuple[str, int], Census] = {}
        self._known: dict[tuple[str, int], Census] = {}
        self._under = {
            version.number: replace(experiment, versions=experiment.versions[: index + 1])
            for index, version in enumerate(experiment.versions)
        }
        self._marks = [
            each for each in trail if each.action == "marked" and each.culture in experiment.cultures
        ]

    def problems(self, revisions: Sequence[Census], listed_open: set[tuple[str, int]]) -> list[Problem]:
        """`listed_open` holds the places that the store has down as not yet confirmed."""
        name, found = self.experiment.name, list(self._design())
        # What is stored in bulk was worked out together: a ring's first vial knew of its last.
        for _, group in groupby(revisions, lambda each: each.at):
            batch = list(group)
            for census in batch if any(each.action in _IN_BULK for each in batch) else ():
                self._learn(census)
            for census in batch:
                place = census.culture, census.day
                found += (
                    Problem(*each, name, *place) for each in self._revision(census, self._last.get(place))
                )
                self._last[place] = census
                self._learn(census)
        still_open = {place for place, each in self._known.items() if each.status in ("waiting", "pending")}
        wrong = "The list of unconfirmed censuses is wrong about this one."
        return found + [
            Problem("integrity", wrong, name, *place) for place in sorted(still_open ^ listed_open)
        ]

    def _learn(self, census: Census) -> None:
        if census.status == "void":
            self._known.pop((census.culture, census.day), None)
        else:
            self._known[census.culture, census.day] = census

    def _design(self) -> Iterator[Problem]:
        experiment, actions = self.experiment, [each.action for each in self.trail]
        numbers = [each.number for each in experiment.versions]
        if not actions:
            yield Problem("trail", "The trail does not say how the experiment began.", experiment.name)
        # An import may bring versions and stopped cultures of its own.
        imported, unexplained = "imported" in actions, len(numbers) - 1 - actions.count("amended")
        if numbers != list(range(1, len(numbers) + 1)) or unexplained < 0 or (unexplained and not imported):
            yield Problem("trail", "The protocol's versions do not match its amendments.", experiment.name)
        if experiment.closed != (actions.count("closed") > actions.count("reopened")):
            yield Problem("trail", "The trail disagrees on whether it is closed.", experiment.name)
        if "simulated" in actions and not experiment.simulated:
            yield Problem("trail", "It was simulated, but is not marked so.", experiment.name)
        marked = {each.culture: each.day for each in self._marks}
        for culture in experiment.cultures.values():
            if culture.until_day != marked.get(culture.id, culture.until_day if imported else None):
                yield Problem("trail", "The trail disagrees on when it stopped.", experiment.name, culture.id)

    def _revision(self, census: Census, before: Census | None) -> Iterator[tuple[str, str]]:
        due, this = before.revision + 1 if before else 1, f"Revision {census.revision}"
        if census.revision != due:
            yield "trail", f"Revision {due} is missing."
        if not census.user:
            yield "trail", f"{this} does not say who made it."
        if census.action in _NEED_A_REASON and not census.reason:
            yield "trail", f"{this} ({census.action}) gives no reason."
        if census.status == "done" and census.adjustment is not None:
            expected = adjusted(census.counted, census.adjustment, census.returned)
            if census.returned != expected:
                yield (
                    "arithmetic",
                    (
                        f"{this} returns {in_symbols(census.returned)}, "
                        f"but its counts and adjustment make {in_symbols(expected)}."
                    ),
                )
        if census.protocol_version not in self._under:
            yield "trail", f"{this} names protocol version {census.protocol_version}, which is missing."
        elif census.instruction and census.reason != FROM_EXPORT and _is_fresh(census, before):
            self.replayed += 1
            if difference := self._replay(census, census.instruction):
                yield "replay", f"{this} {difference}."

    def _replay(self, census: Census, stored: Instruction) -> str | None:
        outcomes = []
        for experiment in self._designs(census):
            outcomes.append(_outcome(experiment, census, self._known))
            if outcomes[-1] == _numbers(stored):
                return None
        return f"prescribed {_numbers(stored)}, but the engine gives {outcomes[0]}"

    def _designs(self, census: Census) -> Iterator[Experiment]:
        """The design under the census's protocol version; for a ring, with each set of vials that it has had.

        Times could say which set it was, but the clocks of a lab's computers may disagree.
        """
        experiment = self._under[census.protocol_version]
        yield experiment
        if ring := experiment.cultures[census.culture].ring:
            vials = {
                name: replace(each, until_day=None)
                for name, each in experiment.cultures.items()
                if each.ring == ring
            }
            yield replace(experiment, cultures=vials)
            for mark in self._marks:
                if mark.culture in vials:
                    vials = vials | {mark.culture: replace(vials[mark.culture], until_day=mark.day)}
                    yield replace(experiment, cultures=vials)


def _is_fresh(census: Census, before: Census | None) -> bool:
    """Whether the engine ran for it. From its confirmation on, a census keeps its instruction."""
    if census.status == "void":
        return False
    if before is None or before.status in ("void", "missed") or census.instruction != before.instruction:
        return True
    return census.status != "done" and census.counted != before.counted


def _outcome(experiment: Experiment, census: Census, known: Known) -> str:
    try:
        return _numbers(instruction_for(experiment, census.culture, census.day, census.counted, known))
    except LabError:
        return "a refusal"


def _numbers(instruction: Instruction) -> str:
    """An instruction without its wording, which a later labdb may improve."""
    if instruction.adjust is None:
        return "no instruction"
    adjust, imposed, returned = (
        dict(sorted(each.items())) for each in (instruction.adjust, instruction.imposed, instruction.returned)
    )
    return (
        f"{in_symbols(adjust, signed=True)} (imposed {in_symbols(imposed)}; to return {in_symbols(returned)})"
    )
