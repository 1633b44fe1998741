"""From one bottle to the next."""

from typing import Any

from fastapi import APIRouter, Response

from labdb.experiment.agenda import Agenda
from labdb.experiment.layout import counting_order, ring_of
from labdb.lab.census.agenda import get_agenda
from labdb.web.access import Technician
from labdb.web.replies import go_to

router = APIRouter()


@router.get("/bench/next")
def onward(lab: Technician, experiment: str, culture: str, day: int) -> Response:
    agenda = get_agenda(lab, experiment)
    following = _following(agenda, agenda.experiment.culture(culture).id, day)
    place: dict[str, Any] = {"culture": following, "day": day} if following else {}
    return go_to("/bench", experiment=experiment, **place, last=culture, last_day=day)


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
