"""Headers that name a census, such as 'wk 12', 'Offspring_Gen3' or a date."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from labdb.importer.cells.dates import calendar_month, is_date, is_yearless, month_named
from labdb.importer.vocabulary.roles import CULTURES, STEPS, denies_count, folded, hint_of, role_of, tokens_of
from labdb.importer.vocabulary.stages import stage_of

_VALUE = r"(?P<value>[0-9]{1,6}(?:[.,][0-9]{1,6})?)"
_FORMS = [
    re.compile(
        r"(?P<before>.*?)(?<![a-z])(?P<unit>weeks?|wks?|w|days?|d|census|generation|gen|g|time|t|n|f)"
        rf"[ _.=#:(-]*{_VALUE}(?P<after>[^0-9]*)"
    ),
    re.compile(rf"(?P<before>[^0-9]*){_VALUE} ?(?P<unit>weeks?|wks?|days?|d)\b(?P<after>.*)"),
    re.compile(r"(?P<before>[^0-9]*?)(?P<unit>x?)(?P<value>[0-9]{1,6}(?:\.[0-9]{1,6})?)(?P<after>)"),
]
_SHORT_UNITS = {"w": "week", "d": "day", "g": "census", "c": "census"}
_UNIT_WORDS = {
    "week": "weeks?|wks?|w",
    "day": "days?|d|dpi|dai|dat",
    "census": "census|generations?|gen|g",
    "hour": "hours?|hrs?|h",
    "month": "months?|mo",
    "year": "years?|yrs?",
}
_UNIT_WORD = re.compile("|".join(f"(?P<{unit}>{words})" for unit, words in _UNIT_WORDS.items()))
# A unit that is run together with the word before it: 'offspringgen3'.
_UNIT_ENDING = re.compile("(.{3,}?)(week|wk|day|generation|gen|month)")
_ORDINAL = re.compile(r"^(?:st|nd|rd|th)(?![a-z])")
_EDGES = " _-.:,()[]/"


@dataclass(frozen=True)
class Moment:
    """The census that a header names. `what` is the rest of the header, such as a stage."""

    value: str
    unit: str | None
    what: str = ""


def moment_of(header: str, known: Mapping[str, str]) -> Moment | None:
    """A header that has nothing but a time, and perhaps a stage: 'N0', 'Larvae day 4', '2026-03-31'."""
    first, _, rest = header.partition(" ")
    start, _, last = header.rpartition(" ")
    for date, what in ((header, ""), (rest, first), (start, last)):
        if is_date(date) and (not what or stage_of(what, known)):
            return Moment(date, "date", what)
    text = unicodedata.normalize("NFKC", header[:200]).casefold()
    for form in _FORMS:
        if match := form.fullmatch(text):
            what = f"{match['before']} {match['after']}".strip(_EDGES)
            if role_of(what) == "count":
                what = ""
            if not what or stage_of(what, known):
                return Moment(match["value"].replace(",", "."), _SHORT_UNITS.get(match["unit"][:1]), what)
    return None


def moment_within(header: str) -> Moment | None:
    """A time among any other words: 'Offspring_Gen3', 'aphids (24 h)', 'Woche 2', 'n_2026-03-31'."""
    if calendar_month(header) or month_named(header):
        return Moment(header, "month")
    if is_yearless(header):
        return Moment(header, "date")
    if (found := re.search(r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{2,4}", header)) and is_date(found[0]):
        return Moment(found[0], "date", header.replace(found[0], " ").strip(_EDGES))
    numbers = list(re.finditer(_VALUE, header[:200]))
    for number in numbers:
        before, after = header[: number.start()], _ORDINAL.sub("", header[number.end() :])
        value = number[0].replace(",", ".")
        if left := tokens_of(before):
            word, rest = left[-1][0].casefold(), before[: left[-1].start()]
            if run_on := _UNIT_ENDING.fullmatch(word):
                word, rest = run_on[2], rest + run_on[1]
            if unit := _UNIT_WORD.fullmatch(word):
                return Moment(value, unit.lastgroup, _joined(rest, after))
        if (right := tokens_of(after)) and (unit := _UNIT_WORD.fullmatch(right[0][0].casefold())):
            return Moment(value, unit.lastgroup, _joined(before, after[right[0].end() :]))
    if len(numbers) != 1:
        return None
    what = _joined(header[: numbers[0].start()], header[numbers[0].end() :])
    if (hint := hint_of(what)) in STEPS:
        return Moment(numbers[0][0].replace(",", "."), hint)
    is_a_name = role_of(what) in (*CULTURES, "treatment", "design") or hint
    return None if is_a_name else Moment(numbers[0][0].replace(",", "."), None, what)


def _joined(before: str, after: str) -> str:
    return f"{before.strip(_EDGES)} {after.strip(_EDGES)}".strip()


def census_headers(headers: Iterable[str], known: Mapping[str, str]) -> dict[int, Moment]:
    """The columns whose header has nothing but a time, and perhaps a stage."""
    return {i: moment for i, header in enumerate(headers) if header and (moment := moment_of(header, known))}


def census_groups(headers: Iterable[str], known: Mapping[str, str]) -> dict[str, dict[int, Moment]]:
    """The other headers that hold a time, grouped by the rest of their words.

    A number with no unit counts only if its header recurs with other numbers.
    """
    groups: dict[str, dict[int, Moment]] = defaultdict(dict)
    for i, header in enumerate(headers):
        moment = None if not header or moment_of(header, known) else moment_within(header)
        if moment and not denies_count(moment.what) and role_of(moment.what) in (None, "count", "census"):
            groups[folded(moment.what)][i] = moment
    return {
        word: group
        for word, group in groups.items()
        if len(group) > 1 or all(moment.unit for moment in group.values())
    }
