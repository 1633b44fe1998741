"""Work between censuses: as the protocol plans it, and as it falls on a day."""

from dataclasses import dataclass
from typing import Self

from pydantic import model_validator

from labdb.protocol.fields import Day, Name, key, refusal, required_key
from labdb.protocol.window import Window
from labdb.words import amount, in_runs, listing


class PlannedTask(Window):
    """Work between censuses. Its window chooses the censuses from which its days are counted."""

    name: Name = required_key("What to do, as an order: Remove the adults.")
    after_days: list[Day] = key("Do it so many days after a census.", [])
    before_days: list[Day] = key("Do it so many days before a census.", [])
    note: str = key("More about how to do it.", "")

    @model_validator(mode="after")
    def _has_a_day(self) -> Self:
        if not (self.after_days or self.before_days):
            raise refusal("A task needs after_days or before_days, as in after_days = [1].")
        return self

    def describe(self) -> str:
        """'Remove the adults, 1 day after each census'."""
        times = []
        for days, word in ((self.after_days, "after"), (self.before_days, "before")):
            if days == [0]:
                times.append(f"just {word}")
            elif len(days) == 1:
                times.append(f"{amount(days[0], 'days')} {word}")
            elif days:
                times.append(f"{listing(in_runs(map(str, sorted(days))))} days {word}")
        censuses = f"the census, {self.timing()}" if self.timing() else "each census"
        return f"{self.name.rstrip('.')}, {' and '.join(times)} {censuses}"


@dataclass(frozen=True, slots=True)
class Chore:
    """A task on one elapsed day, counted back from the next census if it is `before` that."""

    name: str
    day: int
    note: str = ""
    before: bool = False
