"""One culture: its series, instructions and trail; and putting one of its censuses right."""

from fastapi import APIRouter, Request, Response

from labdb.experiment.typed import as_entered, read_typed
from labdb.experiment.weighing import done_as_prescribed
from labdb.lab.census.corrections import correct_census, move_census, void_census
from labdb.lab.census.entry import get_census
from labdb.lab.census.flags import list_flags, one_step_forecasts
from labdb.lab.census.series import get_history, load_record
from labdb.lab.cultures import mark_culture
from labdb.lab.experiments import add_note
from labdb.lab.inputs import clean_note
from labdb.lab.photos import list_photos
from labdb.lab.session import Lab
from labdb.web.access import Technician, Viewer
from labdb.web.charts import panels
from labdb.web.count_fields import about_bottle, adjustment_from
from labdb.web.forms import Fields, Form, is_recent
from labdb.web.replies import go_to, page
from labdb.web.which_held import question_page

router = APIRouter()


@router.get("/culture")
def culture(request: Request, lab: Viewer, experiment: str, culture: str) -> Response:
    record = load_record(lab, experiment, [culture])
    series = record.series[culture]
    # Only the bands of counts that are in: the next one's would bias whoever makes it.
    forecasts = one_step_forecasts(lab, experiment, [culture])
    bands = {
        census.day: forecasts.get((culture, census.day), {}) for census in series if census.status != "missed"
    }
    return page(
        request,
        "culture",
        experiment=record.experiment,
        bottle=record.experiment.cultures[culture],
        series=series,
        panels=panels(record.experiment.protocol, series, bands),
        flags=list_flags(lab, experiment, status="all", cultures=[culture]),
        as_prescribed=done_as_prescribed,
        pictures=list_photos(lab, experiment, culture),
        trail=get_history(lab, experiment, culture),
    )


@router.post("/culture/note")
def note(lab: Technician, form: Form) -> Response:
    note_once(lab, form["experiment"], clean_note(form["note"]), form["culture"])
    return _back(form, "notes")


def note_once(lab: Lab, experiment: str, text: str, culture: str) -> None:
    recent = (
        (line.user, line.detail) for line in get_history(lab, experiment, culture) if is_recent(line.at)
    )
    if (lab.user, text.strip()) not in recent:
        add_note(lab, experiment, text, culture)


@router.post("/culture/mark")
def mark(lab: Technician, form: Form) -> Response:
    mark_culture(lab, form["experiment"], form["culture"], form["status"], form["reason"])
    return _back(form)


@router.get("/correct")
def correction(request: Request, lab: Technician, experiment: str, culture: str, day: int) -> Response:
    stored = get_census(lab, experiment, culture, day=day)
    return page(
        request,
        "correct",
        typed=as_entered(stored.census),
        census=stored.census,
        flags=stored.assessment.flags,
        **about_bottle(stored.experiment, stored.census.culture, day),
    )


@router.post("/correct")
def correct(request: Request, lab: Technician, form: Form) -> Response:
    """Only fields that were edited are corrected, so a colleague's correction of another is not undone."""

    def edited(prefix: str) -> dict[str, str]:
        was = form.under(f"was.{prefix}")
        return {name: typed for name, typed in form.under(prefix).items() if typed != was.get(name)}

    counts = edited("count") | {name: typed or "NA" for name, typed in edited("measure").items()}
    if question := question_page(request, lab, form, counts):
        return question
    adjust = edited("adjust")
    if returned := edited("returned"):
        stored = get_census(lab, **form.place)
        protocol = stored.experiment.protocol
        adjust |= adjustment_from(
            protocol, stored.census.counted | read_typed(protocol, counts).counts, returned
        )
    correct_census(
        lab,
        counts=counts,
        adjust=adjust,
        keep=form.under("held") or None,
        medium_g=edited("detail").get("medium_g") or None,
        date=edited("detail").get("date"),
        counted_by=edited("detail").get("counted_by"),
        reason=form["reason"],
        request=form.request,
        **form.place,
    )
    return _back(form, "censuses")


@router.post("/correct/move")
def move(lab: Technician, form: Form) -> Response:
    moved = move_census(
        lab, reason=form["reason"], to_culture=form["to"], swap=bool(form["swap"]), **form.place
    )
    return go_to("/bench", **form.place | {"culture": moved.census.culture})


@router.post("/correct/void")
def void(lab: Technician, form: Form) -> Response:
    void_census(lab, reason=form["reason"], **form.place)
    return _back(form, "censuses")


def _back(form: Fields, anchor: str = "") -> Response:
    return go_to("/culture", anchor, experiment=form["experiment"], culture=form["culture"])
