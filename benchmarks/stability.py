"""How `stability` grows with the number of cultures: 128 against 13."""

import tempfile
from functools import partial
from pathlib import Path

from benchmarks.timing import command, compile_package, side_by_side, verdict
from labdb.lab.analysis.simulation import rehearse, store_rehearsal
from labdb.lab.analysis.stability import stability
from labdb.lab.session import init_lab

# Long enough for every method to run on every culture, at all three lags.
PROTOCOL = """
name = "vials"
model = "ricker"
parameters = "drosophila-hl"
interval_days = 21
censuses = 38
start = {{ A = 16 }}
treatments = [{{ name = "a", replicates = {0} }}, {{ name = "b", replicates = {1} }}]
"""
SIZES = {"13": (6, 7), "128": (64, 64)}


def main() -> None:
    compile_package()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "lab.db"
        with init_lab(path, "benchmark") as lab:
            for name, replicates in SIZES.items():
                store_rehearsal(lab, rehearse(text=PROTOCOL.format(*replicates), seed=1), name)
            ways = {
                "the command": lambda name: command("stability", name, "--db", path, "--user", "benchmark"),
                "the function": partial(stability, lab),
            }
            for way, run in ways.items():
                seconds = side_by_side({name: partial(run, name) for name in SIZES}, rounds=5)
                print(f"{way}: {seconds['13']:.2f} s for 13 cultures, {seconds['128']:.2f} s for 128")
                verdict(f"{way}, 128 cultures over 13", seconds["128"] / seconds["13"], at_most=12)


if __name__ == "__main__":
    main()
