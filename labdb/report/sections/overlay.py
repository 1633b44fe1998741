"""Figures with a panel for each treatment, and its cultures drawn over one another."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from math import isnan, nan
from typing import Any

from labdb.experiment.census import Census
from labdb.experiment.record import Record
from labdb.report.document import Part
from labdb.report.panels import columns_for, rows_for, short
from labdb.report.sections.design import members, time_unit
from labdb.report.small_multiples import BOTTOM, TOP, AxisScale, Panels, Pen
from labdb.report.style import ALERT, PALETTE, Plot, stage_colour
from labdb.words import sentence

_PANELS, _MAX_FIGURES, _ROW_HEIGHT = 20, 8, 1.4
FLAG_KEY = "A cross marks a census with an open flag."
ESTIMATE_KEY = "A hollow triangle marks an estimate, from weighing or from counting a share."

Flagged = Collection[tuple[str, int]]


@dataclass(frozen=True)
class Trace:
    """Values in time, with NaN for one that is missing."""

    times: Sequence[float]
    values: Sequence[float]
    pen: Pen


@dataclass(frozen=True)
class Overlay:
    """The traces of each panel by its title. With no `up` scale, each panel has its own."""

    traces: Mapping[str, Sequence[Trace]]
    across_name: str
    up_name: str
    up: AxisScale | None = None
    from_zero: bool = True

    def plots(self, name: str, caption: str, simulated: bool) -> Iterator[Part]:
        """As many figures as it takes, up to a limit."""
        titles = list(self.traces)
        for number, first in enumerate(range(0, len(titles), _PANELS)[:_MAX_FIGURES], 1):
            page = titles[first : first + _PANELS]
            height = TOP + BOTTOM + _ROW_HEIGHT * rows_for(len(page), columns_for(len(page)))
            yield Plot(f"{name}-{number}", caption, partial(self._draw, page), height, simulated=simulated)
        if len(titles) > (most := _PANELS * _MAX_FIGURES):
            yield f"Only the first {most} treatments are drawn; the table of counts holds them all."

    def _draw(self, titles: Sequence[str], figure: Any) -> None:
        columns = columns_for(len(titles))
        panels = Panels(figure, len(titles), columns)
        across = time_scale(
            [time for title in titles for trace in self.traces[title] for time in trace.times], columns
        )
        for title in titles:
            up = self.up or self._own_scale(self.traces[title])
            panel = panels.add(
                short(title, 88 // columns), across, up, across_name=self.across_name, up_name=self.up_name
            )
            for trace in self.traces[title]:
                panel.line(trace.times, trace.values, trace.pen)
        panels.finish()

    def _own_scale(self, traces: Sequence[Trace]) -> AxisScale:
        values = [value for trace in traces for value in trace.values if not isnan(value)] or [0]
        if self.from_zero:
            return AxisScale.over(0, 1.08 * max(*values, 4), 4)
        margin = 0.08 * (max(values) - min(values)) or 0.05 * abs(values[0]) or 1
        return AxisScale.over(min(values) - margin, max(values) + margin, 4, whole=False)


def time_scale(times: Sequence[float], columns: int) -> AxisScale:
    """A scale for all these times, in a grid of so many columns."""
    first, last = min(times, default=0), max(times, default=0)
    margin = 0.025 * (last - first) or 0.5
    return AxisScale.over(first - margin, last + margin, 12 // columns + 1)


def overlaid(record: Record, stage: str, flagged: Flagged) -> list[Part]:
    """The counts of one stage, a line for each culture."""
    experiment = record.experiment
    (unit, length), colour = time_unit(experiment), stage_colour(stage, experiment.protocol.stage_names)
    traces: dict[str, list[Trace]] = {}
    for treatment, cultures in members(experiment).items():
        traces[treatment] = []
        for culture in cultures:
            censuses = record.series[culture]
            traces[treatment].append(Trace(*counts_in_time(censuses, stage, length), Pen(colour, alpha=0.75)))
            traces[treatment] += marks(censuses, stage, flagged, length, colour)
    key = ["The counts of each treatment, a line for each culture. Note that the panels' scales differ."]
    key += [ESTIMATE_KEY] if any(census.estimates for census in record.censuses()) else []
    key += [FLAG_KEY] if flagged else []
    overlay = Overlay(traces, unit.title(), sentence(experiment.protocol.label[stage]))
    return list(overlay.plots("series", " ".join(key), experiment.simulated))


def measured(record: Record) -> list[Part]:
    """A figure for each measurement that is not a count."""
    experiment, parts = record.experiment, list[Part]()
    unit, length = time_unit(experiment)
    labels = {planned.name: planned.label for planned in experiment.protocol.measurements}
    for number, (name, measured_in) in enumerate(measurements_taken(record), 1):
        traces: dict[str, list[Trace]] = {}
        for culture, series in record.series.items():
            taken = {
                census.day / length: reading.value
                for census in series
                if (reading := census.measurements.get(name)) and reading.unit == measured_in
            }
            if taken:
                trace = Trace(
                    list(taken), list(taken.values()), Pen(PALETTE[0], marker="o", markersize=2.6, alpha=0.75)
                )
                traces.setdefault(experiment.cultures[culture].treatment, []).append(trace)
        in_order = {treatment: traces[treatment] for treatment in members(experiment) if treatment in traces}
        what = sentence(labels.get(name) or name) + (f" ({measured_in})" if measured_in else "")
        overlay = Overlay(in_order, unit.title(), short(what, 22), from_zero=False)
        parts += overlay.plots(
            f"measurement-{number}", f"{what}, a line for each culture.", experiment.simulated
        )
    return parts


def measurements_taken(record: Record) -> list[tuple[str, str]]:
    """The name and unit of each measurement on record."""
    readings = (item for census in record.censuses() for item in census.measurements.items())
    return list(dict.fromkeys((name, reading.unit) for name, reading in readings))


def counts_in_time(censuses: Sequence[Census], stage: str, length: int) -> tuple[list[float], list[float]]:
    """Times in units of `length` days, and the counts, with NaN for one that is missing."""
    counts = [nan if (count := census.counted.get(stage)) is None else count for census in censuses]
    return [census.day / length for census in censuses], counts


def marks(censuses: Sequence[Census], stage: str, flagged: Flagged, length: int, colour: str) -> list[Trace]:
    """The markers of estimated counts and of flagged censuses."""
    estimated = [census for census in censuses if stage in census.estimates]
    doubted = [census for census in censuses if (census.culture, census.day) in flagged]
    pens = (
        Pen(colour).markers("^", markersize=3.8, markeredgewidth=0.6, markerfacecolor="white"),
        Pen(ALERT).markers("x", markersize=5, markeredgewidth=1),
    )
    return [
        Trace(*counts_in_time(marked, stage, length), pen)
        for marked, pen in zip((estimated, doubted), pens, strict=True)
        if marked
    ]
