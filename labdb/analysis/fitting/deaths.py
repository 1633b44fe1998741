"""Mortality from the dead that were counted."""

from dataclasses import dataclass

import numpy as np

from labdb.analysis.fitting.problem import Problem, Sample
from labdb.analysis.transitions import Mask
from labdb.models.base import Array

# The dead count as overdispersed where chance would scatter them so much less often than this.
_OVERDISPERSED = 0.1


@dataclass(frozen=True, eq=False)
class Deaths:
    """The dead and the animals at risk, by refit and slot; most slots have none at risk.

    `surplus` is each transition's dead beyond those expected, and `exposed` its animals at risk:
    (names, refits, transitions). `impossible` counts the censuses with more dead than were put in.
    """

    dead: Array
    at_risk: Array
    surplus: Array
    exposed: Array
    impossible: int = 0

    @property
    def counted(self) -> Mask:
        """The slots that the dead give."""
        return self.at_risk > 0

    @property
    def rate(self) -> Array:
        """The share that died."""
        return self.dead / np.maximum(self.at_risk, 1)

    @property
    def binomial_variance(self) -> Array:
        """The variance of `rate` if each animal died by its own chance."""
        return self.rate * (1 - self.rate) / np.maximum(self.at_risk, 1)

    def variance(self, problem: Problem) -> Array:
        """The variance of `rate`: from the scatter of the censuses, where that is more than binomial."""
        from scipy.special import chdtrc

        rate = problem.by_transition(self.rate)
        pearson = problem.gathered(self.surplus**2 / np.maximum(self.exposed * rate * (1 - rate), 1e-300))
        freedom = np.maximum(problem.gathered((self.exposed > 0).astype(float)) - 1, 1)
        scatter = problem.gathered(self.surplus**2) / np.maximum(self.at_risk, 1) ** 2 * (1 + 1 / freedom)
        overdispersed = chdtrc(freedom, pearson) < _OVERDISPERSED
        return np.asarray(np.maximum(self.binomial_variance, scatter * overdispersed))


def count_deaths(problem: Problem, sample: Sample, refits: int, use_dead: bool = True) -> Deaths:
    """Only where mortality was left to nature, and no more were found dead than had been put in."""
    model, impossible = problem.model, 0
    dead, exposed = np.zeros((2, len(problem.names), refits, len(problem.data)))
    if use_dead and model.deaths and model.deaths[1] in problem.names:
        stage, name = model.deaths
        index, row = model.stages.index(stage), problem.names.index(name)
        natural = ~problem.data.imposed(name) & ~np.isnan(problem.data.x[index])
        sound = natural & (sample.dead[0] <= sample.x[index])
        dead[row], exposed[row] = np.where(sound, sample.dead[0], 0), np.where(sound, sample.x[index], 0)
        impossible = int((natural & (sample.dead[0] > sample.x[index])).sum())
    total, at_risk = problem.gathered(dead), problem.gathered(exposed)
    rate = problem.by_transition(total / np.maximum(at_risk, 1))
    return Deaths(total, at_risk, dead - rate * exposed, exposed, impossible)
