"""The lab's log: readings, and happenings that may affect the animals."""

import datetime as dt

from fastapi import APIRouter, Request, Response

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
        running=[design.name for design in list_experiments(lab) if not design.closed],
        today=dt.date.today(),
    )


@router.post("/log")
def add(lab: Technician, form: Form) -> Response:
    kind, note = form["kind"].strip(), form["note"].strip()
    value = form.number("value", "reading") if form["value"].strip() else None
    date, experiment = form["date"] or dt.date.today().isoformat(), form["experiment"] or None
    recent = (
        (event.user, event.kind, event.note, event.value, event.date.isoformat(), event.experiment)
        for event in list_events(lab)
        if event.at and is_recent(event.at)
    )
    if (lab.user, kind, note, value, date, experiment) not in recent:
        add_event(lab, kind, note, value=value, date=date, experiment=experiment)
    return go_to("/log")
