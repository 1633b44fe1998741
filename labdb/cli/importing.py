"""labdb import."""

import shlex
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from labdb.advice import Message, WayOut
from labdb.cli import shared, show
from labdb.cli.advice import spelled
from labdb.cli.shared import Json
from labdb.errors import LabError

if TYPE_CHECKING:
    from labdb.importer.summary import ImportSummary

app = typer.Typer()
_COLUMNS, _VALUES = "If a guess is wrong, or refused", "How the values are written"
# The keywords of `import_file` that take several values.
_LISTS = (
    "culture",
    "stages",
    "factors",
    "ignore",
    "measurements",
    "initial",
    "final",
    "missing",
    "empty_as_zero",
)


def _option(name: str, metavar: str | None, about: str, panel: str = _COLUMNS) -> Any:
    return typer.Option(name, metavar=metavar, help=about, rich_help_panel=panel, show_default=False)


Text = str | None
Texts = list[str] | None
Unit = Literal["week", "day", "census", "date", "hour", "month", "year"]


@app.command("import")
def import_(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="CSV, TSV, xlsx, xls, ods, or an export.")],
    experiment: Annotated[
        str, typer.Option(metavar="EXP", help="Where to put it; created if it is not there.")
    ],
    counts: Annotated[
        Literal["counted", "returned"] | None,
        typer.Option(
            metavar="SENSE", help="Under rules: counted, as on the tray; or returned, as manipulated."
        ),
    ] = None,
    reason: Annotated[
        str, typer.Option(metavar="TEXT", help="Store changed values as corrections, and why.")
    ] = "",
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what is understood; write nothing.")
    ] = False,
    ask: Annotated[bool, typer.Option("--ask", help="Where there are two readings, ask which.")] = False,
    all_problems: Annotated[bool, typer.Option("--all-problems", help="List every bad cell.")] = False,
    sheet: Annotated[Text, _option("--sheet", "NAME", "The sheet of a workbook.")] = None,
    culture: Annotated[Texts, _option("--culture", "COL", "Names the culture; may be repeated.")] = None,
    time: Annotated[Text, _option("--time", "COL", "Holds the time.")] = None,
    unit: Annotated[
        Unit | None, _option("--unit", "UNIT", "week, day, census, date, hour, month or year.")
    ] = None,
    stage: Annotated[Texts, _option("--stage", "L=COL", "Holds a stage; P=pupae+callows adds up.")] = None,
    stage_column: Annotated[Text, _option("--stage-column", "COL", "Names each row's stage.")] = None,
    count_column: Annotated[Text, _option("--count-column", "COL", "Holds each row's one count.")] = None,
    factor: Annotated[Texts, _option("--factor", "COL", "Is a treatment factor.")] = None,
    measurement: Annotated[Texts, _option("--measurement", "COL", "Is measured, as 'Mass (mg)' is.")] = None,
    ignore: Annotated[Texts, _option("--ignore", "COL", "Leave out a column or a stage.")] = None,
    side_by_side: Annotated[
        bool | None, _option("--side-by-side/--no-side-by-side", None, "The columns are cultures.")
    ] = None,
    initial: Annotated[
        Texts, _option("--initial", "COL", "With a transition a row, its first count.")
    ] = None,
    final: Annotated[Texts, _option("--final", "COL", "And its second count.")] = None,
    before_after: Annotated[
        bool, _option("--before-after", None, "A census listed twice is before and after a manipulation.")
    ] = False,
    repeat_counts: Annotated[
        bool, _option("--repeat-counts", None, "A census listed twice is two counts of one tray.")
    ] = False,
    merge_names: Annotated[
        bool, _option("--merge-names", None, "01 and 1, or B1 and b1, are one culture.")
    ] = False,
    estimated: Annotated[
        bool, _option("--estimated", None, "Keep fractions, as estimates.", _VALUES)
    ] = False,
    missing: Annotated[Texts, _option("--missing", "CODE", "Stands for a missing count.", _VALUES)] = None,
    empty_as_zero: Annotated[
        Texts, _option("--empty-as-zero", "COL", "Its empty cells are 0.", _VALUES)
    ] = None,
    interval: Annotated[
        int | None, _option("--interval", "DAYS", "The days between censuses.", _VALUES)
    ] = None,
    start: Annotated[Text, _option("--start", "DATE", "The date of week 0.", _VALUES)] = None,
    dates: Annotated[
        Literal["dmy", "mdy", "swapped", "unswapped"] | None,
        _option("--dates", "ORDER", "dmy or mdy; swapped or unswapped, for real dates beside text.", _VALUES),
    ] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None, _option("--decimal", "MARK", "point or comma.", _VALUES)
    ] = None,
    encoding: Annotated[
        Text, _option("--encoding", "NAME", "The code page, such as cp1250.", _VALUES)
    ] = None,
    json: Json = False,
) -> None:
    """Bring in counts from a spreadsheet, and say what was understood. All of it is stored, or none.

    Example: labdb import counts.xlsx --experiment pilot --dry-run
    """
    from labdb.importer.options import parse_stages
    from labdb.lab.importing.import_file import import_file

    options: dict[str, Any] = {
        **{
            "counts": counts,
            "reason": reason,
            "dry_run": dry_run,
            "all_problems": all_problems,
            "sheet": sheet,
        },
        **{"culture": culture, "time": time, "unit": unit, "stages": parse_stages(stage or ())},
        **{"stage_column": stage_column, "count_column": count_column, "factors": factor, "ignore": ignore},
        **{"measurements": measurement, "initial": initial, "final": final, "before_after": before_after},
        **{
            "repeat_counts": repeat_counts,
            "merge_names": merge_names,
            "estimated": estimated,
            "missing": missing,
        },
        **{"empty_as_zero": empty_as_zero, "start": start, "dates": dates},
        **{"decimal": decimal, "encoding": encoding},
    }
    options = {name: value for name, value in options.items() if value}
    if interval is not None:
        options["interval"] = interval
    if side_by_side is not None:
        options["side_by_side"] = side_by_side
    lab = shared.lab()

    def run() -> "ImportSummary":
        with show.progress("Importing") as progress:
            return import_file(lab, experiment, file, progress=progress, **options)

    def command(more: Mapping[str, Any]) -> str:
        return _whole_command(file, experiment, {**options, **more, **({"json": True} if json else {})})

    summary = _until_settled(run, options, command, ask=ask)
    if json:
        show.as_json(summary.to_json())
        return
    *facts, outcome = summary.lines()
    for fact in facts:
        show.line(fact)
    show.heading(outcome)


def _until_settled(
    run: Callable[[], "ImportSummary"],
    options: dict[str, Any],
    command: Callable[[Mapping[str, Any]], str],
    *,
    ask: bool,
) -> "ImportSummary":
    """Run the import. A refusal gives its whole commands; or, with `ask`, its answer joins the `options`."""
    while True:
        try:
            return run()
        except LabError as error:
            choices = [way for way in error.ways_out if way.action is None and way.arguments]
            if not (ask and choices):
                raise LabError(_with_commands(error.message, command), cause=error.cause) from None
            options |= _answer(error.message, choices)
            typer.echo(show.as_text(f"That is: {command({})}"), err=True)


def _whole_command(file: Path, experiment: str, options: Mapping[str, Any]) -> str:
    """As it can be pasted. A server's address is left out, since it may hold a password."""
    settings = {name: shared.setting(name) for name in ("user", "db") if shared.setting(name)}
    if "://" in settings.get("db", ""):
        settings["db"] = ...
    arguments = {"experiment": experiment, **options, **settings}
    return f"labdb import {shlex.quote(str(file))} {spelled(WayOut('', **arguments))}"


def _with_commands(message: Message, command: Callable[[Mapping[str, Any]], str]) -> Message:
    """Each way out on a line of its own, with the command that takes it below."""
    lines = [""]
    for part in message.parts:
        if isinstance(part, WayOut):
            spelling = spelled(part) if part.action else command(part.arguments)
            lines += [f"{part.text}:", f"  {spelling}", ""] if spelling else [f"{part.text}.", ""]
        else:
            lines[-1] = f"{lines[-1]} {part}".strip("\n ")
    return Message("\n".join(filter(None, lines)))


def _answer(message: Message, choices: list[WayOut]) -> dict[str, Any]:
    """Ask which way out to take, and for any value that it leaves open."""
    from labdb.importer.options import parse_stages

    said = " ".join(part for part in message.parts if isinstance(part, str)).rstrip("\n ")
    menu = [f"  {number}. {choice.text}" for number, choice in enumerate(choices, 1)]
    typer.echo(show.as_text("\n".join([said, *menu, "  0. Stop, and import nothing"])), err=True)
    while not 0 <= (number := typer.prompt("Which", type=int, err=True)) <= len(choices):
        typer.echo(f"Type a number from 0 to {len(choices)}.", err=True)
    if not number:
        raise LabError("Nothing was imported.")
    answer = dict(choices[number - 1].arguments)
    for name, value in answer.items():
        label = name.replace("_", " ").capitalize()
        if isinstance(value, dict):
            asked = [stage for stage in value if value[stage] is ...]
            answer[name] = value | {
                stage: typer.prompt(f"The column of {stage}", err=True) for stage in asked
            }
        elif value is ... and name in _LISTS:
            example = ", as in A=COLUMN" if name == "stages" else ""
            items = typer.prompt(f"{label} (with commas between them{example})", err=True).split(",")
            answer[name] = parse_stages(items) if name == "stages" else [item.strip() for item in items]
        elif value is ...:
            answer[name] = typer.prompt(label, type=int if name == "interval" else str, err=True)
    return answer
