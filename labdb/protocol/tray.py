"""The animals of one culture on the tray, while the rules work on them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING

from labdb.errors import LabError
from labdb.protocol.counts import Counts
from labdb.words import amount

if TYPE_CHECKING:
    from labdb.protocol.resolved import Protocol, Treatment


@dataclass(frozen=True, slots=True)
class Previous:
    """What was returned to the bottle one census earlier, and in how much medium."""

    counts: Counts
    medium_g: float | None = None


@dataclass(frozen=True, slots=True)
class Ring:
    """The counts of a ring's vials in their order round it, None where not yet made; and which is ours."""

    counts: Mapping[str, Counts | None]
    own: str


def either_side(vials: Sequence[str], own: str) -> tuple[str, str]:
    """A vial's two neighbours on its ring."""
    place = vials.index(own)
    return vials[place - 1], vials[(place + 1) % len(vials)]


class CannotPrescribe(Exception):
    """A rule lacks something that the person at the bench cannot supply."""

    def __init__(self, why: str, waiting_for: list[str] | None = None) -> None:
        super().__init__(why)
        self.waiting_for = waiting_for or []


@dataclass
class Tray:
    """`counts` starts as `counted` and ends as what is returned."""

    protocol: "Protocol"
    treatment: "Treatment"
    number: int
    previous: Previous | None
    counted: Counts
    counts: Counts
    rates: dict[str, Decimal]
    ring: Ring | None = None
    steps: list[str] = field(default_factory=list)
    # Orders beyond adding and removing, and the part of the adjustment that they already spell out.
    tasks: list[str] = field(default_factory=list)
    moved: dict[str, int] = field(default_factory=dict)
    replaced: list[str] = field(default_factory=list)
    shortfall: dict[str, int] = field(default_factory=dict)
    aside: list[dict[str, int]] = field(default_factory=list)

    def label(self, stage: str) -> str:
        return self.protocol.label[stage]

    def need(self, stage: str, rule: str) -> int:
        """A count that `rule` cannot do without, as earlier rules have left it."""
        count = self.counts.get(stage) if self.counted.get(stage) is not None else None
        if count is None:
            raise LabError(
                f"The {rule} rule needs the count of {self.label(stage)}. "
                f"Give it as {stage}=N, with 0 if there are none."
            )
        return count

    def before(self, stage: str) -> int:
        """What was returned of a stage at the previous census."""
        if self.previous is None:
            raise CannotPrescribe(
                "the census before was missed or not confirmed, so what was returned is unknown"
            )
        count = self.previous.counts.get(stage)
        if count is None:
            raise CannotPrescribe(f"the {self.label(stage)} returned at the census before were not counted")
        return count

    def put(self, stage: str, target: int) -> None:
        """Bring a stage to `target`. Below zero, take what is there and note the shortfall."""
        if target < 0:
            self.shortfall[stage] = self.shortfall.get(stage, 0) - target
            self.steps.append(f"The bottle is {amount(-target, self.label(stage))} short: take all there are")
        self.counts[stage] = max(target, 0)
