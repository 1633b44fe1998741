"""Importing a spreadsheet: first a preview of what is understood, then the same file again to store it."""

from collections.abc import Callable
from typing import Any

from fastapi import APIRouter, Request, Response

from labdb.advice import Message
from labdb.errors import LabError, unknown
from labdb.importer.options import parse_stages
from labdb.importer.refusals import ImportRefusal
from labdb.importer.summary import ImportSummary
from labdb.lab.experiments import list_experiments
from labdb.lab.session import Lab
from labdb.web.access import Scientist
from labdb.web.forms import Fields, Form
from labdb.web.replies import go_to, page
from labdb.web.waiting import with_progress
from labdb.web.worker import in_worker

router = APIRouter()
# Fields are named as the keywords of `import_file`, so that a way out can fill them in.
_TEXTS = (
    *("counts", "reason", "sheet", "time", "unit", "stage_column", "count_column"),
    *("start", "dates", "decimal", "encoding"),
)
_LISTS = (
    "culture",
    "stages",
    "factors",
    "ignore",
    "measurements",
    "initial",
    "final",
    "missing",
    "empty_as_zero",
)
_TICKS = ("before_after", "repeat_counts", "merge_names", "estimated", "all_problems")
# Scripts may also use the names of the terminal's options.
_ALSO = {"stages": "stage", "factors": "factor", "measurements": "measurement"}
_FIELDS = (*_TEXTS, *_LISTS, *_TICKS, *_ALSO.values(), "interval", "side_by_side", "dry_run")
_MAX_LISTED = 1_000


@router.get("/import")
def ask(request: Request, lab: Scientist, experiment: str = "") -> Response:
    """The form."""
    names = [found.name for found in list_experiments(lab) if not found.closed]
    return page(request, "import", names=names, chosen=experiment)


@router.post("/import")
async def upload(request: Request, lab: Scientist, form: Form) -> Response:
    """The preview; or the import itself, and then the experiment's page."""
    data, options = await _sent(form)
    if form.ticked("dry_run"):
        return await with_progress(
            request, "Reading the file", _preview, previewed, lab, form["experiment"], data, **options
        )
    return await with_progress(
        request, "Importing", _stored, stored, lab, form["experiment"], data, **options
    )


async def imported(request: Request, lab: Lab, form: Fields, *, dry_run: bool) -> ImportSummary:
    """For the API, which waits for the result."""
    data, options = await _sent(form)
    return await in_worker(request, stored, lab, form["experiment"], data, dry_run=dry_run, **options)


def stored(
    lab: Lab, experiment: str, data: bytes, progress: Callable[[int, int], None] | None = None, **options: Any
) -> ImportSummary:
    """Runs in the worker, so only that process loads the importer."""
    from labdb.lab.importing.import_file import import_file

    return import_file(lab, experiment, data, progress=progress, **options)


def previewed(
    lab: Lab, experiment: str, data: bytes, progress: Callable[[int, int], None] | None = None, **options: Any
) -> ImportSummary | ImportRefusal:
    """A dry run. A refusal that can show the file's first rows is part of the preview."""
    try:
        return stored(lab, experiment, data, progress, dry_run=True, **options)
    except ImportRefusal as refusal:
        refusal.problems = [*refusal.problems[:_MAX_LISTED], *_unlisted(len(refusal.problems))]
        return refusal


def _unlisted(problems: int) -> list[str]:
    return [f"And {problems - _MAX_LISTED:,} more."] if problems > _MAX_LISTED else []


def _preview(request: Request, result: ImportSummary | ImportRefusal) -> Response:
    if isinstance(result, ImportSummary):
        return page(request, "import_preview", summary=result, refusal=None, first_rows=result.first_rows)
    said = "".join(f"{part} " for part in result.message.parts if isinstance(part, str)).strip()
    ways_out = [way for way in result.ways_out if "all_problems" not in way.arguments]
    refusal = {
        "lines": said.split("\n"),
        "ways_out": list(map(Message, ways_out)),
        "problems": result.problems,
    }
    return page(request, "import_preview", summary=None, refusal=refusal, first_rows=result.first_rows)


def _stored(request: Request, summary: ImportSummary) -> Response:
    return go_to("/experiment", experiment=summary.experiment)


async def _sent(form: Fields) -> tuple[bytes, dict[str, Any]]:
    """The file, and the keywords of `import_file` that the form gives."""
    if strange := [name for name in form.sent if name not in (*_FIELDS, "experiment", "file")]:
        raise LabError(unknown("option", strange[0], _FIELDS).message)
    if (file := form.file("file")) is None:
        raise LabError("No file was sent. Choose the spreadsheet to import.")
    options: dict[str, Any] = {name: form[name].strip() for name in _TEXTS if form[name].strip()}
    options |= {name: form.lines(name) + form.lines(_ALSO.get(name, "")) for name in _LISTS}
    options |= {name: form.ticked(name) for name in _TICKS}
    options |= {"name": file.filename, "stages": parse_stages(options["stages"])}
    if form["interval"].strip():
        options["interval"] = form.whole("interval")
    if form["side_by_side"].strip():
        options["side_by_side"] = form.ticked("side_by_side")
    return await file.read(), options
