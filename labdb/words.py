"""Small helpers that put numbers and lists into plain English."""

import re
from collections.abc import Iterable
from decimal import Decimal

_SINGULAR_ENDINGS = (("ae", "a"), ("ies", "y"), ("suses", "sus"), ("s", ""))
# Control characters other than the tab and the line feed, and those that turn the direction of text.
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def harmless(text: str) -> str:
    """Text with each control character replaced by a visible mark, so that no terminal obeys it."""
    return _CONTROL.sub("\ufffd", text)


def singular(plural: str) -> str:
    for ending, replacement in _SINGULAR_ENDINGS:
        if plural.endswith(ending) and len(plural) > len(ending) + 1:
            return plural.removesuffix(ending) + replacement
    return plural


def amount(count: int, plural: str) -> str:
    """'1 larva', '13 adults'. No thousands mark: the number may be typed back in."""
    return f"{count} {singular(plural) if count == 1 else plural}"


def listing(items: Iterable[str], word: str = "and") -> str:
    """'a', 'a and b', 'a, b and c'."""
    names = list(items)
    return "".join(names) if len(names) < 2 else f"{', '.join(names[:-1])} {word} {names[-1]}"


def some_of(items: Iterable[str], most: int = 8) -> str:
    """A listing cut short: 'a, b and 5 more'."""
    names = list(items)
    return listing(names if len(names) <= most else [*names[: most - 1], f"{len(names) - most + 1} more"])


def in_runs(names: Iterable[str]) -> list[str]:
    """Names in their order, with three or more consecutive numbers joined: ['1 to 24', '30']."""
    runs: list[list[str]] = []
    for name in names:
        if runs and runs[-1][-1].isdecimal() and name == str(int(runs[-1][-1]) + 1):
            runs[-1].append(name)
        else:
            runs.append([name])
    return [each for run in runs for each in ([f"{run[0]} to {run[-1]}"] if len(run) > 2 else run)]


def number(value: float | Decimal, places: int = 4) -> str:
    """A number without trailing zeros or an exponent: '2', '0.5714'."""
    text = f"{value:.{places}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def week_of(day: int) -> int | float:
    """The week of an elapsed day; whole weeks are integers, so that JSON shows 2 and not 2.0."""
    return day // 7 if day % 7 == 0 else day / 7


def when(day: int) -> str:
    """An elapsed day as people say it: 'week 6', or 'day 4' between weeks."""
    return f"week {day // 7}" if day % 7 == 0 else f"day {day}"


def sentence(text: str) -> str:
    """Start with a capital, leaving the other letters as they are."""
    return text[:1].upper() + text[1:]
