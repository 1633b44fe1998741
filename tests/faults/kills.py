"""Killing a busy labdb at a random moment, again and again, and looking at what it leaves.

Each victim is forked from this process, so that it starts warm and dies in its work, not in its imports.
"""

import os
import select
import signal
import time
from collections import Counter
from random import Random

from labdb.lab.census.corrections import correct_census, move_census
from labdb.lab.census.entry import add_census
from labdb.lab.census.series import load_record
from labdb.lab.experiments import create_experiment, list_experiments
from labdb.lab.importing.import_file import import_file
from labdb.lab.maintenance.integrity import check_lab
from labdb.lab.session import open_lab
from tests.builders import BOTH_RATES, protocol_text
from tests.faults.processes import fork

ROWS = 300
MAX_STEPS = 100


def _counts(larvae):
    return {"L": larvae, "P": 5, "A": 9, "dead": 1}


class Entering:
    """Step n enters culture n + 1."""

    def __init__(self, lab, name):
        self.name = name
        create_experiment(lab, name, text=protocol_text(BOTH_RATES, replicates=MAX_STEPS))

    def step(self, lab, n):
        add_census(lab, self.name, str(n + 1), _counts(n), week=2, done=n % 2 == 0)

    def steps_stored(self, lab):
        stored = [each for each in load_record(lab, self.name).censuses() if each.day]
        found = [(each.culture, each.counted, each.status, each.instruction.adjust) for each in stored]
        # 4 of the 100 adults are due to survive and none of the pupae, so 5 of the 9 must go.
        expected = [
            (str(n + 1), _counts(n), "pending" if n % 2 else "done", {"A": -5}) for n in range(len(stored))
        ]
        assert found == expected
        return len(stored)


class Correcting:
    """Even steps correct a count. Odd ones swap two censuses, which takes four revisions."""

    def __init__(self, lab, name):
        self.name = name
        create_experiment(lab, name, text=protocol_text(BOTH_RATES))
        for culture, larvae in self._after(0).items():
            add_census(lab, name, culture, _counts(larvae), week=2, done=True)

    @staticmethod
    def _after(steps):
        larvae = {"1": 1_000, "2": 2_000}
        for n in range(steps):
            larvae = {"1": larvae["2"], "2": larvae["1"]} if n % 2 else larvae | {"1": n}
        return larvae

    def step(self, lab, n):
        if n % 2:
            move_census(lab, self.name, "1", "wrong label", week=2, to_culture="2", swap=True)
        else:
            correct_census(lab, self.name, "1", {"L": n}, week=2, reason="misread")

    def steps_stored(self, lab):
        stored = [each for each in load_record(lab, self.name).censuses() if each.day]
        swaps, corrections = divmod(sum(each.revision - 1 for each in stored), 5)
        assert corrections <= 1
        steps = 2 * swaps + corrections
        assert {each.culture: each.returned["L"] for each in stored} == self._after(steps)
        return steps


class Importing:
    """Step n imports a file as a new experiment."""

    def __init__(self, lab, name):
        self.name = name

    def step(self, lab, n):
        rows = (f"{row % 10},{row // 10 * 2},{row},5,{n}" for row in range(ROWS))
        import_file(
            lab, f"{self.name}/{n}", "\n".join(["culture,week,L,P,A", *rows]).encode(), name="old.csv"
        )

    def steps_stored(self, lab):
        names = [each.name for each in list_experiments(lab) if each.name.startswith(f"{self.name}/")]
        for n, name in enumerate(names):
            found = sorted(
                (each.counted["L"], each.counted["A"]) for each in load_record(lab, name).censuses()
            )
            assert (name, found) == (f"{self.name}/{n}", [(row, n) for row in range(ROWS)])
        return len(names)


WORKS = {"entry": Entering, "import": Importing, "correction": Correcting}


def kill_once(where, work, share):
    """Let two steps pass, and kill `share` of a step's time later. Returns the steps acknowledged."""

    def task(say):
        lab = open_lab(where, "victim")
        for n in range(MAX_STEPS):
            work.step(lab, n)
            say(b".")
        signal.pause()

    child, pipe = fork(task)
    with pipe:
        try:
            heard, times = b"", []
            while len(times) < 2 and select.select([pipe], [], [], 60)[0] and (more := pipe.read(1)):
                heard += more
                times.append(time.perf_counter())
            time.sleep(share * (times[-1] - times[0]) if times else 0)
        finally:
            os.kill(child, signal.SIGKILL)
            status = os.waitpid(child, 0)[1]
        assert os.WIFSIGNALED(status), "it failed before it was killed"
        return len(heard + pipe.readall())


def run(where, kind, kills, seed):
    """Every acknowledged step must be stored, and the one under way wholly or not at all."""
    rng, tally = Random(seed), Counter()
    with open_lab(where, "tech") as lab:
        WORKS[kind](lab, f"{kind} {seed} warm-up").step(lab, 0)
    for turn in range(kills):
        with open_lab(where, "tech") as lab:
            work = WORKS[kind](lab, f"{kind} {seed} {turn}")
        acknowledged = kill_once(where, work, rng.uniform(0, 2))
        tally["left a journal"] += os.path.exists(f"{where}-journal")  # noqa: PTH110 - `where` may be a URL
        with open_lab(where, "tech") as lab:
            # A server may still be ending the victim's last transaction; a writer waits for that.
            with lab.database.write():
                pass
            stored = work.steps_stored(lab)
            assert acknowledged <= stored <= acknowledged + 1
        tally.update(
            kills=1, acknowledged=acknowledged, **{"stored but not acknowledged": stored - acknowledged}
        )
    with open_lab(where, "tech") as lab:
        assert check_lab(lab).problems == []
    return tally
