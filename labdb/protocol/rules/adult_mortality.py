"""Impose mu_a: leave as many of the old adults as that rate would."""

from decimal import Decimal
from typing import Literal

from labdb.protocol.arithmetic import Animals
from labdb.protocol.fields import Share, required_key
from labdb.protocol.rules.adults import AdultRate
from labdb.protocol.rules.base import Labels
from labdb.protocol.tray import Tray


class AdultMortality(AdultRate):
    """Add or remove adults so that the share mu_a of those returned last time has died."""

    rule: Literal["adult-mortality"]
    mu_a: Share = required_key("The share of the adults that is to die in one interval.")

    def describe(self, labels: Labels) -> str:
        return f"impose adult mortality mu_a = {self.mu_a:f}{self.whose(labels)}"

    def rates(self) -> dict[str, Decimal]:
        return {self.named("mu_a"): self.mu_a}

    def apply(self, tray: Tray) -> None:
        if self.both(tray):
            return
        survivors, before = self.survivors_due(tray), tray.before(self.stage)
        live, dead = self.live_and_dead(tray)
        deaths = before - survivors
        target = live + dead - deaths
        if not tray.many:
            tray.steps += [
                f"Deaths due: {before} - {survivors} = {deaths}; found dead {dead}",
                f"Adults due: {live} live + {dead} dead - {deaths} = {target}",
            ]
        tray.put(self.stage, target)

    def plan(self, tray: Tray) -> str:
        if self.both(tray):
            # Recruitment gives the sum, unless there is nothing to work it out from.
            tray.before(self.stage)
            return ""
        survivors = self.survivors_due(tray)
        deaths = tray.before(self.stage) - survivors
        return f"survivors due {survivors}: remove {deaths} - dead {tray.label(self.stage)} (add if negative)"

    def count_behind(self, imposed: Animals, tray: Tray) -> Animals:
        dead = tray.counted.get(tray.protocol.dead_of(self.stage))
        if self.both(tray) or dead is None:
            return None
        return imposed - dead + tray.before(self.stage) - self.survivors_due(tray)
