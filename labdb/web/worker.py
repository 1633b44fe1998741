"""Slow work runs in other processes, at low priority, where it cannot hold up the bench."""

import asyncio
import secrets
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from threading import Lock
from typing import Any, TypeVar

from fastapi import Request

from labdb.errors import LabError, Unavailable
from labdb.lab.session import Lab
from labdb.web.process import Call, WorkerProcess

T = TypeVar("T")


@dataclass(frozen=True)
class Lane:
    """A queue with its own processes, so that a sheet or a photographed label never waits for a fit."""

    name: str
    processes: int
    max_waiting: int
    max_seconds: float


QUICK = Lane("quick", processes=2, max_waiting=20, max_seconds=120)
LONG = Lane("long", processes=2, max_waiting=6, max_seconds=1800)


@dataclass
class Job:
    """One piece of work. `progress` is how many of how many steps are done, if the work tells."""

    call: Call
    lane: Lane
    id: str = field(default_factory=lambda: secrets.token_urlsafe(16))
    outcome: Future[Any] = field(default_factory=Future)
    began: float | None = None
    progress: tuple[int, int] | None = None
    stopped: bool = False

    def note_progress(self, done: int, total: int) -> None:
        self.progress = done, total

    def check(self) -> None:
        """Refuse to go on, if the job was stopped or has had its time."""
        if self.stopped:
            raise LabError("The work was stopped before it finished.", cause="stopped")
        if self.began and time.monotonic() - self.began > self.lane.max_seconds:
            raise Unavailable(
                f"That took over {self.lane.max_seconds / 60:g} minutes, which is all that the server gives "
                "to one request. Ask for less, or run it in the terminal.",
                cause="too-long",
            )


class Worker:
    """Runs jobs on one lab. Processes start when first needed, and are kept for the next job."""

    def __init__(self, db: str, model_files: Sequence[Path] = ()) -> None:
        self._db, self._model_files = db, [Path(file).resolve() for file in model_files]
        self._lock = Lock()
        self._queues: dict[Lane, ThreadPoolExecutor] = {}
        self._idle: list[WorkerProcess] = []
        self._unfinished: dict[str, Job] = {}

    def start(
        self,
        function: Callable[..., Any],
        user: str,
        args: Sequence[Any],
        options: Mapping[str, Any],
        lane: Lane,
    ) -> Job:
        """Queue `function(lab, *args, **options)`. It must be a module's own, so that it can be sent."""
        job = Job(Call(function, user, args, options), lane)
        with self._lock:
            ahead = sum(other.lane == lane for other in self._unfinished.values())
            if ahead >= lane.processes + lane.max_waiting:
                raise Unavailable("The server has too much work waiting. Try again shortly.", cause="busy")
            self._unfinished[job.id] = job
            if lane not in self._queues:
                self._queues[lane] = ThreadPoolExecutor(lane.processes)
            job.outcome = self._queues[lane].submit(self._carry_out, job)
        return job

    def _carry_out(self, job: Job) -> Any:
        process = None
        try:
            job.check()
            process = self._free_process()
            job.began = time.monotonic()
            return process.call(job.call, job.note_progress, job.check)
        finally:
            with self._lock:
                del self._unfinished[job.id]
                if process and process.alive:
                    self._idle.append(process)

    def _free_process(self) -> WorkerProcess:
        with self._lock:
            self._idle = [process for process in self._idle if process.alive]
            if self._idle:
                return self._idle.pop()
        return WorkerProcess(self._db, self._model_files)

    def close(self) -> None:
        """Stop all work, and end the processes."""
        with self._lock:
            for job in self._unfinished.values():
                job.stopped = True
        for queue in self._queues.values():
            queue.shutdown()
        for process in self._idle:
            process.end()


async def result_of(job: Job) -> Any:
    """Wait for a job without holding a thread."""
    return await asyncio.shield(asyncio.wrap_future(job.outcome))


async def in_worker(
    request: Request, function: Callable[..., T], lab: Lab, /, *args: Any, lane: Lane = LONG, **options: Any
) -> T:
    """`function(lab, *args, **options)` in another process. The reply waits for it."""
    worker: Worker = request.app.state.worker
    result: T = await result_of(worker.start(function, lab.user, args, options, lane))
    return result
