"""Remove a share of a stage, or cap it."""

from typing import Literal, Self

from pydantic import model_validator

from labdb.protocol.counts import nearest_animal
from labdb.protocol.fields import Name, Share, Whole, refusal
from labdb.protocol.rules.base import Labels, Rule
from labdb.protocol.tray import Tray
from labdb.words import number


class Cull(Rule):
    """Remove round(share × count) of a stage, or all above `cap`."""

    rule: Literal["cull"]
    stage: Name
    share: Share | None = None
    cap: Whole | None = None

    @model_validator(mode="after")
    def _share_or_cap(self) -> Self:
        self.at_most_one("share", "cap")
        if not self.given("share", "cap"):
            raise refusal("A cull needs a share to remove, or a cap.")
        return self

    def describe(self, labels: Labels) -> str:
        if self.share is None:
            return f"remove any {labels[self.stage]} above {self.cap}"
        return f"remove {number(100 * self.share)}% of the {labels[self.stage]}"

    def changes(self) -> list[str]:
        return [self.stage]

    def apply(self, tray: Tray) -> None:
        count, label = tray.need(self.stage, self.rule), tray.label(self.stage)
        if self.share is None:
            removed = max(count - (self.cap or 0), 0)
            tray.steps.append(f"Cull: {count} {label} against a cap of {self.cap}; remove {removed}")
        else:
            removed = nearest_animal(self.share * count)
            tray.steps.append(
                f"Cull: {self.share:f} × {count} = {number(self.share * count)}; remove {removed} {label}"
            )
        tray.put(self.stage, count - removed)
