"""labdb census: the bench, for scripts."""

from typing import Annotated, cast

import typer

from labdb.cli import shared, show
from labdb.cli.entries import ask_which_held, bottle, show_entry, show_released
from labdb.cli.shared import Culture, Cultures, Day, Experiment, Json, Number, Reason, Week, moment
from labdb.experiment.census import Census
from labdb.experiment.lifecycle import next_is_due
from labdb.experiment.repeats import Repeated
from labdb.experiment.schedule import When, day_of
from labdb.lab.census import corrections, entry
from labdb.lab.census.recording import Entry
from labdb.lab.inputs import clean_reason, culture_named, parse_date
from labdb.lab.session import Lab, reading
from labdb.protocol.counts import in_symbols, parse_pairs
from labdb.words import when as in_weeks

app = typer.Typer()
commands = shared.group(app, "census", "Enter, confirm, correct and list censuses.")

Counts = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="STAGE=N",
        help="L=113 P=40 A=17 dead=1. NA is missing; A=63/25% and 'A=0.3259g/0.1309g*50' are estimates.",
    ),
]
Adjust = Annotated[
    list[str] | None,
    typer.Option(metavar="STAGE=N", help="What was really done: A=-4 for 4 taken out, or A=-0.165g."),
]
Keep = Annotated[
    list[str] | None,
    typer.Option(
        metavar="WHICH",
        help="Which number held, if the stage was manipulated: returned, or adjustment; or A=returned.",
    ),
]
Medium = Annotated[str | None, typer.Option(metavar="G", help="The grams of medium really given.")]
Revision = Annotated[
    int | None, typer.Option(metavar="N", help="The revision that you saw; refused if it has changed.")
]
Date = Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="The day of the count.")]
CountedBy = Annotated[str | None, typer.Option(metavar="NAME", help="Who counted, if not you.")]
Note = Annotated[str, typer.Option(metavar="TEXT", help="A remark to keep with the census.")]


def _show(result: Entry, json: bool) -> None:
    if json:
        show.as_json(result.to_json())
    else:
        show_entry(result)


def _answers(keep: list[str] | None) -> str | dict[str, str] | None:
    """--keep as one answer for all stages, or as one for each."""
    if keep and len(keep) == 1 and "=" not in keep[0]:
        return keep[0]
    return parse_pairs(keep or [], "A=returned") or None


def _after_any_missed(lab: Lab, experiment: str, culture: str, date: str | None, when: When) -> When:
    """The census that a late count belongs to, once the person has said which before it were missed."""
    with reading(lab, experiment) as transaction:
        design = transaction.experiment
    name, day = culture_named(design, culture), day_of(design.protocol, when)
    while (following := next_is_due(design, name, day, parse_date(date))) is not None:
        question = f"The census of {in_weeks(following)} is due by now. Was that of {in_weeks(day)} missed?"
        if not typer.confirm(question, default=None):
            break
        entry.miss_census(lab, experiment, name, typer.prompt("Why"), day=day)
        day = following
    return {"day": day}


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
    ask: Annotated[
        bool, typer.Option("--ask", help="If the next census is due too, ask whether this one was missed.")
    ] = False,
    json: Json = False,
) -> None:
    """Save a culture's counts, and get its flags and instruction.

    Example: labdb census add chaos 7 --week 2 L=113 P=40 A=17 dead=1
    """
    when, given, lab = moment(week, day, census), parse_pairs(counts or []), shared.lab()
    if ask:
        when = _after_any_missed(lab, experiment, culture, date, when)
    result = entry.add_census(
        lab, experiment, culture, given, done=done, date=date, counted_by=counted_by, note=note, **when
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
    medium_g: Medium = None,
    reason: Reason = "",
    revision: Revision = None,
    json: Json = False,
) -> None:
    """Confirm an instruction, or say what was really done and why.

    Example: labdb census done chaos 7 --week 2 --adjust A=-4 --reason "one flew off"
    """
    when, given = moment(week, day, census), parse_pairs(adjust or [], "A=-4")
    result = entry.confirm_census(
        shared.lab(),
        experiment,
        culture,
        adjust=given,
        medium_g=medium_g,
        reason=reason,
        revision=revision,
        **when,
    )
    _show(result, json)


@commands.command()
def undo(
    experiment: Experiment,
    culture: Culture,
    week: Week = None,
    day: Day = None,
    census: Number = None,
    reason: Reason = "",
    revision: Revision = None,
    json: Json = False,
) -> None:
    """Take back a confirmation. The counts and the instruction stay.

    Example: labdb census undo chaos 7 --week 2
    """
    when = moment(week, day, census)
    _show(
        entry.undo_confirmation(shared.lab(), experiment, culture, reason=reason, revision=revision, **when),
        json,
    )


@commands.command()
def correct(
    experiment: Experiment,
    culture: Culture,
    counts: Counts = None,
    week: Week = None,
    day: Day = None,
    census: Number = None,
    reason: Reason = "",
    keep: Keep = None,
    ask: Annotated[bool, typer.Option("--ask", help="Ask which number held.")] = False,
    adjust: Adjust = None,
    medium_g: Medium = None,
    date: Date = None,
    counted_by: CountedBy = None,
    revision: Revision = None,
    json: Json = False,
) -> None:
    """Correct a count, what was done, the medium, the date or who counted.

    The old value is kept. Without --keep, the number taken out or added is assumed to have been right.

    Example: labdb census correct chaos 7 --week 2 A=113 --keep returned --reason "misread the sheet"
    """
    when, given, did = moment(week, day, census), parse_pairs(counts or []), parse_pairs(adjust or [], "A=-4")
    lab, answers = shared.lab(), _answers(keep)
    if ask and not answers:
        clean_reason(reason, "A correction")
        questions = corrections.correction_questions(lab, experiment, culture, given, **when)
        answers = ask_which_held([question for question in questions if question.stage not in did])
    result = corrections.correct_census(
        lab,
        experiment,
        culture,
        given,
        reason=reason,
        keep=answers,
        adjust=did,
        medium_g=medium_g,
        date=date,
        counted_by=counted_by,
        revision=revision,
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
def repeat(
    experiment: Experiment,
    culture: Culture,
    counts: Counts = None,
    week: Week = None,
    day: Day = None,
    census: Number = None,
    counted_by: CountedBy = None,
    of: Annotated[
        str, typer.Option(metavar="WHAT", help="tray, or sheet for a second typing of the same paper sheet.")
    ] = "tray",
    json: Json = False,
) -> None:
    """Keep a second person's blind count of the same tray beside the first.

    Example: labdb census repeat chaos 7 --week 2 A=101 --counted-by Ben
    """
    from labdb.lab.census.repeating import repeat_census

    when, given = moment(week, day, census), parse_pairs(counts or [])
    repeated = cast(Repeated, of)
    _show(
        repeat_census(shared.lab(), experiment, culture, given, counted_by=counted_by, of=repeated, **when),
        json,
    )


@commands.command()
def choose(
    experiment: Experiment,
    culture: Culture,
    use: Annotated[int, typer.Option(metavar="N", help="1 for the count in use, 2 for its repeat.")],
    week: Week = None,
    day: Day = None,
    census: Number = None,
    reason: Reason = "",
    keep: Keep = None,
    json: Json = False,
) -> None:
    """Say which of two counts of a tray stands. Both are kept.

    Example: labdb census choose chaos 7 --week 2 --use 2 --reason "the first missed a pile"
    """
    from labdb.lab.census.repeating import choose_count

    when = moment(week, day, census)
    _show(
        choose_count(shared.lab(), experiment, culture, use, reason=reason, keep=_answers(keep), **when), json
    )


@commands.command("counting-error")
def counting_error(experiment: Experiment, json: Json = False) -> None:
    """Show how far two counts of one tray differ.

    Example: labdb census counting-error chaos
    """
    from labdb.cli.sections import deliver
    from labdb.lab.census.repeating import get_counting_error

    errors = get_counting_error(shared.lab(), experiment)
    deliver(errors.sections(), errors.to_json() if json else None, None, errors.simulated)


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
        f"Struck out {struck.counts_in_symbols()}. That census of culture {culture} can be entered again."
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
    from labdb.lab.census.series import load_record

    record = load_record(shared.lab(), experiment, cultures)
    design, censuses = record.experiment, list(record.censuses())
    if json:
        show.as_json([census.to_json() | {"simulated": design.simulated} for census in censuses])
        return
    unit, counted = design.protocol.time_unit, design.protocol.count_names
    units = {name: found.unit for census in censuses for name, found in census.measurements.items()}
    rows = []
    for census in censuses:
        place = [census.culture, getattr(census, unit), census.date]
        counts = [_count(census, stage) for stage in counted]
        measured = [
            census.measurements[name].value if name in census.measurements else None for name in units
        ]
        rows.append([*place, *counts, *measured, *_handling(census)])
    measures = [f"{name} ({unit})" if unit else name for name, unit in units.items()]
    show.heading(design.title)
    show.table(["culture", unit, "date", *counted, *measures, "done", "returned"], rows)
    if any(census.estimates for census in censuses):
        show.aside("~ marks an estimate.")


def _count(census: Census, stage: str) -> int | str | None:
    count = census.counted.get(stage)
    return f"~{count}" if count is not None and stage in census.estimates else count


def _handling(census: Census) -> tuple[str, str | None]:
    if census.status != "done":
        return census.status, None
    assumed = " (assumed)" if any(kept.assumed for kept in census.kept.values()) else ""
    return in_symbols(census.adjustment, signed=True), in_symbols(census.returned) + assumed
