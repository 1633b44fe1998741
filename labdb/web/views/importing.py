"""Importing a spreadsheet: first a preview of what is understood, then the same file again to store it."""

from fastapi import APIRouter, Request, Response

from labdb.errors import LabError, unknown
from labdb.importer.hints import parse_stages
from labdb.importer.summary import ImportSummary, facts_of
from labdb.lab.experiments import list_experiments
from labdb.lab.session import Lab
from labdb.web import jobs
from labdb.web.access import Scientist
from labdb.web.forms import Fields, Form
from labdb.web.replies import go_to, page
from labdb.web.worker import in_worker

router = APIRouter()
# Fields are named as the options of labdb import.
_TEXTS = (
    *("counts", "reason", "sheet", "time", "unit", "stage_column", "count_column"),
    *("start", "dates", "decimal", "encoding"),
)
_FIELDS = (*_TEXTS, "culture", "stage", "factor", "ignore", "interval", "before_after", "dry_run")


@router.get("/import")
def ask(request: Request, lab: Scientist) -> Response:
    return page(request, "import", experiments=[each for each in list_experiments(lab) if not each.closed])


@router.post("/import")
async def upload(request: Request, lab: Scientist, form: Form) -> Response:
    preview = form.ticked("dry_run")
    summary = await imported(request, lab, form, dry_run=preview)
    if preview:
        return page(request, "import_preview", summary=summary, facts=facts_of(summary))
    return go_to("/experiment", experiment=summary.experiment)


async def imported(request: Request, lab: Lab, form: Fields, *, dry_run: bool) -> ImportSummary:
    if strange := [name for name in form.sent if name not in (*_FIELDS, "experiment", "file")]:
        raise LabError(str(unknown("option", strange[0], _FIELDS)))
    if (file := form.file("file")) is None:
        raise LabError("No file was sent. Choose the spreadsheet to import.")
    return await in_worker(
        request,
        jobs.import_upload,
        lab,
        form["experiment"],
        await file.read(),
        name=file.filename,
        dry_run=dry_run,
        culture=form.lines("culture"),
        stages=parse_stages(form.lines("stage")),
        factors=form.lines("factor"),
        ignore=form.lines("ignore"),
        interval=form.whole("interval") if form["interval"].strip() else None,
        before_after=form.ticked("before_after"),
        **{name: form[name].strip() for name in _TEXTS if form[name].strip()},
    )
