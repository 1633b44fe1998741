"""How much the bottles differ in each parameter, beyond the noise of their counts.

Each bottle's scores say where it alone would put each estimate. Those values are then treated as the
studies of a random-effects meta-analysis (Paule and Mandel 1982; Knapp and Hartung 2003). For bottles
that are alike in length and noise, that is the analysis of variance of one estimate a bottle.
A ring or a landscape counts as one bottle.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from labdb.analysis.fitting.problem import Problem
from labdb.analysis.transitions import Index, Mask
from labdb.models.base import Array

# A bottle with less than this part of the largest bottle's share of an estimate is not a replicate of it.
_MIN_SHARE = 1e-3
_MAX_STEPS = 50


class Influence(NamedTuple):
    """For each name, refit and transition: how far it moves the estimate, its share of the information,
    and its part of the estimate's variance."""

    shift: Array
    share: Array
    variance: Array


@dataclass(frozen=True, eq=False)
class Bottles:
    """`offset` is each bottle's own value less its group's, `noise` the variance of that from the counts
    alone, and `share` its weight in the group's estimate: (names, refits, bottles).

    `slot` is the unknown that each bottle informs, (names, bottles), and `name_of` each unknown's name.
    """

    offset: Array
    noise: Array
    share: Array
    slot: Index
    name_of: Index

    def by_slot(self, cells: Array) -> Array:
        """The sum over each unknown's bottles: (refits, slots)."""
        total = np.zeros((len(self.name_of), cells.shape[1]))
        np.add.at(total, self.slot.ravel(), cells.transpose(0, 2, 1).reshape(-1, cells.shape[1]))
        return total.T

    def _by_name(self, by_slot: Array) -> Array:
        return np.asarray(by_slot @ (self.name_of[:, None] == np.arange(len(self.slot))))

    @cached_property
    def count(self) -> Array:
        """How many bottles inform each name: (refits, names)."""
        return np.asarray((self.share > 0).sum(axis=2).T)

    @cached_property
    def freedom(self) -> Array:
        """The bottles less the groups, for each name: (refits, names)."""
        return self._by_name(np.maximum(self.by_slot((self.share > 0).astype(float)) - 1, 0))

    def _scatter(self, between: Array) -> tuple[Array, Array]:
        """Cochran's Q for each name, given the variance `between` bottles; and minus its slope by that."""
        weight = (self.share > 0) / (self.noise + between.T[:, :, None])
        centre = self.by_slot(weight * self.offset) / np.maximum(self.by_slot(weight), 1e-300)
        squares = weight * (self.offset - centre[:, self.slot].transpose(1, 0, 2)) ** 2
        return squares.sum(axis=2).T, (squares * weight).sum(axis=2).T

    @cached_property
    def q(self) -> Array:
        """How far the bottles lie apart, in units that make it χ² if they are alike."""
        return self._scatter(np.zeros(self.freedom.shape))[0]

    @cached_property
    def p(self) -> Array:
        """The chance of bottles that differ so much, if in truth they are alike."""
        from scipy.special import chdtrc

        return np.where(self.freedom > 0, chdtrc(np.maximum(self.freedom, 1), self.q), 1.0)

    def variance_at(self, q: Array) -> Array:
        """The variance between bottles that would bring Cochran's Q down to `q`; 0 if it is below already."""
        between = np.zeros(self.freedom.shape)
        for _ in range(_MAX_STEPS):
            scatter, slope = self._scatter(between)
            over = (self.freedom > 0) & (scatter > q * (1 + 1e-6))
            if not over.any():
                break
            # Newton's step for 1 / Q, which is nearly straight.
            between[over] += (scatter[over] / q[over] - 1) * scatter[over] / slope[over]
        return between

    @cached_property
    def between(self) -> Array:
        """The variance of each name between bottles: (refits, names)."""
        return self.variance_at(self.freedom)

    @cached_property
    def added(self) -> Array:
        """What the spread of the bottles adds to each unknown's variance, by the clustered sandwich."""
        spread = self.offset**2 / np.maximum(1 - self.share, _MIN_SHARE)
        return self.by_slot(self.share**2 * (spread - self.noise))

    @cached_property
    def _parts(self) -> Array:
        return np.asarray(self.share**2 * (self.noise + self.between.T[:, :, None]))

    @cached_property
    def variance(self) -> Array:
        """The variance of each unknown as the bottles alone show it, be that less than their noise."""
        shortfall = np.minimum(self.q / np.maximum(self.freedom, 1), 1)
        return self.by_slot(self._parts) * shortfall[:, self.name_of]

    @cached_property
    def effective_freedom(self) -> Array:
        """As `freedom`, but less where a few bottles carry most of an estimate."""
        bottles = self.by_slot(self._parts) ** 2 / np.maximum(self.by_slot(self._parts**2), 1e-300)
        return self._by_name(np.maximum(bottles - 1, 0))


def compare_bottles(problem: Problem, influence: Influence, known: Mask) -> Bottles:
    """Add the transitions up by bottle. Only the slots that are `known` take part."""
    data = problem.data
    unit = np.unique(data.culture if data.unit is None else data.unit, return_inverse=True)[1]
    # A ring whose vials are in different groups is a bottle in each.
    key = unit * len(problem.members)
    for group, members in enumerate(problem.members.values()):
        key[members] += group
    order = np.argsort(key, kind="stable")
    firsts = np.flatnonzero(np.diff(key[order], prepend=-1))
    shift, share, variance = (np.add.reduceat(cells[..., order], firsts, axis=2) for cells in influence)
    slot = problem.slot_at[:, order[firsts]]

    counts = (share > _MIN_SHARE * share.max(axis=2, keepdims=True)) & (variance > 1e-100)
    counts &= known[:, slot].transpose(1, 0, 2)
    divisor = np.where(counts, share, 1)
    return Bottles(
        offset=np.where(counts, shift / divisor, 0),
        noise=np.where(counts, variance / divisor**2, 1),
        share=np.where(counts, share, 0),
        slot=slot,
        name_of=np.array([problem.names.index(unknown.name) for unknown in problem.slots]),
    )
