"""The code on a bottle's label, and reading it back from a scanner.

The code is ASCII, since a scanner types it as a keyboard would. It sends key positions, not characters, so
Caps Lock or another keyboard layout garbles it in a way that can be undone.
"""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from urllib.parse import quote, unquote

_PREFIX = "labdb/"
# Under any of the layouts: the prefix, and two names that follow the same separator.
_ANY_CODE = re.compile(r"l[aq]bdb([/\-_!§&>:.])(?:(?!\1)\S)+\1(?:(?!\1)\S)+$", re.IGNORECASE)

# What each key gives alone and with Shift, in the same order of keys.
_LAYOUTS = {
    "US": ("1234567890-qwertyuiopasdfghjkl;zxcvbnm,./", "!@#$%^&*()_QWERTYUIOPASDFGHJKL:ZXCVBNM<>?"),
    "German": ("1234567890ßqwertzuiopasdfghjklöyxcvbnm,.-", '!"§$%&/()=?QWERTZUIOPASDFGHJKLÖYXCVBNM;:_'),
    "French": ("&é\"'(-è_çà)azertyuiopqsdfghjklmwxcvbn,;:!", "1234567890°AZERTYUIOPQSDFGHJKLMWXCVBN?./§"),
}


@dataclass(frozen=True)
class Scan:
    """A label as read. `garbled_by` names what had to be undone, such as "Caps Lock", or is empty."""

    experiment: str
    culture: str
    garbled_by: str = ""


def label_code(experiment: str, culture: str) -> str:
    """The text in a label's QR code."""
    return f"{_PREFIX}{quote(experiment, safe='')}/{quote(culture, safe='')}"


def holds_code(text: str) -> bool:
    """Whether text ends in a label's code, garbled or not, as a note does if a label is scanned into it."""
    return bool(_ANY_CODE.search(text.strip()[-1000:]))


def read_code(text: str) -> tuple[str, str] | None:
    """The experiment and culture that a scan most likely names, or None if the text holds no code."""
    scan = next(readings(text), None)
    return (scan.experiment, scan.culture) if scan else None


def readings(text: str) -> Iterator[Scan]:
    """Every label that could have been typed as `text`, the least garbled first."""
    found = _ANY_CODE.search(text.strip()[-1000:])
    if not found:
        return
    for cause, keys in _garblings():
        code = found[0].translate(keys)
        parts = code.split("/")
        if code.startswith(_PREFIX) and len(parts) == 3:
            yield Scan(unquote(parts[1]), unquote(parts[2]), cause)


def match_scan(text: str, cultures: Mapping[str, Collection[str]]) -> Scan | None:
    """The one bottle that a scan can mean, given each experiment's cultures. None if none or several fit."""
    scans = list(readings(text))
    if scans and not scans[0].garbled_by:
        return scans[0] if scans[0].culture in cultures.get(scans[0].experiment, ()) else None
    # Some systems give capitals under Caps Lock even with Shift, so the case of a garbled name is unknown.
    matches: dict[tuple[str, str], Scan] = {}
    for scan, experiment in product(scans, cultures):
        if experiment.casefold() != scan.experiment.casefold():
            continue
        for culture in cultures[experiment]:
            if culture.casefold() == scan.culture.casefold():
                matches.setdefault((experiment, culture), Scan(experiment, culture, scan.garbled_by))
    if len(matches) > 1:
        exact = {(scan.experiment, scan.culture) for scan in scans}
        matches = {place: scan for place, scan in matches.items() if place in exact}
    return next(iter(matches.values())) if len(matches) == 1 else None


def _garblings() -> Iterator[tuple[str, dict[int, str]]]:
    """Each cause, with the table that turns what arrived back into what the scanner meant."""
    others = [name for name in _LAYOUTS if name != "US"]
    pairs = [("US", "US"), *(("US", name) for name in others), *((name, "US") for name in others)]
    pairs += [(name, name) for name in others]
    for scanner, computer in pairs:
        meant, (alone, shifted) = "".join(_LAYOUTS[scanner]), _LAYOUTS[computer]
        causes = []
        if scanner != computer:
            causes.append(f"a {computer} keyboard layout, where the scanner types for a {scanner} one")
        yield " and ".join(causes), _table(alone + shifted, meant)
        with_caps_lock = " and ".join([*causes, "Caps Lock"])
        letters_swapped = "".join(key if key == "ß" else key.swapcase() for key in alone + shifted)
        yield with_caps_lock, _table(letters_swapped, meant)
        if computer != "US":
            # On Windows these layouts' Caps Lock shifts the digits and signs too; the German one spares '-'.
            all_swapped = _table(shifted + alone, meant)
            if computer == "German":
                all_swapped |= _table("-_", meant[len(alone) - 1] + meant[-1])
            yield with_caps_lock, all_swapped


def _table(arrived: str, meant: str) -> dict[int, str]:
    return dict(zip(map(ord, arrived), meant, strict=True))
