"""labdb census: the bench, for scripts."""

from typing import Annotated

import typer

from labdb.cli import census_corrections, shared, show
from labdb.cli.census_options import Adjust, CountedBy, Counts, Date, Medium, Note, Revision, show_result
from labdb.cli.entries import bottle, show_released
from labdb.cli.shared import Culture, Cultures, Day, Experiment, Json, Number, Reason, Week, moment
from labdb.experiment.census import Census
from labdb.experiment.lifecycle import next_is_due
from labdb.experiment.schedule import When, day_of
from labdb.lab.census import entry
from labdb.lab.inputs import culture_named, parse_date
from labdb.lab.session import Lab, reading
from labdb.protocol.counts import in_symbols, parse_pairs
from labdb.words import when as in_weeks

app = typer.Typer()
commands = shared.group(app, "census", "Enter, confirm, correct and list censuses.")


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
    show_result(result, json)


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
    show_result(result, json)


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


for command in census_corrections.COMMANDS:
    commands.command()(command)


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
    show_result(entry.get_census(shared.lab(), experiment, culture, **when), json)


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
