"""What the two adult rates share.

Adults are recruits plus survivors. Each rate replaces one of the two with the number due; the other
stays as the dead count shows it to have been.
"""

from decimal import Decimal
from typing import ClassVar

from labdb.protocol.arithmetic import Animals, decayed, share_of
from labdb.protocol.counts import nearest_animal
from labdb.protocol.fields import Name, key
from labdb.protocol.rules.base import Labels, Phase, Rule
from labdb.protocol.tray import Tray
from labdb.words import number

ADULTS, PUPAE = "A", "P"


class AdultRate(Rule):
    """Both rates together are one sum, so recruitment then works it out and mortality stands by."""

    phase: ClassVar[Phase] = Phase.RATE
    uses_dead: ClassVar[bool] = True

    stage: Name = key("The adults' stage; one sex or species, where they are counted apart.", ADULTS)

    def changes(self) -> list[str]:
        return [self.stage]

    def named(self, rate: str) -> str:
        """A rate's name for this rule's stage: mu_a for the usual adults, and mu_a_F for stage F."""
        return rate if self.stage == ADULTS else f"{rate}_{self.stage}"

    def whose(self, labels: Labels) -> str:
        """' on the females', or nothing for the usual adults."""
        return "" if self.stage == ADULTS else f" on the {labels[self.stage]}"

    def both(self, tray: Tray) -> bool:
        """Whether mortality and recruitment are both imposed on this stage."""
        return self.named("mu_a") in tray.rates and self.named("c_pa") in tray.rates

    def live_and_dead(self, tray: Tray) -> tuple[Animals, Animals]:
        """The two counts that a rate needs when it is imposed alone."""
        return tray.need(self.stage, self.rule), tray.need(tray.protocol.dead_of(self.stage), self.rule)

    def survivors_due(self, tray: Tray) -> Animals:
        """(1 - mu_a) of the adults that were returned."""
        before = tray.before(self.stage)
        share, working = tray.spared(self.named("mu_a"))
        due = share_of(share, before)
        if not tray.many:
            tray.steps.append(f"Survivors due: {working} × {before} = {_rounding(share * before, due)}")
        return due

    def recruits_due(self, tray: Tray, pupal_stage: str) -> Animals:
        """P exp(-c_pa A / V), from the pupae, adults and medium that were returned."""
        pupae, adults, c_pa = (
            tray.before(pupal_stage),
            tray.before(self.stage),
            tray.rates[self.named("c_pa")],
        )
        grams = tray.previous and tray.previous.medium_g
        volume = Decimal(str(grams)) / tray.protocol.volume_g if grams else Decimal(1)
        due = decayed(pupae, c_pa / volume, adults)
        if not tray.many:
            exact = _rounding(pupae * (-c_pa * adults / volume).exp(), due)
            per_volume = "" if volume == 1 else f" / {number(volume)}"
            tray.steps.append(f"Recruits due: {pupae} × exp(-{c_pa:f} × {adults}{per_volume}) = {exact}")
        return due


def _rounding(exact: Decimal, due: int) -> str:
    if exact == due:
        return str(due)
    # Show enough digits that 2.4996 is never printed as 2.5 and then rounded down.
    places = next((places for places in range(2, 12) if nearest_animal(round(exact, places)) == due), 12)
    return f"{exact:.{places}f}, rounded to {due}"
