"""Add, remove or set stages, usually at named censuses."""

from typing import Literal, Self

from pydantic import model_validator

from labdb.protocol.arithmetic import Animals
from labdb.protocol.counts import in_words
from labdb.protocol.fields import Name, Whole, key, refusal
from labdb.protocol.rules.base import Labels, Rule
from labdb.protocol.tray import CannotPrescribe, Tray
from labdb.words import listing


class Perturbation(Rule):
    """Add to, remove from, or set the number of, each stage named. What is added comes from stock."""

    rule: Literal["perturbation"]
    add: dict[Name, Whole] = key("Animals to put in from stock, by stage.", {})
    remove: dict[Name, Whole] = key("Animals to take out, by stage, before any are put in.", {})
    set: dict[Name, Whole] = key("The number to leave, by stage.", {})

    @model_validator(mode="after")
    def _each_stage_once(self) -> Self:
        if not self.changes():
            raise refusal("A perturbation needs add, remove or set, as in add = { A = 100 }.")
        if any(stage in self.add or stage in self.remove for stage in self.set):
            raise refusal("A stage that is set cannot be added to or removed from as well.")
        return self

    def describe(self, labels: Labels) -> str:
        return self._for_stages(self.changes(), labels)

    def _for_stages(self, stages: list[str], labels: Labels) -> str:
        parts = []
        for verb, numbers in (("remove", self.remove), ("add", self.add)):
            if chosen := {stage: count for stage, count in numbers.items() if stage in stages}:
                parts.append(f"{verb} {in_words(chosen, labels)}")
        for stage, target in self.set.items():
            if stage in stages:
                label = labels[stage]
                parts.append(f"bring the {label} to {target}" if target else f"remove all {label}")
        return listing(parts)

    def changes(self) -> list[str]:
        return list({**self.add, **self.remove, **self.set})

    def apply(self, tray: Tray) -> None:
        for stage in self.changes():
            if stage in self.set and stage in tray.unresolved:
                tray.start_again(stage)
            try:
                self._change(tray, stage, tray.need(stage, self.rule))
            except CannotPrescribe as why:
                tray.leave_to_person([stage], str(why))
                tray.by_hand.append(([stage], self._for_stages([stage], tray.protocol.label)))

    def _change(self, tray: Tray, stage: str, count: Animals) -> None:
        if stage in self.set or stage in self.remove:
            change = self.set[stage] - count if stage in self.set else -self.remove[stage]
            self._explain(tray, stage, count, change)
            tray.put(stage, count + change)
        if stage in self.add:
            self._explain(tray, stage, tray.counts[stage], self.add[stage])
            tray.bring_in(stage, self.add[stage])

    def _explain(self, tray: Tray, stage: str, count: Animals, change: Animals) -> None:
        if not tray.many:
            sign, label = "-" if change < 0 else "+", tray.label(stage)
            tray.steps.append(f"Perturbation: {count} {sign} {abs(change)} = {count + change} {label}")
