"""An experiment's design as an analysis of variance sees it: factors, blocks and independent units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from math import prod

from labdb.advice import WayOut
from labdb.errors import unknown
from labdb.experiment.culture import Culture
from labdb.experiment.experiment import Experiment

# A level of each factor.
Levels = tuple[str, ...]
# By treatment, its level of each factor.
_Labels = Mapping[str, Mapping[str, str]]


@dataclass(frozen=True)
class Layout:
    """Each culture's `cell`, which is its level of each factor, and the unit that it belongs to."""

    unit: str
    blocked: bool
    factors: Mapping[str, Sequence[str]]
    cell: Mapping[str, Levels] = field(repr=False)
    member_of: Mapping[str, str] = field(repr=False)

    def group(self, culture: str) -> str:
        """The name of a culture's cell."""
        return "/".join(self.cell[culture])

    def order(self, culture: str) -> int:
        """The place of a culture's cell among the `groups`."""
        return self.groups.index(self.group(culture))

    @cached_property
    def groups(self) -> list[str]:
        """The treatments that are compared, without their blocks, in the protocol's order."""
        return ["/".join(cell) for cell in product(*self.factors.values())]


def layout(experiment: Experiment, cultures: Sequence[str], block: str | None = None) -> Layout:
    """`block` names the factor that is the unit of replication; by default the design's blocks, if any."""
    bottles = [experiment.cultures[name] for name in cultures]
    used = {bottle.treatment for bottle in bottles}
    labels = {name: plan.factors for name, plan in experiment.protocol.crossed.items() if name in used}
    shared = _shared_factors(labels)
    in_blocks = len({bottle.block for bottle in bottles}) > 1 and all(bottle.block for bottle in bottles)
    if block is not None and block not in shared and not (in_blocks and block == "block"):
        raise unknown("factor", block, shared, otherwise=WayOut("These treatments have none: name no block"))

    varying = [key for key in shared if len({levels[key] for levels in labels.values()}) > 1]
    blocking = block or next((key for key in shared if key.casefold() == "block"), None)
    if blocking not in varying:
        blocking = None
    if _tell_apart(labels, varying):
        names, cells = _cells(labels, [key for key in varying if key != blocking], blocked=bool(blocking))
    else:
        blocking, names, cells = None, ["treatment"], {name: (name,) for name in labels}

    if blocking:
        unit, member_of = blocking, {bottle.id: labels[bottle.treatment][blocking] for bottle in bottles}
    elif in_blocks:
        unit, member_of = "block", {bottle.id: bottle.block or "" for bottle in bottles}
    else:
        unit, member_of = _kind_of_unit(bottles), {bottle.id: bottle.unit[1] for bottle in bottles}
    factors = {key: list(dict.fromkeys(cell[i] for cell in cells.values())) for i, key in enumerate(names)}
    cell_of = {bottle.id: cells[bottle.treatment] for bottle in bottles}
    return Layout(unit, bool(blocking) or in_blocks, factors, cell_of, member_of)


def _shared_factors(labels: _Labels) -> list[str]:
    """Those of which every treatment has a level."""
    first, *rest = labels.values()
    return [key for key in first if all(key in levels for levels in rest)]


def _tell_apart(labels: _Labels, factors: Sequence[str]) -> bool:
    """Whether no two treatments have the same levels of these factors."""
    return len({tuple(levels[key] for key in factors) for levels in labels.values()}) == len(labels)


def _cells(labels: _Labels, factors: list[str], *, blocked: bool) -> tuple[list[str], dict[str, Levels]]:
    """The factors to test, and each treatment's levels of them. Unless fully crossed, they make one."""
    cells = {name: tuple(levels[key] for key in factors) for name, levels in labels.items()}
    combinations = prod(len({levels[key] for levels in labels.values()}) for key in factors)
    if factors and len(set(cells.values())) == combinations:
        return factors, cells
    only = "all" if blocked else next(iter(labels))
    return ["treatment"], {name: ("/".join(cell) or only,) for name, cell in cells.items()}


def _kind_of_unit(bottles: Sequence[Culture]) -> str:
    kinds = (bottle.unit[0] for bottle in bottles)
    return next((kind for kind in kinds if kind != "culture"), "culture")
