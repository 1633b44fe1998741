"""Shelter some animals from cannibalism in side vials."""

from typing import Annotated, ClassVar, Literal

from labdb.protocol.arithmetic import share_of
from labdb.protocol.counts import in_words
from labdb.protocol.fields import NOT_EMPTY, Name, Share, key, required_key
from labdb.protocol.rules.base import Labels, Phase, Rule
from labdb.protocol.tray import Tray
from labdb.words import listing, number


class Refuge(Rule):
    """Keep a share of some stages in one side vial (together) or in one vial each.

    The animals remain part of the culture: the next census counts the bottle and its vials as one.
    """

    # It divides what the other rules leave, so it comes after them.
    phase: ClassVar[Phase] = Phase.HOUSEKEEPING

    rule: Literal["refuge"]
    stages: Annotated[list[Name], NOT_EMPTY] = required_key("The stages to shelter.")
    share: Share = required_key("The share of each that goes into the refuge.")
    together: bool = key("One side vial for all of them, or else one for each.", True)

    def describe(self, labels: Labels) -> str:
        where = "a side vial" if self.together else "a side vial each"
        return f"keep {self._portion} {listing(labels[stage] for stage in self.stages)} in {where}"

    @property
    def _portion(self) -> str:
        return "all the" if self.share == 1 else f"{number(100 * self.share)}% of the"

    def reads(self) -> list[str]:
        return self.stages

    def apply(self, tray: Tray) -> None:
        stages = list(dict.fromkeys(self.stages))
        for group in [stages] if self.together else [[stage] for stage in stages]:
            self._fill_vial(tray, group)

    def _fill_vial(self, tray: Tray, stages: list[str]) -> None:
        vial, parts = {}, []
        for stage in stages:
            if tray.counts[stage] is None:
                parts.append(f"{self._portion} {tray.label(stage)}")
                continue
            count = tray.counts[stage] - sum(other.get(stage, 0) for other in tray.aside)
            vial[stage] = share_of(self.share, count)
            if not tray.many:
                parts.append(in_words({stage: vial[stage]}, tray.protocol.label))
                tray.steps.append(f"Refuge: {self.share:f} × {count} gives {parts[-1]}")
        tray.aside.append(vial)
        name = "the side vial" if self.together else f"the side vial for {tray.label(stages[0])}"
        tray.tasks.append(f"Put {listing(parts)} in {name}.")
