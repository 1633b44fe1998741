"""Printing. Users' text is never read as markup, and Rich is imported only where it is used."""

import json
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from textwrap import fill
from typing import Any

import typer

from labdb.cli.advice import for_terminal
from labdb.words import harmless

_WIDEST = 110


def as_text(text: str) -> str:
    """Text for a terminal: with its ways out spelled as commands, and no control characters."""
    return harmless(for_terminal(text))


def as_json(value: Any) -> None:
    typer.echo(json.dumps(_spelled_out(value), indent=2, allow_nan=False))


def _spelled_out(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _spelled_out(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_spelled_out(item) for item in value]
    return for_terminal(value) if isinstance(value, str) else value


def line(text: str = "") -> None:
    typer.echo(as_text(text))


def fitted(text: str, lead: str = "") -> str:
    """Broken between words at a terminal, which would break it inside a number. A pipe gets one line.

    Later lines are indented as far as `lead`, which starts the first.
    """
    text = as_text(text)
    if not sys.stdout.isatty():
        return lead + text
    width = min(shutil.get_terminal_size().columns, _WIDEST)
    return fill(text, width, initial_indent=lead, subsequent_indent=" " * len(lead), break_on_hyphens=False)


def heading(text: str) -> None:
    typer.secho(as_text(text), bold=True)


def aside(text: str) -> None:
    typer.secho(as_text(text), dim=True)


def warning(text: str) -> None:
    typer.secho(fitted(text, "Warning: "), fg="yellow")


def table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Plain aligned columns, so that the output can be searched and pasted. Numbers go to the right."""
    from rich.cells import cell_len

    cells = [[_cell(value) for value in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(columns, *cells, strict=True)]
    numeric = [all(_is_number(row[i]) for row in cells) for i in range(len(columns))]

    def laid_out(row: Sequence[str]) -> str:
        gaps = (" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True))
        parts = (
            gap + cell if right else cell + gap for cell, gap, right in zip(row, gaps, numeric, strict=True)
        )
        return "  ".join(parts).rstrip()

    heading(laid_out(columns))
    if cells:
        line("\n".join(map(laid_out, cells)))


def _cell(value: object) -> str:
    if value is None:
        return "-"
    return (
        f"{value:.6g}"
        if isinstance(value, float)
        else " ".join(as_text(value if isinstance(value, str) else str(value)).split())
    )


def _is_number(cell: str) -> bool:
    return not cell.strip("0123456789+-.,e%~")


@contextmanager
def progress(what: str) -> Iterator[Callable[[int, int], None]]:
    """A bar on stderr, if that is a terminal. Call what it gives with (done, total)."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(what, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
