"""What is measured at a census and is not a count: a mass, a length, a temperature."""

import re
from dataclasses import dataclass
from numbers import Real

from labdb.errors import LabError
from labdb.protocol.counts import MISSING_MARKS, Typed

_NUMBER_AND_UNIT = r"([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,2})?)\s*(.*)"


@dataclass(frozen=True, slots=True)
class Measurement:
    """A value with the unit that the protocol gave it on the day."""

    value: float
    unit: str = ""

    def __str__(self) -> str:
        return f"{self.value:.10g} {self.unit}".rstrip()


def parse_measurement(name: str, typed: Typed, unit: str) -> Measurement | None:
    """A number, alone or followed by the protocol's unit; None if it is marked missing."""
    if typed is None or (isinstance(typed, Real) and typed != typed):
        return None
    text = str(typed).strip().replace("−", "-")
    if text.casefold() in MISSING_MARKS:
        return None
    found = re.fullmatch(_NUMBER_AND_UNIT, text) if len(text) <= 100 else None
    # What follows "2" in "2,6" is no unit.
    if not found or (found[2] != unit and re.match(r"[,.+0-9-]", found[2])):
        raise LabError(f"{name} = {text[:40]} is not a number. Type it with a point, as in 2.6, or NA.")
    if found[2] not in ("", unit, unit.removeprefix("°")):
        wanted = f"in {unit}" if unit else "without a unit"
        raise LabError(f"{name} = {text[:40]} has another unit than the protocol's. Give it {wanted}.")
    return Measurement(float(found[1]), unit)
