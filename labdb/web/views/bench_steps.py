"""What the forms of the bench store. Each leads back to the bottle's page, or on to the next bottle."""

from contextlib import suppress

from fastapi import APIRouter, Request, Response

from labdb.errors import Conflict, NotFound
from labdb.lab.census import entry, flags
from labdb.lab.census.agenda import get_agenda
from labdb.lab.census.corrections import correct_census, recount_census
from labdb.lab.census.grid import refuse_blanks
from labdb.lab.census.open_bottles import hand_over, list_open_bottles, open_bottle
from labdb.lab.census.recording import AlreadyEntered
from labdb.lab.census.repeating import choose_count, repeat_census
from labdb.lab.census.scanning import find_bottle
from labdb.lab.cultures import mark_culture
from labdb.lab.holidays import record_closure
from labdb.protocol.counts import in_symbols
from labdb.web.access import Technician, cookie_name
from labdb.web.count_fields import adjustment_from, readable, typed_counts, typed_measurements
from labdb.web.forms import Fields, Form, filled
from labdb.web.replies import IN_PLACE, go_to, link
from labdb.web.views.bench import FORECAST_COOKIE, stored_page
from labdb.web.views.culture import note_once
from labdb.web.views.onward import onward
from labdb.web.which_held import question_page
from labdb.words import when

router = APIRouter()


@router.post("/bench/count")
def count(request: Request, lab: Technician, form: Form) -> Response:
    """Save the counts. If a colleague's came first, both are shown side by side."""
    counts, place = typed_counts(form), form.place
    refuse_blanks(counts)
    counts |= typed_measurements(form)
    note = form["note"]
    if form["taken_over"]:
        opened = list_open_bottles(lab, place["experiment"]).get((place["culture"], place["day"]))
        note = f"{note} {opened.credit(counts, lab.user) if opened else ''}".strip()
    try:
        stored = entry.add_census(
            lab, counts=counts, date=form["date"] or None, note=note, request=form.request, **place
        )
    except AlreadyEntered:
        return _to_comparison(form, counts)
    if IN_PLACE not in request.headers:
        return go_to("/bench", **place)
    # The page's script can set the address itself, and so is spared a redirect.
    response = stored_page(request, stored)
    response.headers["Content-Location"] = link("/bench", **place)
    return response


def _to_comparison(form: Fields, counts: dict[str, str]) -> Response:
    return go_to("/bench", **form.place, **{f"mine.{name}": typed for name, typed in counts.items()})


@router.post("/bench/hand-over")
def leave_for_a_colleague(lab: Technician, form: Form) -> Response:
    """Let go of a bottle, leaving the counts made so far with it."""
    typed = typed_counts(form) | typed_measurements(form)
    try:
        hand_over(lab, typed=typed, **form.place)
    except Conflict:
        return _to_comparison(form, typed)
    return onward(lab, **form.place)


@router.post("/bench/take-over")
def take_over(lab: Technician, form: Form) -> Response:
    """Take a bottle that a colleague has open."""
    open_bottle(lab, take_over=True, **form.place)
    return go_to("/bench", **form.place)


@router.post("/bench/recount")
def recount(lab: Technician, form: Form) -> Response:
    """Count again before confirming."""
    counts = filled(typed_counts(form)) | typed_measurements(form)
    recount_census(lab, counts=counts, request=form.request, **form.place)
    return go_to("/bench", **form.place)


@router.post("/bench/second")
def second_count(lab: Technician, form: Form) -> Response:
    """Save a colleague's blind count of the same tray."""
    counts = typed_counts(form)
    refuse_blanks(counts)
    repeat_census(lab, counts=counts, counted_by=form["counted_by"], request=form.request, **form.place)
    return go_to("/bench", **form.place)


@router.post("/bench/choose")
def choose(lab: Technician, form: Form) -> Response:
    """Say which of two counts of a tray is to be used."""
    use, revision = form.whole("use"), form.whole("revision")
    choose_count(lab, use=use, reason=form["reason"], revision=revision, request=form.request, **form.place)
    return go_to("/bench", **form.place)


@router.post("/bench/keep")
def keep(lab: Technician, form: Form) -> Response:
    """Keep flagged counts, with a note."""
    # No such flag is open if the form was resent, or a colleague got there first.
    with suppress(NotFound):
        flags.accept_flag(
            lab, reason=form["reason"], ids=form.all("flag"), revision=form.whole("revision"), **form.place
        )
    return go_to("/bench", **form.place, second="no")


@router.post("/bench/settle")
def settle(request: Request, lab: Technician, form: Form) -> Response:
    """Of two people's counts, one stands and the other stays in the trail, or goes to its own bottle."""
    stored, place = entry.get_census(lab, **form.place), form.place
    mine, counts = readable(stored.experiment, form.under("mine"))
    if form["keep"] == "theirs":
        note = f"Also counted at {when(place['day'])}, and not used: {in_symbols(counts)}"
        note_once(lab, place["experiment"], note, place["culture"])
    elif form["keep"] == "elsewhere":
        other = find_bottle(lab, form["to"], place["experiment"])
        place |= {"experiment": other.experiment, "culture": other.culture}
        entry.add_census(lab, counts=mine, request=form.request, **place)
    elif stored.census.status == "done":
        if question := question_page(request, lab, form, mine):
            return question
        held = form.under("held")
        correct_census(
            lab, counts=mine, reason=form["reason"], keep=held or None, request=form.request, **place
        )
    else:
        recount_census(lab, counts=mine, request=form.request, **place)
    return go_to("/bench", **place)


@router.post("/bench/done")
def done(lab: Technician, form: Form) -> Response:
    """Confirm an instruction, or say what was done instead."""
    adjust: dict[str, str] = {}
    if returned := form.under("returned"):
        stored = entry.get_census(lab, **form.place)
        adjust = adjustment_from(stored.experiment.protocol, stored.census.counted, returned)
    adjust |= {
        stage: f"-{grams.removesuffix('g')}g" for stage, grams in filled(form.under("taken_g")).items()
    }
    try:
        entry.confirm_census(
            lab,
            adjust=adjust,
            medium_g=form["medium_g"].strip() or None,
            reason=form["reason"],
            revision=form.whole("revision"),
            request=form.request,
            **form.place,
        )
    except Conflict:
        return go_to("/bench", **form.place, changed=1, second="no")
    return onward(lab, **form.place)


@router.post("/bench/undo")
def undo(lab: Technician, form: Form) -> Response:
    """Take back the confirmation just made."""
    entry.undo_confirmation(lab, revision=form.whole("revision"), request=form.request, **form.place)
    return go_to("/bench", **form.place, second="no")


@router.post("/bench/miss")
def miss(lab: Technician, form: Form) -> Response:
    """Mark this census missed."""
    entry.miss_census(lab, note=form["reason"], **form.place)
    return onward(lab, **form.place)


@router.post("/bench/skipped")
def skipped(lab: Technician, form: Form) -> Response:
    """Mark missed the censuses that were passed over, of this bottle or of all, and open today's."""
    experiment, culture = form["experiment"], form["culture"]
    if form["which"] == "all":
        record_closure(lab, form["reason"], experiment=experiment)
    else:
        tasks = [task for task in get_agenda(lab, experiment).tasks if task.culture == culture]
        for day in tasks[0].skipped_days if tasks else ():
            entry.miss_census(lab, experiment, culture, form["reason"], day=day)
    return go_to("/bench", experiment=experiment, culture=culture) if culture else go_to("/")


@router.post("/bench/mark")
def mark(lab: Technician, form: Form) -> Response:
    """Mark the bottle lost, contaminated or suspect. A suspect one is still counted."""
    mark_culture(lab, form["experiment"], form["culture"], form["status"], form["reason"])
    return go_to("/bench", **form.place) if form["status"] == "suspect" else onward(lab, **form.place)


@router.post("/bench/blind")
def blind(request: Request, lab: Technician, form: Form) -> Response:
    """Turn blind entry off or on, in this browser until it is closed."""
    response, name = go_to("/bench", **form.place), cookie_name(request, FORECAST_COOKIE)
    if form["forecast"] == "show":
        response.set_cookie(name, "show", httponly=True)
    else:
        response.delete_cookie(name)
    return response
