"""What the checks cost: one census at the bench, and the whole list, in a small and a large experiment."""

import tempfile
from pathlib import Path

from benchmarks.timing import side_by_side, verdict
from labdb.lab.analysis.simulation import rehearse, store_rehearsal
from labdb.lab.census.flags import assess, list_flags
from labdb.lab.census.series import load_record
from labdb.lab.session import init_lab, reading
from labdb.protocol.load import read_protocol_text
from labdb.store import censuses

# Replicates of the eight treatments, and censuses of each culture.
SIZES = {"small": (3, 40), "large": (125, 100)}


def checking(lab, name):
    """A task that assesses the last census of 24 cultures."""
    with reading(lab, name) as book:
        last = list(censuses.latest(book).values())[:24]

    def task():
        with reading(lab, name) as book:
            return [assess(book, census) for census in last]

    return task


def main():
    with tempfile.TemporaryDirectory() as folder, init_lab(Path(folder) / "lab.db", "bench") as lab:
        for name, (replicates, length) in SIZES.items():
            text = read_protocol_text("hunt-for-chaos").replace("weeks = 80", f"weeks = {2 * length}")
            text = text.replace("replicates = 3", f"replicates = {replicates}")
            store_rehearsal(lab, rehearse(text=text, seed=1), name)
        one = side_by_side({name: checking(lab, name) for name in SIZES})
        tasks = {"load": lambda: load_record(lab, "large"), "list": lambda: list_flags(lab, "large")}
        whole = side_by_side(tasks, rounds=2)
    small, large = (one[name] / 24 * 1e3 for name in SIZES)
    print(f"one census: {small:.1f} ms among 960, {large:.1f} ms among 100,000")
    verdict("one census, large over small", one["large"] / one["small"], at_most=1.5)
    print(f"all flags of 100,000 censuses: {whole['list']:.1f} s")
    print(f"that over loading them alone: {whole['list'] / whole['load']:.2f}")


if __name__ == "__main__":
    main()
