"""Whether an experiment's revisions and trail agree with one another, and with the engine."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from labdb.advice import Message
from labdb.errors import LabError
from labdb.experiment import exchanges
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.experiment.lifecycle import instruction_for
from labdb.experiment.trail import AuditEntry
from labdb.protocol.counts import adjusted, in_symbols
from labdb.protocol.instruction import Instruction
from labdb.serialise import Serialisable
from labdb.words import week_of, when

# The reason on a census read back from an export. Its instruction was made in another lab, from what was
# known there, and cannot be replayed here.
FROM_EXPORT = "as exported by labdb"

_IN_BULK = ("simulated", "imported")
_NEED_A_REASON = ("corrected", "voided", "moved away", "moved here", "missed")


@dataclass(frozen=True)
class Damage(Serialisable):
    """A fault of one `kind`: integrity, keys, triggers, checksum, trail, arithmetic or replay."""

    json_also = ("week",)

    kind: str
    message: str
    experiment: str | None = None
    culture: str | None = None
    day: int | None = None

    @property
    def week(self) -> int | float | None:
        """The week of the census concerned, if there is one."""
        return None if self.day is None else week_of(self.day)

    def __str__(self) -> str:
        place = (
            self.experiment,
            self.culture and f"culture {self.culture}",
            self.day is not None and when(self.day),
        )
        where = ", ".join(part for part in place if part)
        return Message(where and f"{where}:", self.message)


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
            line for line in trail if line.action == "marked" and line.culture in experiment.cultures
        ]

    def problems(self, revisions: Sequence[Census], listed_open: set[tuple[str, int]]) -> list[Damage]:
        """All that is wrong. `listed_open` holds the places that the store has down as not yet confirmed."""
        name, found = self.experiment.name, list(self._design())
        for _, group in groupby(revisions, lambda census: census.at):
            batch = list(group)
            # What is stored in bulk was worked out together: a ring's first vial knew of its last.
            if any(census.action in _IN_BULK for census in batch):
                for census in batch:
                    self._learn(census)
            for census in batch:
                place = census.culture, census.day
                for kind, message in self._revision(census, self._last.get(place)):
                    found.append(Damage(kind, message, name, *place))
                self._last[place] = census
                self._learn(census)
        still_open = {place for place, census in self._known.items() if census.is_open}
        wrong = "The list of unconfirmed censuses is wrong about this one."
        return found + [
            Damage("integrity", wrong, name, *place) for place in sorted(still_open ^ listed_open)
        ]

    def unbalanced_rings(self) -> Iterator[str]:
        """Once `problems` has run: where a ring's moves do not add up. A true record can show that."""
        experiment, seen = self.experiment, set()
        for culture, day in self._known:
            ring = experiment.cultures[culture].ring if culture in experiment.cultures else None
            if ring is None or (ring, day) in seen:
                continue
            seen.add((ring, day))
            if found := exchanges.imbalance(experiment, culture, day, self._known):
                where = f"{experiment.name}, ring {ring}, {when(day)}"
                yield f"{where}: {found.describe(experiment.protocol.label)}"

    def _learn(self, census: Census) -> None:
        if census.status == "void":
            self._known.pop((census.culture, census.day), None)
        else:
            self._known[census.culture, census.day] = census

    def _design(self) -> Iterator[Damage]:
        experiment, actions = self.experiment, [line.action for line in self.trail]
        numbers = [version.number for version in experiment.versions]
        if not actions:
            yield Damage("trail", "The trail does not say how the experiment began.", experiment.name)
        # An import may bring versions and stopped cultures of its own.
        imported, unexplained = "imported" in actions, len(numbers) - 1 - actions.count("amended")
        if numbers != list(range(1, len(numbers) + 1)) or unexplained < 0 or (unexplained and not imported):
            yield Damage("trail", "The protocol's versions do not match its amendments.", experiment.name)
        if experiment.closed != (actions.count("closed") > actions.count("reopened")):
            yield Damage("trail", "The trail disagrees on whether it is closed.", experiment.name)
        if "simulated" in actions and not experiment.simulated:
            yield Damage("trail", "It was simulated, but is not marked so.", experiment.name)
        marked = {mark.culture: mark.day for mark in self._marks}
        for culture in experiment.cultures.values():
            if culture.until_day != marked.get(culture.id, culture.until_day if imported else None):
                yield Damage("trail", "The trail disagrees on when it stopped.", experiment.name, culture.id)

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
                stored, made = in_symbols(census.returned), in_symbols(expected)
                yield "arithmetic", f"{this} returns {stored}, but its counts and adjustment make {made}."
        if census.protocol_version not in self._under:
            yield "trail", f"{this} names protocol version {census.protocol_version}, which is missing."
        elif census.instruction and census.reason != FROM_EXPORT and _is_fresh(census, before):
            self.replayed += 1
            if difference := self._replay(census, census.instruction):
                yield "replay", f"{this} {difference}."

    def _replay(self, census: Census, stored: Instruction) -> str | None:
        """How the engine that made an instruction now differs from it; None if it does not."""
        # In bulk, the vials of a ring were worked out from one another's counts before any was confirmed.
        ways = [True, False] if census.action in _IN_BULK else [False]
        outcomes = []
        for experiment in self._designs(census):
            for by_counts in ways:
                outcomes.append(self._outcome(experiment, census, stored.engine, by_counts))
                if outcomes[-1] == _numbers(stored):
                    return None
        return f"prescribed {_numbers(stored)}, but the engine gives {outcomes[0]}"

    def _outcome(self, experiment: Experiment, census: Census, engine: int, by_counts: bool) -> str:
        arguments = experiment, census.culture, census.day, census.counted, self._known
        try:
            return _numbers(instruction_for(*arguments, engine=engine, by_counts=by_counts, lenient=True))
        except LabError:
            return "a refusal"

    def _designs(self, census: Census) -> Iterator[Experiment]:
        """The design under the census's protocol version; for a ring, with each set of vials that it has had.

        Times could say which set it was, but the clocks of a lab's computers may disagree.
        """
        experiment = self._under[census.protocol_version]
        yield experiment
        bottle = experiment.cultures[census.culture]
        if bottle.ring:
            vials = {vial.id: replace(vial, until_day=None) for vial in experiment.units[bottle.unit]}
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


def _numbers(instruction: Instruction) -> str:
    """An instruction without its wording, which a later labdb may improve."""
    if instruction.adjust is None:
        return "no instruction"
    states = instruction.adjust, instruction.imposed, instruction.returned
    adjust, imposed, returned = (dict(sorted(state.items())) for state in states)
    return (
        f"{in_symbols(adjust, signed=True)} (imposed {in_symbols(imposed)}; to return {in_symbols(returned)})"
    )
