"""The JSON API. Routes are named after the commands, and give what those print with --json."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.security import HTTPBearer

from labdb.errors import LabError, NotFound
from labdb.lab import experiments
from labdb.lab.analysis.fitting import latest_fit
from labdb.lab.census import corrections, entry, flags
from labdb.lab.census.agenda import get_due
from labdb.lab.census.series import get_history, load_record
from labdb.lab.events import add_event, list_events
from labdb.lab.session import Lab
from labdb.web import jobs, schemas
from labdb.web.access import Scientist, Technician, Viewer
from labdb.web.forms import Form, shipped_text
from labdb.web.replies import as_json
from labdb.web.views.importing import imported
from labdb.web.worker import in_worker

ABOUT = (
    "Post a census and get its instruction. In a lab with accounts, send a token from `labdb user token`; "
    "in one without, the header Labdb-User names who is working."
)

# The bearer scheme is here for the schema alone: each route's role does the checking.
router = APIRouter(
    dependencies=[Depends(HTTPBearer(auto_error=False))], responses={"4XX": {"model": schemas.Refusal}}
)


@router.post("/api/census/add", response_model=schemas.Entry)
def census_add(lab: Technician, body: schemas.Add) -> Response:
    """Save a culture's counts, and get its flags and instruction. A 409 holds the stored `census`, if any."""
    return as_json(entry.add_census(lab, **dict(body)).to_json())


@router.post("/api/census/done", response_model=schemas.Entry)
def census_done(lab: Technician, body: schemas.Done) -> Response:
    """Confirm an instruction, or say what was really done and why."""
    return as_json(entry.confirm_census(lab, **dict(body)).to_json())


@router.post("/api/census/recount", response_model=schemas.Entry)
def census_recount(lab: Technician, body: schemas.Recount) -> Response:
    """Count again before confirming. Both counts are kept."""
    return as_json(corrections.recount_census(lab, **dict(body)).to_json())


@router.post("/api/census/correct", response_model=schemas.Entry)
def census_correct(lab: Technician, body: schemas.Correct) -> Response:
    """Correct a count, a confirmation, the date or who counted. The old value is kept."""
    return as_json(corrections.correct_census(lab, **dict(body)).to_json())


@router.post("/api/census/miss", response_model=schemas.Entry)
def census_miss(lab: Technician, body: schemas.Miss) -> Response:
    """Record that a culture was not counted."""
    return as_json(entry.miss_census(lab, **dict(body)).to_json())


@router.post("/api/census/void")
def census_void(lab: Technician, body: schemas.Void) -> Response:
    """Strike out a census entered by mistake. It stays in the trail."""
    return as_json(corrections.void_census(lab, **dict(body)).to_json())


@router.get("/api/census/show", response_model=schemas.Entry)
def census_show(lab: Viewer, place: Annotated[schemas.Place, Query()]) -> Response:
    """A stored census, with its flags and instruction."""
    return as_json(entry.get_census(lab, **dict(place)).to_json())


@router.get("/api/census/list")
def census_list(
    lab: Viewer, experiment: str, culture: Annotated[list[str] | None, Query()] = None
) -> Response:
    """What was counted, done and returned, in all or some cultures."""
    record = load_record(lab, experiment, culture)
    return as_json(
        [each.to_json() | {"simulated": record.experiment.simulated} for each in record.censuses()]
    )


@router.get("/api/due")
def due(lab: Viewer, date: str | None = None) -> Response:
    """What is due, overdue or awaiting confirmation in each experiment."""
    return _listed(get_due(lab, date))


@router.get("/api/experiment/list")
def experiment_list(lab: Viewer) -> Response:
    """The lab's experiments."""
    return _listed(experiments.list_experiments(lab))


@router.get("/api/experiment/show")
def experiment_show(lab: Viewer, experiment: str) -> Response:
    """An experiment's schedule and cultures."""
    return as_json(experiments.get_experiment(lab, experiment).to_json())


@router.post("/api/experiment/create")
def experiment_create(lab: Scientist, body: schemas.Create) -> Response:
    """Lay out an experiment's cultures, and store week 0."""
    if (body.protocol is None) == (body.text is None):
        raise LabError("Give either protocol, the name of a shipped one, or text, a protocol of your own.")
    text = body.text if body.protocol is None else shipped_text(body.protocol)
    made = experiments.create_experiment(lab, body.experiment, text=text, start=body.start, seed=body.seed)
    return as_json(made.to_json())


@router.post("/api/culture/mark", status_code=204)
def culture_mark(lab: Technician, body: schemas.Mark) -> None:
    """Stop a culture after its last census, or make it active again."""
    experiments.mark_culture(lab, **dict(body))


@router.post("/api/note", status_code=204)
def note(lab: Technician, body: schemas.Note) -> None:
    """Put a remark about an experiment, or one of its cultures, in the trail."""
    experiments.add_note(lab, **dict(body))


@router.post("/api/event/add")
def event_add(lab: Technician, body: schemas.Event) -> Response:
    """Log a reading or a happening, such as an incubator's temperature."""
    return as_json(add_event(lab, **dict(body)).to_json())


@router.get("/api/event/list")
def event_list(lab: Viewer, experiment: str | None = None) -> Response:
    """The lab's log, oldest first: all of it, or what concerns one experiment."""
    return _listed(list_events(lab, experiment))


@router.get("/api/history")
def history(lab: Viewer, experiment: str, culture: str | None = None) -> Response:
    """The trail of an experiment or a culture, oldest first."""
    return _listed(get_history(lab, experiment, culture), lab, experiment)


@router.get("/api/flags", response_model=list[schemas.Flag])
def open_flags(lab: Viewer, experiment: str) -> Response:
    """The open flags."""
    return _listed(flags.list_flags(lab, experiment), lab, experiment)


@router.post("/api/flag/accept", response_model=list[schemas.Flag])
def flag_accept(lab: Technician, body: schemas.Decide) -> Response:
    """Close flags because the record is right as it stands."""
    return _listed(flags.accept_flag(lab, **dict(body)), lab, body.experiment)


@router.post("/api/flag/resolve", response_model=list[schemas.Flag])
def flag_resolve(lab: Technician, body: schemas.Decide) -> Response:
    """Close flags because their cause has been dealt with."""
    return _listed(flags.resolve_flag(lab, **dict(body)), lab, body.experiment)


@router.post("/api/fit")
async def fit(request: Request, lab: Scientist, body: schemas.FitOptions) -> Response:
    """Fit a model, and store the fit. The reply comes when it is done."""
    return as_json(await in_worker(request, jobs.fit, lab, **dict(body)))


@router.get("/api/fit")
def fit_latest(lab: Viewer, experiment: str) -> Response:
    """The latest stored fit."""
    if (latest := latest_fit(lab, experiment)) is None:
        raise NotFound(f"{experiment} has no fit yet. Post to /api/fit to make one.")
    return as_json(latest.to_json())


@router.post("/api/import", openapi_extra=schemas.UPLOAD)
async def import_file(request: Request, lab: Scientist, form: Form) -> Response:
    """Bring in a spreadsheet: all of it, or none. The other fields are the options of `labdb import`."""
    summary = await imported(request, lab, form, dry_run=form.ticked("dry_run"))
    return as_json(summary.to_json())


@router.get("/openapi.json", include_in_schema=False)
def openapi(request: Request, lab: Viewer) -> Response:
    return as_json(request.app.openapi())


def _listed(items: list[Any], lab: Lab | None = None, experiment: str = "") -> Response:
    """With a lab and an experiment, each item says whether that is simulated."""
    mark = {"simulated": experiments.get_experiment(lab, experiment).simulated} if lab else {}
    return as_json([each.to_json() | mark for each in items])
