"""Fitting, and the page of each analysis."""

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from labdb.errors import unknown
from labdb.lab.analysis.sealing import seal_fit
from labdb.lab.experiments import get_experiment
from labdb.web import jobs, options
from labdb.web.access import Scientist, Viewer
from labdb.web.analyses import ANALYSES, analyse
from labdb.web.forms import Fields, Form
from labdb.web.replies import go_to, page
from labdb.web.results import ShownSection
from labdb.web.waiting import with_progress

router = APIRouter()


@router.get("/analysis/{name}")
async def analysis(request: Request, lab: Viewer, name: str, experiment: str) -> Response:
    if name not in ANALYSES:
        raise unknown("analysis", name, ANALYSES)
    design, sent = await run_in_threadpool(get_experiment, lab, experiment), Fields(request.query_params)
    chosen = options.read_options(ANALYSES[name].options, sent)

    def show(request: Request, result: list[ShownSection] | str) -> Response:
        sections, refusal = ([], result) if isinstance(result, str) else (result, "")
        shown = {"sections": sections, "refusal": refusal, "sent": sent, "chosen": chosen}
        return page(request, "analysis", experiment=design, name=name, analyses=ANALYSES, **shown)

    return await with_progress(request, ANALYSES[name].title, show, analyse, lab, name, design.name, **chosen)


@router.post("/fit")
async def fit(request: Request, lab: Scientist, form: Form) -> Response:
    name, chosen = form["experiment"], options.read_options(options.FIT, form)

    def show(request: Request, result: None) -> Response:
        return go_to("/experiment", "fit", experiment=name)

    return await with_progress(request, "Fitting", show, jobs.fit, lab, name, **chosen)


@router.post("/fit/seal")
def seal(lab: Scientist, form: Form) -> Response:
    seal_fit(lab, form["experiment"], form.whole("fit"), reason=form["reason"])
    return go_to("/experiment", "fit", experiment=form["experiment"])
