"""Many small panels in one figure, drawn quickly.

Matplotlib takes some 15 ms to build and draw each set of axes with its ticks. Here all the panels share
one, whose unit is the inch, and everything of one style in any panel becomes a single artist.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import ceil, floor, log10
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from labdb.models.base import Array
from labdb.report.style import INK, MUTED
from labdb.words import number

# In inches: above the top row, below the bottom one, and beside and above each panel.
TOP, BOTTOM = 0.3, 0.4
_LEFT, _RIGHT, _GUTTER, _TITLE, _TICK = 0.1, 0.08, 0.42, 0.3, 0.028


@dataclass(frozen=True)
class Pen:
    """How a line and its markers look, in Matplotlib's own words."""

    color: str
    linewidth: float = 0.7
    linestyle: str = "-"
    marker: str = ""
    markersize: float = 2.2
    markeredgewidth: float = 0
    markerfacecolor: str | None = None
    alpha: float = 1

    def markers(self, marker: str, **changes: Any) -> "Pen":
        """The same colour, for markers with no line between them."""
        return replace(self, linestyle="none", marker=marker, **changes)


@dataclass(frozen=True)
class AxisScale:
    """The range of one side of a panel, and its ticks."""

    low: float
    high: float
    ticks: Sequence[float]

    @classmethod
    def over(cls, low: float, high: float, most_ticks: int, *, whole: bool = True) -> "AxisScale":
        """With at most so many ticks, at round numbers."""
        rough = (high - low) / (most_ticks - 0.01)
        size = 10.0 ** floor(log10(rough))
        step = next(size * factor for factor in (1, 2, 4, 5, 10) if size * factor >= rough)
        step = max(step, 1) if whole else step
        return cls(low, high, [step * place for place in range(ceil(low / step), floor(high / step) + 1)])


class Panels:
    """A grid of panels on an empty figure. Draw in each that `add` gives, and then `finish`."""

    def __init__(self, figure: Any, count: int, columns: int) -> None:
        # With any layout engine, even "none", saving draws the figure twice.
        figure.set_layout_engine(None)
        width, self.height = figure.get_size_inches()
        self.axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, self.height))
        self.axes.set_axis_off()
        self.count, self.columns = count, columns
        self.cell = (width - _LEFT - _RIGHT) / columns, (self.height - TOP - BOTTOM) / ceil(count / columns)
        self.lines: dict[Pen, list[Array]] = defaultdict(list)
        self.areas: list[tuple[Array, Any]] = []
        self._added = 0

    def add(
        self, title: str, across: AxisScale, up: AxisScale, *, across_name: str = "", up_name: str = ""
    ) -> "SmallPanel":
        """The next panel. The ticks across, and the names, are written only at the edges of the grid."""
        row, column = divmod(self._added, self.columns)
        at_bottom = self._added + self.columns >= self.count
        self._added += 1
        left = _LEFT + column * self.cell[0] + _GUTTER
        bottom = self.height - TOP - (row + 1) * self.cell[1]
        panel = SmallPanel(self, left, bottom, self.cell[0] - _GUTTER, self.cell[1] - _TITLE, across, up)
        panel.frame(label_across=at_bottom)
        self.text(left, bottom + panel.height + 0.05, title, fontsize=7.5)
        if at_bottom and across_name:
            self.text(left + panel.width / 2, bottom - 0.31, across_name, ha="center", fontsize=8)
        if column == 0 and up_name:
            self.text(
                0.12, bottom + panel.height / 2, up_name, ha="center", va="center", rotation=90, fontsize=7.5
            )
        return panel

    def heading(self, text: str) -> None:
        """A bold line above all the panels."""
        self.text(0.07, self.height - 0.17, text, fontweight="bold")

    def text(self, x: float, y: float, text: str, color: str = INK, **style: Any) -> None:
        """Write at a place given in inches from the bottom left."""
        if text:
            self.axes.figure.text(x, y, text, color=color, transform=self.axes.transData, **style)

    def finish(self) -> None:
        """Turn what was drawn into artists: areas first, then lines in the order of their first use."""
        from matplotlib.collections import PolyCollection
        from matplotlib.lines import Line2D

        if self.areas:
            outlines, colours = zip(*self.areas, strict=True)
            self.axes.add_collection(
                PolyCollection(outlines, facecolors=colours, linewidths=0), autolim=False
            )
        gap = np.full((1, 2), np.nan)
        for pen, pieces in self.lines.items():
            points = np.concatenate([part for piece in pieces for part in (piece, gap)])
            self.axes.add_artist(Line2D(*points.T, **vars(pen)))


@dataclass(frozen=True)
class SmallPanel:
    """One panel: its place in inches, and its scales. A NaN among the values leaves a gap."""

    panels: Panels
    left: float
    bottom: float
    width: float
    height: float
    across: AxisScale
    up: AxisScale

    def line(self, xs: ArrayLike, ys: ArrayLike, pen: Pen) -> None:
        """A line, markers or both."""
        self.panels.lines[pen].append(self._placed(xs, ys))

    def band(self, xs: ArrayLike, low: ArrayLike, high: ArrayLike, colour: Any) -> None:
        """Fill between two lines. A point with no neighbour gets a narrow bar."""
        below, above = self._placed(xs, low), self._placed(xs, high)
        known = np.flatnonzero(~np.isnan(below[:, 1] + above[:, 1]))
        for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1) if len(known) else ():
            outline = np.concatenate([below[run], above[run[::-1]]])
            if len(run) == 1:
                half_width = np.array([0.02, 0])
                outline = np.concatenate([outline - half_width, outline[::-1] + half_width])
            self.panels.areas.append((outline, colour))

    def box(self, xs: tuple[float, float], ys: tuple[float, float], colour: Any) -> None:
        """Fill a rectangle."""
        self.panels.areas.append((self._placed([*xs, *xs[::-1]], np.repeat(ys, 2)), colour))

    def write(self, x: float, y: float, text: str, **style: Any) -> None:
        """Write centred on a point."""
        across, up = self._placed([x], [y])[0]
        self.panels.text(across, up, text, ha="center", va="center_baseline", **style)

    def frame(self, *, label_across: bool) -> None:
        """The left and bottom edges, with their ticks."""
        edges, top, right = (
            self.panels.lines[Pen(MUTED, 0.6)],
            self.bottom + self.height,
            self.left + self.width,
        )
        edges.append(np.array([(self.left, top), (self.left, self.bottom), (right, self.bottom)]))
        style: dict[str, Any] = {"color": MUTED, "fontsize": 7}
        for tick, (x, _) in zip(self.across.ticks, self._placed(self.across.ticks, self.up.low), strict=True):
            edges.append(np.array([(x, self.bottom), (x, self.bottom - _TICK)]))
            if label_across:
                self.panels.text(x, self.bottom - 0.14, number(tick), ha="center", **style)
        for tick, (_, y) in zip(self.up.ticks, self._placed(self.across.low, self.up.ticks), strict=True):
            edges.append(np.array([(self.left, y), (self.left - _TICK, y)]))
            self.panels.text(self.left - 0.05, y - 0.035, _short_number(tick), ha="right", **style)

    def _placed(self, xs: ArrayLike, ys: ArrayLike) -> Array:
        """Points in inches. What lies beyond a scale is held at its edge."""
        x = np.interp(
            np.asarray(xs, float), (self.across.low, self.across.high), (self.left, self.left + self.width)
        )
        y = np.interp(
            np.asarray(ys, float), (self.up.low, self.up.high), (self.bottom, self.bottom + self.height)
        )
        return np.column_stack(np.broadcast_arrays(x, y))


def _short_number(value: float) -> str:
    """At most five characters, so that it stays in its gutter."""
    for size, letter in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= max(size, 1e4):
            return f"{number(value / size, 1)}{letter}"
    return number(value)
