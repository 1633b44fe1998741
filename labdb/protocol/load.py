"""From a protocol's name, file or text to a checked `Protocol`, with errors that give their place."""

import codecs
import re
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal, InvalidOperation
from functools import lru_cache
from pathlib import Path

from pydantic import ValidationError
from pydantic_core import ErrorDetails, PydanticCustomError

from labdb.advice import WayOut
from labdb.errors import LabError, unknown
from labdb.protocol.fields import Place, refusal
from labdb.protocol.resolved import Protocol
from labdb.resources import shipped
from labdb.words import harmless, sentence

MAX_BYTES = 2_000_000
_MAX_FAULTS = 10
_PROSE_KEYS = ("title", "description", "citation", "assumptions", "note", "returned")
# What each table of a list starts with, where the tables are usually written inline.
_FIRST_KEYS = {"rules": r"\brule\s*="} | dict.fromkeys(
    ("levels", "tasks", "blocks", "measurements"), r"\bname\s*="
)
_MARKS = ((codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"))
# tomllib needs memory by the square of a dotted key's length, and puts no limit on 0x numbers.
_KEY_PART = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')"""
_UNBOUNDED = re.compile(
    rf"(?m)(?:^|[{{,\[])[ \t]*+(?:{_KEY_PART}[ \t]*+\.[ \t]*+){{20}}|0[xob][0-9a-fA-F_]{{100}}"
)


def shipped_protocols() -> dict[str, Path]:
    """The files of the protocols that come with labdb, by name."""
    return {path.stem: path for path in sorted(shipped("protocols").glob("*.toml"))}


def read_protocol_text(source: str | Path) -> str:
    """The text of a shipped protocol, or of a file. A shipped name wins; write ./name for a file."""
    names = shipped_protocols()
    path = names.get(source, Path(source)) if isinstance(source, str) else source
    try:
        with path.open("rb") as file:
            return decode_protocol(file.read(MAX_BYTES + 1), str(source))
    except FileNotFoundError:
        raise unknown("protocol or file", str(source), names) from None
    except (OSError, ValueError) as error:
        raise LabError(f"Cannot read the protocol {source}: {getattr(error, 'strerror', error)}.") from None


def decode_protocol(data: bytes, source: str) -> str:
    """TOML is UTF-8, but Windows editors add a mark or save UTF-16, and both can be told for sure."""
    if len(data) > MAX_BYTES:
        raise LabError(f"{source} is over {MAX_BYTES // 10**6} MB, too large to be a protocol.")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    try:
        text = data.decode(encoding)
    except UnicodeError as error:
        line = data[: getattr(error, "start", 0)].count(b"\n") + 1
        raise LabError(f"{source}, line {line}: this is not UTF-8 text. Save the file as UTF-8.") from None
    if "\0" in text:
        raise LabError(f"{source} is not UTF-8 text. Save the file as UTF-8.")
    return re.sub(r"\r\n?", "\n", text)


class InvalidProtocol(LabError):
    """A text that is no protocol. `problems` holds each fault's place and sentence, for a form's fields."""

    problems: Sequence[tuple[Place, str]] = ()


@lru_cache(maxsize=64)
def parse_protocol(text: str, source: str = "The protocol", new: bool = False) -> Protocol:
    """Parse and check a protocol. A `new` one must also meet the demands made since the first release."""
    from labdb.protocol.validation import check_protocol

    data = _read_toml(text, source)
    with _located(text, source):
        if new:
            _refuse_control_characters(data, ())
        protocol = Protocol.model_validate(data)
        check_protocol(protocol, new)
    return protocol


@lru_cache(maxsize=64)
def stored_protocol(text: str) -> Protocol:
    """Parse a protocol from the lab's own database. It was checked when it was stored, so it is not again."""
    data = _read_toml(text, "The stored protocol")
    with _located(text, "The stored protocol"):
        return Protocol.model_validate(data)


def _read_toml(text: str, source: str) -> dict[str, object]:
    if not text.strip():
        raise _not_toml(f"{source} is empty.", WayOut("Start from a copy of a shipped one", "copy_protocol"))
    if found := _UNBOUNDED.search(text):
        line = text.count("\n", 0, found.end()) + 1
        raise _not_toml(f"{source}, line {line}: this key or number is far too long. Shorten it.")
    try:
        return tomllib.loads(text, parse_float=_decimal)
    except (ValueError, RecursionError, InvalidOperation) as error:
        hint = _toml_hint(text, str(error))
        raise _not_toml(harmless(f"{source} is not valid TOML: {error}.{hint}")) from None


def _not_toml(*parts: str | WayOut) -> InvalidProtocol:
    error = InvalidProtocol(*parts, cause="not-toml")
    error.problems = [((), error.message)]
    return error


@contextmanager
def _located(text: str, source: str) -> Iterator[None]:
    """Turn the refusals of validators into one error that gives their lines."""
    try:
        yield
    except ValidationError as error:
        details = error.errors()[:_MAX_FAULTS]
        problems = [_problem(detail) for detail in details]
        missing = [detail["loc"] for detail in details if detail["type"] == "missing"]
    except PydanticCustomError as error:
        problems, missing = [((error.context or {})["place"], error.message())], []
    else:
        return
    lines = []
    for place, message in problems:
        # A key that is missing is placed at its table.
        shown = place[:-1] if place in missing else place
        lines.append(harmless(f"{source}{_where(text, shown)}: {message}"))
    refused = InvalidProtocol("\n".join(lines), cause="invalid-protocol")
    refused.problems = [(place, harmless(message)) for place, message in problems]
    raise refused from None


def _refuse_control_characters(value: object, place: Place) -> None:
    """They could steer a terminal. Prose may have tabs and line breaks; a name may not."""
    if isinstance(value, dict):
        for name, item in value.items():
            _refuse_control_characters(name, place)
            _refuse_control_characters(item, (*place, name))
    elif isinstance(value, list):
        for index, item in enumerate(value):
            _refuse_control_characters(item, (*place, index))
    elif isinstance(value, str) and not value.isprintable():
        is_prose = any(part in _PROSE_KEYS for part in place[-2:])
        if harmless(value) != value or (not is_prose and re.search(r"[\t\n]", value.strip())):
            raise refusal(f"{value[:40]!r} holds a control character. Take it out.", *place)


def _decimal(text: str) -> Decimal:
    """Exact, so that halves round as written. A huge exponent would take for ever to check."""
    value = Decimal(text)
    if value.is_finite() and abs(value.adjusted()) > 400:
        raise ValueError(f"the number {text[:40]} is out of range")
    return value


def _toml_hint(text: str, error: str) -> str:
    found = re.search(r"at line (\d+)", error)
    line = text.split("\n")[int(found[1]) - 1][:200] if found else ""
    if re.search("[“”‘’]", line):
        return ' Use straight quotes ("), not curly ones.'
    if "\N{NO-BREAK SPACE}" in line:
        return " That line holds a no-break space; type a plain one."
    if re.search(r"=\s*[0-9]+,[0-9]", line):
        return " Write decimals with a point: 0.35."
    return f" The line reads: {line.strip()}" if line else ""


def _problem(detail: ErrorDetails) -> tuple[Place, str]:
    place = tuple(part for part in detail["loc"] if part != "[key]")
    if detail["type"] == "labdb":
        return (*place, *detail["ctx"]["place"]), detail["msg"]
    if detail["type"] == "missing":
        return place, f"The key {place[-1]} is missing. Add it."
    value = detail["input"]
    shown = repr(value) if isinstance(value, str) else str(value)
    if isinstance(value, dict | list):
        shown = "This"
    message = re.sub(r"^(Decimal input|Input|String|List|Dictionary) ", "it ", detail["msg"])
    message = re.sub(r"a valid dictionary.*", "a table", message)
    return place, sentence(f"{shown[:60]} will not do: {message}.")


def _where(text: str, place: Place) -> str:
    """', line 14, treatments[2].rules[1].mu_a', counting from 1 as people do."""
    path = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")
    line = _line(text, place)
    return "".join(f", {part}" for part in (line and f"line {line}", path) if part)


def _line(text: str, place: Place) -> int | None:
    """The line of a place. tomllib keeps no positions, so follow the keys through the text."""
    bare = re.sub(r"#.*", lambda comment: " " * len(comment[0]), text)
    position = None
    for index, part in enumerate(place):
        if isinstance(part, str):
            pattern, skip = rf"(?<![\w-]){re.escape(part)}[\"']?\s*(=|\]\]?)", 0
            pattern = pattern if index else rf"(?m)^[ \t\[\"']*{pattern}"
        else:
            key = re.escape(str(place[index - 1]))
            opening = _FIRST_KEYS.get(key, rf"\b{key}\s*\]\]")
            pattern, skip = opening, part
        found = [match.start() for match in re.compile(pattern).finditer(bare, position or 0)]
        if len(found) <= skip:
            break
        position = found[skip]
    return None if position is None else bare.count("\n", 0, position) + 1
