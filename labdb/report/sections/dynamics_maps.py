"""Stability maps, as figures and tables."""

from collections import Counter
from functools import partial
from typing import Any

import numpy as np

from labdb.analysis.orbits.diagrams import StabilityMap
from labdb.dynamics.scan import Fate
from labdb.report.document import Cell, Section, Table
from labdb.report.sections.dynamics_scans import FATE_COLUMNS, fate_cells, held, mark_name, meaning, unmarked
from labdb.report.sections.dynamics_words import rounded, share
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


def _class_of(row: Fate) -> str:
    if not row["settled"]:
        return "not settled"
    if row["kind"] == "cycle":
        return f"{row['period']}-cycle" if (row["period"] or 0) <= 3 else "longer cycle"
    return {"loop": "invariant loop", None: "unbounded"}.get(row["kind"]) or str(row["kind"])


def map_section(result: StabilityMap) -> Section:
    """The map, and the share and extent of each attractor on it."""
    regime, x, y = result.regime, result.scan.x, result.scan.y
    rows = result.scan.rows()
    classes = [_class_of(row) for row in rows]
    cells: list[list[Cell]] = []
    for name, count in Counter(classes).most_common():
        own = [row for row, found in zip(rows, classes, strict=True) if found == name]
        across, up = [row["x"] for row in own], [row["y"] for row in own]
        ends = (float(f"{end:.4g}") for end in (min(across), max(across), min(up), max(up)))
        cells.append([name, share(count / len(rows)), *ends])
    columns = ["attractor", "share", f"{x.name} from", "to", f"{y.name} from", "up to"]
    caption = "The attractor reached from the start; another may lie beside it."
    region = "The figure outlines the estimate's 95% confidence region."
    if result.region is None:
        region = f"There is no confidence region: that needs a fit which estimated {x.name} or {y.name}."
    parts = [
        *held(regime, x.name, y.name),
        Plot("stability-map", caption, partial(_draw_map, result, classes), 5.2, simulated=regime.simulated),
        *unmarked(result.elsewhere),
        region,
        Table("stability-map-shares", "Where each attractor is found.", columns, cells),
    ]
    title = f"Stability map over {x.name} and {y.name}"
    return Section(f"{regime.title}: {title}" if regime.title else title, parts)


def map_table(result: StabilityMap) -> Table:
    """Every point of the map."""
    rows: list[list[Cell]] = [
        [row["x"], row["y"], *fate_cells(row), rounded(row["lyapunov_se"], 5)] for row in result.scan.rows()
    ]
    columns = [result.scan.x.name, result.scan.y.name, *FATE_COLUMNS, "lyapunov_se"]
    return Table("stability-map", "", columns, rows, appended=1)


def _draw_map(result: StabilityMap, classes: list[str], figure: Any) -> None:
    from matplotlib.colors import to_rgb
    from matplotlib.patches import Patch

    x, y, axes = result.scan.x, result.scan.y, figure.subplots()
    colours = {name: to_rgb(colour) for name, colour in _COLOURS.items() if name in classes}
    picture = np.reshape([colours[name] for name in classes], (y.points, x.points, 3))
    halves = [(axis.high - axis.low) / (axis.points - 1) / 2 for axis in (x, y)]
    extent = (x.low - halves[0], x.high + halves[0], y.low - halves[1], y.high + halves[1])
    axes.imshow(picture, origin="lower", extent=extent, aspect="auto", interpolation="nearest")
    keys = [Patch(fc=colour, ec=MUTED, lw=0.4, label=name) for name, colour in colours.items()]
    if result.region is not None:
        axes.plot(*result.region, color="white", lw=3)
        keys += axes.plot(*result.region, color=INK, lw=1.3, label="95% confidence region")
    if result.marks:
        name = "treatments" if result.marks[0].treatments else "the values given"
        places = np.array([mark.at for mark in result.marks]).T
        keys += axes.plot(*places, "o", ms=5, mfc="white", mec=INK, clip_on=False, label=name)
    for mark in result.marks if len(result.marks) <= _MAX_NAMED else ():
        sides = [
            1 - 2 * (at > (axis.low + 3 * axis.high) / 4) for at, axis in zip(mark.at, (x, y), strict=True)
        ]
        crowded = sum(other.at[1] == mark.at[1] for other in result.marks) > 2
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
        xlabel=meaning(result.regime, x.name),
        ylabel=meaning(result.regime, y.name),
    )
    figure.legend(handles=keys, loc="outside lower center", ncols=5)
