"""One of the worker's processes: both ends of the pipe to it."""

import inspect
import multiprocessing
import os
import signal
import sys
import time
import traceback
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Thread
from typing import Any

from labdb.errors import LabError, Unavailable
from labdb.lab.session import open_lab

Progress = Callable[[int, int], None]
_CHECK_SECONDS = 0.2


@dataclass(frozen=True)
class Call:
    """`function(lab, *args, **options)`, done as `user`."""

    function: Callable[..., Any]
    user: str
    args: Sequence[Any]
    options: Mapping[str, Any]


class WorkerProcess:
    """The server's end. Unlike a pool's process, this one can be ended without harm to other work."""

    def __init__(self, db: str, model_files: Sequence[Path]) -> None:
        # Spawn, as Windows and macOS do anyway: a fork would copy open connections and held locks.
        context = multiprocessing.get_context("spawn")
        self._pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end, db, model_files))
        self._process.start()
        far_end.close()

    @property
    def alive(self) -> bool:
        return self._process.is_alive()

    def call(self, call: Call, progress: Progress, check: Callable[[], None]) -> Any:
        """Make the call and give its result. If `check` raises meanwhile, the process is ended."""
        try:
            self._pipe.send(call)
            kind, value = self._outcome(progress, check)
        except (EOFError, OSError):
            self.end()
            raise Unavailable("The work was cut short, perhaps for want of memory. Try again.") from None
        except BaseException:
            self.end()
            raise
        if kind == "refusal":
            raise _rebuilt(*value)
        if kind == "fault":
            raise RuntimeError(f"In the worker:\n{value}")
        return value

    def _outcome(self, progress: Progress, check: Callable[[], None]) -> tuple[str, Any]:
        while True:
            if self._pipe.poll(_CHECK_SECONDS):
                kind, value = self._pipe.recv()
                if kind != "progress":
                    return kind, value
                progress(*value)
            check()

    def end(self) -> None:
        """End it, and any processes that it started. An open transaction is rolled back."""
        if sys.platform != "win32" and self._process.pid and self.alive:
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.join()
        self._pipe.close()


def _rebuilt(kind: type[LabError], args: tuple[Any, ...], attributes: dict[str, Any]) -> LabError:
    """Pickle would call the class with its message alone, which fails if it has arguments of its own."""
    error = kind.__new__(kind)
    error.args = args
    vars(error).update(attributes)
    return error


def _serve(pipe: Any, db: str, model_files: Sequence[Path]) -> None:
    if sys.platform != "win32":
        os.setpgid(0, 0)
        os.nice(10)
    # On Windows, Ctrl-C reaches every process of the terminal: end at once, without a traceback.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    Thread(target=_end_with_the_server, daemon=True).start()
    for path in model_files:
        from labdb.models.own import offer_model_file

        offer_model_file(path)
    answer_calls(pipe, db)


def answer_calls(pipe: Any, db: str) -> None:
    """The far end: answer each call that comes, until the pipe is closed."""
    with suppress(EOFError, OSError):
        while True:
            _answer(pipe, db, pipe.recv())


def _end_with_the_server() -> None:
    """This works even if the server is killed outright."""
    if server := multiprocessing.parent_process():
        server.join()
        if sys.platform != "win32":
            os.killpg(os.getpid(), signal.SIGKILL)
        os._exit(1)


def with_progress_argument(
    function: Callable[..., Any], options: Mapping[str, Any], progress: Progress
) -> dict[str, Any]:
    """The options, and `progress` too if the function takes it."""
    takes_it = "progress" in inspect.signature(function).parameters
    return {**options, "progress": progress} if takes_it else dict(options)


def _answer(pipe: Any, db: str, call: Call) -> None:
    options = with_progress_argument(call.function, call.options, _reporter(pipe))
    try:
        with open_lab(db, call.user) as lab:
            result = call.function(lab, *call.args, **options)
        pipe.send(("result", result))
    except LabError as error:
        pipe.send(("refusal", (type(error), error.args, vars(error))))
    except Exception:
        pipe.send(("fault", traceback.format_exc()))


def _reporter(pipe: Any) -> Progress:
    last_sent = 0.0

    def report(done: int, total: int) -> None:
        nonlocal last_sent
        if time.monotonic() - last_sent >= _CHECK_SECONDS:
            pipe.send(("progress", (done, total)))
            last_sent = time.monotonic()

    return report
