"""Long work as a visitor sees it: a progress bar, and then the page that follows from its result."""

import asyncio
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from fastapi import Request, Response
from fastapi.concurrency import run_in_threadpool

from labdb.errors import NotFound
from labdb.lab.session import Lab
from labdb.web.replies import IN_PLACE, link, page
from labdb.web.worker import LONG, Job, result_of

T = TypeVar("T")
# How long a request waits for the result before it answers with the progress.
_PATIENCE_SECONDS = 0.7
# A result that nobody came back for is kept for so long.
_KEPT_SECONDS, _MAX_KEPT = 600, 20


@dataclass
class Wait:
    """`address` is that of the page that is being made, or empty if a form was sent."""

    job: Job
    title: str
    then: Callable[[Request, Any], Response]
    address: str
    asked_at: float = field(default_factory=time.monotonic)


async def with_progress(
    request: Request,
    title: str,
    then: Callable[[Request, T], Response],
    function: Callable[..., T],
    lab: Lab,
    /,
    *args: Any,
    **options: Any,
) -> Response:
    """Run `function(lab, *args, **options)` in the worker, and answer with `then(request, result)`.

    Meanwhile the visitor sees `title` and a progress bar, which moves if the function has an argument
    `progress`. A client that cannot show one, such as a form sent without scripts, simply waits.
    """
    waits: dict[str, Wait] = request.app.state.waits
    _forget_old(waits)
    address = f"{request.url.path}?{request.url.query}" if request.method == "GET" else ""
    wait = _under_way(waits, lab.user, address)
    if wait is None:
        job = request.app.state.worker.start(function, lab.user, args, options, LONG)
        wait = waits[job.id] = Wait(job, title, then, address)
    opened_by_a_browser = address and "text/html" in request.headers.get("accept", "")
    patient = not (opened_by_a_browser or IN_PLACE in request.headers)
    return await answer(request, wait, None if patient else _PATIENCE_SECONDS)


def find_wait(request: Request, lab: Lab, job_id: str) -> Wait:
    """The work with this id, if this visitor started it."""
    wait: Wait | None = request.app.state.waits.get(job_id)
    if wait is None or wait.job.call.user != lab.user:
        raise NotFound("That work is over, or the server has been restarted. Open its page again.")
    return wait


async def answer(request: Request, wait: Wait, seconds: float | None = _PATIENCE_SECONDS) -> Response:
    """The page that follows from the result, if it comes within `seconds`; otherwise the progress."""
    job, wait.asked_at = wait.job, time.monotonic()
    finishing = asyncio.ensure_future(result_of(job))
    await asyncio.wait([finishing], timeout=seconds)
    if not finishing.done():
        finishing.cancel()
        return page(request, "waiting", 202, title=wait.title, job=job, poll=link("/work", id=job.id))
    response = await run_in_threadpool(wait.then, request, finishing.result())
    if wait.address:
        response.headers["Content-Location"] = wait.address
    return response


def _under_way(waits: dict[str, Wait], user: str, address: str) -> Wait | None:
    """A page that is reloaded while it is being made is not made twice."""
    for wait in waits.values():
        job = wait.job
        same = address and (wait.address, job.call.user) == (address, user)
        if same and not (job.stopped or job.outcome.done()):
            return wait
    return None


def _forget_old(waits: dict[str, Wait]) -> None:
    finished = [wait for wait in waits.values() if wait.job.outcome.done()]
    for age, wait in enumerate(reversed(finished)):
        if age >= _MAX_KEPT or time.monotonic() - wait.asked_at > _KEPT_SECONDS:
            del waits[wait.job.id]
