"""The pages of the bench: count, look at the flags, do, next. `bench_steps` stores each step.

Each step is stored before the next page is made, so a page shows no instruction but the stored one.
"""

from typing import Any, Literal

from fastapi import APIRouter, Request, Response

from labdb.errors import NotFound
from labdb.experiment.agenda import EXTINCT, Agenda
from labdb.experiment.schedule import day_of
from labdb.lab.census import flags
from labdb.lab.census.agenda import get_agenda
from labdb.lab.census.entry import can_undo, get_census
from labdb.lab.census.open_bottles import open_bottle, who_has_what
from labdb.lab.census.recording import Entry
from labdb.lab.experiments import get_experiment
from labdb.lab.session import Lab
from labdb.web.access import Technician, read_cookie
from labdb.web.count_fields import about_bottle, readable
from labdb.web.forms import Fields
from labdb.web.replies import go_to, page

router = APIRouter()
FORECAST_COOKIE = "labdb_forecast"


@router.get("/bench")
def bench(
    request: Request,
    lab: Technician,
    experiment: str,
    culture: str | None = None,
    day: int | None = None,
    week: float | None = None,
    recount: bool = False,
    second: Literal["now", "no"] | None = None,
    late: bool = False,
    changed: bool = False,
    garbled: bool = False,
    last: str | None = None,
    last_day: int | None = None,
) -> Response:
    """Show the step that a bottle has come to.

    `second` asks for a blind second count, or declines one. `late` says that the counts are those of this
    census although the next is due. `changed` says that a confirmation came too late, `garbled` that the
    scan was, and `last` names the bottle just left.
    """
    design = get_experiment(lab, experiment)
    if day is not None or week is not None:
        day = day_of(design.protocol, {"day": day, "week": week}, past_the_end=True)
    request.state.garbled = garbled
    stored = _stored(lab, experiment, culture, day)
    status = stored and stored.census.status
    if stored and (status == "done" or not (status == "missed" or recount)):
        return stored_page(request, stored, changed=changed, second=second)

    agenda, before = get_agenda(lab, experiment), _stored(lab, experiment, last, last_day)
    shown: dict[str, Any] = {
        "experiment": design,
        "agenda": agenda,
        "garbled": garbled,
        "last": before and before.census,
        "may_undo": bool(before and can_undo(before.census, lab.user)),
    }
    if culture is None:
        return page(request, "bench/pick", holders=who_has_what(lab, agenda), **shown)
    task = next((task for task in agenda.tasks if task.culture == culture), None)
    if day is None:
        if task and task.state != "upcoming":
            return go_to(
                "/bench", experiment=experiment, culture=culture, day=task.day, garbled=garbled or None
            )
        # A bottle scanned twice must not open its next census unasked.
        return page(request, "bench/idle", task=task, bottle=design.culture(culture), **shown)
    shown |= about_bottle(design, culture, day)
    task = task if task and task.day == day else None
    if task and task.overtaken_by is not None and not (late or stored):
        return page(request, "bench/missed", task=task, **shown)
    unticked = [chore.name for chore in agenda.chores_to_do if task and culture in chore.cultures]
    shown |= {"late": late, "extinct": EXTINCT if task and task.extinct else "", "unticked": unticked}
    return _count_page(request, lab, agenda, stored, shown)


def _count_page(
    request: Request, lab: Lab, agenda: Agenda, stored: Entry | None, shown: dict[str, Any]
) -> Response:
    place, again = shown["place"], stored is not None and stored.census.status != "missed"
    blind = again or not read_cookie(request, FORECAST_COOKIE)
    expected = None if blind else flags.expected_counts(lab, **place)
    opened = None if again or agenda.experiment.closed else open_bottle(lab, **place)
    return page(
        request, "bench/count", census=stored and stored.census, expected=expected, opened=opened, **shown
    )


def stored_page(
    request: Request, stored: Entry, *, changed: bool = False, second: str | None = None
) -> Response:
    """The step after the count. Fields of the address such as `mine.L` are counts that lost to the stored."""
    design, census = stored.experiment, stored.census
    shown = about_bottle(design, census.culture, census.day) | {
        "census": census,
        "assessment": stored.assessment,
        "remarks": [remark for remark in stored.remarks if remark.cause != "repeat-wanted"],
        "garbled": getattr(request.state, "garbled", False),
    }
    if typed := Fields(request.query_params).under("mine"):
        texts, counts = readable(design, typed)
        return page(request, "bench/compare", mine=counts, mine_typed=texts, **shown)
    on_the_tray = census.status != "done"
    if on_the_tray and (second == "now" or (stored.repeat_wanted and second != "no")):
        return page(request, "bench/second", drawn=stored.repeat_wanted, **shown)
    doubts = [flag for flag in stored.assessment.flags if flag.about_counts]
    if on_the_tray and doubts:
        return page(request, "bench/flags", doubts=doubts, **shown)
    may_undo = can_undo(census, request.state.visitor.name)
    return page(request, "bench/instruction", changed=changed, may_undo=may_undo, **shown)


def _stored(lab: Lab, experiment: str, culture: str | None, day: int | None) -> Entry | None:
    if culture is None or day is None:
        return None
    try:
        return get_census(lab, experiment, culture, day=day)
    except NotFound:
        return None
