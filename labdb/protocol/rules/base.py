"""What a rule is."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from enum import IntEnum
from typing import TYPE_CHECKING, Annotated, ClassVar

from labdb.protocol.arithmetic import Animals, for_each_distinct
from labdb.protocol.fields import NOT_EMPTY, Positive, key
from labdb.protocol.tray import Tray
from labdb.protocol.window import Window

if TYPE_CHECKING:
    from labdb.protocol.resolved import Protocol
    from labdb.protocol.treatment import Treatment

Labels = Mapping[str, str]


class Phase(IntEnum):
    """Rules apply by phase, and within a phase in the order written."""

    RATE = 1
    PERTURBATION = 2
    HOUSEKEEPING = 3


class Rule(Window):
    """A rule must `describe` and `apply` itself; the other methods have defaults."""

    phase: ClassVar[Phase] = Phase.PERTURBATION
    needs_ring: ClassVar[bool] = False
    needs_line: ClassVar[bool] = False
    uses_dead: ClassVar[bool] = False
    sets_medium: ClassVar[bool] = False
    # Whether `check` depends on the treatment's parameters, medium and rates.
    uses_model: ClassVar[bool] = False
    # False for a rule whose `apply` needs plain numbers; it may then read only the tray's present counts.
    takes_arrays: ClassVar[bool] = True

    rule: str
    positions: Annotated[list[Positive], NOT_EMPTY] | None = key(
        "Confine the rule to these positions of each ring or line, counted from 1."
    )

    def describe(self, labels: Labels) -> str:
        """What the rule does, as a clause that can follow its timing."""
        raise NotImplementedError

    def apply(self, tray: Tray) -> None:
        """Change the tray and, unless it holds `many` cultures, write the arithmetic in its steps."""
        raise NotImplementedError

    def step(self, tray: Tray) -> None:
        """Apply the rule to one culture or to many, whether or not it takes arrays."""
        if self.takes_arrays or not tray.many:
            self.apply(tray)
            return
        stages = [stage for stage in tray.protocol.stage_names if tray.counts[stage] is not None]
        changed = self.changes()

        def for_one(*numbers: int) -> list[int]:
            counts = dict(zip(stages, numbers, strict=True))
            one = replace(tray, counted=counts, counts=dict(counts), many=False, steps=[], handlings={})
            self.apply(one)
            return [one.counts[stage] for stage in changed]

        targets = for_each_distinct(for_one, [tray.counts[stage] for stage in stages])
        for stage, target in zip(changed, targets, strict=True):
            tray.put(stage, target)

    def changes(self) -> list[str]:
        """The stages whose numbers it may change."""
        return []

    def reads(self) -> list[str]:
        """Other stages that it names."""
        return []

    def rates(self) -> dict[str, Decimal]:
        """The model parameters that it imposes."""
        return {}

    def check(self, protocol: "Protocol", treatment: "Treatment") -> None:
        """Raise a `refusal` if the rule does not suit the rest of the protocol."""

    def cost_of_check(self, protocol: "Protocol", treatment: "Treatment") -> int:
        """For a rule that uses the model: how many equilibria `check` must find."""
        return 1

    @property
    def has_cautions(self) -> bool:
        """Whether this kind of rule has anything to try out."""
        return type(self).cautions is not Rule.cautions

    def cautions(self, protocol: "Protocol") -> list[str]:
        """What is allowed in the rule, but could go wrong at the bench."""
        return []

    def plan(self, tray: Tray) -> str:
        """For paper: what to do, worked out as far as it can be before the count.

        The tray's counts are None, but for those that an earlier rule has been able to settle.
        """
        tray.counts.update(dict.fromkeys(self.changes()))
        return self.describe(tray.protocol.label)

    def count_behind(self, imposed: Animals, tray: Tray) -> Animals:
        """For a rate: the count that it would turn into `imposed`, or None if the count plays no part."""
        return imposed

    def medium(self, census: int, seed: int) -> Decimal | None:
        """The grams of medium that it sets for the interval after a census."""
        return None
