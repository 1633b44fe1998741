"""Impose E: a share of one stage leaves."""

from decimal import Decimal
from typing import TYPE_CHECKING, ClassVar, Literal

from labdb.protocol.counts import nearest_animal
from labdb.protocol.fields import Name, Share, refusal
from labdb.protocol.rules.base import Labels, Phase, Rule
from labdb.protocol.tray import Tray
from labdb.words import number

if TYPE_CHECKING:
    from labdb.protocol.resolved import Protocol, Treatment


class Emigration(Rule):
    """Keep round((1 - E) × count) of a stage."""

    phase: ClassVar[Phase] = Phase.RATE

    rule: Literal["emigration"]
    stage: Name
    E: Share

    def describe(self, labels: Labels) -> str:
        return f"keep {number(100 * (1 - self.E))}% of the {labels[self.stage]} (emigration E = {self.E:f})"

    def changes(self) -> list[str]:
        return [self.stage]

    def rates(self) -> dict[str, Decimal]:
        return {"E": self.E}

    def check(self, protocol: "Protocol", treatment: "Treatment") -> None:
        model = protocol.shipped_model
        leaving = {flow.stage for flow in model.flows if "E" in flow.parameters} if model else set()
        if leaving and self.stage not in leaving:
            raise refusal(
                f"In this model E is the emigration of {min(leaving)}. For others use cull.", "stage"
            )
        if any(
            rule.rates() and rule.rule != self.rule and self.stage in rule.changes()
            for rule in treatment.rules
        ):
            raise refusal(f"Another rate is imposed on {self.stage}. To thin it as well, use cull.", "stage")

    def apply(self, tray: Tray) -> None:
        count = tray.need(self.stage, self.rule)
        exact = (1 - self.E) * count
        kept = nearest_animal(exact)
        tray.steps.append(
            f"Emigration: (1 - {self.E:f}) × {count} = {number(exact)}; keep {kept} {tray.label(self.stage)}"
        )
        tray.put(self.stage, kept)

    def count_behind(self, imposed: float, tray: Tray) -> float | None:
        return imposed / float(1 - self.E) if self.E < 1 else None
