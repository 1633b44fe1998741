"""How a census looks at the terminal: the bottle, then its flags, then the instruction."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import typer

from labdb.advice import Message, WayOut
from labdb.analysis.flags.flag import Assessment
from labdb.cli import show
from labdb.cli.show import fitted
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.experiment.remarks import arguments_for
from labdb.experiment.weighing import done_as_prescribed
from labdb.lab.census.recording import Entry
from labdb.protocol.counts import in_symbols, in_words
from labdb.words import number, sentence, when

if TYPE_CHECKING:
    from labdb.experiment.which_held import WhichHeld


def bottle(experiment: Experiment, culture: str, day: int) -> str:
    """The line that names a census: experiment, culture, treatment and week."""
    return f"{experiment.title} · culture {culture} ({experiment.cultures[culture].treatment}) · {when(day)}"


def show_entry(entry: Entry) -> None:
    """All of a census, and the instructions that it released."""
    census = entry.census
    show.heading(bottle(entry.experiment, census.culture, census.day))
    if census.status != "missed" and not census.as_returned:
        show.line(f"Counted: {census.counts_in_symbols()}")
    if census.measurements:
        show.line(
            fitted(f"Measured: {', '.join(f'{name} {found}' for name, found in census.measurements.items())}")
        )
    show_remarks(entry)
    show_forecast(entry.assessment)
    # A flag that only says why there is no instruction would be read twice.
    order = census.instruction and census.instruction.order
    show_flags(Assessment([flag for flag in entry.assessment.flags if flag.message != order]))
    show.line()
    # Once it is done, that there was no instruction is said by its flag.
    told = census.prescribed is not None if census.status == "done" else not _is_stopped(entry)
    if census.instruction and told:
        show_instruction(census)
        show.line()
    show.line(fitted(outcome(entry)))
    show_released(entry)


def show_remarks(entry: Entry) -> None:
    """What is to be known of a census, though nothing is wrong with it. A flag says why counts disagree."""
    disagree = any(flag.cause == "disagreement" for flag in entry.assessment.flags)
    for remark in entry.remarks:
        if not (disagree and remark.cause == "repeat"):
            show.line(fitted(remark))


def show_forecast(assessment: Assessment) -> None:
    """The expected counts, or why there are none."""
    bands = (
        f"{stage} {band.expected:.0f} ({band.low:.0f} to {band.high:.0f})"
        for stage, band in assessment.forecast.items()
    )
    if assessment.forecast:
        show.aside(fitted(f"Forecast, with 95% intervals: {', '.join(bands)}; from {assessment.basis}"))
    elif assessment.basis:
        show.aside(fitted(assessment.basis))


def show_flags(assessment: Assessment) -> None:
    """Each open flag, with its ways out."""
    for flag in assessment.flags:
        colour = "red" if flag.level == "alert" else "yellow"
        typer.secho(
            fitted(Message(f"{flag.level.upper()} ({flag.kind}):", flag.message)), fg=colour, bold=True
        )


def show_instruction(census: Census) -> None:
    """One that was confirmed earlier must not read as an order to do it again."""
    if instruction := census.instruction:
        if census.status == "done" and census.action != "counted":
            lead = (
                "The instruction here would have been"
                if census.action == "moved here"
                else "The instruction was"
            )
            show.aside(fitted(f"{lead}: {instruction.order}"))
        else:
            show.heading(fitted(instruction.order))
        for step in instruction.steps if instruction.adjust is not None else ():
            show.aside(fitted(step, "  "))


def show_released(entry: Entry) -> None:
    """The other censuses whose instruction came, or changed, with this one."""
    for census in entry.released:
        show.line()
        news = "has no instruction" if census.prescribed is None else "now has this instruction to confirm"
        show.line(f"Culture {census.culture}, {when(census.day)}, {news}:")
        show_instruction(census)


def outcome(entry: Entry) -> str:
    """One line on where a census stands, and what is left to do."""
    census, place = entry.census, arguments_for(entry.experiment, entry.census)
    if census.status == "done":
        return _done(entry)
    if census.status == "missed":
        return "Marked missed."
    if _is_stopped(entry):
        return "Saved."
    if census.status == "waiting":
        return "Saved. Its instruction comes when the ring is counted."
    if census.prescribed is not None or census.instruction is None:
        return Message("Saved, not yet confirmed.", WayOut("Confirm it", "confirm_census", **place))
    adjust = dict.fromkeys(census.instruction.unresolved or list(census.returned)[-1:], "N")
    ways_out = [WayOut("Say what you did", "confirm_census", **place, adjust=adjust, reason=...)]
    protocol = entry.experiment.version_on(census.day).protocol
    asked = protocol.asked_at(protocol.census_of(census.day))
    if lacking := {name: "N" for name in asked if census.counted.get(name) is None}:
        ways_out.append(WayOut("Or give the counts that it lacks", "recount_census", **place, counts=lacking))
    return Message("Saved, not yet confirmed.", *ways_out)


def ask_which_held(questions: Sequence["WhichHeld"]) -> dict[str, str]:
    """Ask at the terminal which number held, for each stage. Enter alone is no answer."""
    keep: dict[str, str] = {}
    for question in questions:
        show.line(fitted(question.question))
        answers = {str(key): answer for key, answer in enumerate(question.answers, 1)}
        for key, answer in answers.items():
            likelier = " (the likelier)" if key == "1" and len(answers) > 1 else ""
            show.line(fitted(f"{sentence(answer.text)}{likelier}.", f"  {key}  "))
        while (typed := typer.prompt(f"Type {' or '.join(answers)}").strip()) not in answers:
            show.line("That is not one of the answers.")
        keep[question.stage] = answers[typed].keep
    return keep


def _is_stopped(entry: Entry) -> bool:
    return not entry.experiment.cultures[entry.census.culture].runs_on(entry.census.day)


def _done(entry: Entry) -> str:
    census = entry.census
    returned = f"Returned {in_words(census.returned, entry.experiment.protocol.label)}"
    if census.as_returned:
        return f"Imported as already manipulated. {returned}."
    done = "as prescribed" if done_as_prescribed(census) else in_symbols(census.adjustment, signed=True)
    if census.medium_g and census.medium_g != (census.instruction and census.instruction.medium_g):
        returned += f" in {number(census.medium_g)} g of medium"
        done += " but for the medium" if done_as_prescribed(census) else ""
    weighed = "".join(
        f", {number(grams, 6)} g of {stage} taken out" for stage, grams in census.taken_g.items()
    )
    return f"Done: {done}{weighed}. {returned}."
