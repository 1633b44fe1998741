"""Many series of one count, with a treatment's cultures drawn over one another."""

from collections.abc import Collection, Sequence
from functools import partial
from math import nan
from typing import Any

from labdb.experiment.census import Census
from labdb.experiment.record import Record
from labdb.report.document import Part
from labdb.report.panels import columns_for, grid, name_axes, rows_for, short
from labdb.report.sections.design import members, time_unit
from labdb.report.style import ALERT, Plot, stage_colour
from labdb.words import sentence

_PANELS, _MAX_FIGURES = 20, 8

Flagged = Collection[tuple[str, int]]


def overlaid(record: Record, stage: str, flagged: Flagged) -> list[Part]:
    experiment, groups = record.experiment, list(members(record.experiment).items())
    caption = "The counts of each treatment, a line for each culture. Note that the panels' scales differ."
    caption += " A cross marks a census with an open flag." if flagged else ""
    parts: list[Part] = []
    for number, first in enumerate(range(0, len(groups), _PANELS)[:_MAX_FIGURES], 1):
        page = dict(groups[first : first + _PANELS])
        height = 0.9 + 1.5 * rows_for(len(page), columns_for(len(page)))
        draw = partial(_draw, record, page, stage, flagged)
        parts.append(Plot(f"series-{number}", caption, draw, height, simulated=experiment.simulated))
    if len(groups) > (most := _PANELS * _MAX_FIGURES):
        parts.append(f"Only the first {most} treatments are drawn; the table of counts holds them all.")
    return parts


def _draw(record: Record, groups: dict[str, list[str]], stage: str, flagged: Flagged, figure: Any) -> None:
    protocol, columns = record.experiment.protocol, columns_for(len(groups))
    (unit, length), colour = time_unit(record.experiment), stage_colour(stage, protocol.stage_names)
    panels = grid(figure, len(groups), columns)
    for axes, (treatment, cultures) in zip(panels, groups.items(), strict=True):
        for censuses in map(record.series.__getitem__, cultures):
            axes.plot(*counts_in_time(censuses, stage, length), color=colour, linewidth=0.7, alpha=0.75)
            mark_flagged(axes, censuses, stage, flagged, length)
        axes.set_ylim(bottom=0)
        axes.set_title(short(treatment), fontsize=7.5)
        axes.locator_params(nbins=4, integer=True)
    name_axes(panels, columns, unit.title(), sentence(protocol.label[stage]))


def counts_in_time(censuses: Sequence[Census], stage: str, length: int) -> tuple[list[float], list[float]]:
    """Times in units of `length` days. Matplotlib leaves a gap at NaN, as a missing count should look."""
    counts = [nan if (count := census.counted.get(stage)) is None else count for census in censuses]
    return [census.day / length for census in censuses], counts


def mark_flagged(axes: Any, censuses: Sequence[Census], stage: str, flagged: Flagged, length: int) -> None:
    if doubted := [each for each in censuses if (each.culture, each.day) in flagged]:
        axes.plot(*counts_in_time(doubted, stage, length), "x", color=ALERT, markersize=5)
