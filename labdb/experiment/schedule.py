"""Which day a week, day or census number means."""

from numbers import Real
from typing import Any, TypedDict

from labdb.errors import LabError
from labdb.protocol.fields import MAX_CENSUSES, MAX_DAYS
from labdb.protocol.resolved import Protocol
from labdb.words import number, when


class When(TypedDict, total=False):
    """A census, named by exactly one of its elapsed week, elapsed day and number."""

    week: float | None
    day: int | None
    census: int | None


def any_given(moment: When) -> bool:
    return any(value is not None for value in moment.values())


def day_of(protocol: Protocol, moment: When, *, past_the_end: bool = False) -> int:
    """The elapsed day of a census. Refuses one that is off the schedule, naming the nearest on it."""
    interval = protocol.interval_days
    lengths = {"week": 7, "day": 1, "census": interval}
    if strange := moment.keys() - lengths.keys():
        raise TypeError(f"unexpected keyword argument '{min(strange)}'")
    given: dict[str, Any] = {unit: value for unit in lengths if (value := moment.get(unit)) is not None}
    if len(given) != 1:
        raise LabError("Say which census with exactly one of week, day and census.")
    ((unit, value),) = given.items()
    if not (isinstance(value, Real) and -1e9 < float(value) < 1e9):
        raise LabError(f"That {unit} is not on the schedule: it must be a number from 0 up.")
    if unit == "census" and protocol.irregular:
        raise LabError("These cultures were counted at irregular times. Name the census by its day or week.")

    exact = float(value) * lengths[unit]
    asked, day = f"{unit.capitalize()} {number(exact / lengths[unit])}", round(exact)
    last = None if past_the_end else protocol.last_day
    last = last or (MAX_DAYS if protocol.irregular else min(MAX_DAYS, MAX_CENSUSES * interval))
    named = when if protocol.time_unit == "week" else "day {}".format
    if not 0 <= exact <= last + 0.05:
        raise LabError(f"{asked} is off the schedule, which runs from {named(0)} to {named(last)}.")
    # Weeks such as 0.57 stand for whole days.
    step = 1 if protocol.irregular else interval
    if abs(exact - day) > 0.05 or day % step:
        below = int(exact // step) * step
        raise LabError(
            f"{asked} is off the schedule: there is a census every {interval} days. "
            f"The nearest are {named(below)} and {named(below + step)}."
        )
    return day
