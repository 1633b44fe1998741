"""Scale is shown here by counting work; benchmarks/scale.py times it."""

import pytest
from sqlalchemy import event

from labdb.lab.analysis.reporting import build_report
from labdb.lab.census.agenda import get_due
from labdb.lab.census.entry import add_census
from labdb.lab.importing.exporting import export_data
from labdb.lab.maintenance.integrity import check_lab
from labdb.lab.session import open_lab
from tests.faults.scale import long_experiment, simulated

COUNTS = {"L": 113, "P": 40, "A": 17, "dead": 1}
USE_CASES = {
    "add": lambda lab, census: add_census(lab, "x", "1", COUNTS, census=census),
    "due": lambda lab, _: get_due(lab),
    "export": lambda lab, _: export_data(lab, "x", "package"),
    "check": lambda lab, _: check_lab(lab),
    "report": lambda lab, _: build_report(lab, "x"),
}


def queries(where, use_case, census):
    sent = []
    with open_lab(where, "tech") as lab:
        event.listen(lab.database.engine, "before_cursor_execute", lambda *details: sent.append(details[2]))
        use_case(lab, census)
    return len(sent)


def sqlite_steps(where, use_case, census):
    """The instructions that SQLite's virtual machine runs."""
    steps = []
    with open_lab(where, "tech") as lab:
        event.listen(
            lab.database.engine,
            "checkout",
            lambda connection, *_: connection.set_progress_handler(lambda: steps.append(1), 1),
        )
        use_case(lab, census)
    return len(steps)


def test_the_number_of_queries_does_not_grow_with_the_cultures(new_database, backend):
    sent = []
    for cultures in (3, 24):
        with open_lab(where := new_database(backend), "tech") as lab:
            simulated(lab, "x", cultures, 4)
        sent.append({name: queries(where, use_case, 4) for name, use_case in USE_CASES.items()})
    assert sent[0] == sent[1]


@pytest.mark.parametrize("name", ["add", "due"])
def test_the_bench_does_no_more_work_as_the_series_grow(new_database, name):
    steps = []
    for censuses in (100, 1_000):
        with open_lab(where := new_database("sqlite"), "tech") as lab:
            long_experiment(lab, where, "x", 4, censuses)
        steps.append(sqlite_steps(where, USE_CASES[name], censuses))
    assert 0 < steps[1] <= 1.01 * steps[0]
