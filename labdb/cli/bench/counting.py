"""Taking one tray's counts, a prompt for each."""

from labdb.cli import show
from labdb.cli.bench.prompts import Leave, Prompts, Undo
from labdb.errors import LabError
from labdb.experiment.typed import read_typed
from labdb.protocol.resolved import Protocol
from labdb.words import number, sentence


class Missed(Exception):
    """The person says that this bottle was not counted."""


def ask_counts(prompts: Prompts, protocol: Protocol, day: int, typed: dict[str, str], keys: str) -> None:
    """Fill `typed` in place, so that it survives leaving in the middle. Enter keeps what is there already.

    `keys` are the letters allowed besides b and s: m for missed, u for undo.
    """
    census = protocol.census_of(day)
    questions = {name: _question(protocol, name) for name in protocol.asked_at(census)}
    optional = {
        measurement.name: f"{sentence(measurement.label or measurement.name)} in {measurement.unit}"
        for measurement in protocol.measurements_at(census)
    }
    questions |= optional
    names, index = list(questions), 0
    while index < len(names):
        name = names[index]
        if name in typed:
            hint = " [Enter keeps it]"
        else:
            hint = " [Enter if not measured]" if name in optional else ""
        answer = prompts.ask(f"  {questions[name]}{hint}")
        _obey(answer.lower(), keys)
        if answer.lower() == "b":
            index = max(index - 1, 0)
        elif not answer and not hint:
            show.line("  Type the count: 0 if there are none, NA if they were not counted.")
        elif not answer or _is_readable(protocol, name, answer):
            typed |= {name: answer} if answer else {}
            index += 1


def _question(protocol: Protocol, name: str) -> str:
    question = f"{sentence(protocol.label[name])} ({name})"
    counting = protocol.counting_of(name)
    if counting.method == "weight":
        return f"{question}, or over {counting.above} by weight, as ALLg/SOMEg*{counting.reference}"
    if counting.method == "fraction":
        return f"{question}, or in a share, as N/{number(100 * counting.share) if counting.share else 25}%"
    return question


def _obey(answer: str, keys: str) -> None:
    if answer == "s":
        raise Leave
    if answer == "m" and "m" in keys:
        raise Missed
    if answer == "u" and "u" in keys:
        raise Undo


def _is_readable(protocol: Protocol, name: str, answer: str) -> bool:
    try:
        read_typed(protocol, {name: answer})
    except LabError as error:
        show.line(show.fitted(error.message, "  "))
        return False
    return True
