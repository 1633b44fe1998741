"""From one bottle to the next."""

from typing import Any

from fastapi import APIRouter, Response

from labdb.experiment.agenda import Agenda, Task
from labdb.experiment.layout import counting_order, ring_of
from labdb.lab.census.agenda import get_agenda
from labdb.lab.census.open_bottles import open_first_free, who_has_what
from labdb.web.access import Technician
from labdb.web.replies import go_to

router = APIRouter()


@router.get("/bench/next")
def onward(lab: Technician, experiment: str, culture: str | None = None, day: int | None = None) -> Response:
    """Go to the first bottle of the day, or the one after `culture`, that no colleague has."""
    agenda = get_agenda(lab, experiment)
    if culture is None or day is None:
        holders = who_has_what(lab, agenda)
        own = [task for task in agenda.having("confirm") if holders.get(task.culture) == lab.user]
        candidates = [*agenda.having("overdue", "due"), *own]
    else:
        candidates = _following(agenda, agenda.experiment.culture(culture).id, day)
    task = open_first_free(lab, experiment, candidates)
    place: dict[str, Any] = {"culture": task.culture, "day": task.day} if task else {}
    return go_to("/bench", experiment=experiment, **place, last=culture, last_day=day)


def _following(agenda: Agenda, culture: str, day: int) -> list[Task]:
    """The other bottles of this census in turn: first the rest of the ring, whose vials are on the tray.

    Another bottle that awaits confirmation is in a colleague's hands, so it is passed over.
    """
    tasks = {task.culture: task for task in agenda.to_do if task.day == day}
    order, ring = counting_order(agenda.experiment, day), ring_of(agenda.experiment, culture, day)
    here = order.index(culture) if culture in order else 0
    others = [tasks[name] for name in (*order[here:], *order[:here]) if name in tasks and name != culture]
    in_ring = [task for task in others if task.culture in ring and task.state != "waiting"]
    return in_ring + [task for task in others if task.state in ("due", "overdue")]
