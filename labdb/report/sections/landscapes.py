"""Lines of patches: the animals by patch and generation, the furthest occupied patch, and the totals."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from math import nan, sqrt
from statistics import fmean, stdev
from typing import Any

from labdb.experiment.landscapes import LandscapeCensus, landscape_series
from labdb.experiment.record import Record
from labdb.report.document import Cell, Part, Table
from labdb.report.panels import columns_for, rows_for, short
from labdb.report.sections.design import members
from labdb.report.sections.overlay import ESTIMATE_KEY, FLAG_KEY, Flagged, Overlay, Trace
from labdb.report.small_multiples import BOTTOM, TOP, AxisScale, Panels, Pen
from labdb.report.style import ALERT, INK, PALETTE, Plot
from labdb.words import listing

# By treatment, the series of each of its landscapes.
Groups = Mapping[str, Sequence[Sequence[LandscapeCensus]]]
Quantity = Callable[[LandscapeCensus], int | None]

_COLOUR = PALETTE[2]
_ROWS, _MAX_FIGURES, _CELLS_ACROSS = 4, 8, 28
# In inches: a number fits in a cell this wide, and a patch is this tall.
_CELL_WIDTH, _CELL_HEIGHT = 0.18, 0.16
_MAX_NUMBERED_PATCHES = 12


def landscape_parts(record: Record, stages: Sequence[str], flagged: Flagged) -> list[Part]:
    """The figures and tables of an experiment on landscapes."""
    experiment, groups = record.experiment, _groups(record, stages)
    animals = listing(experiment.protocol.label[stage] for stage in stages)
    patches = max(len(series[0].counts) for own in groups.values() for series in own)
    doubted = {
        (experiment.cultures[name].landscape or "", day)
        for name, day in flagged
        if name in experiment.cultures
    }

    reach = {name: _lines(own, lambda census: census.furthest) for name, own in groups.items()}
    scale = AxisScale(-0.3, patches + 0.3, AxisScale.over(0, patches, 7).ticks)
    reach_caption = (
        "The furthest occupied patch: a pale line for each landscape, and their mean in black. "
        "0 is a landscape that has died out."
    )
    totals = {
        name: _lines(own, lambda census: census.total) + _marks(own, doubted) for name, own in groups.items()
    }
    key = [f"The {animals} counted in whole landscapes, with their mean in black. The panels' scales differ."]
    key += [ESTIMATE_KEY] if any(census.estimates for census in record.censuses()) else []
    key += [FLAG_KEY] if doubted else []
    return [
        *_patch_plots(groups, patches, animals, experiment.simulated),
        *Overlay(reach, "Generation", "Furthest patch", scale).plots(
            "furthest", reach_caption, experiment.simulated
        ),
        *Overlay(totals, "Generation", "Total").plots("series", " ".join(key), experiment.simulated),
        _last_table(groups),
        _whole_table(groups),
    ]


def landscape_findings(record: Record, stages: Sequence[str]) -> list[str]:
    """How far the animals had spread, at the last generation that every treatment has reached."""
    reaches = {
        name: _by_generation(own, lambda census: census.furthest)
        for name, own in _groups(record, stages).items()
    }
    shared = set.intersection(*(set(reach) for reach in reaches.values())) - {0} if reaches else set()
    if not shared:
        return []
    means = {name: fmean(reach[max(shared)]) for name, reach in reaches.items()}
    low, high = min(means, key=means.__getitem__), max(means, key=means.__getitem__)
    opening = f"At generation {max(shared)} the furthest occupied patch averaged"
    if round(means[low], 1) == round(means[high], 1):
        return [f"{opening} {means[low]:.1f}."]
    return [f"{opening} from {means[low]:.1f} in {low} to {means[high]:.1f} in {high}."]


def _groups(record: Record, stages: Sequence[str]) -> Groups:
    groups: dict[str, list[Sequence[LandscapeCensus]]] = {name: [] for name in members(record.experiment)}
    for series in filter(None, landscape_series(record, stages).values()):
        groups[series[0].treatment].append(series)
    return {name: own for name, own in groups.items() if own}


def _by_generation(
    landscapes: Sequence[Sequence[LandscapeCensus]], quantity: Quantity
) -> dict[int, list[int]]:
    """The known values of a quantity in each generation, in order."""
    values: dict[int, list[int]] = {}
    for series in landscapes:
        for census in series:
            if (value := quantity(census)) is not None:
                values.setdefault(census.number, []).append(value)
    return dict(sorted(values.items()))


def _lines(landscapes: Sequence[Sequence[LandscapeCensus]], quantity: Quantity) -> list[Trace]:
    traces = []
    for series in landscapes:
        values = [nan if (value := quantity(census)) is None else value for census in series]
        traces.append(Trace([census.number for census in series], values, Pen(_COLOUR, alpha=0.55)))
    known = _by_generation(landscapes, quantity)
    return [
        *traces,
        Trace(list(known), [fmean(values) for values in known.values()], Pen(INK, 1.2, marker="o")),
    ]


def _marks(landscapes: Sequence[Sequence[LandscapeCensus]], doubted: Flagged) -> list[Trace]:
    """A total is marked if any of its patches is estimated, or flagged."""
    whole = [census for series in landscapes for census in series if census.total is not None]
    marked = {
        Pen(_COLOUR).markers("^", markersize=2.8, markeredgewidth=0.5, markerfacecolor="none"): [
            census for census in whole if census.estimated
        ],
        Pen(ALERT).markers("x", markersize=4, markeredgewidth=0.8): [
            census for census in whole if (census.landscape, census.day) in doubted
        ],
    }
    return [
        Trace([census.number for census in own], [census.total or 0 for census in own], pen)
        for pen, own in marked.items()
        if own
    ]


def _patch_plots(groups: Groups, patches: int, animals: str, simulated: bool) -> Iterator[Part]:
    means = {name: _patch_means(own) for name, own in groups.items()}
    generations = range(
        min(min(own)[0] for own in means.values()), max(max(own)[0] for own in means.values()) + 1
    )
    most = max(max(own.values()) for own in means.values())
    columns = min(columns_for(len(groups)), max(_CELLS_ACROSS // len(generations), 1))
    caption = (
        f"The {animals} counted in each patch and generation, as the mean of a treatment's landscapes. "
        f"The darkest cell holds {most:.0f}; a white cell holds none, and a grey one was not counted."
    )
    names, to_a_page = list(groups), columns * _ROWS
    row_height = 0.35 + _CELL_HEIGHT * min(max(patches, 5), 9)
    for page, first in enumerate(range(0, len(names), to_a_page)[:_MAX_FIGURES], 1):
        shown = {name: means[name] for name in names[first : first + to_a_page]}
        height = TOP + BOTTOM + row_height * rows_for(len(shown), columns)
        draw = partial(_draw_patches, shown, generations, patches, most, columns)
        yield Plot(f"patches-{page}", caption, draw, height, simulated=simulated)
    if len(names) > to_a_page * _MAX_FIGURES:
        yield f"Only the first {to_a_page * _MAX_FIGURES} treatments are drawn patch by patch."


def _patch_means(landscapes: Sequence[Sequence[LandscapeCensus]]) -> dict[tuple[int, int], float]:
    """By generation and patch, over the landscapes in which that patch was counted."""
    counts: dict[tuple[int, int], list[int]] = {}
    for census in (census for series in landscapes for census in series):
        for patch, count in enumerate(census.counts, 1):
            if count is not None:
                counts.setdefault((census.number, patch), []).append(count)
    return {place: fmean(values) for place, values in counts.items()}


def _draw_patches(
    means: Mapping[str, Mapping[tuple[int, int], float]],
    generations: range,
    patches: int,
    most: float,
    columns: int,
    figure: Any,
) -> None:
    panels = Panels(figure, len(means), columns)
    across = AxisScale.over(generations[0] - 0.5, generations[-1] + 0.5, _CELLS_ACROSS // columns + 1)
    up = AxisScale.over(0.5, patches + 0.5, 10)
    for treatment, own in means.items():
        panel = panels.add(
            short(treatment, 96 // columns), across, up, across_name="Generation", up_name="Patch"
        )
        numbered = panel.width / len(generations) >= _CELL_WIDTH and patches <= _MAX_NUMBERED_PATCHES
        for generation in generations:
            for patch in range(1, patches + 1):
                mean = own.get((generation, patch))
                # By the square root, so that the first few arrivals show.
                depth = 0.08 + 0.92 * sqrt(mean / most) if mean else 0
                colour = "#d5dbde" if mean is None else (_COLOUR, depth)
                panel.box((generation - 0.48, generation + 0.48), (patch - 0.47, patch + 0.47), colour)
                if numbered and mean:
                    panel.write(generation, patch, "<1" if mean < 1 else f"{mean:.0f}", fontsize=6)
    panels.finish()


def _last_table(groups: Groups) -> Table:
    rows: list[list[Cell]] = []
    for treatment, own in groups.items():
        reaches = _by_generation(own, lambda census: census.furthest)
        if not reaches:
            continue
        last = max(reaches)
        totals = _by_generation(own, lambda census: census.total).get(last, [])
        ended_empty = sum(series[-1].total == 0 for series in own)
        rows.append(
            [
                treatment,
                last,
                len(reaches[last]),
                *_mean_and_sd(reaches[last]),
                *_mean_and_sd(totals),
                ended_empty,
            ]
        )
    columns = [
        "treatment",
        "generation",
        "landscapes",
        "furthest patch",
        "patch SD",
        "total",
        "total SD",
        "died out",
    ]
    caption = (
        "The landscapes counted at each treatment's last generation: the mean of the furthest occupied patch "
        "and of the total, each with its standard deviation between landscapes. The last column counts those "
        "that were empty at their own last census."
    )
    return Table("spread", caption, columns, rows, places=1)


def _mean_and_sd(values: Sequence[int]) -> tuple[float | None, float | None]:
    return fmean(values) if values else None, stdev(values) if len(values) > 1 else None


def _whole_table(groups: Groups) -> Table:
    rows: list[list[Cell]] = [
        [
            census.landscape,
            treatment,
            census.number,
            census.total,
            census.furthest,
            "yes" if census.estimated else "no",
        ]
        for treatment, own in groups.items()
        for series in own
        for census in series
    ]
    columns = ["landscape", "treatment", "generation", "total", "furthest patch", "estimated"]
    return Table("landscapes", "Each landscape at each generation.", columns, rows, most=0)
