"""Fits, reports and imports run in other processes, where they cannot hold up the bench."""

import asyncio
import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from pathlib import Path
from threading import Thread
from typing import Any, TypeVar

from fastapi import Request

from labdb.errors import Conflict, LabError, NotFound, Unavailable
from labdb.lab.session import Lab, open_lab

T = TypeVar("T")


class Worker:
    """Two processes, started when first needed, so that a sheet need not wait for a long fit."""

    def __init__(self, db: str, model_files: Sequence[Path] = ()) -> None:
        self._db, self._model_files = db, [Path(each).resolve() for each in model_files]
        self._pool: ProcessPoolExecutor | None = None
        # The processes watch this pipe, and end when it closes: even if the server is killed outright.
        self._watched, self._held = multiprocessing.Pipe(duplex=False)

    async def run(self, job: Callable[..., T], user: str, /, *args: Any, **options: Any) -> T:
        """`job(lab, *args, **options)`. The job is a module's own function, so that it can be sent."""
        # Spawn, as Windows and macOS do anyway: a fork would copy open connections and held locks.
        pool = self._pool = self._pool or ProcessPoolExecutor(
            2, multiprocessing.get_context("spawn"), _prepare, (self._watched, self._model_files)
        )
        try:
            return await asyncio.wrap_future(pool.submit(_do, job, self._db, user, args, options))
        except BrokenProcessPool:
            self._pool = None if self._pool is pool else self._pool
            raise Unavailable("The work was cut short, perhaps for want of memory. Try again.") from None

    def close(self) -> None:
        self._held.close()
        if self._pool:
            self._pool.shutdown(cancel_futures=True)


async def in_worker(request: Request, job: Callable[..., T], lab: Lab, /, *args: Any, **options: Any) -> T:
    worker: Worker = request.app.state.worker
    return await worker.run(job, lab.user, *args, **options)


def _prepare(watched: Any, model_files: list[Path]) -> None:
    Thread(target=_end_with_the_server, args=(watched,), daemon=True).start()
    # Ctrl-C reaches every process of the terminal: end at once, without a traceback.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if sys.platform != "win32":
        os.nice(10)
    for path in model_files:
        from labdb.models.own import offer_model_file

        offer_model_file(path)


def _end_with_the_server(watched: Any) -> None:
    with suppress(EOFError, OSError):
        watched.recv()
    os._exit(1)


def _do(job: Callable[..., T], db: str, user: str, args: tuple[Any, ...], options: dict[str, Any]) -> T:
    try:
        with open_lab(db, user) as lab:
            return job(lab, *args, **options)
    except LabError as error:
        # A refusal with arguments of its own could not be rebuilt on the other side.
        kind = next(each for each in (NotFound, Conflict, Unavailable, LabError) if isinstance(error, each))
        raise kind(str(error)) from None
