"""The questions that an experiment may be asked, and how a simulated one is judged on each."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from labdb.analysis.fitting.many import ManyFits
from labdb.analysis.transitions import Mask
from labdb.dynamics.plausible import FIRM, over_fits
from labdb.models.base import Array, Model
from labdb.serialise import Serialisable

SIGNIFICANCE = 0.05
# Plausible values drawn from each fit, to judge its attractor by.
_DRAWS = 100
_KIND_NAMES = {"chaos": "chaos", "cycle": "a cycle", "equilibrium": "an equilibrium", "loop": "a loop"}


class Answers(NamedTuple):
    """For each experiment: whether it answered, and whether what it then said was false.

    `width` is that of the 95% interval as a share of the true value, or NaN where there is none.
    """

    answered: Mask
    misled: Mask
    width: Array


@dataclass(frozen=True)
class DifferenceQuestion(Serialisable):
    """Is it found that `parameter` is (1 + `difference`) times as large in `level` as in `against`?"""

    kind: ClassVar[str] = "difference"
    misleading: ClassVar[str] = "that found a difference of the wrong sign"
    json_also = ("kind",)

    parameter: str
    value: float
    difference: float
    level: str
    against: str

    @property
    def goal(self) -> str:
        """What success is, as the words that follow 'the chance of'."""
        if not self.difference:
            return f"a false difference in {self.parameter} between {self.level} and {self.against}"
        size = (
            f"{abs(self.difference) * 100:.3g}% {'higher' if self.difference * self.value > 0 else 'lower'}"
        )
        return f"finding that {self.parameter} is {size} in {self.level} than in {self.against}"

    @property
    def rule(self) -> str:
        """How an experiment is judged."""
        return (
            f"A difference is found when the contrast has p < {SIGNIFICANCE}, with the bottle as the unit. "
            "One of the wrong sign does not count."
        )

    def answers(self, fits: ManyFits, model: Model, seed: int) -> Answers:
        """Judge each fit."""
        found, low, high, p = fits.contrast(self.parameter, self.level)
        significant = p < SIGNIFICANCE
        wrong_sign = significant & (found * self.difference * self.value < 0)
        return Answers(significant & ~wrong_sign, wrong_sign, (high - low) / abs(self.value))


@dataclass(frozen=True)
class IntervalQuestion(Serialisable):
    """Is the 95% interval of the estimate `label` no wider than the share `width` of its true `value`?"""

    kind: ClassVar[str] = "interval"
    misleading: ClassVar[str] = "whose interval missed the true value"
    json_also = ("kind",)

    parameter: str
    value: float
    width: float
    label: str

    @property
    def goal(self) -> str:
        """What success is, as the words that follow 'the chance of'."""
        return f"a 95% interval for {self.label} no wider than {self.width * 100:.3g}% of its value"

    @property
    def rule(self) -> str:
        """How an experiment is judged."""
        return (
            f"The width is from end to end, so the aim is about {self.value:.3g} ± "
            f"{abs(self.value) * self.width / 2:.2g}. An honest interval misses the truth 5% of the time."
        )

    def answers(self, fits: ManyFits, model: Model, seed: int) -> Answers:
        """Judge each fit."""
        place = list(fits.labels).index(self.label)
        low, high = fits.low[:, place], fits.high[:, place]
        width = (high - low) / abs(self.value)
        return Answers(width <= self.width, (low > self.value) | (high < self.value), width)


@dataclass(frozen=True)
class ChaosQuestion(Serialisable):
    """Is the attractor of `treatment` named as what it is, the `truth`?

    `values` are the treatment's true ones, and `labels` gives the estimate of each that is not imposed.
    """

    kind: ClassVar[str] = "chaos"
    misleading: ClassVar[str] = "that named another kind of attractor"
    json_also = ("kind",)
    json_omit = ("labels", "start")

    parameter: str
    treatment: str
    truth: str
    values: Mapping[str, float]
    labels: Mapping[str, str]
    start: Array | None

    @property
    def goal(self) -> str:
        """What success is, as the words that follow 'the chance of'."""
        return f"showing that the attractor of {self.treatment} is {_KIND_NAMES.get(self.truth, self.truth)}"

    @property
    def rule(self) -> str:
        """How an experiment is judged."""
        return (
            f"A kind of attractor is shown when {FIRM:.0%} of the fit's plausible values give it. "
            "Chaos is laced with narrow windows of cycles, so near one no design may be enough."
        )

    def answers(self, fits: ManyFits, model: Model, seed: int) -> Answers:
        """Judge each fit."""
        draws, labels = fits.plausible(_DRAWS, seed), list(fits.labels)
        estimated = {name: draws[..., labels.index(label)] for name, label in self.labels.items()}
        verdicts = [refits.verdict for refits in over_fits(model, {**self.values, **estimated}, self.start)]
        right = np.array([verdict == self.truth for verdict in verdicts])
        firm = np.array([verdict is not None for verdict in verdicts])
        return Answers(right, firm & ~right, np.full(len(verdicts), np.nan))


Question = DifferenceQuestion | IntervalQuestion | ChaosQuestion
QUESTIONS = (DifferenceQuestion.kind, IntervalQuestion.kind, ChaosQuestion.kind)
