"""The bench: count, look at the flags, do, next.

Each step is stored and then fetched again by its address, so a page shows nothing but what is stored.
"""

from contextlib import suppress
from typing import Any

from fastapi import APIRouter, Request, Response

from labdb.errors import Conflict, LabError, NotFound
from labdb.lab import entry, flags
from labdb.lab.agenda import get_agenda
from labdb.lab.corrections import correct_census, recount_census
from labdb.lab.recording import AlreadyEntered, Entry
from labdb.lab.session import Lab
from labdb.protocol.agenda import Agenda
from labdb.protocol.counts import Counts, in_symbols, parse_counts
from labdb.protocol.design import counting_order, ring_of
from labdb.protocol.record import Experiment
from labdb.protocol.schedule import day_of
from labdb.web.access import Technician
from labdb.web.forms import Fields, Form, filled
from labdb.web.replies import go_to, page
from labdb.web.views.culture import note_once
from labdb.words import when

router = APIRouter()
_FORECAST_COOKIE = "labdb_forecast"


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
    """`last` names the bottle just left. Fields such as `mine.L` are counts that lost to the stored ones."""
    agenda = get_agenda(lab, experiment)
    design = agenda.experiment
    before = _stored(lab, experiment, last, last_day) if last and last_day is not None else None
    shown: dict[str, Any] = {"experiment": design, "agenda": agenda, "last": before and before.census}
    if culture is None:
        return page(request, "bench/pick", **shown)

    shown["bottle"] = design.culture(culture)
    if day is None and week is None:
        task = next((each for each in agenda.tasks if each.culture == culture), None)
        if task and task.state != "upcoming":
            return go_to("/bench", experiment=experiment, culture=culture, day=task.day)
        # A bottle scanned twice must not open its next census unasked.
        return page(request, "bench/idle", task=task, **shown)

    day = day_of(design.protocol, {"day": day, "week": week}, past_the_end=True)
    place: dict[str, Any] = {"experiment": experiment, "culture": culture, "day": day}
    stored = _stored(lab, **place)
    shown |= {"day": day, "place": place, "asked": design.version_on(day).protocol.asked}
    if stored is None or stored.census.status == "missed" or (recount and stored.census.status != "done"):
        blind = recount or _FORECAST_COOKIE not in request.cookies
        expected = None if blind else flags.expected_counts(lab, **place)
        return page(request, "bench/count", census=stored and stored.census, expected=expected, **shown)

    shown |= {"census": stored.census, "assessment": stored.assessment, "changed": changed}
    if mine := Fields(request.query_params).under("mine"):
        return page(request, "bench/compare", mine=_readable(design, mine), **shown)
    doubts = [flag for flag in stored.assessment.flags if flag.about_counts]
    if doubts and stored.census.status != "done":
        return page(request, "bench/flags", doubts=doubts, **shown)
    return page(request, "bench/instruction", following=_following(agenda, culture, day), **shown)


@router.post("/bench/count")
def count(lab: Technician, form: Form) -> Response:
    counts = form.under("count")
    if blank := [stage for stage, typed in counts.items() if not typed]:
        raise LabError(f"{blank[0]} is empty. Type its count: 0 for none, or NA if it was not counted.")
    try:
        entry.add_census(lab, counts=counts, note=form["note"], request=form.request, **form.place)
    except AlreadyEntered:
        return go_to("/bench", **form.place, **{f"mine.{stage}": typed for stage, typed in counts.items()})
    return go_to("/bench", **form.place)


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
    return _onward(lab, **form.place)


@router.post("/bench/miss")
def miss(lab: Technician, form: Form) -> Response:
    entry.miss_census(lab, note=form["reason"], **form.place)
    return _onward(lab, **form.place)


@router.post("/bench/blind")
def blind(lab: Technician, form: Form) -> Response:
    """Turn blind entry off or on, in this browser until it is closed."""
    response = go_to("/bench", **form.place)
    if form["forecast"] == "show":
        response.set_cookie(_FORECAST_COOKIE, "show", httponly=True)
    else:
        response.delete_cookie(_FORECAST_COOKIE)
    return response


def _stored(lab: Lab, experiment: str, culture: str, day: int) -> Entry | None:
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


def _following(agenda: Agenda, culture: str, day: int) -> str | None:
    """The next bottle of this census: first the rest of the ring, whose vials are on the tray.

    Another bottle that awaits confirmation is in a colleague's hands, so it is passed over.
    """
    states = {task.culture: task.state for task in agenda.to_do if task.day == day}
    order, ring = counting_order(agenda.experiment, day), ring_of(agenda.experiment, culture, day)
    here = order.index(culture)
    others = [*order[here + 1 :], *order[:here]]
    in_ring = [name for name in others if name in ring and states.get(name) in ("due", "overdue", "confirm")]
    return next(iter(in_ring or (name for name in others if states.get(name) in ("due", "overdue"))), None)


def _onward(lab: Lab, experiment: str, culture: str, day: int) -> Response:
    following = _following(get_agenda(lab, experiment), culture, day)
    place: dict[str, Any] = {"culture": following, "day": day} if following else {}
    return go_to("/bench", experiment=experiment, **place, last=culture, last_day=day)
