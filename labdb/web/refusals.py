"""How a refusal or a fault reaches the visitor: one plain message, as a page or as JSON."""

from urllib.parse import urlsplit

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from labdb.advice import Message
from labdb.errors import Conflict, LabError, NotFound, Unavailable
from labdb.lab.census.recording import AlreadyEntered
from labdb.web.access import from_script
from labdb.web.advice import advice_json
from labdb.web.replies import STRICT_HEADERS, as_json, go_to, page

_STATUS = ((NotFound, 404), (Conflict, 409), (Unavailable, 503), (LabError, 400))
_FAULT = (
    "labdb met a fault of its own. Check whether your last step was saved; the server's log has the details."
)


def refusal(request: Request, error: Exception) -> Response:
    """The reply to any error: JSON for a script, and otherwise a page."""
    status, message = _explained(error)
    if from_script(request):
        stored = {"census": error.census.to_json()} if isinstance(error, AlreadyEntered) else {}
        response = as_json({"error": message, **advice_json(Message(message)), **stored}, status)
    elif status == 401:
        # After a form, come back to the page that it was on.
        back = urlsplit(str(request.url) if request.method == "GET" else request.headers.get("referer", "/"))
        return go_to("/login", next=f"{back.path}?{back.query}".rstrip("?"))
    else:
        about = getattr(request.state, "experiment", None) or request.query_params.get("experiment")
        response = page(request, "refusal", status, message=message, code=status, about=about)
    # The reply to a fault is sent from outside the guards.
    response.headers.update(STRICT_HEADERS | (getattr(error, "headers", None) or {}))
    return response


def _explained(error: Exception) -> tuple[int, str]:
    if isinstance(error, HTTPException):
        return error.status_code, "There is no such page." if error.status_code == 404 else error.detail
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        if first["type"] == "json_invalid" or tuple(first["loc"]) == ("body",):
            return 422, "Send one JSON object, with the header 'Content-Type: application/json'."
        return 422, f"{'.'.join(map(str, first['loc'][1:3]))}: {first['msg']}."
    if isinstance(error, LabError):
        return next(status for kind, status in _STATUS if isinstance(error, kind)), error.message
    return 500, _FAULT
