"""A bottle that someone has begun to count."""

import datetime as dt
from dataclasses import dataclass, field

# After this long, whoever opened a bottle is taken to have walked away from it.
HELD_FOR = dt.timedelta(hours=1)


@dataclass(frozen=True)
class OpenBottle:
    """`user` opened it at `at`, or then handed it over. `typed` is what `typed_by` had counted so far."""

    culture: str
    day: int
    user: str
    at: dt.datetime
    handed_over: bool = False
    typed: dict[str, str] = field(default_factory=dict)
    typed_by: str = ""

    @property
    def holder(self) -> str | None:
        """Who has it now, if anyone."""
        walked_away = dt.datetime.now(dt.UTC) - self.at > HELD_FOR
        return None if self.handed_over or walked_away else self.user

    def credit(self, final: dict[str, str], user: str) -> str:
        """A note for the census, naming the counts that a colleague made and `user` took over."""
        kept = [name for name, text in self.typed.items() if final.get(name) == text]
        return f"{', '.join(kept)} counted by {self.typed_by}." if kept and self.typed_by != user else ""
