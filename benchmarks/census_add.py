"""`census add` as a whole process with all checks on, and `simulate` against it."""

import tempfile
from itertools import count
from pathlib import Path

import labdb
from benchmarks.timing import command, compile_package, python, side_by_side, verdict
from labdb.protocol.load import read_protocol_text


def main() -> None:
    compile_package()
    with tempfile.TemporaryDirectory() as folder:
        db, wide = Path(folder) / "lab.db", Path(folder) / "wide.toml"
        with labdb.init_lab(db, "bench") as lab:
            ahead = labdb.rehearse("hunt-for-chaos", seed=1).record
            labdb.store_rehearsal(lab, labdb.rehearse("hunt-for-chaos", seed=1), "hunt")
            labdb.fit(lab, "hunt")
            for culture in ahead.series:
                labdb.void_census(lab, "hunt", culture, "to enter it again", week=80)
        wide.write_text(
            read_protocol_text("chaos-control").replace("replicates = 3", "replicates = 30"), "utf-8"
        )
        cultures, names = iter(ahead.series), count()

        def add() -> None:
            culture = next(cultures)
            counts = [f"{stage}={n}" for stage, n in ahead.series[culture][-1].counted.items()]
            command("census", "add", "hunt", culture, "--week", 80, *counts, "--done", "--db", db)

        def simulate(protocol: object) -> None:
            command("simulate", protocol, "--seed", 1, "--experiment", next(names), "--db", db)

        start = side_by_side(
            {"bare": lambda: python("-c", "import typer, numpy, sqlalchemy.orm"), "add": add}, 15
        )
        runs = side_by_side(
            {"add": add, "9": lambda: simulate("chaos-control"), "90": lambda: simulate(wide)}, 5
        )
    print(f"bare import {start['bare']:.3f} s, census add {start['add']:.3f} s")
    verdict("census add / bare import", start["add"] / start["bare"], at_most=1.2)
    print(f"simulating and storing 9 cultures {runs['9']:.2f} s, 90 cultures {runs['90']:.2f} s")
    verdict("simulate chaos-control / census add", runs["9"] / runs["add"], at_most=5)
    verdict("ten times the cultures", runs["90"] / runs["9"], at_most=12)


if __name__ == "__main__":
    main()
