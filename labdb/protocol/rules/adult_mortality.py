"""Impose mu_a: leave as many of the old adults as that rate would."""

from decimal import Decimal
from typing import Literal

from labdb.protocol.counts import DEAD
from labdb.protocol.fields import Share
from labdb.protocol.rules.adults import ADULTS, AdultRate, recruits_due, survivors_due
from labdb.protocol.rules.base import Labels
from labdb.protocol.tray import Tray
from labdb.words import amount


class AdultMortality(AdultRate):
    """Add or remove adults so that the share mu_a of those returned last time has died."""

    rule: Literal["adult-mortality"]
    mu_a: Share

    def describe(self, labels: Labels) -> str:
        return f"impose adult mortality mu_a = {self.mu_a:f}"

    def rates(self) -> dict[str, Decimal]:
        return {"mu_a": self.mu_a}

    def apply(self, tray: Tray) -> None:
        survivors, working = survivors_due(tray)
        tray.steps.append(working)
        if self.both(tray):
            recruits, working = recruits_due(tray)
            live, target = tray.need(ADULTS, self.rule), recruits + survivors
            tray.steps += [working, f"Adults due: {recruits} + {survivors} = {target}; counted {live}"]
        else:
            (live, dead), before = self.live_and_dead(tray), tray.before(ADULTS)
            target = live + dead - (before - survivors)
            tray.steps += [
                f"Deaths due: {before} - {survivors} = {before - survivors}; found dead {dead}",
                f"Adults due: {live} live + {dead} dead - {before - survivors} = {target}",
            ]
        tray.put(ADULTS, target)

    def plan(self, tray: Tray) -> str:
        survivors, _ = survivors_due(tray)
        if not self.both(tray):
            deaths = tray.before(ADULTS) - survivors
            return f"survivors due {survivors}: remove {deaths} - dead {tray.label(ADULTS)} (add if negative)"
        recruits, _ = recruits_due(tray)
        tray.counts[ADULTS] = recruits + survivors
        due = amount(recruits + survivors, tray.label(ADULTS))
        return f"survivors due {survivors} + recruits due {recruits} = {due}"

    def count_behind(self, imposed: float, tray: Tray) -> float | None:
        dead = tray.counted.get(DEAD)
        if self.both(tray) or dead is None:
            return None
        return imposed - dead + tray.before(ADULTS) - survivors_due(tray)[0]
