"""Add, remove or set stages, usually at named censuses."""

from typing import Literal, Self

from pydantic import Field, model_validator

from labdb.protocol.counts import in_words
from labdb.protocol.fields import Name, Whole, refusal
from labdb.protocol.rules.base import Labels, Rule
from labdb.protocol.tray import Tray
from labdb.words import listing


class Perturbation(Rule):
    """Add to, remove from, or set the number of, each stage named."""

    rule: Literal["perturbation"]
    add: dict[Name, Whole] = Field(default_factory=dict)
    remove: dict[Name, Whole] = Field(default_factory=dict)
    set: dict[Name, Whole] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _each_stage_once(self) -> Self:
        stages = self.changes()
        if not stages:
            raise refusal("A perturbation needs add, remove or set, as in add = { A = 100 }.")
        if len(stages) > len(dict.fromkeys(stages)):
            raise refusal("Name each stage in only one of add, remove and set.")
        return self

    def describe(self, labels: Labels) -> str:
        parts = [
            f"{verb} {in_words(by, labels)}"
            for verb, by in (("add", self.add), ("remove", self.remove))
            if by
        ]
        for stage, target in self.set.items():
            parts.append(
                f"bring the {labels[stage]} to {target}" if target else f"remove all {labels[stage]}"
            )
        return listing(parts)

    def changes(self) -> list[str]:
        return [*self.add, *self.remove, *self.set]

    def apply(self, tray: Tray) -> None:
        for stage in self.changes():
            count = tray.need(stage, self.rule)
            change = self.set.get(stage, count) - count + self.add.get(stage, 0) - self.remove.get(stage, 0)
            sign = "-" if change < 0 else "+"
            tray.steps.append(
                f"Perturbation: {count} {sign} {abs(change)} = {count + change} {tray.label(stage)}"
            )
            tray.put(stage, count + change)
