"""Experiments: the list, a new one, and one at a glance with its flags and its fit."""

from collections import Counter

from fastapi import APIRouter, Request, Response

from labdb.errors import LabError
from labdb.lab.analysis.fitting import latest_fit
from labdb.lab.census.flags import accept_flag, list_flags, resolve_flag
from labdb.lab.census.series import load_record
from labdb.lab.experiments import create_experiment, list_experiments
from labdb.models.catalogue import model_names
from labdb.protocol.describe import rules_in_words, schedule_in_words
from labdb.protocol.load import MAX_BYTES, decode_protocol, parse_protocol, shipped_protocols
from labdb.web import jobs
from labdb.web.access import Scientist, Technician, Viewer
from labdb.web.charts import RECENT, small_charts
from labdb.web.forms import Form, shipped_text
from labdb.web.replies import go_to, page
from labdb.web.waiting import with_progress

router = APIRouter()
_MAX_FLAGS = 30


@router.get("/experiments")
def all_experiments(request: Request, lab: Viewer) -> Response:
    return page(request, "experiments", experiments=list_experiments(lab))


@router.get("/experiments/new")
def new(request: Request, lab: Scientist) -> Response:
    protocols = {name: parse_protocol(shipped_text(name)) for name in shipped_protocols()}
    return page(request, "new", protocols=protocols)


@router.post("/experiments/new")
def create(lab: Scientist, form: Form) -> Response:
    upload, source = form.file("file"), form["protocol"]
    if upload and source:
        raise LabError(f"Both {source} and a file were chosen. Choose 'My own protocol' to use the file.")
    if upload:
        source = str(upload.filename)
        text = decode_protocol(upload.file.read(MAX_BYTES + 1), source)
    elif source:
        text = shipped_text(source)
    else:
        raise LabError("Choose one of the protocols, or a file with your own.")
    seed = form.whole("seed") if form["seed"].strip() else None
    made = create_experiment(lab, form["name"], source, text=text, start=form["start"] or None, seed=seed)
    return go_to("/experiment", experiment=made.name)


@router.get("/experiment")
def one(request: Request, lab: Viewer, experiment: str) -> Response:
    record, flags = load_record(lab, experiment), list_flags(lab, experiment)
    protocol = record.experiment.protocol
    cultures = record.experiment.cultures.values()
    return page(
        request,
        "experiment",
        experiment=record.experiment,
        series=record.series,
        schedule=schedule_in_words(protocol),
        treatments=[
            (name, rules_in_words(protocol, treatment), [each for each in cultures if each.treatment == name])
            for name, treatment in protocol.crossed.items()
        ],
        charts=small_charts(record),
        recent=RECENT,
        flags=flags[::-1][:_MAX_FLAGS],
        flagged=Counter(flag.culture for flag in flags),
        fit=latest_fit(lab, experiment),
        models=model_names(),
    )


@router.post("/flag")
def decide(lab: Technician, form: Form) -> Response:
    decision = resolve_flag if form["decision"] == "resolve" else accept_flag
    decision(lab, form["experiment"], ids=[form["flag"]], reason=form["reason"])
    if form["culture"]:
        return go_to("/culture", experiment=form["experiment"], culture=form["culture"])
    return go_to("/experiment", experiment=form["experiment"])


@router.post("/fit")
async def fit(request: Request, lab: Scientist, form: Form) -> Response:
    options = {name: form[name] for name in ("model", "noise", "method", "ci", "stage") if form[name]}
    name = form["experiment"]

    def show(request: Request, fitted: object) -> Response:
        return go_to("/experiment", experiment=name)

    return await with_progress(request, "Fitting", show, jobs.fit, lab, name, **options)
