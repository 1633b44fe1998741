"""The grid: a paper sheet typed or pasted in, previewed, saved, and then confirmed."""

from collections import Counter, defaultdict

from fastapi import APIRouter, Request, Response

from labdb.experiment.layout import counting_order
from labdb.experiment.repeats import Repeated
from labdb.experiment.schedule import day_of
from labdb.experiment.weighing import done_as_prescribed
from labdb.lab.census.agenda import get_agenda
from labdb.lab.census.grid import add_grid, confirm_grid, get_grid
from labdb.web.access import Technician
from labdb.web.count_fields import about_census
from labdb.web.forms import Form
from labdb.web.replies import go_to, page

router = APIRouter()
_MAX_COLUMNS = 100
_AGAIN: dict[str, Repeated] = {"sheet": "sheet", "tray": "tray"}


@router.get("/grid")
def grid(
    request: Request,
    lab: Technician,
    experiment: str,
    day: int | None = None,
    week: float | None = None,
    again: Repeated | None = None,
) -> Response:
    """With `again`, the saved rows are blank: to type the same sheet twice, or a second person's counts."""
    agenda = get_agenda(lab, experiment)
    design = agenda.experiment
    due_on = Counter(task.day for task in agenda.to_do or agenda.tasks)
    if day is None and week is None:
        commonest = max(due_on, key=due_on.__getitem__, default=design.protocol.last_day or 0)
        return go_to("/grid", experiment=experiment, day=commonest)
    day = day_of(design.protocol, {"day": day, "week": week})
    stored = {
        name: entry
        for name, entry in get_grid(lab, experiment, day).items()
        if entry.census.status != "missed"
    }
    order = counting_order(design, day)
    blank = [name for name in order if name not in stored and design.cultures[name].counted_on(day)]
    if again:
        blank, stored = [name for name in order if name in stored], {}
    return page(
        request,
        "grid",
        as_prescribed=done_as_prescribed,
        again=again,
        other_days={other: number for other, number in sorted(due_on.items()) if other != day},
        today=agenda.date,
        due=blank and design.due_date(blank[0], day),
        blank=blank,
        stored=[stored[name] for name in order if name in stored],
        **about_census(design, day),
    )


@router.post("/grid")
def enter(request: Request, lab: Technician, form: Form) -> Response:
    """The field 'cell.0.7' holds the first stage of culture 7. A row left empty is not entered."""
    rows: dict[str, dict[str, str]] = defaultdict(dict)
    for column, stage in enumerate(form.all("stage")[:_MAX_COLUMNS]):
        for culture, typed in form.under(f"cell.{column}").items():
            rows[culture][stage] = typed
    experiment, day, preview = form["experiment"], form.whole("day"), not form["save"]
    given = {culture: counts for culture, counts in rows.items() if any(counts.values())}
    result = add_grid(
        lab,
        experiment,
        day,
        given,
        date=form["date"],
        counted_by=form["counted_by"].strip(),
        preview=preview,
        again=_AGAIN.get(form["again"]),
    )
    if not preview:
        return go_to("/grid", experiment=experiment, day=day)
    return page(request, "grid_preview", grid=result, left=[name for name in rows if name not in given])


@router.post("/grid/done")
def confirm(lab: Technician, form: Form) -> Response:
    seen = {culture: form.whole(f"seen.{culture}") for culture in form.under("seen")}
    confirm_grid(lab, form["experiment"], form.whole("day"), seen)
    return go_to("/grid", experiment=form["experiment"], day=form.whole("day"))
