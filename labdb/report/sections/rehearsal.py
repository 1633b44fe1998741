"""A simulated experiment as a figure, and the work that it took."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from labdb.experiment.record import Record
from labdb.experiment.workload import workload
from labdb.protocol.counts import in_words
from labdb.report import panels
from labdb.report.document import Caution, Section, Table
from labdb.report.style import Plot, stage_colour
from labdb.words import amount, number, some_of

_MAX_PANELS, _MAX_CULTURES = 16, 12


def rehearsal_section(record: Record, stages: Sequence[str], method: str, notes: Sequence[str]) -> Section:
    """How it was made, the counts of each treatment, and the workload."""
    members: dict[str, list[str]] = {}
    for culture in record.experiment.cultures.values():
        members.setdefault(culture.treatment, []).append(culture.id)
    treatments = list(record.experiment.protocol.crossed)
    shown = {name: members[name][:_MAX_CULTURES] for name in treatments[:_MAX_PANELS]}
    caption = "Simulated counts by treatment; one culture of each is drawn darker."
    if (drawn := sum(map(len, shown.values()))) < len(record.series):
        caption += f" These are {drawn} of the {len(record.series)} cultures."
    height = 1.0 + 1.6 * panels.rows_for(len(shown), panels.columns_for(len(shown)))
    plot = Plot("simulation", caption, partial(_draw, record, stages, shown), height, simulated=True)
    table = Table(
        "workload", "The work and supplies.", ["what", "how much"], list(workload_in_words(record).items())
    )
    return Section("Simulation", [f"Made by {method}.", *map(Caution, notes), plot, table])


def workload_in_words(record: Record) -> dict[str, str]:
    """The counting, stock and medium that an experiment takes, as phrases by heading."""
    work, labels = workload(record), record.experiment.protocol.label
    cultures, days = amount(len(record.series), "cultures"), amount(work.census_days, "days")
    lines = {
        "Censuses": f"{work.censuses} of {cultures}, on {days}; {work.manipulations} need a manipulation",
        "Counting": f"{work.animals_counted} animals; at most {work.most_counted} at one census",
        "Time": f"about {amount(round(work.hours), 'hours')} at the bench, at assumed rates",
        "Founders": in_words(work.founders, labels) or "none",
        "Stock": "none",
    }
    if work.stock:
        lines["Stock"] = (
            f"{in_words(work.stock, labels)}; at most {in_words(work.most_stock, labels)} at one census"
        )
    if work.medium_g:
        lines["Medium"] = f"{number(work.medium_g)} g; at most {number(work.most_medium_g)} g at one census"
    if work.extinct:
        lines["Empty" if record.experiment.landscapes else "Died out"] = some_of(work.extinct)
    return lines


def _draw(record: Record, stages: Sequence[str], shown: dict[str, list[str]], figure: Any) -> None:
    protocol, columns = record.experiment.protocol, panels.columns_for(len(shown))
    days_in_unit = 7 if protocol.time_unit == "week" else 1
    grid = panels.grid(figure, len(shown), columns, sharex=True, sharey=True)
    for axes, (treatment, names) in zip(grid, shown.items(), strict=True):
        for name in names:
            series, first = record.series[name], name == names[0]
            for stage in stages:
                axes.plot(
                    [census.day / days_in_unit for census in series],
                    [census.counted[stage] for census in series],
                    color=stage_colour(stage, protocol.stage_names),
                    alpha=1 if first else 0.25,
                    linewidth=0.9 if first else 0.6,
                    label=protocol.label[stage] if first else "_",
                )
        axes.set_title(panels.short(treatment))
    grid[0].set_ylim(bottom=0)
    panels.name_axes(grid, columns, protocol.time_unit, "animals")
    panels.legend(figure, grid)
