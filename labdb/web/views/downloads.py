"""Reports, paper and data, as files."""

from typing import Literal

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from labdb.lab.experiments import get_experiment
from labdb.web import jobs
from labdb.web.access import Viewer
from labdb.web.replies import attachment
from labdb.web.worker import LONG, QUICK, in_worker

router = APIRouter()
_TYPES = {
    "html": "text/html",
    "pdf": "application/pdf",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "zip": "application/zip",
}


@router.get("/download/{file}", response_class=Response)
async def download(
    request: Request,
    lab: Viewer,
    file: jobs.File,
    experiment: str,
    week: float | None = None,
    paper: Literal["a4", "letter"] = "a4",
) -> Response:
    """`week` is for the sheet and the blank workbook, which are by default those of the next census."""
    design = await run_in_threadpool(get_experiment, lab, experiment)
    lane = QUICK if file in ("sheet.pdf", "labels.pdf", "blank.xlsx") else LONG
    content = await in_worker(request, jobs.make_file, lab, experiment, file, week, paper, lane=lane)
    name = f"{design.name[:60]}-{'simulated-' if design.simulated else ''}{file}"
    return attachment(content, name, _TYPES[file.rpartition(".")[2]])
