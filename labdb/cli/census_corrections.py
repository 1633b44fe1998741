"""The census commands that count again, or put the record right. Each loads its use case only when run."""

from typing import Annotated, cast

import typer

from labdb.cli import shared, show
from labdb.cli.census_options import Adjust, CountedBy, Counts, Date, Keep, Medium, Revision, show_result
from labdb.cli.entries import ask_which_held
from labdb.cli.shared import Culture, Day, Experiment, Json, Number, Reason, Week, moment
from labdb.experiment.repeats import Repeated
from labdb.lab.census.entry import undo_confirmation
from labdb.lab.inputs import clean_reason
from labdb.protocol.counts import parse_pairs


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
    show_result(
        undo_confirmation(shared.lab(), experiment, culture, reason=reason, revision=revision, **when),
        json,
    )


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
    from labdb.lab.census.corrections import correct_census, correction_questions

    when, given, did = moment(week, day, census), parse_pairs(counts or []), parse_pairs(adjust or [], "A=-4")
    lab, answers = shared.lab(), _answers(keep)
    if ask and not answers:
        clean_reason(reason, "A correction")
        questions = correction_questions(lab, experiment, culture, given, **when)
        answers = ask_which_held([question for question in questions if question.stage not in did])
    result = correct_census(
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
    show_result(result, json)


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
    from labdb.lab.census.corrections import recount_census

    when, given = moment(week, day, census), parse_pairs(counts or [])
    show_result(recount_census(shared.lab(), experiment, culture, given, **when), json)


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
    show_result(
        repeat_census(shared.lab(), experiment, culture, given, counted_by=counted_by, of=repeated, **when),
        json,
    )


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
    show_result(
        choose_count(shared.lab(), experiment, culture, use, reason=reason, keep=_answers(keep), **when), json
    )


def counting_error(experiment: Experiment, json: Json = False) -> None:
    """Show how far two counts of one tray differ.

    Example: labdb census counting-error chaos
    """
    from labdb.cli.sections import deliver
    from labdb.lab.census.repeating import get_counting_error

    errors = get_counting_error(shared.lab(), experiment)
    deliver(errors.sections(), errors.to_json() if json else None, None, errors.simulated)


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
    from labdb.lab.census.corrections import void_census

    when = moment(week, day, census)
    struck = void_census(shared.lab(), experiment, culture, reason, **when)
    show.line(
        f"Struck out {struck.counts_in_symbols()}. That census of culture {culture} can be entered again."
    )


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
    from labdb.lab.census.corrections import move_census

    when, to = moment(week, day, census), moment(to_week, to_day, to_census, required=False)
    result = move_census(
        shared.lab(), experiment, culture, reason, to_culture=to_culture, to=to, swap=swap, **when
    )
    show_result(result, json)


def _answers(keep: list[str] | None) -> str | dict[str, str] | None:
    """--keep as one answer for all stages, or as one for each."""
    if keep and len(keep) == 1 and "=" not in keep[0]:
        return keep[0]
    return parse_pairs(keep or [], "A=returned") or None


COMMANDS = (undo, correct, recount, repeat, choose, counting_error, void, move)
