"""The animals on the tray, while the rules work on them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from labdb.advice import WayOut
from labdb.errors import LabError
from labdb.protocol.arithmetic import Animals, is_many, larger
from labdb.protocol.counts import Counts
from labdb.protocol.instruction import Move
from labdb.words import amount

if TYPE_CHECKING:
    from labdb.protocol.resolved import Protocol
    from labdb.protocol.treatment import Treatment


@dataclass(frozen=True, slots=True)
class Previous:
    """What was returned at the culture's last confirmed census, in how much medium, and how long ago.

    `censuses_ago` is above 1 after a missed census. It can be 0 in an irregular series, where `days_ago`
    tells whether a whole interval has passed.
    """

    counts: Counts
    medium_g: float | None = None
    censuses_ago: int = 1
    days_ago: int | None = None


@dataclass(frozen=True, slots=True)
class Ring:
    """The counts of a ring's vials in their order round it, None where not yet made; and which is ours.

    Once moves have begun they are facts: with `agreed`, exactly those are made, whatever the counts.
    """

    counts: Mapping[str, Counts | None]
    own: str
    agreed: Sequence[Move] | None = None


def either_side(vials: Sequence[str], own: str) -> tuple[str, str]:
    """A vial's two neighbours on its ring."""
    place = vials.index(own)
    return vials[place - 1], vials[(place + 1) % len(vials)]


class CannotPrescribe(Exception):
    """A rule lacks something that the person at the bench cannot supply."""

    def __init__(self, why: str, waiting_for: list[str] | None = None) -> None:
        super().__init__(why)
        self.waiting_for = waiting_for or []


class Blocked(CannotPrescribe):
    """A rule needs a number that an earlier rule could not work out."""


@dataclass(slots=True)
class Handling:
    """One thing for the hands to do to a stage.

    With `words` the animals stay in the experiment, as migrants do. Without, they are discarded or come
    from stock, and later changes are netted against this one unless it is `apart`.
    """

    change: Animals
    words: str | None = None
    apart: bool = False


@dataclass
class Tray:
    """`counts` starts as `counted` and ends as what is returned.

    The counts are whole numbers, or arrays of them where `many` cultures are stepped at once; then nothing
    is put into words. `previous` is None where the rules may not look back, and is `gap` intervals old.
    A count that a rule needs and that was not made is refused, unless the tray is `lenient` or a person
    must decide anyway.
    """

    protocol: "Protocol"
    treatment: "Treatment"
    number: int
    previous: Previous | None
    counted: Mapping[str, Animals]
    counts: dict[str, Animals]
    rates: dict[str, Decimal]
    ring: Ring | None = None
    day: int = 0
    medium_g: float | None = None
    gap: int = 1
    many: bool = False
    lenient: bool = False

    steps: list[str] = field(default_factory=list)
    handlings: dict[str, list[Handling]] = field(default_factory=dict)
    # Orders that come after all adding and removing.
    tasks: list[str] = field(default_factory=list)
    moves: list[Move] = field(default_factory=list)
    painted: dict[str, Animals] = field(default_factory=dict)
    replaced: list[str] = field(default_factory=list)
    shortfall: dict[str, int] = field(default_factory=dict)
    aside: list[dict[str, Animals]] = field(default_factory=list)
    # Why each stage could not be worked out, and the rules that a person must then apply by hand.
    unresolved: dict[str, str] = field(default_factory=dict)
    by_hand: list[tuple[Sequence[str], str]] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

    def label(self, stage: str) -> str:
        """A stage's name in the plural."""
        return self.protocol.label[stage]

    def need(self, stage: str, rule: str) -> Animals:
        """A count that `rule` cannot do without, as earlier rules have left it."""
        if self.counted.get(stage) is None:
            if self.lenient or self.unresolved:
                raise CannotPrescribe(f"the {rule} rule needs the count of {self.label(stage)}")
            raise LabError(
                f"The {rule} rule needs the count of {self.label(stage)}.",
                WayOut("Give it, with 0 if there are none", counts={stage: "N"}),
                cause="count-needed",
            )
        if stage in self.unresolved:
            raise Blocked(self.unresolved[stage])
        return self.counts[stage]

    def before(self, stage: str) -> Animals:
        """What was returned of a stage at the previous census."""
        if self.previous is None and self.protocol.irregular:
            raise CannotPrescribe("no census was confirmed just one interval ago, as this rule needs")
        if self.previous is None:
            raise CannotPrescribe(
                "the census before was missed or not confirmed, so what was returned is unknown"
            )
        count = self.previous.counts.get(stage)
        if count is None:
            raise CannotPrescribe(f"the {self.label(stage)} returned at the census before were not counted")
        return count

    def spared(self, rate: str) -> tuple[Decimal, str]:
        """The share that a rate of loss leaves, and its sum. A protocol may compound it over a gap."""
        losses = [self.rates[rate]]
        if self.protocol.after_missed == "compound":
            for missed in range(self.number - 1, self.number - self.gap, -1):
                imposed = (rule.rates().get(rate) for rule in self.treatment.rules_at(missed))
                losses += [loss for loss in imposed if loss is not None]
        share = Decimal(1)
        for loss in losses:
            share *= 1 - loss
        if len(losses) > 1 and len(set(losses)) == 1:
            return share, f"(1 - {losses[0]:f})^{len(losses)}"
        return share, " × ".join(f"(1 - {loss:f})" for loss in reversed(losses))

    def put(self, stage: str, target: Animals, words: str | None = None) -> None:
        """Bring a stage to `target`. Below zero, take what is there and note the shortfall.

        Give `words` for animals that are moved within the experiment, and not discarded or fetched.
        """
        if not self.many and target < 0:
            self.shortfall[stage] = self.shortfall.get(stage, 0) - target
            self.steps.append(f"The bottle is {amount(-target, self.label(stage))} short: take all there are")
        target = larger(target, 0)
        change, self.counts[stage] = target - self.counts[stage], target
        done = self.handlings.setdefault(stage, [])
        if words is None and done and not done[-1].apart:
            done[-1].change = done[-1].change + change
        else:
            done.append(Handling(change, words, apart=words is not None))

    def bring_in(self, stage: str, newcomers: int) -> None:
        """Add animals that must come from stock, even where as many are taken out."""
        self.counts[stage] = self.counts[stage] + newcomers
        self.handlings.setdefault(stage, []).append(Handling(newcomers, apart=True))

    def stock(self, stage: str) -> Animals:
        """The animals of a stage to fetch from stock."""
        if stage in self.replaced:
            return self.counts[stage]
        return sum(larger(done.change, 0) for done in self.handlings.get(stage, ()) if done.words is None)

    def fail_if(self, failed: Any, why: str) -> None:
        """Give up on a rule. Among many cultures it is only noted, and the rule leaves those ones alone."""
        if not self.many:
            if failed:
                raise CannotPrescribe(why)
        elif failed.any() if is_many(failed) else failed:
            self.notices.append(why)

    def leave_to_person(self, stages: Sequence[str], why: str) -> None:
        """Note that the numbers of some stages cannot be worked out."""
        for stage in stages:
            self.unresolved.setdefault(stage, why)
            self.counts[stage] = None

    def start_again(self, stage: str) -> None:
        """Forget that a stage could not be worked out, for a rule that sets its number whatever it was."""
        del self.unresolved[stage]
        moved = [done for done in self.handlings.get(stage, ()) if done.words is not None]
        self.handlings[stage] = moved
        self.by_hand = [(stages, clause) for stages, clause in self.by_hand if set(stages) != {stage}]
        if (count := self.counted.get(stage)) is not None:
            self.counts[stage] = count + sum(done.change for done in moved)
