"""The geometry of the pages' charts. Positions are percentages, so a chart fits any width with crisp text."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from labdb.analysis.flags.flag import Band
from labdb.experiment.census import Census
from labdb.experiment.record import Record
from labdb.protocol.resolved import Protocol
from labdb.report.style import stage_colour

# A small chart has room for this many censuses; a large one, for this many dots.
RECENT, _MAX_DOTS = 20, 140
# So that stages differ by more than colour.
_DASHES = ("none", "5 3", "1 3", "7 3 1 3")


@dataclass(frozen=True)
class Line:
    """One stage's counts as an SVG path."""

    stage: str
    label: str
    colour: str
    dash: str
    path: str = ""


@dataclass(frozen=True)
class Dot:
    """One count, with its forecast if it had one."""

    x: float
    y: float
    day: int
    count: int
    band: Band | None

    @property
    def outside(self) -> bool:
        return self.band is not None and not round(self.band.low) <= self.count <= round(self.band.high)


@dataclass(frozen=True)
class Panel:
    """One stage of one culture. `bars` are (x, top, bottom) of each forecast; ticks are (position, label)."""

    line: Line
    unit: str
    x_ticks: list[tuple[float, int]]
    y_ticks: list[tuple[float, int]]
    dots: list[Dot] = field(default_factory=list)
    bars: list[tuple[float, float, float]] = field(default_factory=list)
    bar_width: float = 1


@dataclass(frozen=True)
class _Frame:
    first: int
    last: int
    top: float

    def x(self, day: int) -> float:
        return round(2 + 96 * (day - self.first) / max(self.last - self.first, 1), 2)

    def y(self, count: float) -> float:
        return round(100 - 100 * min(count / self.top, 1), 2)


def panels(
    protocol: Protocol, series: Sequence[Census], bands: Mapping[int, Mapping[str, Band]]
) -> list[Panel]:
    """A chart of each stage of one culture. `bands` are its forecasts, by day and stage."""
    return [_panel(protocol, stage, series, bands) for stage in protocol.stage_names] if series else []


def _panel(
    protocol: Protocol, stage: str, series: Sequence[Census], bands: Mapping[int, Mapping[str, Band]]
) -> Panel:
    forecasts = {day: by_stage[stage] for day, by_stage in bands.items() if stage in by_stage}
    counts = {census.day: count for census in series if (count := census.counted.get(stage)) is not None}
    highest = max([1, *counts.values()])
    # One wide forecast must not flatten the counts.
    highs = [min(band.high, 2 * highest + 10) for band in forecasts.values()]
    highest = math.ceil(max([highest, *highs]))
    step = _round_step(highest / 3)
    frame = _Frame(series[0].day, series[-1].day, step * math.ceil(highest / step))
    unit, unit_days = ("week", 7) if protocol.interval_days % 7 == 0 else ("day", 1)
    span = max(frame.last - frame.first, 6 * protocol.interval_days)
    tick_days = range(0, frame.last + 1, _round_step(span / unit_days / 6) * unit_days)
    dots = [
        Dot(frame.x(day), frame.y(count), day, count, forecasts.get(day)) for day, count in counts.items()
    ]
    return Panel(
        line=_line(protocol, stage, series, frame),
        unit=unit,
        x_ticks=[(frame.x(day), day // unit_days) for day in tick_days if day >= frame.first],
        y_ticks=[(frame.y(count), count) for count in range(0, int(frame.top) + 1, step)],
        dots=[dot for dot in dots if dot.outside or len(dots) <= _MAX_DOTS],
        bars=[(frame.x(day), frame.y(band.high), frame.y(band.low)) for day, band in forecasts.items()],
        bar_width=round(min(2.4, 70 / len(series)), 2),
    )


def small_charts(record: Record) -> dict[str, list[Line]]:
    """Each culture's recent counts, all to one scale."""
    protocol = record.experiment.protocol
    recent = {name: series[-RECENT:] for name, series in record.series.items()}
    shown = [census for series in recent.values() for census in series]
    days = [census.day for census in shown] or [0]
    counts = [census.counted.get(stage) or 0 for census in shown for stage in protocol.stage_names]
    counts = sorted([1, *counts])
    # A stray digit in one count must not flatten every chart.
    top = min(counts[-1], 2 * counts[len(counts) * 98 // 100] + 10)
    frame = _Frame(min(days), max(days), top)
    return {
        name: [_line(protocol, stage, series, frame) for stage in protocol.stage_names]
        for name, series in recent.items()
    }


def _line(protocol: Protocol, stage: str, series: Iterable[Census], frame: _Frame) -> Line:
    """The line breaks at a missing count. 'h0' makes a lone point show."""
    runs = groupby(series, key=lambda census: census.counted.get(stage) is not None)
    path = "".join(
        "M"
        + " ".join(f"{frame.x(census.day)},{frame.y(census.counted[stage] or 0)}" for census in run)
        + "h0"
        for counted, run in runs
        if counted
    )
    stages = protocol.stage_names
    dash = _DASHES[stages.index(stage) % len(_DASHES)]
    return Line(stage, protocol.label[stage], stage_colour(stage, stages), dash, path)


def _round_step(least: float) -> int:
    """The first of 1, 2, 5, 10, 20 ... that is at least this."""
    power = int(10 ** math.floor(math.log10(max(least, 1))))
    return next(digit * power for digit in (1, 2, 5, 10) if digit * power >= least)
