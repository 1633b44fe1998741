"""Comparing treatments by one number from each independent unit: a culture, a ring or a block.

A culture's censuses are not replicates, and nor are the vials of a ring.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations, product
from math import inf
from statistics import fmean

import numpy as np

from labdb.analysis.stability.eigenvalue import Measured
from labdb.analysis.stability.layout import Layout, Levels
from labdb.errors import LabError
from labdb.models.base import Array
from labdb.serialise import JsonObject, plain


@dataclass(frozen=True)
class Effect:
    """The F test of one factor, or of the interaction of two."""

    term: str
    f: float
    df: tuple[int, int]
    p: float


@dataclass(frozen=True)
class GroupComparison:
    """One measure: each group's mean and number of units, and the tests or else `why_not`."""

    measure: str
    means: Mapping[str, Measured]
    units: Mapping[str, int]
    effects: Sequence[Effect]
    why_not: str | None = None

    def to_json(self) -> JsonObject:
        """As plain values, with a row for each group."""
        groups = [
            {"group": name, "units": self.units[name], **mean.to_json()} for name, mean in self.means.items()
        ]
        effects = plain(self.effects)
        return {"measure": self.measure, "groups": groups, "effects": effects, "why_not": self.why_not}


def compare_groups(
    design: Layout, measure: str, values: Mapping[str, float | None], floor: float = -inf
) -> GroupComparison:
    """`values` are by culture. Those of one unit in one group are averaged first.

    `floor` is the least that the measure can be, and so where its intervals stop.
    """
    members: dict[Levels, dict[str, list[float]]] = {cell: {} for cell in product(*design.factors.values())}
    for culture, value in values.items():
        if value is not None:
            members[design.cell[culture]].setdefault(design.member_of[culture], []).append(value)
    table = {cell: {unit: fmean(own) for unit, own in units.items()} for cell, units in members.items()}
    groups = {"/".join(cell): np.array([*units.values()]) for cell, units in table.items() if units}
    means = {name: _mean_with_interval(group, floor) for name, group in groups.items()}
    sizes = {name: group.size for name, group in groups.items()}
    try:
        return GroupComparison(measure, means, sizes, _effects(design, list(table.values())))
    except LabError as error:
        return GroupComparison(measure, means, sizes, [], error.message)


def _mean_with_interval(values: Array, floor: float) -> Measured:
    from scipy.special import stdtrit

    mean = float(values.mean())
    if values.size < 2:
        return Measured(mean)
    half = float(stdtrit(values.size - 1, 0.975) * values.std(ddof=1) / np.sqrt(values.size))
    return Measured(mean, max(mean - half, floor), mean + half)


def _effects(design: Layout, cells: list[dict[str, float]]) -> list[Effect]:
    from scipy.special import fdtrc

    if len(cells) < 2:
        raise LabError("there is only one treatment")
    if not all(cells):
        raise LabError("a treatment has no value for it")
    test = _against_blocks if design.blocked else _against_units
    effects = []
    for term in (*combinations(design.factors, 1), *combinations(design.factors, 2)):
        parts = (_contrasts(len(levels), name in term) for name, levels in design.factors.items())
        contrasts = reduce(lambda left, right: np.asarray(np.kron(left, right), dtype=float), parts)
        explained, error, freedom = test(contrasts, cells, design.unit)
        if error > 1e-20 * max(explained, 1):
            f, df = explained / len(contrasts) / (error / freedom), (len(contrasts), freedom)
            effects.append(Effect(" × ".join(term), f, df, float(fdtrc(*df, f))))
    if not effects:
        raise LabError("it does not vary between replicates")
    return effects


def _contrasts(levels: int, tested: bool) -> Array:
    """Orthonormal rows: those that compare a factor's levels, or the one that averages over them."""
    rows = np.linalg.qr(np.ones((levels, 1)), mode="complete")[0].T
    return np.asarray(rows[1:] if tested else rows[:1])


def _against_blocks(contrasts: Array, cells: list[dict[str, float]], unit: str) -> tuple[float, float, int]:
    """Blocks are random: a term's error is its own interaction with them, in the complete blocks."""
    blocks = [name for name in cells[0] if all(name in cell for cell in cells)]
    if len(blocks) < 2:
        raise LabError(f"fewer than 2 levels of {unit} have a value for every treatment")
    scores = contrasts @ np.array([[cell[name] for name in blocks] for cell in cells])
    mean = scores.mean(axis=1, keepdims=True)
    explained, error = len(blocks) * (mean**2).sum(), ((scores - mean) ** 2).sum()
    return float(explained), float(error), len(contrasts) * (len(blocks) - 1)


def _against_units(contrasts: Array, cells: list[dict[str, float]], unit: str) -> tuple[float, float, int]:
    """Type III sums of squares, against the scatter of units within treatments."""
    groups = [np.array([*cell.values()]) for cell in cells]
    sizes = np.array([group.size for group in groups])
    if (sizes < 2).all():
        raise LabError(f"each treatment has only one {unit}, so nothing is replicated")
    scores = contrasts @ np.array([group.mean() for group in groups])
    explained = scores @ np.linalg.solve((contrasts / sizes) @ contrasts.T, scores)
    return float(explained), float(sum(group.var() * group.size for group in groups)), int((sizes - 1).sum())
