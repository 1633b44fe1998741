"""Child processes for the fault tests. No database connection may be open across a fork."""

import os
import traceback

import pytest

from labdb.errors import LabError

needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")


def fork(task):
    """Run `task(say)` in a child. Returns its id, and the end of a pipe that gets the bytes it says."""
    hear, speak = os.pipe()
    if child := os.fork():
        os.close(speak)
        return child, os.fdopen(hear, "rb", buffering=0)
    try:
        task(lambda data: os.write(speak, data))
    except BaseException:
        traceback.print_exc()
        os._exit(1)
    os._exit(0)


def at_once(tasks):
    """Run each task in a process of its own, all let go together. Returns 'ok' or each one's refusal."""
    gate, opener = os.pipe()

    def attempt(task, say):
        os.close(opener)
        os.read(gate, 1)
        try:
            task()
            say(b"ok")
        except LabError as error:
            say(f"{type(error).__name__}: {error}".encode())

    children = [fork(lambda say, task=task: attempt(task, say)) for task in tasks]
    os.close(opener)
    os.close(gate)
    outcomes = []
    for child, pipe in children:
        with pipe:
            outcomes.append(pipe.readall().decode() or "crashed")
        os.waitpid(child, 0)
    return outcomes
