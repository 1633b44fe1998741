"""Designing a protocol, for a new experiment or as an amendment."""

from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from labdb.errors import LabError
from labdb.lab.census.agenda import get_overview
from labdb.lab.experiments import create_experiment, get_experiment, list_experiments
from labdb.lab.session import Lab
from labdb.models.catalogue import model_names
from labdb.models.sets import PARAMETER_SETS
from labdb.protocol.load import MAX_BYTES, decode_protocol, parse_protocol, shipped_protocols
from labdb.web import options
from labdb.web.access import Scientist
from labdb.web.design import actions
from labdb.web.design.draft import BLANK, redraft
from labdb.web.forms import Fields, Form, shipped_text
from labdb.web.replies import attachment, go_to, link, page
from labdb.web.results import ShownSection
from labdb.web.waiting import with_progress
from labdb.web.worker import QUICK, in_worker

router = APIRouter()
# Among the choices of a protocol to start from, this comes before an earlier experiment's name.
_EARLIER = "experiment:"


@router.get("/experiments/new")
def new(request: Request, lab: Scientist) -> Response:
    protocols = {name: parse_protocol(shipped_text(name)) for name in shipped_protocols()}
    return page(request, "new", protocols=protocols, earlier=list_experiments(lab)[::-1], mark=_EARLIER)


@router.post("/experiments/new")
def create_as_it_is(lab: Scientist, form: Form) -> Response:
    source, text = _chosen(lab, form)
    if not source:
        raise LabError("Choose a protocol or a file of your own, or else design one.")
    made = create_experiment(lab, form["name"], source, text=text, **_start(form))
    return go_to("/experiment", experiment=made.name)


@router.post("/design/open")
async def open_chosen(request: Request, lab: Scientist, form: Form) -> Response:
    source, text = await run_in_threadpool(_chosen, lab, form)
    if not form.file("file"):
        name, start, seed = (form[key] or None for key in ("name", "start", "seed"))
        return go_to("/design", protocol=source or None, name=name, start=start, seed=seed)
    response = await _designer(request, lab, form, {"text": text})
    response.headers["Content-Location"] = link("/design")
    return response


@router.get("/design")
async def design(request: Request, lab: Scientist, protocol: str = "", experiment: str = "") -> Response:
    """Start from a `protocol` or from nothing; or amend an `experiment`."""
    text = await run_in_threadpool(_text_of, lab, _EARLIER + experiment if experiment else protocol)
    return await _designer(request, lab, Fields(request.query_params), {"text": text})


@router.post("/design")
async def change(request: Request, lab: Scientist, form: Form) -> Response:
    return await _designer(request, lab, form, _sent(form))


@router.post("/design/download")
async def download(request: Request, lab: Scientist, form: Form) -> Response:
    name, text = await in_worker(request, actions.named_text, lab, _sent(form), lane=QUICK)
    return attachment(text.encode(), f"{name[:60]}.toml", "application/toml")


@router.post("/design/simulate")
async def simulate(request: Request, lab: Scientist, form: Form) -> Response:
    return await with_progress(request, "Simulating", _trial, actions.simulate, lab, _sent(form))


@router.post("/design/power")
async def power(request: Request, lab: Scientist, form: Form) -> Response:
    chosen = options.read_options(options.POWER, form, "power.")
    return await with_progress(request, "Simulating", _trial, actions.power, lab, _sent(form), **chosen)


@router.post("/design/create")
async def create(request: Request, lab: Scientist, form: Form) -> Response:
    name = await in_worker(
        request, actions.create, lab, _sent(form), form["name"], lane=QUICK, **_start(form)
    )
    return go_to("/experiment", experiment=name)


@router.post("/design/amend")
async def amend(request: Request, lab: Scientist, form: Form) -> Response:
    """First a preview, and then the same form again to store it."""
    given = _sent(form), form["experiment"], form.whole("day", "census")
    if form["store"]:
        await in_worker(request, actions.amend, lab, *given, form["reason"], form["store"], lane=QUICK)
        return go_to("/steer", experiment=form["experiment"])
    amendment, seen = await in_worker(request, actions.preview, lab, *given, lane=QUICK)
    return page(request, "design/amendment", amendment=amendment, seen=seen)


async def _designer(request: Request, lab: Lab, form: Fields, sent: dict[str, str]) -> Response:
    draft = await in_worker(request, redraft, lab, sent, lane=QUICK)

    def show() -> Response:
        amended = get_overview(lab, form["experiment"]) if form["experiment"] else None
        return page(
            request,
            "design/page",
            draft=draft,
            sent=form,
            experiment=amended and amended.experiment,
            starts=actions.possible_starts(amended) if amended else (),
            power_options=options.POWER,
            suggestions={"model": model_names(), "parameters": PARAMETER_SETS, "stage": draft.stages},
        )

    return await run_in_threadpool(show)


def _trial(request: Request, sections: list[ShownSection]) -> Response:
    return page(request, "design/trial", sections=sections)


def _sent(form: Fields) -> dict[str, str]:
    return {name: value.replace("\r\n", "\n") for name, value in form.sent.items() if isinstance(value, str)}


def _start(form: Fields) -> dict[str, Any]:
    return {"start": form["start"] or None, "seed": form.whole("seed") if form["seed"].strip() else None}


def _chosen(lab: Lab, form: Fields) -> tuple[str, str]:
    """The name and the text of the protocol that the form starts from. With no name, it is a blank one."""
    upload, source = form.file("file"), form["protocol"]
    if upload and source:
        raise LabError(f"Both {source} and a file were chosen. Choose “My own protocol” to use the file.")
    if upload:
        return str(upload.filename), decode_protocol(upload.file.read(MAX_BYTES + 1), str(upload.filename))
    return source, _text_of(lab, source)


def _text_of(lab: Lab, source: str) -> str:
    if source.startswith(_EARLIER):
        return get_experiment(lab, source.removeprefix(_EARLIER)).versions[-1].text
    return shipped_text(source) if source else BLANK
