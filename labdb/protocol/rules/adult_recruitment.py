"""Impose c_pa: let as many pupae become adults as that rate of cannibalism would."""

from decimal import Decimal
from typing import Literal

from labdb.protocol.fields import Amount
from labdb.protocol.rules.adults import ADULTS, PUPAE, AdultRate, recruits_due
from labdb.protocol.rules.base import Labels
from labdb.protocol.tray import Tray


class AdultRecruitment(AdultRate):
    """Add or remove young adults so that the recruits number P exp(-c_pa A / V)."""

    rule: Literal["adult-recruitment"]
    c_pa: Amount

    def describe(self, labels: Labels) -> str:
        return f"impose recruitment with c_pa = {self.c_pa:f}"

    def reads(self) -> list[str]:
        return [PUPAE]

    def rates(self) -> dict[str, Decimal]:
        return {"c_pa": self.c_pa}

    def apply(self, tray: Tray) -> None:
        if self.both(tray):
            return
        recruits, working = recruits_due(tray)
        (live, dead), before = self.live_and_dead(tray), tray.before(ADULTS)
        target = recruits + before - dead
        tray.steps += [working, f"Adults due: {recruits} + {before} - {dead} dead = {target}; counted {live}"]
        tray.put(ADULTS, target)

    def plan(self, tray: Tray) -> str:
        if self.both(tray):
            return ""
        recruits, _ = recruits_due(tray)
        return f"recruits due {recruits}: return {recruits + tray.before(ADULTS)} - dead {tray.label(ADULTS)}"

    def count_behind(self, imposed: float, tray: Tray) -> float | None:
        return None
