"""Nudge a culture when it lies inside, or outside, a box in state space."""

from typing import Annotated, Literal

from labdb.protocol.arithmetic import choose
from labdb.protocol.counts import in_words
from labdb.protocol.fields import NOT_EMPTY, Name, Whole, required_key
from labdb.protocol.rules.base import Labels, Rule
from labdb.protocol.tray import Tray
from labdb.words import listing

_ByStage = Annotated[dict[Name, Whole], NOT_EMPTY]


class Box(Rule):
    """Add animals when every stage in `max` is at or under its limit (in), or when any is over (out)."""

    rule: Literal["box"]
    side: Literal["in", "out"] = required_key("Whether to add inside the box, or outside it.")
    max: _ByStage = required_key("The box: each stage's upper limit, which is inside.")
    add: _ByStage = required_key("Animals to add, by stage.")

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
        stages_over = sum(counts[stage] > limit for stage, limit in self.max.items())
        acts = stages_over == 0 if self.side == "in" else stages_over > 0
        if not tray.many:
            tray.steps.append(self._working(tray, counts, acts))
        for stage, more in self.add.items():
            tray.put(stage, counts[stage] + choose(acts, more, 0))

    def _working(self, tray: Tray, counts: dict[str, int], acts: bool) -> str:
        tests = [
            f"{stage} {counts[stage]} {'≤' if counts[stage] <= limit else '>'} {limit}"
            for stage, limit in self.max.items()
        ]
        sums = [
            f"{counts[stage]} + {more} = {counts[stage] + more} {tray.label(stage)}"
            for stage, more in self.add.items()
        ]
        place = "in" if acts == (self.side == "in") else "outside"
        outcome = listing(sums) if acts else "no change"
        return f"{self.side.capitalize()}-box rule: {listing(tests)}, so {place} the box: {outcome}"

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
