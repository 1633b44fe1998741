"""A report's sections as a command's output: text in the terminal, and figures and tables in files."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from labdb.cli import show
from labdb.errors import LabError
from labdb.output import write_file
from labdb.report.document import DASH, Caution, Part, Points, Section, Table
from labdb.report.style import FORMATS, Plot
from labdb.words import amount, listing

Outputs = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="FILE", help="Save the figure (.svg, .png, .pdf) or the table (.csv); may be repeated."
    ),
]


def _form(path: Path) -> str:
    return path.suffix.lower().lstrip(".")


def check_outputs(paths: list[Path] | None) -> None:
    """Refuse before the work is done, and before any one of the files is written."""
    for path in paths or ():
        if _form(path) not in (*FORMATS, "csv"):
            endings = listing((f".{form}" for form in FORMATS), "or")
            raise LabError(f"{path} must end in {endings} for the figure, or in .csv for the table.")
        if not path.parent.is_dir():
            raise LabError(f"Cannot write {path}: there is no folder {path.parent}. Make it first.")


def deliver(
    sections: Sequence[Section],
    data: Any,
    paths: list[Path] | None,
    simulated: bool,
    table: Table | None = None,
) -> None:
    """Write the first figure, and `table` or the first one; then print `data` as JSON, or else the text."""
    parts = [part for section in sections for part in section.parts]
    contents = {path: _content(_form(path), [table, *parts], simulated) for path in paths or ()}
    for path, content in contents.items():
        write_file(path, content)
    if data is not None:
        show.as_json(data)
        return
    for index, section in enumerate(sections):
        show.heading("\n" * bool(index) + section.title)
        for part in (*section.findings, *section.parts):
            _print(part)
    if contents:
        show.line(f"\nWrote {listing(map(str, contents))}.")


def _content(form: str, parts: Sequence[Part | None], simulated: bool) -> str | bytes:
    from labdb.exporter.csv_file import csv_text

    for part in parts:
        if isinstance(part, Plot) and form != "csv":
            return part.render(form)
        if isinstance(part, Table) and form == "csv":
            at = len(part.columns) - part.appended
            rows = ([*row[:at], simulated, *row[at:]] for row in part.rows)
            return csv_text([*part.columns[:at], "simulated", *part.columns[at:]], rows)
    raise LabError("Nothing was found to draw. Leave out --output to see why.")


def _print(part: Part) -> None:
    if isinstance(part, str):
        show.line(f"\n{show.fitted(part)}")
    elif isinstance(part, Caution):
        show.line()
        show.warning(part.text)
    elif isinstance(part, Points):
        show.line("\n".join(show.fitted(item, "  - ") for item in part.items))
    elif isinstance(part, Table) and part.most:
        show_table(part)
        if hidden := part.rows[part.most :]:
            show.aside(f"And {amount(len(hidden), 'more rows')}: --json has them all.")


def show_table(table: Table | None, *, whole: bool = False) -> None:
    """Under its caption, with the columns and the rounding that it has in the report."""
    if table and table.rows:
        columns = replace(table, most=len(table.rows) if whole else table.most).shown()
        show.line(f"\n{show.fitted(table.caption)}")
        rows = zip(*(["-" if text == DASH else text for text in each.texts] for each in columns), strict=True)
        show.table([each.name for each in columns], rows)
