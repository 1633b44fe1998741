"""Counts of animals: how they are typed, checked, rounded and put into words."""

import re
from collections.abc import Iterable, Mapping
from decimal import ROUND_HALF_UP, Decimal
from numbers import Real

from labdb.errors import LabError, unknown
from labdb.words import amount

# By stage. None is a count that is missing, which is not 0.
Counts = dict[str, int | None]
# What a caller may give for a count: a number, text such as "50+50+13", or None.
Typed = int | float | str | None

DEAD = "dead"
MISSING_MARKS = frozenset(
    {"", "-", "–", "—", "?", ".", "na", "<na>", "n/a", "nan", "null", "none", "missing"}
)
USUAL_LABELS = {"L": "larvae", "P": "pupae", "A": "adults", "N": "animals", DEAD: "dead adults"}

_PILE = re.compile(r"([0-9]{1,15})(\.0{1,2})?")
_MAX_LENGTH = 400


def parse_count(stage: str, value: Typed, most: int) -> int | None:
    """A whole number of animals from 0 to `most`, or None if marked missing. Piles may be summed."""
    if value is None or (isinstance(value, Real) and value != value):
        return None
    if isinstance(value, int) and abs(value) > 10**15:
        raise LabError(f"{stage} is far more than a bottle holds. Check the count.")
    text = str(value).strip()
    if text.casefold() in MISSING_MARKS:
        return None
    shown = f"{stage} = {text[:40]}"
    piles = (
        [_PILE.fullmatch(pile.strip()) for pile in text.split("+")] if len(text) <= _MAX_LENGTH else [None]
    )
    if not all(piles):
        if re.fullmatch(r"-\s*[0-9.]+", text):
            raise LabError(f"{shown} is negative. A count is 0 or more.")
        if re.fullmatch(r"[0-9]*[.,][0-9]+", text[:_MAX_LENGTH]):
            raise LabError(f"{shown} is not a whole number. Type the count with digits only.")
        raise LabError(f"{shown} is not a count. Type a whole number, a sum such as 50+13, or NA if missing.")
    total = sum(int(pile[1]) for pile in piles if pile)
    if total > most:
        raise LabError(
            f"{shown} is more than a bottle holds ({most}). "
            "Check the count, or raise the protocol's max_count."
        )
    return total


def parse_counts(given: Mapping[str, Typed], stages: Iterable[str], most: int) -> Counts:
    """The given counts under their stages' own names; `dead` is always allowed."""
    known = list(dict.fromkeys([*stages, DEAD]))
    counts: Counts = {}
    for name, value in given.items():
        stage = stage_named(name, known)
        if stage in counts:
            raise LabError(f"{stage} is given twice. Give it once; piles may be summed, as in {stage}=50+13.")
        counts[stage] = parse_count(stage, value, most)
    return counts


def parse_adjustment(given: Mapping[str, Typed], stages: Iterable[str], most: int) -> dict[str, int]:
    """Signed changes by stage."""
    known, changes = list(stages), {}
    for name, value in given.items():
        stage, text = stage_named(name, known), str(value).strip().replace("−", "-")
        if not re.fullmatch(r"[+-]?[0-9]{1,15}(\.0)?", text) or abs(float(text)) > most:
            raise LabError(
                f"{stage} = {text[:40]} is not an adjustment. "
                f"Give a whole number with its sign: {stage}=-4 for 4 taken out, {stage}=4 for 4 added."
            )
        changes[stage] = int(float(text))
    return changes


def parse_pairs(items: Iterable[str], example: str = "L=113") -> dict[str, str]:
    """NAME=VALUE words as a dictionary."""
    pairs: dict[str, str] = {}
    for item in items:
        name, sign, value = (part.strip() for part in item.partition("="))
        if not (name and sign):
            raise LabError(f"'{item[:40]}' is not of the form NAME=VALUE, as in {example}.")
        if name in pairs:
            raise LabError(f"{name[:40]} is given twice. Give it once.")
        pairs[name] = value
    return pairs


def stage_named(name: str, known: list[str]) -> str:
    """The known stage that a name means, in any case. Refuses others, naming the nearest."""
    if name in known:
        return name
    same = [stage for stage in known if stage.casefold() == name.casefold()]
    if len(same) == 1:
        return same[0]
    spelled = {USUAL_LABELS[stage]: stage for stage in known if stage in USUAL_LABELS}
    raise unknown("stage", name, known, aliases=spelled)


def adjusted(counted: Counts, adjustment: Mapping[str, int], stages: Iterable[str]) -> Counts:
    """counted + adjustment, by stage. A missing count stays missing."""
    return {
        stage: None if (count := counted.get(stage)) is None else count + adjustment.get(stage, 0)
        for stage in stages
    }


def nearest_animal(value: Decimal) -> int:
    """Halves go up, on the exact decimal value: in floats 90 × 0.35 would round to 31, not 32."""
    return int(value.to_integral_value(ROUND_HALF_UP))


def in_words(counts: Mapping[str, int | None], labels: Mapping[str, str]) -> str:
    """'113 larvae, 40 pupae, 4 adults'."""
    return ", ".join(
        f"the {labels[stage]} (not counted)" if count is None else amount(count, labels[stage])
        for stage, count in counts.items()
    )


def in_symbols(counts: Mapping[str, int | None] | None, *, signed: bool = False) -> str:
    """'L 113, P 40, A 4', or with signs 'A -13'."""
    if counts is None:
        return "not known"
    form = "+d" if signed else "d"
    parts = [
        f"{stage} {'missing' if count is None else format(count, form)}" for stage, count in counts.items()
    ]
    return ", ".join(parts) or "no change"
