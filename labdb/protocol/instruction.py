"""What the engine tells the technician."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from labdb.protocol.counts import Counts


@dataclass(frozen=True)
class Instruction:
    """An `order` to the hands, and the `steps` of arithmetic behind it.

    `adjust` is signed and leaves out zeros. It is None where the engine cannot prescribe; then the
    order says why, and `waiting_for` names any vials of the ring that must be counted first.
    `stock` is the animals to fetch, `shortfall` those that a rule asked for and the bottle did not
    hold, and `aside` the part of `returned` that lives in each side vial.
    """

    order: str
    adjust: dict[str, int] | None
    imposed: Counts
    returned: Counts
    steps: list[str] = field(default_factory=list)
    rates: dict[str, float] = field(default_factory=dict)
    medium_g: float | None = None
    stock: dict[str, int] = field(default_factory=dict)
    shortfall: dict[str, int] = field(default_factory=dict)
    aside: list[dict[str, int]] = field(default_factory=list)
    waiting_for: list[str] = field(default_factory=list)

    def to_json(self) -> dict[str, Any]:
        return dict(vars(self))

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(**data)
