"""Each culture's counts, with their one-step forecasts."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from math import ceil, nan
from typing import Any

from labdb.analysis.flags.base import Band
from labdb.protocol.counts import DEAD
from labdb.protocol.record import Record
from labdb.report.document import Part, Section, Table
from labdb.report.sections.design import members
from labdb.report.sections.periods import rule_window
from labdb.report.style import ALERT, INK, Plot, stage_colour
from labdb.words import amount, some_of

MOST_DRAWN = 160
# Past this many censuses a panel needs the page's whole width.
_LONG_SERIES = 60
_MOST_HEIGHT, _TOP, _BOTTOM = 8.6, 0.46, 0.4

Forecasts = Mapping[tuple[str, int], Mapping[str, Band]]


@dataclass(frozen=True)
class _Series:
    record: Record
    forecasts: Forecasts
    flagged: Collection[tuple[str, int]]
    stages: Sequence[str]
    columns: int
    row_height: float

    def rows(self, cultures: int) -> int:
        return ceil(cultures * len(self.stages) / self.columns)


def series_section(record: Record, forecasts: Forecasts, flagged: Collection[tuple[str, int]]) -> Section:
    experiment = record.experiment
    stages = [
        stage
        for stage in experiment.protocol.stage_names
        if any(census.counted.get(stage) is not None for census in record.censuses())
    ]
    longest = max(map(len, record.series.values()), default=0)
    if longest < 2 or not stages:
        return Section("Series", ["There are no series to draw until a culture has two censuses."])
    if longest > _LONG_SERIES:
        columns, height = 1, 0.78
    else:
        columns, height = (len(stages) if len(stages) > 1 else 4 if longest < 20 else 2), 1.02
    series = _Series(record, forecasts, flagged, stages, columns, height)

    key = "Dots are the counts; grey rings, what was returned where that differs."
    key += " Pale bands are the 95% intervals of each forecast from the census before." if forecasts else ""
    key += " A cross marks a census with an open flag." if flagged else ""
    key += (
        " Shading marks the time of a rule."
        if any(rule_window(experiment, name) for name in members(experiment))
        else ""
    )
    parts: list[Part] = [key]
    for index, (treatments, cultures) in enumerate(_pages(series), 1):
        caption = f"{some_of(treatments, 5)}: {amount(len(cultures), 'cultures')}."
        height = series.rows(len(cultures)) * series.row_height + _TOP + _BOTTOM
        draw = partial(_draw, series, cultures, len(treatments) > 1)
        parts.append(Plot(f"series-{index}", caption, draw, height, simulated=experiment.simulated))
    if len(experiment.cultures) > MOST_DRAWN:
        parts.append(f"Only the first {MOST_DRAWN} cultures are drawn; the table of counts holds them all.")
    counted = [*stages, DEAD]
    rows = [[each.culture, each.week, *map(each.counted.get, counted)] for each in record.censuses()]
    return Section(
        "Series", [*parts, Table("counts", "The counts.", ["culture", "week", *counted], rows, most=0)]
    )


def _pages(series: _Series) -> Iterator[tuple[list[str], list[str]]]:
    """A figure for each treatment, split if it outgrows a page. Very many treatments share figures."""
    groups = members(series.record.experiment)
    rows = int((_MOST_HEIGHT - _TOP - _BOTTOM) / series.row_height)
    fit = max(rows * series.columns // len(series.stages), 1)
    runs = (
        [[name for names in groups.values() for name in names]] if len(groups) > 16 else list(groups.values())
    )
    left = MOST_DRAWN
    for names in runs:
        drawn, left = names[:left], max(left - len(names), 0)
        size = ceil(len(drawn) / ceil(len(drawn) / fit)) if drawn else 1
        for first in range(0, len(drawn), size):
            cultures = drawn[first : first + size]
            yield (
                list(dict.fromkeys(series.record.experiment.cultures[each].treatment for each in cultures)),
                cultures,
            )


def _draw(series: _Series, cultures: Sequence[str], mixed: bool, figure: Any) -> None:
    from matplotlib.ticker import MaxNLocator

    experiment, height = series.record.experiment, figure.get_figheight()
    panels = [(name, stage) for name in cultures for stage in series.stages]
    # Placed by hand: a layout engine takes seconds over so many panels.
    figure.set_layout_engine("none")
    grid = figure.add_gridspec(
        series.rows(len(cultures)),
        series.columns,
        **{"left": 0.06, "right": 0.99, "top": 1 - _TOP / height, "bottom": _BOTTOM / height},
        **{"wspace": 0.2 + 0.03 * series.columns, "hspace": 0.5},
    )
    unit, length = ("Week", 7) if experiment.protocol.interval_days % 7 == 0 else ("Day", 1)
    days = [census.day for name in cultures for census in series.record.series[name]] or [0]
    margin = 0.02 * (max(days) - min(days)) + 0.5
    for index, (name, stage) in enumerate(panels):
        axes = figure.add_subplot(grid[divmod(index, series.columns)])
        _panel(axes, series, name, stage, length)
        top = max(
            (each.counted.get(stage) or 0 for other in cultures for each in series.record.series[other]),
            default=0,
        )
        axes.set(
            xlim=((min(days) - margin) / length, (max(days) + margin) / length), ylim=(0, 1.12 * max(top, 4))
        )
        axes.xaxis.set_major_locator(
            MaxNLocator(12 // series.columns + 1, integer=True, steps=[1, 2, 4, 5, 10])
        )
        axes.yaxis.set_major_locator(MaxNLocator(3, integer=True))
        bottom = index >= len(panels) - series.columns
        axes.tick_params(length=2, pad=2, labelsize=7, labelbottom=bottom)
        axes.set_xlabel(unit if bottom else "", labelpad=2)
        about = (
            f" ({experiment.cultures[name].treatment[:24]})" if mixed and stage == series.stages[0] else ""
        )
        label = f": {experiment.protocol.label[stage]}" if len(series.stages) > 1 else ""
        axes.set_title(f"{'' if mixed else 'Culture '}{name[:24]}{about}{label}", y=1, pad=3, fontsize=7.5)
    heading = [] if mixed else [experiment.cultures[cultures[0]].treatment[:70]]
    heading += [experiment.protocol.label[series.stages[0]]] if len(series.stages) == 1 else []
    figure.text(0.01, 1 - 0.15 / height, ": ".join(heading), fontweight="bold")


def _panel(axes: Any, series: _Series, name: str, stage: str, length: int) -> None:
    """Matplotlib leaves a gap at NaN, which is how a missing count should look."""
    censuses, colour = series.record.series[name], stage_colour(stage, series.stages)
    times = [census.day / length for census in censuses]
    counts = [nan if (count := census.counted.get(stage)) is None else count for census in censuses]
    bands = [series.forecasts.get((name, census.day), {}).get(stage) for census in censuses]
    if any(bands):
        low, high = ([getattr(band, end) if band else nan for band in bands] for end in ("low", "high"))
        axes.fill_between(times, low, high, color=colour, alpha=0.22, linewidth=0)
    axes.plot(
        times, counts, "o-", color=colour, linewidth=0.7, markersize=2.2, markeredgewidth=0, clip_on=False
    )
    marks = (
        [
            (each, each.returned.get(stage))
            for each in censuses
            if each.returned.get(stage) != each.counted.get(stage)
        ],
        [(each, each.counted.get(stage)) for each in censuses if (name, each.day) in series.flagged],
    )
    styles: tuple[dict[str, Any], ...] = (
        {
            "marker": "o",
            "markerfacecolor": "none",
            "color": INK,
            "alpha": 0.6,
            "markersize": 2.4,
            "markeredgewidth": 0.5,
        },
        {"marker": "x", "color": ALERT, "markersize": 5},
    )
    for marked, style in zip(marks, styles, strict=True):
        if points := [(census.day / length, count) for census, count in marked if count is not None]:
            axes.plot(*zip(*points, strict=True), linestyle="none", **style)
    experiment = series.record.experiment
    if window := rule_window(experiment, experiment.cultures[name].treatment):
        half = experiment.protocol.interval_days / 2
        axes.axvspan((window[0] - half) / length, (window[1] + half) / length, color="#eceff0", zorder=0)
