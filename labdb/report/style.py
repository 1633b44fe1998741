"""One look for all figures. Colours are Okabe and Ito's, which colour-blind readers can tell apart."""

import io
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from threading import RLock
from typing import TYPE_CHECKING, Any

from labdb.errors import unknown

if TYPE_CHECKING:
    from matplotlib.figure import Figure

INK, MUTED, RULE = "#1f2a30", "#5d6b73", "#d5dbde"
PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#999933", "#666666")
# For what needs attention; no usual stage has it.
ALERT = "#d55e00"
# The width of a page's text, in inches.
WIDTH = 7.0
FORMATS = ("svg", "png", "pdf")

_STAGE_COLOURS = {"L": PALETTE[0], "L1": PALETTE[0], "L2": PALETTE[4], "P": PALETTE[1], "A": PALETTE[2]}
_SETTINGS: dict[Any, Any] = {
    **dict.fromkeys(("text.color", "axes.labelcolor"), INK),
    **dict.fromkeys(("axes.edgecolor", "xtick.color", "ytick.color"), MUTED),
    **dict.fromkeys(("axes.spines.top", "axes.spines.right", "legend.frameon"), False),
    **dict.fromkeys(("xtick.labelsize", "ytick.labelsize", "legend.fontsize"), 7.5),
    **dict.fromkeys(("axes.linewidth", "xtick.major.width", "ytick.major.width"), 0.6),
    "font.size": 8.5,
    "axes.titlesize": 8.5,
    "axes.titlelocation": "left",
    "lines.linewidth": 1.1,
    "lines.markersize": 3,
    # A name such as "$5 flour $" is text, not mathematics.
    "text.parse_math": False,
    "svg.hashsalt": "labdb",
}
# Matplotlib's settings are global, and the server draws from several threads.
_DRAWING = RLock()


def stage_colour(stage: str, stages: Sequence[str] = ()) -> str:
    """The same for a stage everywhere; stages without a colour of their own take the spare ones in turn."""
    if stage in _STAGE_COLOURS:
        return _STAGE_COLOURS[stage]
    taken = {_STAGE_COLOURS.get(each) for each in stages}
    spare = [colour for colour in PALETTE[3:] if colour not in taken and colour != ALERT]
    others = [each for each in dict.fromkeys([*stages, stage]) if each not in _STAGE_COLOURS]
    return spare[others.index(stage) % len(spare)]


@contextmanager
def _styled() -> Iterator[None]:
    import matplotlib

    with _DRAWING, matplotlib.rc_context(_SETTINGS):
        yield


@dataclass(frozen=True)
class Plot:
    """A figure that is drawn only when it is rendered. `draw` fills an empty Matplotlib figure.

    `name` is a file name without its ending. Mark dense layers `rasterized=True`, to keep SVG small.
    """

    name: str
    caption: str
    draw: Callable[[Any], None]
    height: float = 3.0
    width: float = WIDTH
    simulated: bool = False

    def figure(self) -> "Figure":
        """Draw it as a Matplotlib figure."""
        from matplotlib.figure import Figure

        with _styled():
            figure = Figure(figsize=(self.width, self.height), layout="constrained")
            if self.simulated:
                figure.suptitle("Simulated data", x=0.995, ha="right", fontsize=7.5, color=MUTED)
            self.draw(figure)
        return figure

    def render(self, form: str = "svg", dpi: int = 170) -> bytes:
        """Draw it as the bytes of an SVG, PNG or PDF file."""
        if form not in FORMATS:
            raise unknown("figure format", form, FORMATS)
        output, metadata = io.BytesIO(), {"Date": None} if form == "svg" else None
        with _styled():
            self.figure().savefig(output, format=form, dpi=dpi, metadata=metadata)
        return output.getvalue()
