"""Each culture's counts, with their one-step forecasts."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from math import ceil, nan
from typing import Any

from labdb.analysis.flags.flag import Band
from labdb.experiment.census import Census
from labdb.experiment.record import Record
from labdb.report.document import Cell, Part, Section, Table
from labdb.report.sections.design import members, time_unit
from labdb.report.sections.landscapes import landscape_findings, landscape_parts
from labdb.report.sections.overlay import (
    ESTIMATE_KEY,
    FLAG_KEY,
    Flagged,
    counts_in_time,
    marks,
    measured,
    measurements_taken,
    overlaid,
    time_scale,
)
from labdb.report.sections.periods import rule_changes, rule_window
from labdb.report.small_multiples import BOTTOM, TOP, AxisScale, Panels, Pen, SmallPanel
from labdb.report.style import INK, MUTED, Plot, stage_colour
from labdb.words import amount, some_of

TITLE = "Series"
MAX_DRAWN = 160
# Past this many cultures, those with one count and no forecasts share their treatment's panel.
_MAX_APART = 24
# Past this many treatments, they share figures.
_MAX_TREATMENTS = 16
# Past this many censuses a panel needs the page's whole width; past this many stages, a second row.
_LONG_SERIES, _MAX_COLUMNS = 60, 5
_MAX_HEIGHT = 8.6
_RETURNED = Pen(INK, alpha=0.6).markers("o", markersize=2.4, markeredgewidth=0.5, markerfacecolor="none")

Forecasts = Mapping[tuple[str, int], Mapping[str, Band]]


@dataclass(frozen=True)
class _Series:
    """What the figures show, and their grid."""

    record: Record
    forecasts: Forecasts
    flagged: Flagged
    stages: Sequence[str]
    columns: int
    row_height: float

    @cached_property
    def windows(self) -> dict[str, tuple[int, int] | None]:
        return {name: rule_window(self.record.experiment, name) for name in members(self.record.experiment)}

    @cached_property
    def changes(self) -> dict[str, list[int]]:
        return {name: rule_changes(self.record.experiment, name) for name in members(self.record.experiment)}


def series_section(record: Record, forecasts: Forecasts, flagged: Flagged) -> Section:
    """The counts and measurements in time. `flagged` holds the culture and day of each doubted census."""
    experiment = record.experiment
    stages = [stage for stage in experiment.protocol.stage_names if _was_counted(record, stage)]
    longest = max(map(len, record.series.values()), default=0)
    if longest < 2 or not stages:
        return Section(TITLE, ["There are no series to draw until a culture has two censuses."])

    findings = []
    if experiment.landscapes:
        parts, findings = landscape_parts(record, stages, flagged), landscape_findings(record, stages)
    elif len(stages) == 1 and not forecasts and len(experiment.cultures) > _MAX_APART:
        parts = overlaid(record, stages[0], flagged)
    else:
        parts = _apart(_Series(record, forecasts, flagged, stages, *_grid(len(stages), longest)))
    return Section(TITLE, [*parts, *measured(record), _counts_table(record, stages)], findings)


def _was_counted(record: Record, stage: str) -> bool:
    return any(census.counted.get(stage) is not None for census in record.censuses())


def _grid(stages: int, longest: int) -> tuple[int, float]:
    """The number of columns, and the height of a row in inches."""
    if longest > _LONG_SERIES:
        return 1, 0.9
    if stages > 1:
        return ceil(stages / ceil(stages / _MAX_COLUMNS)), 1.02
    return (4 if longest < 20 else 2), 1.02


def _counts_table(record: Record, stages: Sequence[str]) -> Table:
    """Saved as CSV only. It gains columns for estimates and measurements where there are any."""
    protocol = record.experiment.protocol
    counts = [*stages, *(name for name in protocol.count_names if name not in protocol.stage_names)]
    estimated = [stage for stage in stages if any(stage in census.estimates for census in record.censuses())]
    measurements = measurements_taken(record)
    rows = []
    for census in record.censuses():
        row: list[Cell] = [census.culture, census.week, *map(census.counted.get, counts)]
        for estimate in map(census.estimates.get, estimated):
            row += [estimate.value, estimate.se] if estimate else [None, None]
        for name, unit in measurements:
            reading = census.measurements.get(name)
            row.append(reading.value if reading and reading.unit == unit else None)
        rows.append(row)
    columns = ["culture", "week", *counts]
    columns += [f"{stage} {what}" for stage in estimated for what in ("estimate", "SE")]
    columns += [f"{name} ({unit})" for name, unit in measurements]
    return Table("counts", "The counts.", columns, rows, most=0)


def _apart(series: _Series) -> list[Part]:
    """A panel for each stage of each culture."""
    experiment, censuses = series.record.experiment, list(series.record.censuses())
    key = {
        "Dots are the counts.": True,
        ESTIMATE_KEY: any(census.estimates for census in censuses),
        "Grey rings are what was returned, where that differs.": any(
            _changed(census, stage) for census in censuses for stage in series.stages
        ),
        "Pale bands are the 95% intervals of each forecast from the census before.": series.forecasts,
        FLAG_KEY: series.flagged,
        "Shading marks the time of a rule.": any(series.windows.values()),
        "A dashed line marks an amendment of the rules.": any(series.changes.values()),
    }
    parts: list[Part] = [" ".join(line for line, applies in key.items() if applies)]
    for index, cultures in enumerate(_pages(series), 1):
        treatments = list(dict.fromkeys(experiment.cultures[name].treatment for name in cultures))
        caption = f"The counts of {amount(len(cultures), 'cultures')}: {some_of(treatments, 5)}."
        rows = ceil(len(cultures) * len(series.stages) / series.columns)
        draw = partial(_draw, series, cultures, len(treatments) > 1)
        height = rows * series.row_height + TOP + BOTTOM
        parts.append(Plot(f"series-{index}", caption, draw, height, simulated=experiment.simulated))
    if len(experiment.cultures) > MAX_DRAWN:
        parts.append(f"Only the first {MAX_DRAWN} cultures are drawn; the table of counts holds them all.")
    return parts


def _changed(census: Census, stage: str) -> bool:
    return census.returned.get(stage) not in (None, census.counted.get(stage))


def _pages(series: _Series) -> Iterator[list[str]]:
    """The cultures of each figure: a treatment's, in even parts if they outgrow a page."""
    groups = list(members(series.record.experiment).values())
    if len(groups) > _MAX_TREATMENTS:
        groups = [[name for names in groups for name in names]]
    rows = int((_MAX_HEIGHT - TOP - BOTTOM) / series.row_height)
    to_a_page = max(rows * series.columns // len(series.stages), 1)
    left = MAX_DRAWN
    for names in groups:
        drawn = names[:left]
        if not drawn:
            return
        left -= len(drawn)
        size = ceil(len(drawn) / ceil(len(drawn) / to_a_page))
        yield from (drawn[first : first + size] for first in range(0, len(drawn), size))


def _draw(series: _Series, cultures: Sequence[str], mixed: bool, figure: Any) -> None:
    """`mixed` says that the cultures are of several treatments, so that each must name its own."""
    experiment, label = series.record.experiment, series.record.experiment.protocol.label
    unit, length = time_unit(experiment)
    panels = Panels(figure, len(cultures) * len(series.stages), series.columns)
    times = [census.day / length for name in cultures for census in series.record.series[name]]
    across = time_scale(times, series.columns)
    tops = {stage: _tops(series.record, cultures, stage) for stage in series.stages}
    for name in cultures:
        for stage in series.stages:
            up = AxisScale.over(0, 1.12 * max(tops[stage][name], 4), 3)
            panel = panels.add(_title(series, name, stage, mixed), across, up, across_name=unit.title())
            _draw_culture(panel, series, name, stage, length)
    heading = [] if mixed else [experiment.cultures[cultures[0]].treatment[:70]]
    if len(series.stages) == 1:
        heading.append(label[series.stages[0]])
    panels.heading(": ".join(heading))
    panels.finish()


def _tops(record: Record, cultures: Sequence[str], stage: str) -> dict[str, int]:
    """The top of each culture's scale. Replicates share one, unless that would flatten one of them."""
    own = {}
    for name in cultures:
        states = (state for census in record.series[name] for state in (census.counted, census.returned))
        own[name] = max((state.get(stage) or 0 for state in states), default=0)
    shared = max(own.values())
    return {name: shared if 4 * top > shared else top for name, top in own.items()}


def _title(series: _Series, name: str, stage: str, mixed: bool) -> str:
    experiment = series.record.experiment
    culture, crowded = experiment.cultures[name], series.columns > 3 and len(series.stages) > 1
    title = name[:24] if mixed or crowded else f"Culture {name[:24]}"
    if stage == series.stages[0]:
        notes = [culture.treatment[:24]] if mixed else []
        notes += ["suspect"] if culture.suspect else []
        title += f" ({', '.join(notes)})" if notes else ""
    return f"{title}: {experiment.protocol.label[stage]}" if len(series.stages) > 1 else title


def _draw_culture(panel: SmallPanel, series: _Series, name: str, stage: str, length: int) -> None:
    experiment, censuses = series.record.experiment, series.record.series[name]
    treatment, colour = experiment.cultures[name].treatment, stage_colour(stage, series.stages)
    half, whole_height = experiment.protocol.interval_days / 2, (panel.up.low, panel.up.high)
    if window := series.windows[treatment]:
        panel.box(((window[0] - half) / length, (window[1] + half) / length), whole_height, "#eceff0")
    for day in series.changes[treatment]:
        if (time := (day - half) / length) < panel.across.high:
            panel.line((time, time), whole_height, Pen(MUTED, 0.6, "--"))

    times, counts = counts_in_time(censuses, stage, length)
    bands = [series.forecasts.get((name, census.day), {}).get(stage) for census in censuses]
    if any(bands):
        low, high = (
            [band.low if band else nan for band in bands],
            [band.high if band else nan for band in bands],
        )
        panel.band(times, low, high, (colour, 0.22))
    panel.line(times, counts, Pen(colour, marker="o"))
    if changed := [census for census in censuses if _changed(census, stage)]:
        returned = [census.returned[stage] or 0 for census in changed]
        panel.line([census.day / length for census in changed], returned, _RETURNED)
    for trace in marks(censuses, stage, series.flagged, length, colour):
        panel.line(trace.times, trace.values, trace.pen)
