"""Swap animals for stock, so that the culture does not evolve under its treatment."""

from typing import ClassVar, Literal

from labdb.protocol.fields import Name, key
from labdb.protocol.rules.base import Labels, Phase, Rule
from labdb.protocol.tray import Tray


class StockReplacement(Rule):
    """Replace all of a stage that is to be returned by as many from stock."""

    phase: ClassVar[Phase] = Phase.HOUSEKEEPING

    rule: Literal["stock-replacement"]
    stage: Name = key("The stage to replace.", "A")

    def describe(self, labels: Labels) -> str:
        return f"replace the {labels[self.stage]} to be returned by as many from stock"

    def reads(self) -> list[str]:
        return [self.stage]

    def apply(self, tray: Tray) -> None:
        count, label = tray.need(self.stage, self.rule), tray.label(self.stage)
        if not tray.many:
            tray.steps.append(f"Stock replacement: all {count} {label} returned come from stock")
        tray.replaced.append(self.stage)
