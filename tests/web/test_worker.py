import os
import time

import pytest

from labdb.advice import WayOut
from labdb.errors import Conflict, LabError, Unavailable
from labdb.web.worker import LONG, Lane, Worker


class Taken(Conflict):
    def __init__(self, holder):
        super().__init__("That is taken.", WayOut("Say why", reason=...), cause="taken")
        self.holder = holder


def process_id(lab):
    return os.getpid()


def die(lab):
    os._exit(1)


def refuse(lab):
    raise Taken(lab.user)


def dawdle(lab, progress):
    progress(1, 4)
    time.sleep(600)


@pytest.fixture
def worker(lab, database):
    made = Worker(database)
    yield made
    made.close()


def test_work_is_done_in_another_process_which_is_replaced_if_it_dies_and_a_refusal_arrives_whole(worker):
    def run(function):
        return worker.start(function, "Ana", (), {}, LONG).outcome.result()

    with pytest.raises(Unavailable, match="cut short"):
        run(die)
    assert run(process_id) != os.getpid()
    with pytest.raises(Taken) as caught:
        run(refuse)
    assert (caught.value.holder, caught.value.cause) == ("Ana", "taken")
    assert caught.value.ways_out[0].arguments == {"reason": ...}


def test_work_shows_progress_can_be_stopped_and_is_limited_in_time_and_in_number(worker):
    lane = Lane("test", processes=1, max_waiting=1, max_seconds=600)
    running, queued = (worker.start(dawdle, "Ana", (), {}, lane) for _ in range(2))
    with pytest.raises(Unavailable, match="too much work"):
        worker.start(dawdle, "Ana", (), {}, lane)
    while not (running.progress or running.outcome.done()):
        time.sleep(0.02)
    assert (running.progress, queued.began) == ((1, 4), None)
    queued.stopped = running.stopped = True
    for job in (running, queued):
        with pytest.raises(LabError, match="stopped"):
            job.outcome.result()
    brief = Lane("brief", processes=1, max_waiting=0, max_seconds=0.01)
    with pytest.raises(Unavailable, match="Ask for less"):
        worker.start(dawdle, "Ana", (), {}, brief).outcome.result()
