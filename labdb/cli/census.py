"""labdb census: the bench, for scripts."""

from typing import Annotated

import typer

from labdb.cli import shared, show
from labdb.cli.entries import bottle, show_entry, show_released
from labdb.cli.shared import Culture, Cultures, Day, Experiment, Json, Number, Reason, Week, moment
from labdb.lab.census import corrections, entry
from labdb.lab.census.recording import Entry
from labdb.lab.census.series import load_record
from labdb.protocol.counts import DEAD, in_symbols, parse_pairs

app = typer.Typer()
commands = shared.group(app, "census", "Enter, confirm, correct and list censuses.")

Counts = Annotated[
    list[str] | None, typer.Argument(metavar="STAGE=N", help="L=113 P=40 A=17 dead=1. NA is missing.")
]
Adjust = Annotated[
    list[str] | None,
    typer.Option(metavar="STAGE=N", help="What was really done to a stage: A=-4 for 4 taken out."),
]
Date = Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="The day of the count.")]
CountedBy = Annotated[str | None, typer.Option(metavar="NAME", help="Who counted, if not you.")]
Note = Annotated[str, typer.Option(metavar="TEXT", help="A remark to keep with the census.")]


def _show(result: Entry, json: bool) -> None:
    if json:
        show.as_json(result.to_json())
    else:
        show_entry(result)


@commands.command()
def add(
    experiment: Experiment,
    culture: Culture,
    counts: Counts = None,
    week: Week = None,
    day: Day = None,
    census: Number = None,
    done: Annotated[bool, typer.Option("--done", help="Confirm the instruction at once.")] = False,
    date: Date = None,
    counted_by: CountedBy = None,
    note: Note = "",
    json: Json = False,
) -> None:
    """Save a culture's counts, and get its flags and instruction.

    Example: labdb census add chaos 7 --week 2 L=113 P=40 A=17 dead=1
    """
    when, given = moment(week, day, census), parse_pairs(counts or [])
    result = entry.add_census(
        shared.lab(),
        experiment,
        culture,
        given,
        done=done,
        date=date,
        counted_by=counted_by,
        note=note,
        **when,
    )
    _show(result, json)


@commands.command()
def done(
    experiment: Experiment,
    culture: Culture,
    week: Week = None,
    day: Day = None,
    census: Number = None,
    adjust: Adjust = None,
    reason: Reason = "",
    json: Json = False,
) -> None:
    """Confirm an instruction, or say what was really done and why.

    Example: labdb census done chaos 7 --week 2 --adjust A=-4 --reason "one flew off"
    """
    when, given = moment(week, day, census), parse_pairs(adjust or [], "A=-4")
    _show(entry.confirm_census(shared.lab(), experiment, culture, adjust=given, reason=reason, **when), json)


@commands.command()
def correct(
    experiment: Experiment,
    culture: Culture,
    counts: Counts = None,
    week: Week = None,
    day: Day = None,
    census: Number = None,
    reason: Reason = "",
    adjust: Adjust = None,
    date: Date = None,
    counted_by: CountedBy = None,
    json: Json = False,
) -> None:
    """Correct a count, a confirmation, the date or who counted. The old value is kept.

    Example: labdb census correct chaos 7 --week 2 L=131 --reason "misread the sheet"
    """
    when, given, did = moment(week, day, census), parse_pairs(counts or []), parse_pairs(adjust or [], "A=-4")
    result = corrections.correct_census(
        shared.lab(),
        experiment,
        culture,
        given,
        reason=reason,
        adjust=did,
        date=date,
        counted_by=counted_by,
        **when,
    )
    _show(result, json)


@commands.command()
def recount(
    experiment: Experiment,
    culture: Culture,
    counts: Counts = None,
    week: Week = None,
    day: Day = None,
    census: Number = None,
    json: Json = False,
) -> None:
    """Count again before confirming. Both counts are kept.

    Example: labdb census recount chaos 7 --week 2 L=113
    """
    when, given = moment(week, day, census), parse_pairs(counts or [])
    _show(corrections.recount_census(shared.lab(), experiment, culture, given, **when), json)


@commands.command()
def miss(
    experiment: Experiment,
    culture: Culture,
    week: Week = None,
    day: Day = None,
    census: Number = None,
    note: Note = "",
) -> None:
    """Record that a culture was not counted.

    Example: labdb census miss chaos 7 --week 4 --note "lab closed by snow"
    """
    when = moment(week, day, census)
    result = entry.miss_census(shared.lab(), experiment, culture, note, **when)
    show.line(f"{bottle(result.experiment, result.census.culture, result.census.day)}: marked missed.")
    show_released(result)


@commands.command()
def void(
    experiment: Experiment,
    culture: Culture,
    week: Week = None,
    day: Day = None,
    census: Number = None,
    reason: Reason = "",
) -> None:
    """Strike out a census entered by mistake. It stays in the trail.

    Example: labdb census void chaos 7 --week 4 --reason "entered twice"
    """
    when = moment(week, day, census)
    struck = corrections.void_census(shared.lab(), experiment, culture, reason, **when)
    show.line(
        f"Struck out {in_symbols(struck.counted)}. That census of culture {culture} can be entered again."
    )


@commands.command()
def move(
    experiment: Experiment,
    culture: Culture,
    week: Week = None,
    day: Day = None,
    census: Number = None,
    to_culture: Annotated[str | None, typer.Option(metavar="ID", help="The right bottle.")] = None,
    to_week: Annotated[float | None, typer.Option(metavar="W", help="The right week.")] = None,
    to_day: Annotated[int | None, typer.Option(metavar="D", help="Or the right day.")] = None,
    to_census: Annotated[int | None, typer.Option(metavar="N", help="Or the right number.")] = None,
    swap: Annotated[bool, typer.Option("--swap", help="Exchange it with the census that is there.")] = False,
    reason: Reason = "",
    json: Json = False,
) -> None:
    """Move a census entered under the wrong bottle or week.

    Example: labdb census move chaos 7 --week 4 --to-culture 17 --reason "misread the label"
    """
    when, to = moment(week, day, census), moment(to_week, to_day, to_census, required=False)
    result = corrections.move_census(
        shared.lab(), experiment, culture, reason, to_culture=to_culture, to=to, swap=swap, **when
    )
    _show(result, json)


@commands.command("show")
def show_one(
    experiment: Experiment,
    culture: Culture,
    week: Week = None,
    day: Day = None,
    census: Number = None,
    json: Json = False,
) -> None:
    """Show a stored census again, with its flags and instruction.

    Example: labdb census show chaos 7 --week 2
    """
    when = moment(week, day, census)
    _show(entry.get_census(shared.lab(), experiment, culture, **when), json)


@commands.command("list")
def list_all(experiment: Experiment, cultures: Cultures = None, json: Json = False) -> None:
    """List the censuses: what was counted, done and returned.

    Example: labdb census list chaos --culture 7
    """
    record = load_record(shared.lab(), experiment, cultures)
    if json:
        show.as_json(
            [each.to_json() | {"simulated": record.experiment.simulated} for each in record.censuses()]
        )
        return
    counted = [*record.experiment.protocol.stage_names, DEAD]
    unit = record.experiment.protocol.time_unit
    show.heading(record.experiment.title)
    show.table(
        ["culture", unit, "date", *counted, "done", "returned"],
        (
            [each.culture, getattr(each, unit), each.date, *map(each.counted.get, counted)]
            + (
                [in_symbols(each.adjustment, signed=True), in_symbols(each.returned)]
                if each.status == "done"
                else [each.status, None]
            )
            for each in record.censuses()
        ),
    )
