"""Impose c_pa: let as many pupae become adults as that rate of cannibalism would."""

from decimal import Decimal
from typing import Literal

from labdb.protocol.arithmetic import Animals
from labdb.protocol.fields import Amount, Name, key, required_key
from labdb.protocol.rules.adults import PUPAE, AdultRate
from labdb.protocol.rules.base import Labels
from labdb.protocol.tray import Tray
from labdb.words import amount


class AdultRecruitment(AdultRate):
    """Add or remove young adults so that the recruits number P exp(-c_pa A / V)."""

    rule: Literal["adult-recruitment"]
    c_pa: Amount = required_key("The rate at which adults eat pupae.")
    pupae: Name = key("The stage from which the adults emerge.", PUPAE)

    def describe(self, labels: Labels) -> str:
        return f"impose recruitment with c_pa = {self.c_pa:f}{self.whose(labels)}"

    def reads(self) -> list[str]:
        return [self.pupae]

    def rates(self) -> dict[str, Decimal]:
        return {self.named("c_pa"): self.c_pa}

    def apply(self, tray: Tray) -> None:
        if self.both(tray):
            survivors, recruits = self.survivors_due(tray), self.recruits_due(tray, self.pupae)
            live, target = tray.need(self.stage, self.rule), recruits + survivors
            if not tray.many:
                tray.steps.append(f"Adults due: {recruits} + {survivors} = {target}; counted {live}")
        else:
            recruits, before = self.recruits_due(tray, self.pupae), tray.before(self.stage)
            live, dead = self.live_and_dead(tray)
            target = recruits + before - dead
            if not tray.many:
                tray.steps.append(
                    f"Adults due: {recruits} + {before} - {dead} dead = {target}; counted {live}"
                )
        tray.put(self.stage, target)

    def plan(self, tray: Tray) -> str:
        recruits, label = self.recruits_due(tray, self.pupae), tray.label(self.stage)
        if not self.both(tray):
            return f"recruits due {recruits}: return {recruits + tray.before(self.stage)} - dead {label}"
        survivors = self.survivors_due(tray)
        tray.counts[self.stage] = recruits + survivors
        return f"survivors due {survivors} + recruits due {recruits} = {amount(recruits + survivors, label)}"

    def count_behind(self, imposed: Animals, tray: Tray) -> Animals:
        return None
