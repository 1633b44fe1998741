"""Remove a share of a stage, or cap it."""

from typing import Literal, Self

from pydantic import model_validator

from labdb.protocol.arithmetic import larger, share_of
from labdb.protocol.fields import Name, Share, Whole, key, refusal, required_key
from labdb.protocol.rules.base import Labels, Rule
from labdb.protocol.tray import Tray
from labdb.words import number


class Cull(Rule):
    """Remove round(share × count) of a stage, or all above `cap`."""

    rule: Literal["cull"]
    stage: Name = required_key("The stage to thin.")
    share: Share | None = key("The share to remove.")
    cap: Whole | None = key("Remove all above this number.")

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
        count = tray.need(self.stage, self.rule)
        removed = larger(count - self.cap, 0) if self.share is None else share_of(self.share, count)
        if not tray.many:
            tray.steps.append(self._working(count, removed, tray.label(self.stage)))
        tray.put(self.stage, count - removed)

    def _working(self, count: int, removed: int, label: str) -> str:
        if self.share is None:
            return f"Cull: {count} {label} against a cap of {self.cap}; remove {removed}"
        return f"Cull: {self.share:f} × {count} = {number(self.share * count)}; remove {removed} {label}"
