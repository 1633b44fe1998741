"""Seeded fuzzing of what people type and write: counts, sums, adjustments and protocol files."""

import re
import time
import tracemalloc
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from random import Random

from labdb.errors import LabError
from labdb.experiment.layout import starting_censuses
from labdb.experiment.lifecycle import instruction_for
from labdb.experiment.simulation import draft_experiment
from labdb.protocol.counts import MISSING_MARKS, parse_adjustment, parse_count, parse_counts, parse_pairs
from labdb.protocol.load import decode_protocol, shipped_protocols

MAX_BYTES = 100_000_000
MAX_COUNT = 99_999

_KEYS = [
    "",
    " ",
    "+",
    "+",
    "+",
    "-",
    "−",
    ".",
    ",",
    ".0",
    "e",
    "E9",
    "_",
    "=",
    "*",
    "(",
    "\t",
    "\n",
    "\0",
    "NA",
]
_KEYS += [
    "inf",
    "nan",
    "٣",
    "²",
    "１２",
    "0x1F",
    "9" * 5000,
    "1+" * 300,
    "\ud800",
    "\u200b",
    "\xa0",
    "L",
    "dead",
]
_VALUES = [
    "0",
    "1",
    "-1",
    "2",
    "7",
    "0.5",
    "-0.0",
    "1e-400",
    "1e400",
    "1e999999999999",
    "1e-999999999999",
    "nan",
]
_VALUES += [
    "inf",
    "true",
    "9" * 30,
    "9" * 5000,
    "10000",
    "1000000000000",
    "0." + "3" * 60,
    '""',
    '"A"',
    '"dead"',
]
_VALUES += [
    '"{x}"',
    '"lpa"',
    '"\\u0000"',
    "[]",
    "{}",
    "[0]",
    "[[1]]",
    '["A", "A"]',
    "{ A = 1 }",
    "{ X = -1 }",
]
_VALUES += ["[{}]", "2026-01-01", "12:00:00", "0x7fffffffffffffff", "0x" + "f" * 5000]
_VALUE = re.compile(r'(?<== )("[^"\n]*"|[0-9.]+|\[[^\[\]\n]*\]|\{[^{}\n]*\})')
_KEY = re.compile(r"\b[a-zA-Z_]+(?= =)")
_MORE_KEYS = ["irregular", "ring_size", "withhold", "counting_days", "max_count", "noise", "labels", "days"]
_MORE_KEYS += ["every_weeks", "every_censuses", "from_day", "to_census", "at_days", "count_dead", "factors"]

_HEAD = 'name = "x"\nstages = ["A"]\n'
_CULL = '{ rule = "cull", stage = "A", cap = 1 }'
HUGE_PROTOCOLS = {
    "cultures": lambda: _HEAD + "replicates = 1000000000000",
    "crossings": lambda: (
        _HEAD + "".join(f'[[factors]]\nname = "f{n}"\nlevels = [1, 2, 3]\n' for n in range(200))
    ),
    "nesting": lambda: _HEAD + "title = " + "[" * 100_000,
    "dotted keys": lambda: _HEAD + "a." * 10_000 + "a = 1",
    "rules": lambda: _HEAD + f"rules = [{', '.join([_CULL] * 2_000)}]",
    "rules by treatments": lambda: (
        f"{_HEAD}rules = [{', '.join([_CULL] * 500)}]\n"
        + "".join(f'[[factors]]\nname = "f{n}"\nlevels = {list(range(100))}\n' for n in range(2))
    ),
    "windows by treatments": lambda: (
        f"{_HEAD}interval_days = 1\nrules = [{_CULL[:-1]}, at_days = {list(range(1, 2_000))} }}]\n"
        + "".join(f'[[factors]]\nname = "f{n}"\nlevels = {list(range(40))}\n' for n in range(2))
    ),
}


def typed(rng):
    return "".join(
        rng.choice(_KEYS) if rng.random() < 0.5 else str(rng.randrange(10 ** rng.randrange(1, 6)))
        for _ in range(rng.randrange(1, 5))
    )


def read_count(text):
    """A result must be what a person would make of the text."""
    count = parse_count("L", text, MAX_COUNT)
    if count is None:
        assert text.strip().casefold() in MISSING_MARKS
    else:
        assert count == sum(float(pile) for pile in text.split("+")) <= MAX_COUNT


def words(rng):
    return [rng.choice(["L=", "a=", "dead=", "A = ", ""]) + typed(rng) for _ in range(rng.randrange(1, 3))]


def read_counts(items):
    counts = parse_counts(parse_pairs(items), "LPA", MAX_COUNT)
    assert len(counts) == len(items)


def read_adjustment(text):
    assert parse_adjustment({"A": text}, "LPA", MAX_COUNT) == {"A": float(text.replace("−", "-"))}


@cache
def _shipped():
    return [re.sub("#.*", "", path.read_text(encoding="utf-8")) for path in shipped_protocols().values()]


def protocol_file(rng):
    """A shipped protocol with a value, a key, a line or a few bytes changed, up to three times."""
    text = rng.choice(_shipped())
    for _ in range(rng.choice([1, 1, 2, 3])):
        lines, way = text.split("\n"), rng.random()
        if way < 0.7:
            pattern, choices = (_VALUE, _VALUES) if way < 0.5 else (_KEY, _KEY.findall(text) + _MORE_KEYS * 3)
            found = rng.choice(list(pattern.finditer(text)))
            text = text[: found.start()] + rng.choice(choices) + text[found.end() :]
        else:
            added = f"{rng.choice(_MORE_KEYS)} = {rng.choice(_VALUES)}"
            lines[rng.randrange(len(lines))] = rng.choice(
                ["", added, rng.choice(rng.choice(_shipped()).split("\n"))]
            )
            text = "\n".join(lines)
    data = text.encode(rng.choice(["utf-8"] * 8 + ["utf-8-sig", "utf-16"]))
    if rng.random() < 0.1:
        at = rng.randrange(len(data))
        data = data[:at] + rng.randbytes(rng.randrange(4)) + data[at + rng.choice([0, 1, len(data)]) :]
    return data


def read_protocol(data):
    """A protocol that is taken must also be fit to lay out and to prescribe by."""
    experiment = draft_experiment(decode_protocol(data, "fuzz"), seed=1)
    protocol, known = experiment.protocol, {(each.culture, 0): each for each in starting_censuses(experiment)}
    counted = dict.fromkeys(protocol.asked, 50)
    for culture in list(experiment.cultures)[:8]:
        assert instruction_for(experiment, culture, protocol.interval_days, counted, known).order


PARSERS = {
    "counts and sums": (typed, read_count),
    "command words": (words, read_counts),
    "adjustments": (typed, read_adjustment),
    "protocol files": (protocol_file, read_protocol),
}


@dataclass
class Outcome:
    outcomes: Counter = field(default_factory=Counter)
    slowest: float = 0.0


def run(parser, inputs, seed):
    """Anything but a result or a short LabError is raised, with the input. `slowest` is in CPU seconds."""
    (make, read), rng, outcome = PARSERS[parser], Random(seed), Outcome()
    for given in (make(rng) for _ in range(inputs)):
        start = time.process_time()
        try:
            read(given)
            outcome.outcomes["result"] += 1
        except LabError as error:
            assert 0 < len(str(error)) < 10_000, given
            outcome.outcomes["refusal"] += 1
        except Exception as error:
            error.add_note(f"The input was {given!r}")
            raise
        outcome.slowest = max(outcome.slowest, time.process_time() - start)
    return outcome


def peak_bytes(read, given):
    tracemalloc.start()
    try:
        with suppress(LabError):
            read(given)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
