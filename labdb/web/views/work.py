"""Asking after long work, and stopping it."""

from fastapi import APIRouter, Request, Response

from labdb.web.access import Viewer
from labdb.web.waiting import answer, find_wait

router = APIRouter()


@router.get("/work")
async def progress(request: Request, lab: Viewer, id: str) -> Response:
    """How far the work has come or, once it is over, what follows from it."""
    return await answer(request, find_wait(request, lab, id))


@router.post("/work/stop", status_code=204)
async def stop(request: Request, lab: Viewer, id: str) -> None:
    """Stop work that this visitor started."""
    find_wait(request, lab, id).job.stopped = True
