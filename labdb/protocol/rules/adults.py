"""What the two adult rates share.

Adults are recruits plus survivors. Each rate replaces one of the two with the number due; the other
stays as the dead count shows it to have been.
"""

from decimal import Decimal
from typing import ClassVar

from labdb.protocol.counts import DEAD, nearest_animal
from labdb.protocol.rules.base import Phase, Rule
from labdb.protocol.tray import Tray
from labdb.words import number

ADULTS, PUPAE = "A", "P"


def survivors_due(tray: Tray) -> tuple[int, str]:
    before, mu_a = tray.before(ADULTS), tray.rates["mu_a"]
    exact = (1 - mu_a) * before
    due = nearest_animal(exact)
    return due, f"Survivors due: (1 - {mu_a:f}) × {before} = {_rounding(exact, due)}"


def recruits_due(tray: Tray) -> tuple[int, str]:
    pupae, adults, c_pa = tray.before(PUPAE), tray.before(ADULTS), tray.rates["c_pa"]
    grams = tray.previous and tray.previous.medium_g
    volume = Decimal(str(grams)) / tray.protocol.volume_g if grams else Decimal(1)
    exact = pupae * (-c_pa * adults / volume).exp()
    due, share = nearest_animal(exact), "" if volume == 1 else f" / {number(volume)}"
    return due, f"Recruits due: {pupae} × exp(-{c_pa:f} × {adults}{share}) = {_rounding(exact, due)}"


def _rounding(exact: Decimal, due: int) -> str:
    if exact == due:
        return str(due)
    # Show enough digits that 2.4996 is never printed as 2.5 and then rounded down.
    places = next((each for each in range(2, 12) if nearest_animal(round(exact, each)) == due), 12)
    return f"{exact:.{places}f}, rounded to {due}"


class AdultRate(Rule):
    """Both rates together are one sum, so mortality then works it out and recruitment stands by."""

    phase: ClassVar[Phase] = Phase.RATE

    def changes(self) -> list[str]:
        return [ADULTS]

    @staticmethod
    def both(tray: Tray) -> bool:
        return "mu_a" in tray.rates and "c_pa" in tray.rates

    def live_and_dead(self, tray: Tray) -> tuple[int, int]:
        return tray.need(ADULTS, self.rule), tray.need(DEAD, self.rule)
