"""The lab as a whole: how its backups stand, and its calendar."""

from fastapi import APIRouter, HTTPException, Request, Response

from labdb.lab.census.agenda import calendar_ics
from labdb.lab.maintenance.accounts import holder_of, new_calendar_key
from labdb.lab.maintenance.database import backup_status
from labdb.lab.session import Lab
from labdb.web.access import Needs, Viewer
from labdb.web.replies import attachment, link, page

router = APIRouter()


@router.get("/lab")
def overview(request: Request, lab: Viewer) -> Response:
    """Without accounts the calendar needs no key, so its address is shown at once."""
    return _page(request, lab, None if request.state.visitor.logged_in else link("/calendar.ics"))


@router.post("/calendar/link")
def subscribe(request: Request, lab: Viewer) -> Response:
    """A calendar program cannot log in, so its address holds a key that opens nothing else."""
    key = new_calendar_key(lab) if request.state.visitor.logged_in else None
    return _page(request, lab, link("/calendar.ics", key=key))


@router.get("/calendar.ics")
def calendar(request: Request, key: str | None = None, experiment: str | None = None) -> Response:
    """The days still to come, for a viewer or for the holder of a calendar key."""
    if key is None:
        lab = Needs("viewer")(request)
    elif holder_of(request.app.state.lab, "calendar", key):
        lab = request.app.state.lab
    else:
        raise HTTPException(403, "That calendar address has been ended. Make a new one on the Lab page.")
    return attachment(calendar_ics(lab, experiment), "labdb.ics", "text/calendar")


def _page(request: Request, lab: Lab, calendar_path: str | None) -> Response:
    address = calendar_path and f"{request.url.scheme}://{request.url.netloc}{calendar_path}"
    return page(request, "lab", backup=backup_status(lab), calendar=address)
