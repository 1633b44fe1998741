"""What the engine tells the technician."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from labdb.protocol.counts import Counts
from labdb.serialise import JsonObject

# Raise it whenever the same counts could give other numbers, and keep the old way in `engine.prescribe`:
# the check of a record replays each instruction under the version that made it.
FIRST_ENGINE, ENGINE = 1, 2


@dataclass(frozen=True, slots=True)
class Move:
    """One exchange with a neighbour on the ring: the animals `sent` to that `vial` and `received` from it."""

    stage: str
    vial: str
    sent: int
    received: int


@dataclass(frozen=True)
class Instruction:
    """An `order` to the hands, and the `steps` of arithmetic behind it.

    `adjust` is signed and leaves out zeros. It is None where the engine cannot prescribe, and the order
    says why. Then `waiting_for` names any vials of the ring that must be counted first; or else
    `unresolved` names the stages left to a person, and `partial` is the adjustment of the others.

    `stock` is the animals to fetch, `shortfall` those that a rule asked for and the bottle did not hold,
    `aside` the part of `returned` that lives in each side vial, and `painted` the part of `adjust` that
    is only a change of colour. `gap` is the intervals since the state from which the rates were worked.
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
    engine: int = FIRST_ENGINE
    gap: int = 1
    moves: list[Move] = field(default_factory=list)
    painted: dict[str, int] = field(default_factory=dict)
    partial: dict[str, int] = field(default_factory=dict)
    unresolved: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    new_medium: bool = False

    @property
    def removed(self) -> dict[str, int]:
        """The animals to take out and discard, by stage, whatever is put in after them."""
        out = Counter(self.stock)
        out.update(self.painted)
        for move in self.moves:
            out[move.stage] += move.received - move.sent
        out.subtract(self.partial if self.adjust is None else self.adjust)
        return {stage: count for stage, count in out.items() if count > 0 and stage not in self.unresolved}

    @property
    def needs_hands(self) -> bool:
        """Whether there is more to do than to return the animals as usual, even if no number changes."""
        work = (self.adjust, self.partial, self.stock, self.moves, self.aside, self.new_medium)
        return any(work)

    def to_json(self) -> JsonObject:
        """Its fields. The later ones are left out at their defaults, so that old records keep their form."""
        data = dict(vars(self))
        for name, default in _LATER_FIELDS.items():
            if data[name] == default:
                del data[name]
        if self.moves:
            data["moves"] = [
                {"stage": move.stage, "vial": move.vial, "sent": move.sent, "received": move.received}
                for move in self.moves
            ]
        return data

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        """The instruction that `to_json` wrote."""
        if "moves" in data:
            data = {**data, "moves": [Move(**move) for move in data["moves"]]}
        return cls(**data)


_LATER_FIELDS: dict[str, object] = {
    "engine": FIRST_ENGINE,
    "gap": 1,
    "moves": [],
    "painted": {},
    "partial": {},
    "unresolved": [],
    "notices": [],
    "new_medium": False,
}
