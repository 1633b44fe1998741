"""Reading what a page's form sends."""

import datetime as dt
import re
import sys
from collections.abc import AsyncIterator, Mapping
from dataclasses import dataclass
from hashlib import blake2b
from typing import Annotated, Any

from fastapi import Depends, Request
from starlette.datastructures import ImmutableMultiDict, UploadFile

from labdb.errors import LabError, unknown
from labdb.protocol.load import read_protocol_text, shipped_protocols

# A grid has a field for each count of each culture.
_MAX_FIELDS = 100_000


@dataclass(frozen=True)
class Fields:
    """A field that was not sent reads as empty text."""

    sent: ImmutableMultiDict[str, Any]

    def __getitem__(self, name: str) -> str:
        return next(reversed(self.all(name)), "")

    def all(self, name: str) -> list[str]:
        """Every value sent under one name."""
        return [value.replace("\r\n", "\n") for value in self.sent.getlist(name) if isinstance(value, str)]

    def whole(self, name: str, what: str = "") -> int:
        """A field that must hold a whole number."""
        if not re.fullmatch(r"[0-9]{1,18}", text := self[name].strip()):
            raise LabError(f"The {what or name} must be a whole number, of at most 18 digits.")
        return int(text)

    def number(self, name: str, what: str = "number") -> float:
        """A field that must hold a number. A tablet's number pad may have a decimal comma and no point."""
        text = self[name].strip()
        if not re.fullmatch(r"[-+]?(\d{1,18}([.,]\d{0,18})?|[.,]\d{1,18})(e[-+]?\d{1,2})?", text, re.ASCII):
            raise LabError(f"'{text[:40]}' is not a {what}. Type the number alone, as in 31.5.")
        return float(text.replace(",", "."))

    def ticked(self, name: str) -> bool:
        """A checkbox, or a field that says true or false."""
        if (text := self[name].strip().lower()) not in ("", "0", "false", "1", "true"):
            raise LabError(f"{name} is true or false, not '{text[:40]}'.")
        return text in ("1", "true")

    def lines(self, name: str) -> list[str]:
        """A list, sent one item a line or one item a field."""
        return [line.strip() for text in self.all(name) for line in text.split("\n") if line.strip()]

    def under(self, prefix: str) -> dict[str, str]:
        """The fields 'count.L' and 'count.P', as {'L': ..., 'P': ...}."""
        return {
            name.removeprefix(f"{prefix}."): value.strip()
            for name, value in self.sent.items()
            if name.startswith(f"{prefix}.") and isinstance(value, str)
        }

    def file(self, name: str) -> UploadFile | None:
        """The file chosen, if any."""
        value = self.sent.get(name)
        return value if isinstance(value, UploadFile) and value.filename else None

    @property
    def request(self) -> str | None:
        """The key by which a resent form is known. It covers what was typed: edited, it is a new request."""
        whole = repr(sorted((name, str(value)) for name, value in self.sent.multi_items()))
        return blake2b(whole.encode(), digest_size=16).hexdigest() if self["request"] else None

    @property
    def place(self) -> dict[str, Any]:
        """The census that the form is about, as the use cases and the pages both name it."""
        return {"experiment": self["experiment"], "culture": self["culture"], "day": self.whole("day")}


def filled(fields: Mapping[str, str]) -> dict[str, str]:
    """The fields that are not empty."""
    return {name: value for name, value in fields.items() if value}


def own_page(address: str) -> str:
    """The address if it is of this site, and else the first page. Browsers read '//' and '/\\' as another."""
    return address if re.fullmatch(r"/(?![/\\])[!-~]*", address) else "/"


def is_recent(at: dt.datetime) -> bool:
    """The same words from the same person within ten minutes are a form sent again."""
    return dt.datetime.now(dt.UTC) - at < dt.timedelta(minutes=10)


def shipped_text(name: str) -> str:
    """A request may name a shipped protocol, but never a file on the server."""
    if name not in shipped_protocols():
        raise unknown("shipped protocol", name, shipped_protocols())
    return read_protocol_text(name)


async def _read(request: Request) -> AsyncIterator[Fields]:
    # The guards bound the whole request, so no field needs a lower bound of its own.
    async with request.form(max_fields=_MAX_FIELDS, max_files=1, max_part_size=sys.maxsize) as sent:
        fields = Fields(sent)
        request.state.experiment = fields["experiment"]
        yield fields


# Put it after the role among a route's arguments, so that a stranger's upload is never read.
Form = Annotated[Fields, Depends(_read)]
