"""What figures of several panels share."""

from collections.abc import Sequence
from typing import Any


def short(name: str, longest: int = 26) -> str:
    """Cut in the middle, since crossed treatments differ at either end."""
    return name if len(name) <= longest else f"{name[: longest // 2 - 1]}…{name[-(longest // 2) :]}"


def rows_for(count: int, columns: int) -> int:
    return -(-count // columns)


def columns_for(count: int) -> int:
    """Up to four, leaving few gaps in the last row."""
    return count if count < 4 else 3 if count in (5, 6, 9) else 4


def grid(figure: Any, count: int, columns: int, **shared: Any) -> list[Any]:
    panels = list(figure.subplots(rows_for(count, columns), columns, squeeze=False, **shared).flat)
    for spare in panels[count:]:
        spare.remove()
    return panels[:count]


def name_axes(panels: Sequence[Any], columns: int, across: str, up: str) -> None:
    """Only along the bottom and the left of a grid."""
    for index, axes in enumerate(panels):
        axes.set(
            xlabel=across if index + columns >= len(panels) else "", ylabel="" if index % columns else up
        )


def legend(figure: Any, panels: Sequence[Any]) -> None:
    """One for all the panels, with each name once."""
    entries = {line.get_label(): line for axes in panels for line in axes.lines if line.get_label()[0] != "_"}
    if entries:
        box = figure.legend(entries.values(), entries, loc="outside lower center", ncols=min(len(entries), 4))
        for handle in box.legend_handles:
            handle.set(markersize=5, alpha=1)
