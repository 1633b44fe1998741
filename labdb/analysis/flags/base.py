"""What the checks find."""

from dataclasses import dataclass, field
from typing import Any, Literal

from labdb.words import week_of


@dataclass(frozen=True)
class Flag:
    """One thing that a person should look at."""

    culture: str
    day: int
    kind: str
    level: Literal["check", "alert"]
    message: str

    def to_json(self) -> dict[str, Any]:
        return {"week": week_of(self.day), **vars(self)}


@dataclass(frozen=True)
class Band:
    """The expected count of a stage, and the interval that holds it 95 times in 100."""

    expected: float
    low: float
    high: float


@dataclass(frozen=True)
class Assessment:
    """A census's open flags and forecast. `basis` says what that rests on, or why there is none."""

    flags: list[Flag] = field(default_factory=list)
    forecast: dict[str, Band] = field(default_factory=dict)
    basis: str = ""

    def to_json(self) -> dict[str, Any]:
        return {
            "flags": [flag.to_json() for flag in self.flags],
            "forecast": {stage: vars(band) for stage, band in self.forecast.items()} or None,
            "forecast_basis": self.basis,
        }
