"""A forecast as a figure and a table."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from labdb.analysis.forecast import ForecastCensus
from labdb.experiment.record import Record
from labdb.report import panels
from labdb.report.document import Caution, Cell, Part, Section, Table
from labdb.report.style import Plot, stage_colour

_MAX_PANELS = 12


def forecast_section(
    record: Record, coming: Sequence[ForecastCensus], method: str, warnings: Sequence[str]
) -> Section:
    """The bands of each culture after its own past, and the numbers behind them."""
    by_culture: dict[str, list[ForecastCensus]] = {}
    for census in coming:
        by_culture.setdefault(census.culture, []).append(census)
    shown = _spread_over_treatments(by_culture)
    caption = "Past counts (points), then the median and the middle 95% of the futures, after imposed rates."
    if len(shown) < len(by_culture):
        caption += f" These are {len(shown)} of the {len(by_culture)} cultures."
    height = 0.7 + 1.7 * panels.rows_for(len(shown), panels.columns_for(len(shown)))
    plot = Plot(
        "forecast", caption, partial(_draw, record, shown), height, simulated=record.experiment.simulated
    )
    columns, rows = forecast_rows(coming, record.experiment.protocol.time_unit)
    table = Table(
        "forecast", "The median and 95% band, and the chance that the culture has died out.", columns, rows
    )
    parts: list[Part] = [method, *map(Caution, warnings), plot, table]
    return Section("Forecast", parts)


def forecast_rows(coming: Sequence[ForecastCensus], unit: str) -> tuple[list[str], list[list[Cell]]]:
    """Column names, and a row for each coming census with each band as text."""
    rows: list[list[Cell]] = []
    for census in coming:
        bands = [f"{band.median} ({band.low} to {band.high})" for band in census.stages.values()]
        rows.append(
            [census.culture, census.treatment, getattr(census, unit), *bands, f"{census.extinction:.0%}"]
        )
    return ["culture", "treatment", unit, *coming[0].stages, "extinct"], rows


def _spread_over_treatments(by_culture: dict[str, list[ForecastCensus]]) -> list[list[ForecastCensus]]:
    """The first culture of each treatment, then the second of each, while there is room."""
    seen: dict[str, int] = {}
    turns = {}
    for name, censuses in by_culture.items():
        turns[name] = seen[censuses[0].treatment] = seen.get(censuses[0].treatment, 0) + 1
    chosen = sorted(turns, key=turns.__getitem__)[:_MAX_PANELS]
    return [censuses for name, censuses in by_culture.items() if name in chosen]


def _draw(record: Record, shown: Sequence[Sequence[ForecastCensus]], figure: Any) -> None:
    protocol, columns = record.experiment.protocol, panels.columns_for(len(shown))
    days_in_unit = 7 if protocol.time_unit == "week" else 1
    grid = panels.grid(figure, len(shown), columns, sharex=True, sharey=True)
    for axes, coming in zip(grid, shown, strict=True):
        past = record.series[coming[0].culture][-max(2 * len(coming), 8) :]
        ahead = [census.day / days_in_unit for census in coming]
        for stage in coming[0].stages:
            colour, bands = (
                stage_colour(stage, protocol.stage_names),
                [census.stages[stage] for census in coming],
            )
            times = [census.day / days_in_unit for census in past]
            counts = [census.imposed.get(stage) for census in past]
            axes.plot(
                times, counts, "o-", color=colour, markersize=2, linewidth=0.6, label=protocol.label[stage]
            )
            lows, highs = [band.low for band in bands], [band.high for band in bands]
            axes.fill_between(ahead, lows, highs, color=colour, alpha=0.2, linewidth=0.6)
            axes.plot(ahead, [band.median for band in bands], "--", color=colour, marker="_")
        axes.set_title(panels.short(f"{coming[0].culture} · {coming[0].treatment}"))
    grid[0].set_ylim(bottom=0)
    panels.name_axes(grid, columns, protocol.time_unit, "animals")
    panels.legend(figure, grid)
