"""The power and the cost of each design, and the cheapest that is good enough."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from labdb.analysis.power.questions import DifferenceQuestion, Question
from labdb.analysis.power.trials import Trials
from labdb.experiment.experiment import Experiment
from labdb.serialise import Serialisable
from labdb.words import week_of


@dataclass(frozen=True)
class DesignPower(Serialisable):
    """One design. `power` is the share of its experiments that answered, and `se` its Monte Carlo error.

    `misled` is the share whose answer was false, and `failed` the share that could not be fitted.
    `width` is the median interval, as a share of the true value. The costs are means for one experiment.
    """

    replicates: int
    censuses: int
    weeks: float
    cultures: int
    power: float
    se: float
    misled: float
    failed: float
    width: float | None
    hours: float
    stock: int
    medium_g: float


def summed_up(
    experiment: Experiment, replicates: int, censuses: int, batches: Sequence[Trials]
) -> DesignPower:
    """A design's power and costs, from its batches of experiments."""
    trials = Trials(*(np.concatenate(arrays) for arrays in zip(*batches, strict=True)))
    count, answered = len(trials.answered), int(trials.answered.sum())
    # Agresti and Coull's adjustment keeps the error above zero where all the experiments agree.
    adjusted = (answered + 2) / (count + 4)
    widths = trials.width[np.isfinite(trials.width)]
    return DesignPower(
        replicates=replicates,
        censuses=censuses,
        weeks=week_of(experiment.protocol.day_of(censuses)),
        cultures=len(experiment.cultures),
        power=answered / count,
        se=float(np.sqrt(adjusted * (1 - adjusted) / (count + 4))),
        misled=float(trials.misled.mean()),
        failed=float(trials.failed.mean()),
        width=float(np.median(widths)) if 2 * len(widths) > count else None,
        hours=round(float(trials.hours.mean()), 1),
        stock=round(float(trials.stock.mean())),
        medium_g=round(float(trials.medium_g.mean()), 1),
    )


@dataclass(frozen=True)
class PowerResult(Serialisable):
    """`experiments` were simulated for each of the `designs`. `method` says how, in sentences."""

    json_also = ("cheapest", "cheapest_sure", "simulated")
    simulated = True

    protocol: str
    question: Question
    target: float
    experiments: int
    seed: int
    between_bottles: float
    counting_error: float
    lost: float
    designs: list[DesignPower]
    method: list[str]
    warnings: list[str]

    @property
    def no_effect(self) -> bool:
        """Whether there is nothing to find, so that the power is the rate of false findings."""
        return isinstance(self.question, DifferenceQuestion) and not self.question.difference

    @property
    def cheapest(self) -> DesignPower | None:
        """Of the designs that reach the target, the one with the fewest hours of counting."""
        return self._cheapest(errors_to_spare=0)

    @property
    def cheapest_sure(self) -> DesignPower | None:
        """The cheapest design that passes the target by two Monte Carlo errors."""
        return self._cheapest(errors_to_spare=2)

    def _cheapest(self, errors_to_spare: float) -> DesignPower | None:
        if self.no_effect:
            return None
        enough = [
            design for design in self.designs if design.power - errors_to_spare * design.se >= self.target
        ]
        return min(enough, key=lambda design: (design.hours, design.medium_g), default=None)
