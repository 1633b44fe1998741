"""How a refusal or a fault reaches the visitor: one plain message, as a page or as JSON."""

from urllib.parse import urlsplit

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from labdb.errors import Conflict, LabError, NotFound, Unavailable
from labdb.lab.census.recording import AlreadyEntered
from labdb.web.access import from_script
from labdb.web.replies import STRICT_HEADERS, as_json, go_to, page
from labdb.web.wording import for_a_page

_STATUS = ((NotFound, 404), (Conflict, 409), (Unavailable, 503), (LabError, 400))
_FAULT = (
    "labdb met a fault of its own. Check whether your last step was saved; the server's log has the details."
)


def refusal(request: Request, error: Exception) -> Response:
    status, message = _explained(error)
    if from_script(request):
        stored = {"census": error.census.to_json()} if isinstance(error, AlreadyEntered) else {}
        response = as_json({"error": message, **stored}, status)
    elif status == 401:
        # After a form, come back to the page that it was on.
        back = urlsplit(str(request.url) if request.method == "GET" else request.headers.get("referer", "/"))
        return go_to("/login", next=f"{back.path}?{back.query}".rstrip("?"))
    else:
        message = for_a_page(message, has_options=request.scope["path"] == "/import")
        response = page(request, "refusal", status, message=message, code=status)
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
    return next(((status, str(error)) for kind, status in _STATUS if isinstance(error, kind)), (500, _FAULT))
