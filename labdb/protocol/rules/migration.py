"""Move animals between neighbours on a ring of cultures."""

from typing import TYPE_CHECKING, Annotated, ClassVar, Literal

from pydantic import Field

from labdb.protocol.counts import Counts
from labdb.protocol.fields import Name, Positive, Table, Whole, refusal
from labdb.protocol.rules.base import Labels, Rule
from labdb.protocol.tray import CannotPrescribe, Tray, either_side
from labdb.words import amount, listing

if TYPE_CHECKING:
    from labdb.protocol.resolved import Protocol, Treatment


class Step(Table):
    """From `at_least` animals up, `send` go to each neighbour."""

    at_least: Positive
    send: Whole


def _usual_steps() -> list[Step]:
    return [Step(at_least=41, send=1), Step(at_least=61, send=2), Step(at_least=81, send=3)]


class Migration(Rule):
    """Each vial sends animals to both its neighbours, all by the counts before any move."""

    needs_ring: ClassVar[bool] = True

    rule: Literal["migration"]
    stage: Name = "A"
    migrants: Name = "females"
    steps: Annotated[list[Step], Field(min_length=1, default_factory=_usual_steps)]

    def describe(self, labels: Labels) -> str:
        steps = sorted(self.steps, key=lambda step: step.at_least)
        ends = [*(f"to {step.at_least - 1}" for step in steps[1:]), "or more"]
        cases = (
            f"{amount(step.send, self.migrants)} out of {step.at_least} {end}"
            for step, end in zip(steps, ends, strict=True)
        )
        return f"send to each neighbour {listing(cases, 'or')} {labels[self.stage]}"

    def changes(self) -> list[str]:
        return [self.stage]

    def check(self, protocol: "Protocol", treatment: "Treatment") -> None:
        if any(2 * step.send > step.at_least for step in self.steps):
            raise refusal("A vial cannot send away more than it holds: send goes to two neighbours.", "steps")
        for earlier in treatment.rules:
            if earlier is self:
                return
            if self.stage in earlier.changes() and not earlier.needs_ring:
                raise refusal(
                    f"Migration goes by the counts, so it cannot follow {earlier.rule} on {self.stage}."
                )

    def _sent(self, name: str, counts: Counts | None) -> int:
        count = (counts or {}).get(self.stage)
        if count is None:
            raise CannotPrescribe(f"vial {name} has no count of {self.stage}")
        reached = [step for step in self.steps if count >= step.at_least]
        return max(reached, key=lambda step: step.at_least).send if reached else 0

    def apply(self, tray: Tray) -> None:
        count, ring = tray.need(self.stage, self.rule), tray.ring
        if ring is None or len(ring.counts) < 2:
            tray.steps.append("Migration: no other vial is left on the ring")
            return
        if missing := [name for name, counts in ring.counts.items() if counts is None]:
            vials = f"vial {missing[0]} is" if len(missing) == 1 else f"vials {listing(missing)} are"
            raise CannotPrescribe(f"migration needs the whole ring, and {vials} not counted yet", missing)
        neighbours = either_side(list(ring.counts), ring.own)
        sent = self._sent(ring.own, tray.counted)
        received = [self._sent(name, ring.counts[name]) for name in neighbours]
        target = count - 2 * sent + sum(received)
        tray.steps.append(
            f"Migration: {count} - 2 × {sent} sent + {received[0]} from vial {neighbours[0]} "
            f"+ {received[1]} from vial {neighbours[1]} = {target}"
        )
        if sent:
            moves = (f"{amount(sent, self.migrants)} to vial {name}" for name in neighbours)
            tray.tasks.append(f"Move {listing(moves)}.")
        arrivals = [
            f"{amount(n, self.migrants)} from vial {name}"
            for name, n in zip(neighbours, received, strict=True)
            if n
        ]
        if arrivals:
            tray.tasks.append(f"Take in {listing(arrivals)}.")
        tray.moved[self.stage] = tray.moved.get(self.stage, 0) + target - count
        tray.put(self.stage, target)
