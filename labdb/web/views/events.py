"""The lab's log: readings, and happenings that may affect the animals."""

import datetime as dt

from fastapi import APIRouter, Request, Response

from labdb.errors import LabError
from labdb.lab.events import add_event, list_events
from labdb.lab.experiments import list_experiments
from labdb.web.access import Technician, Viewer
from labdb.web.forms import Form, is_recent
from labdb.web.replies import go_to, page

router = APIRouter()
_USUAL_KINDS = ("temperature", "humidity", "flour")
_MAX_SHOWN = 200


@router.get("/log")
def log(request: Request, lab: Viewer) -> Response:
    events = list_events(lab)[::-1]
    return page(
        request,
        "log",
        events=events[:_MAX_SHOWN],
        total=len(events),
        kinds=dict.fromkeys([*_USUAL_KINDS, *(event.kind for event in events)]),
        running=[each.name for each in list_experiments(lab) if not each.closed],
        today=dt.date.today(),
    )


@router.post("/log")
def add(lab: Technician, form: Form) -> Response:
    kind, note, value = form["kind"].strip(), form["note"].strip(), _reading(form["value"].strip())
    date, experiment = form["date"] or dt.date.today().isoformat(), form["experiment"] or None
    recent = (
        (each.user, each.kind, each.note, each.value, each.date.isoformat(), each.experiment)
        for each in list_events(lab)
        if each.at and is_recent(each.at)
    )
    if (lab.user, kind, note, value, date, experiment) not in recent:
        add_event(lab, kind, note, value=value, date=date, experiment=experiment)
    return go_to("/log")


def _reading(text: str) -> float | None:
    """A tablet's number pad may have a decimal comma and no point."""
    try:
        return float(text.replace(",", ".")) if text else None
    except ValueError:
        raise LabError(f"'{text[:40]}' is not a reading. Type the number alone, as in 31.5.") from None
