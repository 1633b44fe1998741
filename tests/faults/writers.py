"""Eight processes writing to one lab at the same moment."""

from functools import partial

from labdb.lab.census.entry import add_census
from labdb.lab.census.series import load_record
from labdb.lab.experiments import create_experiment
from labdb.lab.maintenance.integrity import check_lab
from labdb.lab.session import open_lab
from tests.builders import BOTH_RATES, protocol_text
from tests.faults.processes import at_once

WRITERS = 8


def _race(where, name, culture_of, numbers):
    """Each writer signs with its number, and gives it as the count of larvae."""

    def write(writer):
        with open_lab(where, str(writer)) as lab:
            for number in numbers:
                add_census(
                    lab, name, culture_of(writer), {"L": writer, "P": 5, "A": 9}, census=number, done=True
                )

    with open_lab(where, "tech") as lab:
        create_experiment(lab, name, text=protocol_text(BOTH_RATES, replicates=WRITERS))
    outcomes = at_once([partial(write, writer) for writer in range(1, WRITERS + 1)])
    with open_lab(where, "tech") as lab:
        assert check_lab(lab, name).problems == []
        stored = [each for each in load_record(lab, name).censuses() if each.day]
    return outcomes, [(each.culture, each.number, each.user, each.counted["L"]) for each in stored]


def different_bottles(where, name, censuses):
    numbers = range(1, censuses + 1)
    outcomes, stored = _race(where, name, str, numbers)
    assert outcomes == ["ok"] * WRITERS
    assert stored == [
        (str(each), number, str(each), each) for each in range(1, WRITERS + 1) for number in numbers
    ]


def same_bottle(where, name):
    outcomes, stored = _race(where, name, lambda _: "1", [1])
    assert sorted(each.partition(":")[0] for each in outcomes) == ["AlreadyEntered"] * (WRITERS - 1) + ["ok"]
    winner = outcomes.index("ok") + 1
    assert stored == [("1", 1, str(winner), winner)]
