"""What a person at the bench should be told about a census, though nothing is wrong with it."""

from collections.abc import Iterator
from random import Random
from typing import Any

from labdb.advice import Message, WayOut
from labdb.experiment.census import Census, with_estimates_marked
from labdb.experiment.experiment import Experiment
from labdb.experiment.repeats import RepeatCount
from labdb.experiment.typed import as_entered
from labdb.protocol.counts import in_words
from labdb.words import sentence


def arguments_for(experiment: Experiment, census: Census) -> dict[str, Any]:
    """The arguments that name a census in a `WayOut`."""
    moment = {"day": census.day} if census.day % 7 else {"week": census.day // 7}
    return {"experiment": experiment.name, "culture": census.culture, **moment}


def drawn_for_repeat(experiment: Experiment, culture: str, day: int) -> bool:
    """Whether a tray is in the protocol's random share to be counted twice. The seed fixes the draw."""
    share = experiment.version_on(day).protocol.repeat_share
    return bool(share) and Random(f"repeat {experiment.seed} {culture} {day}").random() < share


def repeat_wanted(experiment: Experiment, census: Census) -> bool:
    """Whether a tray that is still on the bench awaits the second count for which it was drawn."""
    if not census.is_open or any(repeat.of == "tray" for repeat in census.repeats):
        return False
    return drawn_for_repeat(experiment, census.culture, census.day)


def remarks_on(experiment: Experiment, census: Census) -> list[Message]:
    """In the order in which to show them. Each has a `cause`."""
    if census.status in ("missed", "void"):
        return []
    labels = experiment.version_on(census.day).protocol.label
    remarks = [
        Message(f"{sentence(labels[stage])} are an estimate: {estimate.describe()}.", cause="estimate")
        for stage, estimate in census.estimates.items()
    ]
    remarks += [Message(f"{side_by_side(census, repeat)}.", cause="repeat") for repeat in census.repeats]
    if repeat_wanted(experiment, census):
        way_out = WayOut(
            "Have a colleague count it blind", "repeat_census", **arguments_for(experiment, census)
        )
        remarks.append(Message("This tray was drawn for a second count.", way_out, cause="repeat-wanted"))
    remarks += _fate(experiment, census)
    if census.kept:
        remarks += _assumptions(experiment, census)
    return remarks


def side_by_side(census: Census, repeat: RepeatCount) -> str:
    """'Also counted by Ben: A 97 (in use: A 103)'."""
    verb = "counted" if repeat.of == "tray" else "typed"
    who = f" by {repeat.counted_by}" if repeat.counted_by else ""
    in_use = {stage: census.entered.get(stage) for stage in repeat.counts}
    first = with_estimates_marked(in_use, census.estimates)
    second = with_estimates_marked(repeat.counts, repeat.estimates)
    for name, value in repeat.measurements.items():
        first += f", {name} {census.measurements.get(name, 'missing')}"
        second += f", {name} {value}"
    if first == second:
        return f"Also {verb}{who}, with the same result"
    return f"Also {verb}{who}: {second} (in use: {first})"


def _fate(experiment: Experiment, census: Census) -> Iterator[Message]:
    bottle, protocol = experiment.cultures[census.culture], experiment.version_on(census.day).protocol
    if census.is_open and not bottle.runs_on(census.day):
        text = (
            f"Culture {bottle.id} is marked {bottle.status}, so nothing is left to do. Its counts are kept."
        )
        yield Message(text, cause="stopped")
        return
    asked = protocol.asked_at(protocol.census_of(census.day))
    live = [census.counted.get(stage) for stage in protocol.stage_names if stage in asked]
    # An empty patch of a line is only one that the animals have not reached.
    if not census.instruction or bottle.landscape or not live or any(count != 0 for count in live):
        return
    text = "No live animals were counted: this culture has died out."
    if any(census.returned.values()):
        text = "No live animals were counted: this culture had died out, and was founded anew."
    elif census.is_open and (stock := census.instruction.stock):
        text += f" Adding {in_words(stock, protocol.label)} from stock would found it anew."
    elif census.is_open and any(move.received for move in census.instruction.moves):
        text += " The migrants that it takes in would found it anew."
    yield Message(text, cause="died-out")


def _assumptions(experiment: Experiment, census: Census) -> Iterator[Message]:
    from labdb.experiment import which_held

    for stage, kept in census.kept.items():
        returned, adjustment = census.returned[stage], (census.adjustment or {}).get(stage, 0)
        if not kept.assumed or returned in (None, kept.returned):
            continue
        outcome = which_held.in_words(kept.held, returned or 0, adjustment, experiment.protocol.label[stage])
        way_out = WayOut(
            f"If {kept.returned} went back, say so",
            "correct_census",
            **arguments_for(experiment, census),
            counts={stage: as_entered(census)[stage]},
            keep="returned",
            reason=f"{kept.returned} went back",
        )
        yield Message(f"The correction assumed that {outcome}.", way_out, cause="assumed")
