"""Nudge a culture when it lies inside, or outside, a box in state space."""

from typing import Annotated, Literal

from pydantic import Field

from labdb.protocol.counts import in_words
from labdb.protocol.fields import Name, Whole
from labdb.protocol.rules.base import Labels, Rule
from labdb.protocol.tray import Tray
from labdb.words import listing

_ByStage = Annotated[dict[Name, Whole], Field(min_length=1)]


class Box(Rule):
    """Add animals when every stage in `max` is at or under its limit (in), or when any is over (out)."""

    rule: Literal["box"]
    side: Literal["in", "out"]
    max: _ByStage
    add: _ByStage

    def describe(self, labels: Labels) -> str:
        return f"add {in_words(self.add, labels)} if {self._condition(list(self.max))} ({self.side}-box)"

    def changes(self) -> list[str]:
        return list(self.add)

    def reads(self) -> list[str]:
        return list(self.max)

    def _condition(self, stages: list[str]) -> str:
        sign, word = ("≤", "and") if self.side == "in" else (">", "or")
        return listing((f"{stage} {sign} {self.max[stage]}" for stage in stages), word)

    def apply(self, tray: Tray) -> None:
        counts = {stage: tray.need(stage, self.rule) for stage in (*self.max, *self.add)}
        under = {stage: counts[stage] <= limit for stage, limit in self.max.items()}
        inside = all(under.values())
        tests = [
            f"{stage} {counts[stage]} {'≤' if under[stage] else '>'} {self.max[stage]}" for stage in under
        ]
        verdict = (
            f"{self.side.capitalize()}-box rule: {listing(tests)}, so {'in' if inside else 'outside'} the box"
        )
        if inside != (self.side == "in"):
            tray.steps.append(f"{verdict}: no change")
            return
        sums = [
            f"{counts[stage]} + {more} = {counts[stage] + more} {tray.label(stage)}"
            for stage, more in self.add.items()
        ]
        tray.steps.append(f"{verdict}: {listing(sums)}")
        for stage, more in self.add.items():
            tray.put(stage, counts[stage] + more)

    def plan(self, tray: Tray) -> str:
        known = {stage: count for stage, count in tray.counts.items() if count is not None}
        if not known.keys() >= self.add.keys():
            return super().plan(tray)
        without = {stage: known[stage] for stage in self.add}
        nudged = {stage: known[stage] + more for stage, more in self.add.items()}
        outside = any(known.get(stage, 0) > limit for stage, limit in self.max.items())
        open_stages = [stage for stage in self.max if stage not in known]
        labels = tray.protocol.label
        if outside or not open_stages:
            acts = outside == (self.side == "out")
            tray.counts.update(nudged if acts else without)
            change = f"{in_words(self.add, labels)} more" if acts else "no change"
            return f"{'outside' if outside else 'in'} the box whatever is counted: {change}"
        tray.counts.update(dict.fromkeys(self.add))
        test = self._condition(open_stages)
        return f"if {test} return {in_words(nudged, labels)}, else {in_words(without, labels)}"
