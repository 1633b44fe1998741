"""How a census looks at the terminal: the bottle, then its flags, then the instruction."""

import typer

from labdb.analysis.flags.flag import Assessment
from labdb.cli import show
from labdb.cli.show import fitted
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.lab.census.recording import Entry
from labdb.protocol.counts import in_symbols, in_words
from labdb.words import when


def bottle(experiment: Experiment, culture: str, day: int) -> str:
    return f"{experiment.title} · culture {culture} ({experiment.cultures[culture].treatment}) · {when(day)}"


def show_entry(entry: Entry) -> None:
    census = entry.census
    show.heading(bottle(entry.experiment, census.culture, census.day))
    if not census.as_returned:
        show.line(f"Counted: {in_symbols(census.counted)}")
    show_forecast(entry.assessment)
    show_flags(entry.assessment)
    show.line()
    # Once it is done, that there was no instruction is said by its flag.
    if census.instruction and (census.status != "done" or census.instruction.adjust is not None):
        show_instruction(census)
        show.line()
    show.line(outcome(entry))
    show_released(entry)


def show_forecast(assessment: Assessment) -> None:
    bands = (
        f"{stage} {band.expected:.0f} ({band.low:.0f} to {band.high:.0f})"
        for stage, band in assessment.forecast.items()
    )
    if assessment.forecast:
        show.aside(fitted(f"Forecast, with 95% intervals: {', '.join(bands)}; from {assessment.basis}"))
    elif assessment.basis:
        show.aside(fitted(assessment.basis))


def show_flags(assessment: Assessment) -> None:
    for flag in assessment.flags:
        colour = "red" if flag.level == "alert" else "yellow"
        typer.secho(fitted(f"{flag.level.upper()} ({flag.kind}): {flag.message}"), fg=colour, bold=True)


def show_instruction(census: Census) -> None:
    """One that was confirmed earlier must not read as an order to do it again."""
    if instruction := census.instruction:
        if census.status == "done" and census.action != "counted":
            show.aside(fitted(f"The instruction was: {instruction.order}"))
        else:
            show.heading(fitted(instruction.order))
        for step in instruction.steps if instruction.adjust is not None else ():
            show.aside(f"  {step}")


def show_released(entry: Entry) -> None:
    for census in entry.released:
        show.line()
        show.line(f"Culture {census.culture}, {when(census.day)}, now has this instruction to confirm:")
        show_instruction(census)


def outcome(entry: Entry) -> str:
    census = entry.census
    prescribed = census.instruction and census.instruction.adjust
    if census.status == "done":
        returned = f"Returned {in_words(census.returned, entry.experiment.protocol.label)}."
        if census.as_returned:
            return f"Imported as already manipulated. {returned}"
        as_told = census.adjustment == prescribed
        return (
            f"Done: {'as prescribed' if as_told else in_symbols(census.adjustment, signed=True)}. {returned}"
        )
    if census.status == "waiting":
        return "Saved. Its instruction comes when the ring is counted."
    advice = (
        "Confirm it with labdb census done." if prescribed is not None else "Use labdb census done --adjust."
    )
    return f"Saved, not yet confirmed. {advice}"
