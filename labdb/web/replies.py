"""Pages, redirects, JSON and files."""

import datetime as dt
import json
import re
import secrets
from collections.abc import Iterable
from hashlib import blake2b
from itertools import groupby
from operator import attrgetter
from typing import Any
from urllib.parse import quote, urlencode

from fastapi import Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

from labdb import words
from labdb.experiment.culture import Culture
from labdb.experiment.experiment import Experiment
from labdb.protocol.counts import in_symbols, in_words
from labdb.web import assets
from labdb.web.advice import pieces

# Sent by the pages' script, which shows the answer without leaving the page.
IN_PLACE = "labdb-in-place"
STRICT_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    # The back button must never bring up an instruction that has since changed.
    "Cache-Control": "no-store",
}


def link(path: str, **values: Any) -> str:
    """Names go in the query, since a path cannot carry every one of them: '..' and 'a/b' are fine names."""
    query = urlencode({key: value for key, value in values.items() if value is not None}, doseq=True)
    return f"{path}?{query}" if query else path


def draft_key(experiment: Experiment, *parts: object) -> str:
    """Where a browser keeps what is typed. Another lab at the same address gets other keys."""
    named = json.dumps([experiment.name, str(experiment.versions[0].at), *parts])
    return blake2b(named.encode(), digest_size=12).hexdigest()


def _date(day: dt.date, weekday: bool = False) -> str:
    return f"{day:%A} {day.day} {day:%B %Y}" if weekday else f"{day.day} {day:%b %Y}"


def _in_runs_of(items: Iterable[Any], attribute: str) -> list[tuple[Any, list[Any]]]:
    """Unlike Jinja's groupby, this keeps the order, and takes None for a value."""
    return [(value, list(run)) for value, run in groupby(items, attrgetter(attribute))]


def _in_units(names: Iterable[str], experiment: Experiment) -> list[list[Culture]]:
    """The named cultures in turn: a list for each ring or landscape, and one for those that stand alone."""
    cultures = (experiment.cultures[name] for name in names)
    return [list(run) for _, run in groupby(cultures, attrgetter("ring", "landscape"))]


_TEMPLATES = Environment(
    loader=PackageLoader("labdb.web"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_TEMPLATES.globals.update(
    link=link,
    draft_key=draft_key,
    new_key=lambda: secrets.token_hex(12),
    pieces=pieces,
    assets=assets,
)
_TEMPLATES.filters.update(
    {
        function.__name__: function
        for function in (
            words.amount,
            words.in_runs,
            words.listing,
            words.sentence,
            words.when,
            words.week_of,
        )
    },
    in_symbols=in_symbols,
    in_words=in_words,
    in_runs_of=_in_runs_of,
    in_units=_in_units,
    date=_date,
    time=lambda at: f"{_date(at.astimezone())}, {at.astimezone():%H:%M}",
    twice=lambda value: (value, value),
    # An order's sentences each start with a verb; a name inside one may hold a full stop too.
    sentences=lambda order: re.split(r"(?<=\.) (?=[A-Z][a-z]+ )", order),
)


def page(request: Request, name: str, status: int = 200, /, **values: Any) -> Response:
    """The template `name`, filled in."""
    around = {
        "visitor": getattr(request.state, "visitor", None),
        "experiment": None,
        "path": request.scope["path"],
    }
    return HTMLResponse(_TEMPLATES.get_template(f"{name}.html").render(around | values), status)


def go_to(path: str, /, anchor: str = "", **values: Any) -> Response:
    """Send the browser on to a page, with `values` in its query."""
    return RedirectResponse(link(path, **values) + (anchor and f"#{anchor}"), 303)


def as_json(value: Any, status: int = 200) -> Response:
    """Plain values as a JSON reply."""
    return Response(json.dumps(value, allow_nan=False), status, media_type="application/json")


def attachment(content: bytes, name: str, media_type: str) -> Response:
    """The name is made fit for any file system, and sent both in ASCII and whole."""
    name = re.sub(r'[\\/:*?"<>|\s]+', "-", name).lstrip(".-")
    plain = re.sub(r"[^A-Za-z0-9.()-]", "_", name)
    disposition = f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(name, safe='')}"
    return Response(content, media_type=media_type, headers={"Content-Disposition": disposition})
