"""Move animals between neighbours on a ring of cultures."""

from collections.abc import Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, ClassVar, Literal, Self

from pydantic import Field, model_validator

from labdb.protocol.arithmetic import Animals, choose, share_of, smaller
from labdb.protocol.fields import Name, Positive, Share, Table, Whole, key, refusal, required_key
from labdb.protocol.instruction import Move
from labdb.protocol.rules.base import Labels, Rule
from labdb.protocol.tray import CannotPrescribe, Ring, Tray, either_side
from labdb.words import amount, listing, number

if TYPE_CHECKING:
    from labdb.protocol.resolved import Protocol
    from labdb.protocol.treatment import Treatment


class MigrationStep(Table):
    """From `at_least` animals up, `send` go to each neighbour."""

    at_least: Positive = required_key("The count from which this step holds.")
    send: Whole = required_key("Animals sent to each neighbour.")


def _usual_steps() -> list[MigrationStep]:
    return [MigrationStep(at_least=count, send=send) for count, send in ((41, 1), (61, 2), (81, 3))]


class Migration(Rule):
    """Each vial sends animals to both its neighbours, all by the counts before any move.

    How many is given by steps, by a share of the count, or by a share of one sex.
    """

    needs_ring: ClassVar[bool] = True

    rule: Literal["migration"]
    stage: Name = key("The stage that moves.", "A")
    migrants: Name = key("What the instruction calls them; with share, the stage's own name.", "females")
    steps: list[MigrationStep] = Field(
        min_length=1,
        default_factory=_usual_steps,
        description="Animals to each neighbour by count; by default 1 from 41, 2 from 61 and 3 from 81.",
    )
    share: Share | None = key("The share of the count that leaves, half each way.")
    one_sex_share: Share | None = key("The share of one sex that leaves, that sex being half the count.")
    exchange: bool = key("Swap one for one, so that no count changes: the smaller of the two numbers.", False)

    @model_validator(mode="after")
    def _one_way_to_count(self) -> Self:
        self.at_most_one("share", "one_sex_share")
        if "steps" in self.model_fields_set and (shares := self.given("share", "one_sex_share")):
            raise refusal(f"Give steps or {shares[0]}, not both.", shares[0])
        return self

    def describe(self, labels: Labels) -> str:
        migrants, label = self._migrants(labels), labels[self.stage]
        if self.share is not None:
            how_many = f"{number(50 * self.share)}% of the {label}"
            how_many += "" if migrants == label else f", as {migrants}"
        elif self.one_sex_share is not None:
            how_many = f"{number(50 * self.one_sex_share)}% of the {migrants}, taken as half the {label}"
        else:
            steps = sorted(self.steps, key=lambda step: step.at_least)
            ends = [*(f"to {step.at_least - 1}" for step in steps[1:]), "or more"]
            cases = (
                f"{amount(step.send, migrants)} out of {step.at_least} {end}"
                for step, end in zip(steps, ends, strict=True)
            )
            how_many = f"{listing(cases, 'or')} {label}"
        if self.exchange:
            return f"swap with each neighbour, one for one, {how_many}, going by the emptier vial"
        return f"send to each neighbour {how_many}"

    def _migrants(self, labels: Labels) -> str:
        both_sexes = self.share is not None and "migrants" not in self.model_fields_set
        return labels[self.stage] if both_sexes else self.migrants

    def changes(self) -> list[str]:
        return [self.stage]

    def check(self, protocol: "Protocol", treatment: "Treatment") -> None:
        if any(2 * step.send > step.at_least for step in self.steps):
            raise refusal("A vial cannot send away more than it holds: send goes to two neighbours.", "steps")

    def sent(self, count: Animals) -> Animals:
        """The animals that a vial with this count sends to each neighbour."""
        if self.share is not None:
            return _half_each_way(self.share, count)
        if self.one_sex_share is not None:
            return _half_each_way(self.one_sex_share, (count + 1) // 2)
        sent = count * 0
        # Of two steps at one count, the first written holds.
        for at_least, send in sorted({step.at_least: step.send for step in reversed(self.steps)}.items()):
            sent = choose(count >= at_least, send, sent)
        return sent

    def apply(self, tray: Tray) -> None:
        count, ring = tray.need(self.stage, self.rule), tray.ring
        if ring is not None and ring.agreed is not None:
            # A second rule on this stage finds the agreed moves made already.
            made = any(move.stage == self.stage for move in tray.moves)
            moves = [move for move in ring.agreed if move.stage == self.stage and not made]
        elif ring is None or len(ring.counts) < 2:
            tray.steps.append("Migration: no other vial is left on the ring")
            return
        else:
            moves = self._moves(tray, ring)
        target = count + sum(move.received - move.sent for move in moves)
        if tray.many:
            tray.put(self.stage, target, words="")
            return
        moves = [move for move in moves if move.sent or move.received]
        tray.moves += moves
        tray.steps.append(_working(count, moves, target))
        tray.put(self.stage, target, words=_orders(moves, self._migrants(tray.protocol.label)))

    def _moves(self, tray: Tray, ring: Ring) -> list[Move]:
        if missing := [name for name, counts in ring.counts.items() if counts is None]:
            vials = f"vial {missing[0]} is" if len(missing) == 1 else f"vials {listing(missing)} are"
            raise CannotPrescribe(f"migration needs the whole ring, and {vials} not counted yet", missing)
        own, moves = self.sent(tray.counted[self.stage]), []
        for vial in either_side(list(ring.counts), ring.own):
            count = (ring.counts[vial] or {}).get(self.stage)
            if count is None:
                raise CannotPrescribe(f"vial {vial} has no count of {self.stage}")
            sent, received = own, self.sent(count)
            if self.exchange:
                sent = received = smaller(sent, received)
            moves.append(Move(self.stage, vial, sent, received))
        return moves


def _half_each_way(share: Decimal, count: Animals) -> Animals:
    """Rounding up must not send more than there are."""
    return smaller(share_of(share / 2, count), count // 2)


def _working(count: int, moves: Sequence[Move], target: int) -> str:
    if not moves:
        return "Migration: none leave and none arrive"
    sent = [f" - {move.sent} to vial {move.vial}" for move in moves if move.sent]
    received = [f" + {move.received} from vial {move.vial}" for move in moves if move.received]
    return f"Migration: {count}{''.join(sent + received)} = {target}"


def _orders(moves: Sequence[Move], migrants: str) -> str:
    leaving = [f"{amount(move.sent, migrants)} to vial {move.vial}" for move in moves if move.sent]
    arriving = [f"{amount(move.received, migrants)} from vial {move.vial}" for move in moves if move.received]
    orders = [
        f"{verb} {listing(parts)}." for verb, parts in (("Move", leaving), ("Take in", arriving)) if parts
    ]
    return " ".join(orders)
