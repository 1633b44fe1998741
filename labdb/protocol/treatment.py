"""A treatment, with all that it inherits from the protocol and its factors."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, cast

from labdb.protocol.chores import PlannedTask
from labdb.protocol.file_schema import StandIn
from labdb.protocol.rules.base import Rule

if TYPE_CHECKING:
    from labdb.protocol.rules.gates import Gates


@dataclass(frozen=True)
class Treatment:
    """`rules` are in the order in which they apply, and `windows` holds the censuses of each.

    `replicates` counts the cultures of all blocks.
    """

    name: str
    factors: Mapping[str, str]
    replicates: int
    withhold: int
    start: Mapping[str, int] | None
    medium_g: Decimal | None
    parameters: str | Mapping[str, float] | None
    rules: tuple[Rule, ...] = field(repr=False)
    windows: tuple[Collection[int], ...] = field(repr=False)
    tasks: tuple[PlannedTask, ...] = field(default=(), repr=False)
    start_in: Collection[int] | None = field(default=None, repr=False)
    stand_in: StandIn | None = field(default=None, repr=False)

    def in_force(self, census: int) -> list[Rule]:
        """The rules whose window holds a census."""
        return [rule for rule, window in zip(self.rules, self.windows, strict=True) if census in window]

    def rules_at(self, census: int) -> list[Rule]:
        """The rules that act on a census. None acts on census 0, which is made from the start."""
        return self.in_force(census) if census > 0 else []

    def rates_at(self, census: int) -> dict[str, float]:
        """The rates imposed over the interval that ends at a census."""
        return {name: float(value) for rule in self.rules_at(census) for name, value in rule.rates().items()}

    def gates_at(self, census: int) -> "Gates | None":
        """The opening of the gates that comes just before a census's count, if there is one."""
        return next((cast("Gates", rule) for rule in self.rules_at(census) if rule.needs_line), None)

    @property
    def medium_varies(self) -> bool:
        """Whether a rule sets the medium, so that instructions must say how much."""
        return any(rule.sets_medium for rule in self.rules)

    def medium_after(self, census: int, seed: int) -> float | None:
        """The grams of medium that the protocol gives for the interval that starts at a census."""
        set_by_rules = (rule.medium(census, seed) for rule in reversed(self.in_force(census)))
        grams = next(filter(None, set_by_rules), self.medium_g)
        return None if grams is None else float(grams)

    @cached_property
    def differs_by_position(self) -> bool:
        """Whether its start or any rule is confined to some positions of a ring or line."""
        return self.start_in is not None or any(rule.positions for rule in self.rules)

    def at_position(self, position: int) -> "Treatment":
        """The treatment as one position of a ring or line gets it: only its own rules, and its own start."""
        if not self.differs_by_position:
            return self
        if position not in self._by_position:
            self._by_position[position] = self._confined(position)
        return self._by_position[position]

    @cached_property
    def _by_position(self) -> dict[int, "Treatment"]:
        return {}

    def _confined(self, position: int) -> "Treatment":
        kept = [index for index, rule in enumerate(self.rules) if position in (rule.positions or [position])]
        start = self.start
        if start is not None and self.start_in is not None and position not in self.start_in:
            start = dict.fromkeys(start, 0)
        return replace(
            self,
            start=start,
            rules=tuple(self.rules[index] for index in kept),
            windows=tuple(self.windows[index] for index in kept),
        )
