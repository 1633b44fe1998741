"""The bench: count, look at the flags, do, next.

Each step is stored before the next page is made, so a page shows no instruction but the stored one.
"""

from contextlib import suppress
from typing import Any

from fastapi import APIRouter, Request, Response

from labdb.errors import Conflict, LabError, NotFound
from labdb.experiment.experiment import Experiment
from labdb.experiment.schedule import day_of
from labdb.lab.census import entry, flags
from labdb.lab.census.agenda import get_agenda
from labdb.lab.census.corrections import correct_census, recount_census
from labdb.lab.census.grid import refuse_blanks
from labdb.lab.census.recording import AlreadyEntered, Entry
from labdb.lab.experiments import get_experiment
from labdb.lab.session import Lab
from labdb.protocol.counts import Counts, in_symbols, parse_counts
from labdb.web.access import Technician
from labdb.web.forms import Fields, Form, filled
from labdb.web.replies import go_to, link, page
from labdb.web.views.culture import note_once
from labdb.web.views.onward import onward
from labdb.words import when

router = APIRouter()
_FORECAST_COOKIE = "labdb_forecast"
# Sent by the page's script, which can set the address itself and so be spared a redirect.
_IN_PLACE = "labdb-in-place"


@router.get("/bench")
def bench(
    request: Request,
    lab: Technician,
    experiment: str,
    culture: str | None = None,
    day: int | None = None,
    week: float | None = None,
    recount: bool = False,
    changed: bool = False,
    last: str | None = None,
    last_day: int | None = None,
) -> Response:
    """`last` names the bottle just left; `changed` says that a confirmation came too late."""
    design = get_experiment(lab, experiment)
    if day is not None or week is not None:
        day = day_of(design.protocol, {"day": day, "week": week}, past_the_end=True)
    stored = _stored(lab, experiment, culture, day)
    status = stored and stored.census.status
    if stored and (status == "done" or not (status == "missed" or recount)):
        return _stored_page(request, stored, changed)

    agenda, before = get_agenda(lab, experiment), _stored(lab, experiment, last, last_day)
    shown: dict[str, Any] = {"experiment": design, "agenda": agenda, "last": before and before.census}
    if culture is None:
        return page(request, "bench/pick", **shown)
    if day is None:
        task = next((each for each in agenda.tasks if each.culture == culture), None)
        if task and task.state != "upcoming":
            return go_to("/bench", experiment=experiment, culture=culture, day=task.day)
        # A bottle scanned twice must not open its next census unasked.
        return page(request, "bench/idle", task=task, bottle=design.culture(culture), **shown)
    blind = recount or _FORECAST_COOKIE not in request.cookies
    expected = None if blind else flags.expected_counts(lab, experiment, culture, day=day)
    shown |= _about(design, culture, day)
    return page(request, "bench/count", census=stored and stored.census, expected=expected, **shown)


def _stored_page(request: Request, stored: Entry, changed: bool = False) -> Response:
    """Fields of the address such as `mine.L` are counts that lost to the stored ones."""
    design, census = stored.experiment, stored.census
    shown = _about(design, census.culture, census.day) | {"census": census, "assessment": stored.assessment}
    if mine := Fields(request.query_params).under("mine"):
        return page(request, "bench/compare", mine=_readable(design, mine), **shown)
    doubts = [flag for flag in stored.assessment.flags if flag.about_counts]
    if doubts and census.status != "done":
        return page(request, "bench/flags", doubts=doubts, **shown)
    return page(request, "bench/instruction", changed=changed, **shown)


def _about(design: Experiment, culture: str, day: int) -> dict[str, Any]:
    return {
        "experiment": design,
        "bottle": design.culture(culture),
        "day": day,
        "place": {"experiment": design.name, "culture": culture, "day": day},
        "asked": design.version_on(day).protocol.asked,
    }


@router.post("/bench/count")
def count(request: Request, lab: Technician, form: Form) -> Response:
    counts = form.under("count")
    refuse_blanks(counts)
    try:
        stored = entry.add_census(lab, counts=counts, note=form["note"], request=form.request, **form.place)
    except AlreadyEntered:
        return go_to("/bench", **form.place, **{f"mine.{stage}": typed for stage, typed in counts.items()})
    if _IN_PLACE not in request.headers:
        return go_to("/bench", **form.place)
    response = _stored_page(request, stored)
    response.headers["Content-Location"] = link("/bench", **form.place)
    return response


@router.post("/bench/recount")
def recount(lab: Technician, form: Form) -> Response:
    recount_census(lab, counts=filled(form.under("count")), request=form.request, **form.place)
    return go_to("/bench", **form.place)


@router.post("/bench/keep")
def keep(lab: Technician, form: Form) -> Response:
    # No such flag is open if the form was resent, or a colleague got there first.
    with suppress(NotFound):
        flags.accept_flag(
            lab, reason=form["reason"], ids=form.all("flag"), revision=form.whole("revision"), **form.place
        )
    return go_to("/bench", **form.place)


@router.post("/bench/settle")
def settle(lab: Technician, form: Form) -> Response:
    """Of two people's counts, one stands and the other stays in the trail."""
    stored, place = entry.get_census(lab, **form.place), form.place
    mine = _readable(stored.experiment, form.under("mine"))
    if form["keep"] == "theirs":
        note = f"Also counted at {when(place['day'])}, and not used: {in_symbols(mine)}"
        note_once(lab, place["experiment"], note, place["culture"])
    elif stored.census.status == "done":
        correct_census(lab, counts=mine, reason=form["reason"], request=form.request, **place)
    else:
        recount_census(lab, counts=mine, request=form.request, **place)
    return go_to("/bench", **place)


@router.post("/bench/done")
def done(lab: Technician, form: Form) -> Response:
    """People say how many went back, which has no sign to get wrong; the adjustment follows from it."""
    adjust = None
    if typed := form.under("returned"):
        stored = entry.get_census(lab, **form.place)
        protocol, adjust = stored.experiment.protocol, {}
        for stage, back in parse_counts(typed, protocol.stage_names, protocol.max_count).items():
            if back is None:
                raise LabError(f"Say how many {protocol.label[stage]} went back: 0 for none.")
            adjust[stage] = back - (stored.census.counted.get(stage) or 0)
    try:
        entry.confirm_census(
            lab,
            adjust=adjust,
            reason=form["reason"],
            revision=form.whole("revision"),
            request=form.request,
            **form.place,
        )
    except Conflict:
        return go_to("/bench", **form.place, changed=1)
    return onward(lab, **form.place)


@router.post("/bench/miss")
def miss(lab: Technician, form: Form) -> Response:
    entry.miss_census(lab, note=form["reason"], **form.place)
    return onward(lab, **form.place)


@router.post("/bench/blind")
def blind(lab: Technician, form: Form) -> Response:
    """Turn blind entry off or on, in this browser until it is closed."""
    response = go_to("/bench", **form.place)
    if form["forecast"] == "show":
        response.set_cookie(_FORECAST_COOKIE, "show", httponly=True)
    else:
        response.delete_cookie(_FORECAST_COOKIE)
    return response


def _stored(lab: Lab, experiment: str, culture: str | None, day: int | None) -> Entry | None:
    if culture is None or day is None:
        return None
    try:
        return entry.get_census(lab, experiment, culture, day=day)
    except NotFound:
        return None


def _readable(experiment: Experiment, typed: dict[str, str]) -> Counts:
    """What can be read of counts that may have been left half typed."""
    protocol = experiment.protocol
    counts: Counts = {}
    for stage, text in filled(typed).items():
        with suppress(LabError):
            counts |= parse_counts({stage: text}, protocol.stage_names, protocol.max_count)
    return counts
