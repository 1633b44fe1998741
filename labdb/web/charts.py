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
    stage: str
    label: str
    colour: str
    dash: str
    path: str = ""


@dataclass(frozen=True)
class Dot:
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
    return [_panel(protocol, stage, series, bands) for stage in protocol.stage_names] if series else []


def _panel(
    protocol: Protocol, stage: str, series: Sequence[Census], bands: Mapping[int, Mapping[str, Band]]
) -> Panel:
    own = {day: each[stage] for day, each in bands.items() if stage in each}
    counts = {each.day: count for each in series if (count := each.counted.get(stage)) is not None}
    most = max([1, *counts.values()])
    # One wide forecast must not flatten the counts.
    most = math.ceil(max([most, *(min(band.high, 2 * most + 10) for band in own.values())]))
    step = _round_step(most / 3)
    frame = _Frame(series[0].day, series[-1].day, step * math.ceil(most / step))
    unit, length = ("week", 7) if protocol.interval_days % 7 == 0 else ("day", 1)
    stride = _round_step(max(frame.last - frame.first, 6 * protocol.interval_days) / length / 6) * length
    dots = [Dot(frame.x(day), frame.y(count), day, count, own.get(day)) for day, count in counts.items()]
    return Panel(
        _line(protocol, stage, series, frame),
        unit,
        [(frame.x(day), day // length) for day in range(0, frame.last + 1, stride) if day >= frame.first],
        [(frame.y(count), count) for count in range(0, int(frame.top) + 1, step)],
        [dot for dot in dots if dot.outside or len(dots) <= _MAX_DOTS],
        [(frame.x(day), frame.y(band.high), frame.y(band.low)) for day, band in own.items()],
        round(min(2.4, 70 / len(series)), 2),
    )


def small_charts(record: Record) -> dict[str, list[Line]]:
    """Each culture's recent counts, all to one scale."""
    protocol = record.experiment.protocol
    recent = {name: series[-RECENT:] for name, series in record.series.items()}
    shown = [each for series in recent.values() for each in series]
    days = [each.day for each in shown] or [0]
    counts = sorted([1, *(each.counted.get(stage) or 0 for each in shown for stage in protocol.stage_names)])
    # A stray digit in one count must not flatten every chart.
    top = min(counts[-1], 2 * counts[len(counts) * 98 // 100] + 10)
    frame = _Frame(min(days), max(days), top)
    return {
        name: [_line(protocol, stage, series, frame) for stage in protocol.stage_names]
        for name, series in recent.items()
    }


def _line(protocol: Protocol, stage: str, series: Iterable[Census], frame: _Frame) -> Line:
    """The line breaks at a missing count. 'h0' makes a lone point show."""
    runs = groupby(series, key=lambda each: each.counted.get(stage) is not None)
    path = "".join(
        "M" + " ".join(f"{frame.x(each.day)},{frame.y(each.counted[stage] or 0)}" for each in run) + "h0"
        for counted, run in runs
        if counted
    )
    stages = protocol.stage_names
    dash = _DASHES[stages.index(stage) % len(_DASHES)]
    return Line(stage, protocol.label[stage], stage_colour(stage, stages), dash, path)


def _round_step(least: float) -> int:
    """The first of 1, 2, 5, 10, 20 ... that is at least this."""
    power = int(10 ** math.floor(math.log10(max(least, 1))))
    return next(each * power for each in (1, 2, 5, 10) if each * power >= least)
