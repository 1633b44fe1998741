"""A culture: one bottle, vial or patch of an experiment."""

from dataclasses import dataclass
from typing import Literal

from labdb.serialise import Serialisable
from labdb.words import amount, when

CultureStatus = Literal["active", "lost", "contaminated", "ended"]


@dataclass(frozen=True, slots=True)
class Culture(Serialisable):
    """One bottle. `id` is the name on its label.

    All days are the experiment's elapsed days. It is set up on `first_day`, and has no censuses from
    `until_day` on. From `suspect_from` something may be wrong with it, but it is still counted.
    `day_offset` is how many days after the experiment's schedule it is counted, as its block or its
    counting day requires. On a line, `patch` is its place in its `landscape`, from 1.
    """

    id: str
    treatment: str
    replicate: int
    withheld: bool = False
    ring: str | None = None
    day_offset: int = 0
    status: CultureStatus = "active"
    until_day: int | None = None
    block: str | None = None
    first_day: int = 0
    replaces: str | None = None
    suspect_from: int | None = None
    landscape: str | None = None
    patch: int | None = None

    @property
    def suspect(self) -> bool:
        """Whether it is marked "suspect, keep counting"."""
        return self.suspect_from is not None

    @property
    def unit(self) -> tuple[str, str]:
        """The independent replicate that it is part of: its ring, its landscape, or else itself."""
        if self.ring:
            return "ring", self.ring
        if self.landscape:
            return "landscape", self.landscape
        return "culture", self.id

    def runs_on(self, day: int) -> bool:
        """Whether it has been set up by `day`, and has not stopped."""
        return self.first_day <= day and (self.until_day is None or day < self.until_day)

    def counted_on(self, day: int) -> bool:
        """Whether it is to be counted on `day`. A late starter is only set up on its first day."""
        return self.runs_on(day) and not 0 < day == self.first_day

    def place_in_words(self) -> list[str]:
        """Where it stands in the design: ['block 2', 'landscape 5', 'patch 1']."""
        places = {"block": self.block, "ring": self.ring, "landscape": self.landscape, "patch": self.patch}
        return [f"{kind} {name}" for kind, name in places.items() if name is not None]

    def notes(self) -> list[str]:
        """All that sets it apart from a plain replicate, as short phrases."""
        notes = []
        if self.until_day is not None:
            notes.append(f"{self.status} from {when(self.until_day)}")
        if self.suspect_from is not None:
            notes.append(f"suspect from {when(self.suspect_from)}")
        if self.withheld:
            notes.append("withheld from fits")
        notes += self.place_in_words()
        if self.replaces:
            notes.append(f"replaces {self.replaces}")
        if self.first_day:
            notes.append(f"starts at {when(self.first_day)}")
        if self.day_offset and not self.block:
            notes.append(f"counted {amount(self.day_offset, 'days')} later")
        return notes
