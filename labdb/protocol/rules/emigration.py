"""Impose E: a share of one stage leaves."""

from decimal import Decimal
from typing import TYPE_CHECKING, ClassVar, Literal

from labdb.protocol.arithmetic import Animals, share_of
from labdb.protocol.fields import Name, Share, refusal, required_key
from labdb.protocol.rules.base import Labels, Phase, Rule
from labdb.protocol.tray import Tray
from labdb.words import number

if TYPE_CHECKING:
    from labdb.protocol.resolved import Protocol
    from labdb.protocol.treatment import Treatment


class Emigration(Rule):
    """Keep round((1 - E) × count) of a stage."""

    phase: ClassVar[Phase] = Phase.RATE

    rule: Literal["emigration"]
    stage: Name = required_key("The stage that leaves.")
    E: Share = required_key("The share that leaves in one interval.")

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

    def apply(self, tray: Tray) -> None:
        count = tray.need(self.stage, self.rule)
        share, working = tray.spared("E")
        kept = share_of(share, count)
        if not tray.many:
            label = tray.label(self.stage)
            tray.steps.append(
                f"Emigration: {working} × {count} = {number(share * count)}; keep {kept} {label}"
            )
        tray.put(self.stage, kept)

    def plan(self, tray: Tray) -> str:
        clause, (share, working) = super().plan(tray), tray.spared("E")
        if share == 1 - self.E:
            return clause
        return f"keep {working} = {number(100 * share)}% of the {tray.label(self.stage)}"

    def count_behind(self, imposed: Animals, tray: Tray) -> Animals:
        share, _ = tray.spared("E")
        return imposed / float(share) if share else None
