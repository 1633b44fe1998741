"""Stability maps, as figures and tables."""

from collections import Counter
from functools import partial
from typing import Any

import numpy as np

from labdb.analysis.orbits.diagrams import StabilityMap
from labdb.report.document import Cell, Section, Table
from labdb.report.sections.dynamics_model import share
from labdb.report.sections.dynamics_scans import FATE_COLUMNS, fate_cells, held, mark_name, meaning, unmarked
from labdb.report.style import ALERT, INK, MUTED, PALETTE, Plot

_MAX_NAMED = 14
_COLOURS = {
    "extinction": "#8c969b",
    "equilibrium": "#dbe9f4",
    "2-cycle": PALETTE[4],
    "3-cycle": PALETTE[0],
    "longer cycle": PALETTE[2],
    "invariant loop": "#f0e442",
    "chaos": ALERT,
    "not settled": "#ffffff",
    "unbounded": PALETTE[3],
}


def _class_of(row: dict[str, Any]) -> str:
    if not row["settled"]:
        return "not settled"
    if row["kind"] == "cycle":
        return f"{row['period']}-cycle" if row["period"] <= 3 else "longer cycle"
    return {"loop": "invariant loop", None: "unbounded"}.get(row["kind"]) or str(row["kind"])


def chart_section(chart: StabilityMap) -> Section:
    regime, x, y = chart.regime, chart.scan.x, chart.scan.y
    rows = chart.scan.rows()
    classes = [_class_of(row) for row in rows]
    cells: list[list[Cell]] = []
    for name, count in Counter(classes).most_common():
        own = [row for row, each in zip(rows, classes, strict=True) if each == name]
        ends = (float(f"{end(row[key] for row in own):.4g}") for key in "xy" for end in (min, max))
        cells.append([name, share(count / len(rows)), *ends])
    columns = ["attractor", "share", f"{x.name} from", "to", f"{y.name} from", "up to"]
    caption = "The attractor reached from the start; another may lie beside it."
    region = "The figure outlines the estimate's 95% confidence region."
    if chart.region is None:
        region = f"There is no confidence region: that needs a fit which estimated {x.name} or {y.name}."
    parts = [
        *held(regime, x.name, y.name),
        Plot("stability-map", caption, partial(_draw_chart, chart, classes), 5.2, simulated=regime.simulated),
        *unmarked(chart.elsewhere),
        region,
        Table("stability-map-shares", "Where each attractor is found.", columns, cells),
    ]
    title = f"Stability map over {x.name} and {y.name}"
    return Section(f"{regime.title}: {title}" if regime.title else title, parts)


def chart_table(chart: StabilityMap) -> Table:
    """Every point of the map."""
    rows: list[list[Cell]] = [[row["x"], row["y"], *fate_cells(row)] for row in chart.scan.rows()]
    return Table("stability-map", "", [chart.scan.x.name, chart.scan.y.name, *FATE_COLUMNS], rows)


def _draw_chart(chart: StabilityMap, classes: list[str], figure: Any) -> None:
    from matplotlib.colors import to_rgb
    from matplotlib.patches import Patch

    x, y, axes = chart.scan.x, chart.scan.y, figure.subplots()
    colours = {name: to_rgb(colour) for name, colour in _COLOURS.items() if name in classes}
    picture = np.reshape([colours[name] for name in classes], (y.points, x.points, 3))
    halves = [(each.high - each.low) / (each.points - 1) / 2 for each in (x, y)]
    extent = (x.low - halves[0], x.high + halves[0], y.low - halves[1], y.high + halves[1])
    axes.imshow(picture, origin="lower", extent=extent, aspect="auto", interpolation="nearest")
    keys = [Patch(fc=colour, ec=MUTED, lw=0.4, label=name) for name, colour in colours.items()]
    if chart.region is not None:
        axes.plot(*chart.region, color="white", lw=3)
        keys += axes.plot(*chart.region, color=INK, lw=1.3, label="95% confidence region")
    if chart.marks:
        name = "treatments" if chart.marks[0].treatments else "the values given"
        places = np.array([mark.at for mark in chart.marks]).T
        keys += axes.plot(*places, "o", ms=5, mfc="white", mec=INK, clip_on=False, label=name)
    for mark in chart.marks if len(chart.marks) <= _MAX_NAMED else ():
        sides = [
            1 - 2 * (at > (each.low + 3 * each.high) / 4) for at, each in zip(mark.at, (x, y), strict=True)
        ]
        crowded = sum(other.at[1] == mark.at[1] for other in chart.marks) > 2
        place = {"ha": "center", "rotation": 90} if crowded else {"ha": "left" if sides[0] > 0 else "right"}
        axes.annotate(
            mark_name(mark),
            mark.at,
            (0 if crowded else 5 * sides[0], 6 * sides[1]),
            textcoords="offset points",
            va="bottom" if sides[1] > 0 else "top",
            fontsize=7,
            bbox={"fc": "white", "ec": "none", "alpha": 0.8, "pad": 1},
            **place,
        )
    axes.set(
        xlim=extent[:2],
        ylim=extent[2:],
        xlabel=meaning(chart.regime, x.name),
        ylabel=meaning(chart.regime, y.name),
    )
    figure.legend(handles=keys, loc="outside lower center", ncols=5)
