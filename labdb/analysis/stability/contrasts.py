"""Comparing treatments by one number from each independent unit: a culture, a ring or a block.

A culture's censuses are not replicates, and nor are the vials of a ring.
"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property, reduce
from itertools import combinations, product
from math import inf, prod
from statistics import fmean
from typing import Any

import numpy as np
from scipy.special import fdtrc, stdtrit

from labdb.analysis.stability.eigenvalue import Estimate
from labdb.errors import LabError, unknown
from labdb.experiment.experiment import Experiment
from labdb.models.base import Array

Cell = tuple[str, ...]


@dataclass(frozen=True)
class Effect:
    """The F test of one factor, or of the interaction of two."""

    term: str
    f: float
    df: tuple[int, int]
    p: float


@dataclass(frozen=True)
class Comparison:
    """One measure: each group's mean and number of units, and the tests or else `why_not`."""

    measure: str
    means: Mapping[str, Estimate]
    units: Mapping[str, int]
    effects: Sequence[Effect]
    why_not: str | None = None

    def to_json(self) -> dict[str, Any]:
        groups = [
            {"group": name, "units": self.units[name], **mean.to_json()} for name, mean in self.means.items()
        ]
        effects = [asdict(each) for each in self.effects]
        return {"measure": self.measure, "groups": groups, "effects": effects, "why_not": self.why_not}


@dataclass(frozen=True)
class Layout:
    """Each culture's `cell`, which is its level of each factor, and the unit that it belongs to."""

    unit: str
    blocked: bool
    factors: Mapping[str, Sequence[str]]
    cell: Mapping[str, Cell]
    member_of: Mapping[str, str]

    def group(self, culture: str) -> str:
        return "/".join(self.cell[culture])

    def order(self, culture: str) -> int:
        return self.groups.index(self.group(culture))

    @cached_property
    def groups(self) -> list[str]:
        """The treatments that are compared, without their blocks, in the protocol's order."""
        return ["/".join(cell) for cell in product(*self.factors.values())]


def layout(experiment: Experiment, cultures: Sequence[str], block: str | None = None) -> Layout:
    """`block` names the factor that is the unit of replication; by default one called block, if any."""
    bottles = [experiment.cultures[name] for name in cultures]
    used = {bottle.treatment for bottle in bottles}
    labels = {name: each.factors for name, each in experiment.protocol.crossed.items() if name in used}
    shared = [key for key in next(iter(labels.values())) if all(key in each for each in labels.values())]
    if block is not None and block not in shared:
        raise unknown(
            "factor", block, shared, otherwise="These treatments have no factors: leave --block out."
        )
    block = block or next((key for key in shared if key.casefold() == "block"), None)
    if block and len({each[block] for each in labels.values()}) < 2:
        block = None

    names = [key for key in shared if key != block and len({each[key] for each in labels.values()}) > 1]
    cells = {name: tuple(each[key] for key in names) for name, each in labels.items()}
    if len({(cells[name], block and each[block]) for name, each in labels.items()}) < len(labels):
        # The factors do not tell the treatments apart, so only their names can.
        block, names, cells = None, ["treatment"], {name: (name,) for name in labels}
    elif not names or len(set(cells.values())) < prod(map(len, map(set, zip(*cells.values(), strict=True)))):
        only = "all" if block else next(iter(labels))
        names, cells = ["treatment"], {name: ("/".join(cell) or only,) for name, cell in cells.items()}

    factors = {key: list(dict.fromkeys(cell[i] for cell in cells.values())) for i, key in enumerate(names)}
    unit = block or ("ring" if any(bottle.ring for bottle in bottles) else "culture")
    units = {each.id: labels[each.treatment][block] if block else each.ring or each.id for each in bottles}
    return Layout(unit, bool(block), factors, {each.id: cells[each.treatment] for each in bottles}, units)


def compare_groups(
    design: Layout, measure: str, values: Mapping[str, float | None], floor: float = -inf
) -> Comparison:
    """`values` are by culture. Those of one unit in one group are averaged first.

    `floor` is the least that the measure can be, and so where its intervals stop.
    """
    members: dict[Cell, dict[str, list[float]]] = {cell: {} for cell in product(*design.factors.values())}
    for culture, value in values.items():
        if value is not None:
            members[design.cell[culture]].setdefault(design.member_of[culture], []).append(value)
    table = {cell: {unit: fmean(each) for unit, each in units.items()} for cell, units in members.items()}
    groups = {"/".join(cell): np.array([*units.values()]) for cell, units in table.items() if units}
    means = {name: _mean_with_interval(each, floor) for name, each in groups.items()}
    sizes = {name: each.size for name, each in groups.items()}
    try:
        return Comparison(measure, means, sizes, _effects(design, list(table.values())))
    except LabError as error:
        return Comparison(measure, means, sizes, [], str(error))


def _mean_with_interval(values: Array, floor: float) -> Estimate:
    mean = float(values.mean())
    if values.size < 2:
        return Estimate(mean)
    half = float(stdtrit(values.size - 1, 0.975) * values.std(ddof=1) / np.sqrt(values.size))
    return Estimate(mean, max(mean - half, floor), mean + half)


def _effects(design: Layout, cells: list[dict[str, float]]) -> list[Effect]:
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
