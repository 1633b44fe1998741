"""Experiments: the list, and one at a glance with its activity, its flags and its fit."""

from collections import Counter

from fastapi import APIRouter, Request, Response

from labdb.experiment.culture import Culture
from labdb.experiment.periods import rules_by_period
from labdb.lab.activity import recent_activity
from labdb.lab.analysis.fitting import latest_fit
from labdb.lab.analysis.sealing import list_seals
from labdb.lab.census.agenda import get_overview, list_overviews
from labdb.lab.census.flags import accept_flag, list_flags, resolve_flag
from labdb.lab.census.paper import paper_warnings
from labdb.lab.census.series import load_record
from labdb.lab.maintenance.database import backup_status
from labdb.lab.photos import list_photos
from labdb.protocol.describe import schedule_in_words
from labdb.web import options
from labdb.web.access import Technician, Viewer
from labdb.web.analyses import ANALYSES
from labdb.web.charts import RECENT, small_charts
from labdb.web.forms import Fields, Form
from labdb.web.replies import go_to, page

router = APIRouter()
_MAX_FLAGS, _MAX_PHOTOS = 30, 10


@router.get("/experiments")
def all_experiments(request: Request, lab: Viewer) -> Response:
    overviews = list_overviews(lab)
    running = [overview.experiment.name for overview in overviews if not overview.experiment.closed]
    flags = {name: len(list_flags(lab, name)) for name in running}
    return page(request, "experiments", overviews=overviews, flags=flags, backup=backup_status(lab))


@router.get("/experiment")
def one(request: Request, lab: Viewer, experiment: str) -> Response:
    record, flags = load_record(lab, experiment), list_flags(lab, experiment)
    design = record.experiment
    by_treatment: dict[str, list[Culture]] = {name: [] for name in design.protocol.crossed}
    for culture in design.cultures.values():
        by_treatment.setdefault(culture.treatment, []).append(culture)
    return page(
        request,
        "experiment",
        experiment=design,
        overview=get_overview(lab, experiment),
        series=record.series,
        schedule=schedule_in_words(design.protocol),
        treatments=[
            (name, rules_by_period(design, name), cultures) for name, cultures in by_treatment.items()
        ],
        charts=small_charts(record),
        recent=RECENT,
        activity=recent_activity(lab, record),
        photos=list_photos(lab, experiment)[-_MAX_PHOTOS:],
        flags=flags[::-1][:_MAX_FLAGS],
        flagged=Counter(flag.culture for flag in flags),
        fit=latest_fit(lab, experiment),
        seals=list_seals(lab, experiment),
        fit_options=options.FIT,
        sent=Fields(request.query_params),
        analyses=ANALYSES,
        unprintable=paper_warnings(lab, experiment),
    )


@router.post("/flag")
def decide(lab: Technician, form: Form) -> Response:
    decision = resolve_flag if form["decision"] == "resolve" else accept_flag
    decision(lab, form["experiment"], ids=[form["flag"]], reason=form["reason"])
    if form["culture"]:
        return go_to("/culture", experiment=form["experiment"], culture=form["culture"])
    return go_to("/experiment", experiment=form["experiment"])
