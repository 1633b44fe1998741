"""Today's work, and the way from a scanned label to its bottle."""

import datetime as dt
import unicodedata

from fastapi import APIRouter, Request, Response

from labdb.errors import LabError, NotFound
from labdb.lab.census.agenda import get_due
from labdb.lab.experiments import list_experiments
from labdb.protocol.label_codes import read_code
from labdb.web.access import Viewer
from labdb.web.replies import go_to, page
from labdb.words import some_of

router = APIRouter()


@router.get("/")
def today(request: Request, lab: Viewer) -> Response:
    agendas = get_due(lab)
    return page(
        request,
        "today",
        date=dt.date.today(),
        busy=[each for each in agendas if each.to_do or each.finished],
        later=[each for each in agendas if not (each.to_do or each.finished)],
        empty=not (agendas or list_experiments(lab)),
        backup_fault=request.app.state.backup_fault,
    )


@router.get("/scan")
def scan(request: Request, lab: Viewer, code: str = "", experiment: str = "") -> Response:
    """`code` is a label's code, or a culture's name: in `experiment`, or else in the one that has it."""
    culture = unicodedata.normalize("NFC", code.strip())
    if scanned := read_code(code):
        experiment, culture = scanned
    elif not experiment:
        holders = [
            each.name for each in list_experiments(lab) if not each.closed and culture in each.cultures
        ]
        if not holders:
            raise NotFound(f"No open experiment has a culture '{culture[:200]}'. Scan its label, or pick it.")
        if len(holders) > 1:
            raise LabError(f"{some_of(holders)} each have a culture {culture}. Scan its label, or pick it.")
        experiment = holders[0]
    path = "/bench" if request.state.visitor.may("technician") else "/culture"
    return go_to(path, experiment=experiment, culture=culture)
