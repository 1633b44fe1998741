"""Changing an experiment's course: its amendments, bottles and schedule, and closing it."""

import datetime as dt

from fastapi import APIRouter, Request, Response

from labdb.errors import LabError, NotFound
from labdb.lab.amendments import pending_amendment, withdraw_amendment
from labdb.lab.census.agenda import get_overview
from labdb.lab.cultures import replace_culture
from labdb.lab.experiments import close_experiment, get_experiment, list_experiments, reopen_experiment
from labdb.lab.holidays import record_closure, shift_schedule
from labdb.web.access import Scientist, Technician, Viewer
from labdb.web.forms import Fields, Form, is_recent
from labdb.web.replies import attachment, go_to, page

router = APIRouter()


@router.get("/steer")
def steer(request: Request, lab: Scientist, experiment: str) -> Response:
    overview = get_overview(lab, experiment)
    cultures = overview.experiment.cultures.values()
    replaced = {culture.replaces for culture in cultures}
    return page(
        request,
        "steer",
        experiment=overview.experiment,
        overview=overview,
        pending=pending_amendment(lab, experiment),
        stopped=[
            culture for culture in cultures if culture.status != "active" and culture.id not in replaced
        ],
    )


@router.get("/protocol.toml")
def protocol(lab: Viewer, experiment: str, version: int | None = None) -> Response:
    """An experiment's protocol as it was written: the latest, or one version."""
    design = get_experiment(lab, experiment)
    for stored in reversed(design.versions):
        if version in (None, stored.number):
            name = f"{design.name[:60]}-protocol-{stored.number}.toml"
            return attachment(stored.text.encode(), name, "application/toml")
    raise NotFound(f"{design.name} has no protocol version {version}.")


@router.post("/steer/withdraw")
def withdraw(lab: Scientist, form: Form) -> Response:
    """Only the amendment that was on the page, so that a form sent twice does not withdraw two."""
    pending = pending_amendment(lab, form["experiment"])
    if pending and pending.number != form.whole("version"):
        raise LabError("The amendments have changed since this page was shown. Reload it, and look again.")
    withdraw_amendment(lab, form["experiment"], form["reason"])
    return _back(form)


@router.post("/steer/replace")
def replace(lab: Scientist, form: Form) -> Response:
    week = form.number("week") if form["week"].strip() else None
    new = replace_culture(lab, form["experiment"], form["culture"], form["reason"], week=week)
    return go_to("/culture", experiment=form["experiment"], culture=new.id)


@router.post("/steer/shift")
def shift(lab: Scientist, form: Form) -> Response:
    days = form.whole("days", "number of days") * (-1 if form["direction"] == "earlier" else 1)
    reason, block = form["reason"].strip(), form["block"] or None
    recent = [
        (earlier.user, earlier.days, earlier.reason, earlier.block)
        for earlier in get_experiment(lab, form["experiment"]).shifts
        if earlier.at and is_recent(earlier.at)
    ]
    if (lab.user, days, reason, block) not in recent:
        shift_schedule(lab, form["experiment"], days, reason, date=form["date"] or None, block=block)
    return _back(form, "schedule")


@router.post("/steer/close")
def close(lab: Scientist, form: Form) -> Response:
    close_experiment(lab, form["experiment"], form["reason"])
    return _back(form)


@router.post("/steer/reopen")
def reopen(lab: Scientist, form: Form) -> Response:
    reopen_experiment(lab, form["experiment"], form["reason"])
    return _back(form)


@router.get("/closed")
def ask_closure(request: Request, lab: Technician) -> Response:
    running = [design.name for design in list_experiments(lab) if not design.closed]
    return page(request, "closed", running=running, sent=Fields(request.query_params), today=dt.date.today())


@router.post("/closed")
def closure(request: Request, lab: Technician, form: Form) -> Response:
    """First a preview of the censuses that would be marked missed, and then the same again to do it."""
    chosen = {name: form[name] or None for name in ("first", "last", "experiment")}
    result = record_closure(lab, form["reason"], dry_run=not form.ticked("store"), **chosen)
    return go_to("/") if form.ticked("store") else page(request, "closed_preview", closure=result)


def _back(form: Fields, anchor: str = "") -> Response:
    return go_to("/steer", anchor, experiment=form["experiment"])
