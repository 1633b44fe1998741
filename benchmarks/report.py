"""A whole hunt-for-chaos report, with a fit and no bootstrap, as a process."""

import tempfile
from pathlib import Path

import labdb
from benchmarks.timing import command, compile_package, python, side_by_side, verdict


def main() -> None:
    compile_package()
    with tempfile.TemporaryDirectory() as folder:
        db, output = Path(folder) / "lab.db", Path(folder) / "report.html"
        with labdb.init_lab(db, "bench") as lab:
            labdb.store_rehearsal(lab, labdb.rehearse("hunt-for-chaos", seed=1), "hunt")
            labdb.fit(lab, "hunt")
        tasks = {
            "bare": lambda: python("-c", "import pandas, scipy.optimize, matplotlib.pyplot"),
            "report": lambda: command("report", "hunt", "--output", output, "--db", db),
        }
        seconds = side_by_side(tasks, 3)
    print(f"bare import {seconds['bare']:.2f} s, report {seconds['report']:.2f} s")
    verdict("report / bare import", seconds["report"] / seconds["bare"], at_most=4)


if __name__ == "__main__":
    main()
