"""A culture: one bottle or vial of an experiment."""

from dataclasses import dataclass
from typing import Literal

CultureStatus = Literal["active", "lost", "contaminated", "ended"]


@dataclass(frozen=True, slots=True)
class Culture:
    """One bottle. `id` is the name on its label; from `until_day` on, a stopped culture has no censuses."""

    id: str
    treatment: str
    replicate: int
    withheld: bool = False
    ring: str | None = None
    day_offset: int = 0
    status: CultureStatus = "active"
    until_day: int | None = None

    def runs_on(self, day: int) -> bool:
        return self.until_day is None or day < self.until_day
