"""A worked instruction: what the bench would say of counts that the designer types in."""

from collections.abc import Mapping
from dataclasses import dataclass

from labdb.errors import LabError
from labdb.protocol.counts import parse_counts
from labdb.protocol.engine import prescribe
from labdb.protocol.instruction import Instruction
from labdb.protocol.resolved import Protocol, Treatment
from labdb.protocol.tray import Previous, Ring

_EXAMPLE_COUNT = 100


@dataclass
class Worked:
    """The example's fields as they are typed, and its `instruction` or the `refusal` of its numbers."""

    treatment: str
    census: str
    labels: Mapping[str, str]
    before: dict[str, str]
    counted: dict[str, str]
    on_a_ring: bool = False
    day: int = 0
    instruction: Instruction | None = None
    refusal: str = ""


def worked_instruction(protocol: Protocol, sent: Mapping[str, str]) -> Worked:
    """Until other numbers are typed, the example counts the starting animals again."""
    with_rules = (name for name, treatment in protocol.crossed.items() if treatment.rules)
    name = sent.get("worked.treatment", "")
    if name not in protocol.crossed:
        name = next(with_rules, next(iter(protocol.crossed)))
    treatment = protocol.crossed[name]
    start = treatment.start or dict.fromkeys(protocol.stage_names, _EXAMPLE_COUNT)
    worked = Worked(
        treatment=name,
        census=sent.get("worked.census", "1").strip(),
        labels=dict(protocol.label),
        before={
            key: sent.get(f"worked.before.{key}", str(start.get(key, 0))) for key in protocol.stage_names
        },
        counted={key: sent.get(f"worked.counted.{key}", str(start.get(key, 0))) for key in protocol.asked},
        on_a_ring=bool(protocol.ring_size),
    )
    try:
        _work_out(worked, protocol, treatment.at_position(1))
    except LabError as error:
        worked.refusal = error.message
    return worked


def _work_out(worked: Worked, protocol: Protocol, treatment: Treatment) -> None:
    last = protocol.last_census or 10_000
    if not (worked.census.isdecimal() and len(worked.census) < 9 and 1 <= int(worked.census) <= last):
        raise LabError(f"The census is a whole number from 1 to {last}.")
    census = int(worked.census)
    before = parse_counts(worked.before, protocol.count_names, protocol.max_count)
    counted = parse_counts(worked.counted, protocol.count_names, protocol.max_count)
    ring = None
    if protocol.ring_size:
        ring = Ring({f"vial {place + 1}": counted for place in range(protocol.ring_size)}, "vial 1")
    previous = Previous(before, treatment.medium_after(census - 1, 0))
    worked.day = protocol.day_of(census)
    worked.instruction = prescribe(protocol, treatment, census, previous, counted, ring=ring)
