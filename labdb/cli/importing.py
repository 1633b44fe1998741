"""labdb import."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from labdb.cli import shared, show
from labdb.cli.shared import Json

app = typer.Typer()


def _hint(name: str, metavar: str | None, about: str) -> Any:
    return typer.Option(name, metavar=metavar, help=about, rich_help_panel="If a guess is wrong, or refused")


@app.command("import")
def import_(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="CSV, TSV, xlsx, xls, ods, or an export.")],
    experiment: Annotated[
        str, typer.Option(metavar="EXP", help="Where to put it; created if it is not there.")
    ],
    counts: Annotated[
        Literal["counted", "returned"] | None,
        typer.Option(help="Under rules: are the numbers as found on the tray, or already manipulated?"),
    ] = None,
    reason: Annotated[
        str, typer.Option(metavar="TEXT", help="Store changed values as corrections, and why.")
    ] = "",
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what is understood; write nothing.")
    ] = False,
    sheet: Annotated[str | None, _hint("--sheet", "NAME", "The sheet of a workbook.")] = None,
    culture: Annotated[
        list[str] | None, _hint("--culture", "COL", "Names the culture; may be repeated.")
    ] = None,
    time: Annotated[str | None, _hint("--time", "COL", "Holds the time.")] = None,
    unit: Annotated[
        Literal["week", "day", "census", "date"] | None, _hint("--unit", None, "Of the time.")
    ] = None,
    stage: Annotated[
        list[str] | None,
        _hint("--stage", "L=COL", "Holds a stage; P=pupae+callows adds up. May be repeated."),
    ] = None,
    stage_column: Annotated[str | None, _hint("--stage-column", "COL", "Names each row's stage.")] = None,
    count_column: Annotated[str | None, _hint("--count-column", "COL", "Holds each row's one count.")] = None,
    factor: Annotated[
        list[str] | None, _hint("--factor", "COL", "Is a treatment factor; may be repeated.")
    ] = None,
    ignore: Annotated[list[str] | None, _hint("--ignore", "COL", "Leave out a column or a stage.")] = None,
    interval: Annotated[int | None, _hint("--interval", "DAYS", "The days between censuses.")] = None,
    start: Annotated[str | None, _hint("--start", "DATE", "The date of week 0.")] = None,
    dates: Annotated[
        Literal["dmy", "mdy"] | None, _hint("--dates", None, "Day first, or month first.")
    ] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None, _hint("--decimal", None, "The decimal mark.")
    ] = None,
    encoding: Annotated[str | None, _hint("--encoding", "NAME", "The code page, such as cp1250.")] = None,
    before_after: Annotated[
        bool, _hint("--before-after", None, "A census listed twice is before and after a manipulation.")
    ] = False,
    json: Json = False,
) -> None:
    """Bring in counts from a spreadsheet, and say what was understood. All of it is stored, or none.

    Example: labdb import counts.xlsx --experiment pilot --dry-run
    """
    from labdb.importer.hints import parse_stages
    from labdb.lab.importing.import_file import import_file

    with show.progress("Importing") as progress:
        summary = import_file(
            shared.lab(),
            experiment,
            file,
            counts=counts,
            reason=reason,
            dry_run=dry_run,
            sheet=sheet,
            culture=culture or (),
            time=time,
            unit=unit,
            stages=parse_stages(stage or ()),
            stage_column=stage_column,
            count_column=count_column,
            factors=factor or (),
            ignore=ignore or (),
            interval=interval,
            start=start,
            dates=dates,
            decimal=decimal,
            encoding=encoding,
            before_after=before_after,
            progress=progress,
        )
    if json:
        show.as_json(summary.to_json())
        return
    *facts, outcome = summary.lines()
    show.line("\n".join(facts))
    show.heading(outcome)
