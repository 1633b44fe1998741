"""Today's work, and the way from a scanned label to its bottle."""

import datetime as dt

from fastapi import APIRouter, Request, Response

from labdb.lab.census.agenda import get_due
from labdb.lab.census.chores import tick_task
from labdb.lab.census.open_bottles import who_has_what
from labdb.lab.census.scanning import find_bottle
from labdb.lab.experiments import list_experiments
from labdb.lab.maintenance.database import backup_status
from labdb.web.access import Technician, Viewer
from labdb.web.forms import Form
from labdb.web.replies import go_to, page

router = APIRouter()


@router.get("/")
def today(request: Request, lab: Viewer) -> Response:
    """What there is to count, confirm, set up and do between censuses."""
    agendas = get_due(lab)
    busy = [agenda for agenda in agendas if agenda.busy or agenda.finished]
    return page(
        request,
        "today",
        date=dt.date.today(),
        busy=busy,
        holders={agenda.experiment.name: who_has_what(lab, agenda) for agenda in busy},
        later=[agenda for agenda in agendas if not (agenda.busy or agenda.finished)],
        empty=not (agendas or list_experiments(lab)),
        backup=backup_status(lab),
    )


@router.post("/today/task")
def tick(lab: Technician, form: Form) -> Response:
    """Tick off work between censuses, or say why it was not done, for all the bottles that the page named."""
    tick_task(
        lab,
        form["experiment"],
        form["task"],
        day=form.whole("day"),
        cultures=form.all("culture"),
        date=form["date"] or None,
        note=form["note"],
        skipped=form.ticked("skipped"),
    )
    return go_to("/")


@router.get("/scan")
def scan(request: Request, lab: Viewer, code: str = "", experiment: str = "") -> Response:
    """`code` is a label's code, or a culture's name: in `experiment`, or else in the one that has it."""
    found = find_bottle(lab, code, experiment)
    if not request.state.visitor.may("technician"):
        return go_to("/culture", experiment=found.experiment, culture=found.culture)
    garbled = 1 if found.garbled_by else None
    return go_to("/bench", experiment=found.experiment, culture=found.culture, garbled=garbled)
