"""The bench with a million censuses stored, and how export, check and report grow.

It needs 1 GB of disk for a minute. Put .ci/postgres before the command to time the bench there too.
"""

from contextlib import ExitStack
from functools import partial
from itertools import count

from benchmarks.faults import new_lab
from benchmarks.timing import command, compile_package, side_by_side, verdict
from labdb.lab.analysis.reporting import report_html
from labdb.lab.importing.exporting import export_data
from labdb.lab.maintenance.integrity import check_lab
from labdb.lab.session import open_lab
from tests.databases import SERVER
from tests.faults.scale import long_experiment, simulated

CULTURES, FEW, MANY = 100, 10, 10_000
GROWTH = 4


def bench(backend):
    """The hardest case: the million are all in the experiment that is being counted."""
    with ExitStack() as stack:
        labs = {censuses: stack.enter_context(new_lab(backend)) for censuses in (FEW, MANY)}
        for censuses, where in labs.items():
            with open_lab(where, "tech") as lab:
                long_experiment(lab, where, "x", CULTURES, censuses, interval=3)
        cultures = count(1)

        def add(censuses):
            counts = ("L=113", "P=40", "A=17", "dead=1")
            command(
                "census", "add", "x", next(cultures), "--census", censuses, *counts, "--db", labs[censuses]
            )

        for name, task in {"census add": add, "due": lambda size: command("due", "--db", labs[size])}.items():
            seconds = side_by_side({size: partial(task, size) for size in labs})
            what = f"{backend}, {name} with {CULTURES * MANY:,} censuses against {CULTURES * FEW:,}"
            verdict(f"{what} ({seconds[FEW]:.2f} s)", seconds[MANY] / seconds[FEW], at_most=1.2)


def growth():
    """Linear growth makes four times the censuses cost at most four times as much."""
    sizes = {"base": (24, 130), "longer": (24, 130 * GROWTH), "wider": (24 * GROWTH, 130)}
    with new_lab("SQLite") as where, open_lab(where, "tech") as lab:
        for name, size in sizes.items():
            simulated(lab, name, *size)
        for what, use_case in {"export": export_data, "check": check_lab, "report": report_html}.items():
            seconds = side_by_side(
                {name: partial(use_case, lab, name) for name in sizes}, rounds=1 if what == "report" else 5
            )
            for name in ("longer", "wider"):
                each = seconds[name] / seconds["base"] / GROWTH
                label = f"{what}, time a census when {GROWTH} times {name} ({seconds['base']:.2f} s at first)"
                verdict(label, each, at_most=1.2)


def main():
    compile_package()
    for backend in ["SQLite", *(["PostgreSQL"] if SERVER else [])]:
        bench(backend)
    growth()


if __name__ == "__main__":
    main()
