"""Open the gates between the patches of a line, so that the animals move themselves."""

from decimal import Decimal
from math import ceil
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from labdb.models.base import Array
from labdb.protocol.chores import Chore
from labdb.protocol.fields import Amount, Name, key, refusal, required_key
from labdb.protocol.rules.base import Labels, Rule
from labdb.protocol.tray import Tray
from labdb.words import number

if TYPE_CHECKING:
    from labdb.protocol.resolved import Protocol
    from labdb.protocol.treatment import Treatment

_AboveZero = Annotated[Amount, Field(gt=0)]
# Gates open for longer than this are opened on an earlier day than the count.
_WORKING_DAY_HOURS = 8


class Gates(Rule):
    """Open the gates of a line for some hours just before the count. Every patch is then counted."""

    needs_line: ClassVar[bool] = True

    rule: Literal["gates"]
    hours: _AboveZero = required_key("How long the gates stay open.")
    stage: Name = key("The stage that moves.", "A")
    D: Amount | None = key("The rate of movement to each neighbour, for simulations and forecasts.")
    per_hours: _AboveZero = key("The hours for which D is given.", Decimal(48))
    concentration: _AboveZero | None = key(
        "Of the Dirichlet distribution of a patch's chances to move; without it, animals move independently."
    )

    def describe(self, labels: Labels) -> str:
        return f"open the gates for {self._duration} before the count"

    @property
    def _duration(self) -> str:
        return "1 hour" if self.hours == 1 else f"{number(self.hours)} hours"

    @property
    def _days_before(self) -> int:
        return 0 if self.hours <= _WORKING_DAY_HOURS else ceil(self.hours / 24)

    def chore(self, census_day: int) -> Chore:
        """The opening of the gates, as work before the census on a day."""
        note = "Close them before the count, and note both times."
        return Chore(
            f"Open the gates for {self._duration}", census_day - self._days_before, note, before=True
        )

    def reads(self) -> list[str]:
        return [self.stage]

    def check(self, protocol: "Protocol", treatment: "Treatment") -> None:
        if self._days_before > protocol.interval_days:
            raise refusal("The gates would be open for longer than the interval between censuses.", "hours")

    def cautions(self, protocol: "Protocol") -> list[str]:
        if self.D is not None:
            return []
        return ["The gates have no rate of movement, D, so the line cannot be simulated or forecast."]

    def matrix(self, patches: int) -> Array | None:
        """The chance of ending in each patch (rows) from each patch (columns); None without `D`.

        It is exp(D t Q), where Q has 1 between neighbours and rows that sum to 0.
        """
        if self.D is None:
            return None
        neighbours = np.eye(patches, k=1) + np.eye(patches, k=-1)
        rates, modes = np.linalg.eigh(neighbours - np.diag(neighbours.sum(axis=1)))
        decay = np.exp(float(self.D * self.hours / self.per_hours) * np.minimum(rates, 0))
        chances: Array = np.maximum((modes * decay) @ modes.T, 0)
        chances /= chances.sum(axis=0)
        return chances

    def apply(self, tray: Tray) -> None:
        """The animals have moved before they are counted, so nothing is done on the tray."""

    def plan(self, tray: Tray) -> str:
        return "close the gates before counting"
