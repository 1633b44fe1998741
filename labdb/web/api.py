"""The JSON API. Routes are named after the commands, and give what those print with --json.

A line of the table makes a route from a use case, which then takes that function's arguments.
"""

import datetime as dt
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.security import HTTPBearer

from labdb.errors import NotFound
from labdb.experiment.experiment import Experiment
from labdb.lab import amendments, cultures, events, experiments, holidays, photos
from labdb.lab.analysis import (
    dynamics,
    extinction,
    fitting,
    forecasting,
    power,
    sealing,
    simulation,
    stability,
    stationary,
)
from labdb.lab.census import agenda, chores, corrections, entry, flags, repeating, series
from labdb.lab.search import search
from labdb.lab.session import Lab
from labdb.serialise import JsonObject
from labdb.web import jobs, schemas
from labdb.web.access import Scientist, Technician, Viewer
from labdb.web.forms import Form
from labdb.web.replies import as_json
from labdb.web.routes import Route, add_route
from labdb.web.views.importing import imported
from labdb.web.views.photos import attached
from labdb.web.worker import LONG

ABOUT = (
    "Post a census and get its instruction. In a lab with accounts, send a token from `labdb user token`; "
    "in one without, the header Labdb-User names who is working."
)


def _create(
    lab: Lab,
    experiment: str,
    protocol: str | None = None,
    text: str | None = None,
    start: dt.date | str | None = None,
    seed: int | None = None,
) -> Experiment:
    """Lay out an experiment's cultures, and store week 0."""
    return experiments.create_experiment(lab, experiment, text=text, start=start, seed=seed)


def _amend(lab: Lab, experiment: str, reason: str = "", dry_run: bool = False, **change: Any) -> JsonObject:
    """What an amendment changes. With `dry_run` it is not stored, and needs no reason."""
    changes, version = amendments.preview_amendment(lab, experiment, **change).to_json(), None
    if not dry_run:
        version = amendments.amend_experiment(lab, experiment, reason=reason, **change).versions[-1].number
    return changes | {"version": version, "dry_run": dry_run}


def _latest_fit(lab: Lab, experiment: str) -> object:
    """The latest stored fit."""
    if (latest := fitting.latest_fit(lab, experiment)) is None:
        raise NotFound(f"{experiment} has no fit yet. Post to /api/fit to make one.")
    return latest


_ENTRY, _FLAGS = schemas.Entry, list[schemas.Flag]
ROUTES = (
    Route("POST census/add", "technician", entry.add_census, gives=_ENTRY),
    Route("POST census/done", "technician", entry.confirm_census, gives=_ENTRY),
    Route("POST census/undo", "technician", entry.undo_confirmation, gives=_ENTRY),
    Route("POST census/repeat", "technician", repeating.repeat_census, gives=_ENTRY),
    Route("POST census/choose", "technician", repeating.choose_count, gives=_ENTRY),
    Route("GET census/counting-error", "viewer", repeating.get_counting_error),
    Route("POST census/questions", "viewer", corrections.correction_questions),
    Route("POST census/recount", "technician", corrections.recount_census, gives=_ENTRY),
    Route("POST census/correct", "technician", corrections.correct_census, gives=_ENTRY),
    Route("POST census/move", "technician", corrections.move_census, gives=_ENTRY),
    Route("POST census/miss", "technician", entry.miss_census, gives=_ENTRY),
    Route("POST census/void", "technician", corrections.void_census),
    Route("GET census/show", "viewer", entry.get_census, gives=_ENTRY),
    Route("GET due", "viewer", agenda.get_due),
    Route("GET experiment/list", "viewer", experiments.list_experiments),
    Route("GET experiment/show", "viewer", experiments.get_experiment),
    Route("POST experiment/create", "scientist", _create),
    Route("POST experiment/amend", "scientist", _amend, takes=amendments.amend_experiment),
    Route("POST experiment/withdraw", "scientist", amendments.withdraw_amendment),
    Route("POST experiment/shift", "scientist", holidays.shift_schedule),
    Route("POST experiment/close", "scientist", experiments.close_experiment),
    Route("POST experiment/reopen", "scientist", experiments.reopen_experiment),
    Route("POST culture/mark", "technician", cultures.mark_culture, "nothing"),
    Route("POST culture/replace", "scientist", cultures.replace_culture),
    Route("POST closed", "technician", holidays.record_closure),
    Route("POST task/done", "technician", chores.tick_task),
    Route("POST note", "technician", experiments.add_note, "nothing"),
    Route("GET photo/list", "viewer", photos.list_photos),
    Route("POST event/add", "technician", events.add_event),
    Route("GET event/list", "viewer", events.list_events),
    Route("GET history", "viewer", series.get_history, "marked"),
    Route("GET search", "viewer", search, most={"limit": 1000}),
    Route("GET flags", "viewer", flags.list_flags, "marked", gives=_FLAGS),
    Route("POST flag/accept", "technician", flags.accept_flag, "marked", gives=_FLAGS),
    Route("POST flag/resolve", "technician", flags.resolve_flag, "marked", gives=_FLAGS),
    Route("GET fit", "viewer", _latest_fit),
    Route("POST fit", "scientist", fitting.fit, lane=LONG, most={"refits": 5000}),
    Route("POST seal/add", "scientist", sealing.seal_fit),
    Route("GET seal/list", "viewer", sealing.list_seals),
    Route("GET seal/score", "viewer", sealing.score_seal, lane=LONG),
    Route("POST compare", "viewer", fitting.compare, lane=LONG),
    Route("POST forecast", "viewer", jobs.forecast, lane=LONG, takes=forecasting.forecast),
    Route("POST stability", "viewer", stability.stability, lane=LONG, most={"refits": 5000}),
    Route("POST extinction", "viewer", extinction.extinction, lane=LONG),
    Route("POST stationary", "viewer", stationary.stationary, lane=LONG),
    Route("POST dynamics/show", "viewer", jobs.show_dynamics, lane=LONG, takes=dynamics.get_dynamics),
    Route("POST dynamics/scan", "viewer", dynamics.scan_dynamics, lane=LONG, most={"points": 2001}),
    Route("POST dynamics/map", "viewer", dynamics.map_dynamics, lane=LONG, most={"points": 121}),
    Route("POST dynamics/cycles", "viewer", dynamics.list_cycles, lane=LONG, most={"period": 50}),
    Route("POST dynamics/observed", "viewer", dynamics.observe_dynamics, lane=LONG),
    Route("POST simulate", "scientist", jobs.simulate, lane=LONG, takes=simulation.rehearse),
    Route("POST power", "scientist", jobs.power, lane=LONG, takes=power.power),
)

# The bearer scheme is here for the schema alone: each route's role does the checking.
router = APIRouter(
    dependencies=[Depends(HTTPBearer(auto_error=False))], responses={"4XX": {"model": schemas.Refusal}}
)
for route in ROUTES:
    add_route(router, route)


@router.get("/api/census/list")
def census_list(
    lab: Viewer, experiment: str, culture: Annotated[list[str] | None, Query()] = None
) -> Response:
    """What was counted, done and returned, in all or some cultures."""
    record = series.load_record(lab, experiment, culture)
    mark = {"simulated": record.experiment.simulated}
    return as_json([census.to_json() | mark for census in record.censuses()])


@router.post("/api/import", openapi_extra=schemas.upload(dry_run="boolean"))
async def import_file(request: Request, lab: Scientist, form: Form) -> Response:
    """Bring in a spreadsheet: all of it, or none. The other fields are the options of `labdb import`."""
    summary = await imported(request, lab, form, dry_run=form.ticked("dry_run"))
    return as_json(summary.to_json())


@router.post("/api/photo/add", openapi_extra=schemas.upload(culture="string", week="number", note="string"))
async def photo_add(request: Request, lab: Technician, form: Form) -> Response:
    """Attach a photo to a census, a culture or an experiment. GET /photo?id=N gives the picture."""
    return as_json((await attached(request, lab, form)).to_json())


@router.get("/openapi.json", include_in_schema=False)
def openapi(request: Request, lab: Viewer) -> Response:
    return as_json(request.app.openapi())
