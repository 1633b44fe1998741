"""The moves between the vials of a ring, which must agree with one another.

Until a vial is confirmed, every instruction on the ring follows the counts. From then on the moves are
being made: those already given stand, and a vial that is counted later mirrors them.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.experiment.layout import ring_of
from labdb.experiment.weighing import done_as_prescribed
from labdb.protocol.counts import Counts
from labdb.protocol.engine import prescribe
from labdb.protocol.instruction import FIRST_ENGINE, Instruction, Move
from labdb.protocol.rules.base import Rule
from labdb.protocol.tray import Ring
from labdb.words import amount, listing, sentence

# Current revisions by (culture, day). It need hold only a census's forerunner and its ring.
Known = Mapping[tuple[str, int], Census]
# The engine, with all its arguments but the ring.
Prescriber = Callable[[Ring | None], Instruction]


@dataclass(frozen=True)
class Imbalance:
    """By stage, how many more animals a ring's vials took in than they sent; and the vials concerned."""

    surplus: dict[str, int]
    vials: list[str]

    def describe(self, labels: Mapping[str, str]) -> str:
        """'The ring's moves do not add up: 4 adults more were taken in than sent. See vials 1 and 2.'"""
        clauses = []
        for stage, surplus in self.surplus.items():
            way = "taken in than sent" if surplus > 0 else "sent than taken in"
            clauses.append(f"{amount(abs(surplus), labels[stage])} more {way}")
        vials = f"{'vial' if len(self.vials) == 1 else 'vials'} {listing(self.vials)}"
        return f"The ring's moves do not add up: {listing(clauses)}. {sentence(vials)} may be wrong."


def vials_of(experiment: Experiment, culture: str, day: int) -> list[str]:
    """All the vials of a culture's ring, stopped ones too; none if nothing migrates at that census."""
    bottle = experiment.cultures[culture]
    if bottle.ring is None or not any(rule.needs_ring for rule in _rules(experiment, culture, day)):
        return []
    return [vial.id for vial in experiment.units[bottle.unit]]


def has_moves(census: Census | None) -> bool:
    """Whether a vial has been told its moves, if only that there are none."""
    return bool(census and census.instruction and not census.instruction.waiting_for)


def moves_begun(vials: Iterable[str], day: int, known: Known) -> bool:
    """Whether any of a ring's vials has confirmed its moves."""
    censuses = (known.get((name, day)) for name in vials)
    return any(census and census.status == "done" and has_moves(census) for census in censuses)


def same_moves(one: Iterable[Move], other: Iterable[Move]) -> bool:
    """Whether two lists hold the same exchanges, in any order."""
    return Counter(one) == Counter(other)


def ring_by_counts(
    experiment: Experiment, culture: str, day: int, counted: Counts, known: Known
) -> Ring | None:
    """The ring as its counts alone make it, closed over vials that are stopped or missed."""
    counts: dict[str, Counts | None] = {}
    for name in ring_of(experiment, culture, day):
        other = known.get((name, day))
        if name == culture:
            counts[name] = counted
        elif other is None:
            counts[name] = None
        elif other.status != "missed":
            counts[name] = other.counted
    return Ring(counts, culture) if culture in counts else None


def agreed_instruction(
    experiment: Experiment, culture: str, day: int, counted: Counts, known: Known, run: Prescriber
) -> Instruction:
    """A vial's instruction, with no new exchange with a vial that is settled or gone."""
    ring = ring_by_counts(experiment, culture, day, counted, known)
    if ring is None:
        return run(None)
    vials = vials_of(experiment, culture, day)
    known = _with_old_moves_listed(experiment, culture, day, known)
    mates = {name: known[name, day] for name in vials if name != culture and (name, day) in known}
    left_out = {name for name, mate in mates.items() if mate.status == "done" and not has_moves(mate)}
    ring = Ring({name: counts for name, counts in ring.counts.items() if name not in left_out}, culture)
    if not moves_begun(vials, day, known):
        return run(ring)

    own = known.get((culture, day))
    wanted = own.instruction if own and own.instruction and has_moves(own) else run(ring)
    if wanted.waiting_for:
        return wanted
    fixed = [mate for name, mate in mates.items() if mate.status == "done" or name in ring.counts]
    fixed = [mate for mate in fixed if has_moves(mate)]
    free = ring.counts.keys() - {mate.culture for mate in fixed}
    agreed = [move for move in wanted.moves if move.vial in free]
    agreed += [move for mate in fixed for move in _mirrored(mate, culture)]
    if same_moves(agreed, wanted.moves):
        agreed = wanted.moves
    return run(replace(ring, agreed=agreed))


def imbalance(experiment: Experiment, culture: str, day: int, known: Known) -> Imbalance | None:
    """How the moves of a culture's ring fail to sum to zero; None if they do not, or that cannot be told.

    Moves that are still to be confirmed count as prescribed.
    """
    ring = [known[name, day] for name in vials_of(experiment, culture, day) if (name, day) in known]
    if not any(census.status == "done" for census in ring):
        return None
    running = ring_of(experiment, culture, day)
    ring = [
        census for census in ring if census.status == "done" or (census.is_open and census.culture in running)
    ]
    if any(census.is_open and not has_moves(census) for census in ring):
        return None
    rules = _rules(experiment, culture, day)
    surplus = {}
    for stage in dict.fromkeys(stage for rule in rules if rule.needs_ring for stage in rule.changes()):
        gains = [_gained(experiment, census, stage) for census in ring]
        if None not in gains and (total := sum(gain or 0 for gain in gains)):
            surplus[stage] = total
    return Imbalance(surplus, _concerned(experiment, ring, surplus)) if surplus else None


def _with_old_moves_listed(experiment: Experiment, culture: str, day: int, known: Known) -> Known:
    """A ring's censuses, with the moves that the first engine gave only in words worked out again."""
    ring = {name: known[name, day] for name in vials_of(experiment, culture, day) if (name, day) in known}
    running = ring_of(experiment, culture, day)
    counts = {
        name: census.counts_behind_instruction()
        for name, census in ring.items()
        if census.prescribed is not None and (census.status == "done" or name in running)
    }
    protocol = experiment.version_on(day).protocol
    for name in counts:
        old = ring[name].instruction
        if old and old.engine == FIRST_ENGINE:
            arguments = protocol, experiment.treatment(name, day), protocol.census_of(day), None, counts[name]
            moves = prescribe(*arguments, ring=Ring(counts, name), lenient=True).moves
            ring[name] = replace(ring[name], instruction=replace(old, moves=moves))
    return {(name, day): census for name, census in ring.items()}


def _rules(experiment: Experiment, culture: str, day: int) -> list[Rule]:
    return experiment.treatment(culture, day).rules_at(experiment.protocol.census_of(day))


def _moves(census: Census) -> list[Move]:
    return census.instruction.moves if census.instruction else []


def _mirrored(mate: Census, culture: str) -> list[Move]:
    """A mate's exchanges with a vial, as that vial sees them."""
    own = (move for move in _moves(mate) if move.vial == culture)
    return [Move(move.stage, mate.culture, move.received, move.sent) for move in own]


def _planned_gain(census: Census, stage: str) -> int:
    return sum(move.received - move.sent for move in _moves(census) if move.stage == stage)


def _gained(experiment: Experiment, census: Census, stage: str) -> int | None:
    """What a vial gained by its moves: all that was done to the stage, less the share of other rules."""
    done = census.prescribed if census.is_open else census.adjustment
    rules = _rules(experiment, census.culture, census.day)
    if done is not None and not any(stage in rule.changes() for rule in rules if not rule.needs_ring):
        return done.get(stage, 0)
    # The first engine did not list its moves apart from the rest.
    if census.instruction is None or census.instruction.engine == FIRST_ENGINE:
        return None
    planned = _planned_gain(census, stage)
    if census.is_open or census.prescribed is None or done_as_prescribed(census):
        return planned
    return planned + (done or {}).get(stage, 0) - census.prescribed.get(stage, 0)


def _concerned(experiment: Experiment, ring: list[Census], stages: Iterable[str]) -> list[str]:
    """The vials that departed from their moves, or whose moves no other vial mirrors, with their partners."""
    by_name = {census.culture: census for census in ring}
    if any(census.instruction is None or census.instruction.engine == FIRST_ENGINE for census in ring):
        return list(by_name)
    concerned = set()
    for census in ring:
        departed = any(_gained(experiment, census, one) != _planned_gain(census, one) for one in stages)
        if departed:
            concerned.add(census.culture)
        for move in _moves(census):
            partner = by_name.get(move.vial)
            if departed or partner is None or move not in _mirrored(partner, census.culture):
                concerned |= {census.culture, move.vial}
    return [name for name in by_name if name in concerned] or list(by_name)
