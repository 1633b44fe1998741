"""Each culture's counts, with their one-step forecasts."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from math import ceil, nan
from typing import Any

from labdb.analysis.flags.flag import Band
from labdb.experiment.census import Census
from labdb.experiment.record import Record
from labdb.protocol.counts import DEAD
from labdb.report.document import Part, Section, Table
from labdb.report.sections.design import members, time_unit
from labdb.report.sections.overlay import counts_in_time, mark_flagged, overlaid
from labdb.report.sections.periods import rule_window
from labdb.report.style import INK, Plot, stage_colour
from labdb.words import amount, some_of

MAX_DRAWN = 160
# Past this many cultures, those with one count and no forecasts share their treatment's panel.
_MAX_APART = 24
# Past this many censuses a panel needs the page's whole width.
_LONG_SERIES = 60
_MAX_HEIGHT, _TOP, _BOTTOM = 8.6, 0.46, 0.4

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
    if len(stages) == 1 and not forecasts and len(experiment.cultures) > _MAX_APART:
        parts = overlaid(record, stages[0], flagged)
    else:
        if longest > _LONG_SERIES:
            columns, height = 1, 0.85
        else:
            columns, height = (len(stages) if len(stages) > 1 else 4 if longest < 20 else 2), 1.02
        parts = _apart(_Series(record, forecasts, flagged, stages, columns, height))
    counted = [*stages, DEAD]
    rows = [[each.culture, each.week, *map(each.counted.get, counted)] for each in record.censuses()]
    return Section(
        "Series", [*parts, Table("counts", "The counts.", ["culture", "week", *counted], rows, most=0)]
    )


def _apart(series: _Series) -> list[Part]:
    """A panel for each stage of each culture."""
    experiment = series.record.experiment
    key = {
        "Dots are the counts.": True,
        "Grey rings are what was returned, where that differs.": any(
            _changed(census, stage) for census in series.record.censuses() for stage in series.stages
        ),
        "Pale bands are the 95% intervals of each forecast from the census before.": series.forecasts,
        "A cross marks a census with an open flag.": series.flagged,
        "Shading marks the time of a rule.": any(
            rule_window(experiment, name) for name in members(experiment)
        ),
    }
    parts: list[Part] = [" ".join(line for line, applies in key.items() if applies)]
    for index, (treatments, cultures) in enumerate(_pages(series), 1):
        caption = f"The counts of {amount(len(cultures), 'cultures')}: {some_of(treatments, 5)}."
        height = series.rows(len(cultures)) * series.row_height + _TOP + _BOTTOM
        draw = partial(_draw, series, cultures, len(treatments) > 1)
        parts.append(Plot(f"series-{index}", caption, draw, height, simulated=experiment.simulated))
    if len(experiment.cultures) > MAX_DRAWN:
        parts.append(f"Only the first {MAX_DRAWN} cultures are drawn; the table of counts holds them all.")
    return parts


def _changed(census: Census, stage: str) -> bool:
    return census.returned.get(stage) not in (None, census.counted.get(stage))


def _pages(series: _Series) -> Iterator[tuple[list[str], list[str]]]:
    """A figure for each treatment, split if it outgrows a page. Very many treatments share figures."""
    groups = members(series.record.experiment)
    rows = int((_MAX_HEIGHT - _TOP - _BOTTOM) / series.row_height)
    fit = max(rows * series.columns // len(series.stages), 1)
    runs = (
        [[name for names in groups.values() for name in names]] if len(groups) > 16 else list(groups.values())
    )
    left = MAX_DRAWN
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
        **{"left": 0.07, "right": 0.99, "top": 1 - _TOP / height, "bottom": _BOTTOM / height},
        **{"wspace": 0.2 + 0.03 * series.columns, "hspace": 0.5},
    )
    unit, length = time_unit(experiment)
    days = [census.day for name in cultures for census in series.record.series[name]] or [0]
    margin = 0.02 * (max(days) - min(days)) + 0.5
    tops = {
        (name, stage): max((each.counted.get(stage) or 0 for each in series.record.series[name]), default=0)
        for name, stage in panels
    }
    for index, (name, stage) in enumerate(panels):
        axes = figure.add_subplot(grid[divmod(index, series.columns)])
        _panel(axes, series, name, stage, length)
        # Replicates share a scale, unless that would flatten one of them.
        top = max(tops[other, stage] for other in cultures)
        top = top if 4 * tops[name, stage] > top else tops[name, stage]
        axes.set(
            xlim=((min(days) - margin) / length, (max(days) + margin) / length), ylim=(0, 1.12 * max(top, 4))
        )
        axes.xaxis.set_major_locator(
            MaxNLocator(12 // series.columns + 1, integer=True, steps=[1, 2, 4, 5, 10])
        )
        axes.yaxis.set_major_locator(MaxNLocator(3, integer=True))
        bottom = index >= len(panels) - series.columns
        axes.tick_params(length=2, pad=2, labelsize=7, labelbottom=bottom)
        axes.set_xlabel(unit.title() if bottom else "", labelpad=2)
        about = (
            f" ({experiment.cultures[name].treatment[:24]})" if mixed and stage == series.stages[0] else ""
        )
        label = f": {experiment.protocol.label[stage]}" if len(series.stages) > 1 else ""
        axes.set_title(f"{'' if mixed else 'Culture '}{name[:24]}{about}{label}", y=1, pad=3, fontsize=7.5)
    heading = [] if mixed else [experiment.cultures[cultures[0]].treatment[:70]]
    heading += [experiment.protocol.label[series.stages[0]]] if len(series.stages) == 1 else []
    figure.text(0.01, 1 - 0.15 / height, ": ".join(heading), fontweight="bold")


def _panel(axes: Any, series: _Series, name: str, stage: str, length: int) -> None:
    censuses, colour = series.record.series[name], stage_colour(stage, series.stages)
    times, counts = counts_in_time(censuses, stage, length)
    bands = [series.forecasts.get((name, census.day), {}).get(stage) for census in censuses]
    if any(bands):
        low, high = ([getattr(band, end) if band else nan for band in bands] for end in ("low", "high"))
        axes.fill_between(times, low, high, color=colour, alpha=0.22, linewidth=0)
    axes.plot(
        times, counts, "o-", color=colour, linewidth=0.7, markersize=2.2, markeredgewidth=0, clip_on=False
    )
    returned = [(each.day / length, each.returned[stage]) for each in censuses if _changed(each, stage)]
    if returned:
        axes.plot(*zip(*returned, strict=True), "o", mfc="none", color=INK, alpha=0.6, ms=2.4, mew=0.5)
    mark_flagged(axes, censuses, stage, series.flagged, length)
    experiment = series.record.experiment
    if window := rule_window(experiment, experiment.cultures[name].treatment):
        half = experiment.protocol.interval_days / 2
        axes.axvspan((window[0] - half) / length, (window[1] + half) / length, color="#eceff0", zorder=0)
