"""How well the agenda's stock figures cover what simulated hunt-for-chaos censuses really take.

Each experiment is stored one census day at a time, and the figures are read before that day is.
"""

import datetime as dt
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import labdb
from benchmarks.timing import command, compile_package, side_by_side, verdict
from labdb.experiment.record import Record
from labdb.experiment.supplies import Supplies
from labdb.lab.session import Lab, writing
from labdb.protocol.load import read_protocol_text
from labdb.store import censuses

EXPERIMENTS = 15
START = dt.date(2026, 1, 5)
TEXT = read_protocol_text("hunt-for-chaos")
WITHOUT_VALUES = "\n".join(line for line in TEXT.splitlines() if not line.startswith("parameters"))


def figures(lab: Lab, text: str, seed: int) -> Iterator[tuple[str, Supplies, int]]:
    """For each census day: which census a figure is for, the figure, and the adults really taken."""
    record, name = labdb.rehearse("hunt-for-chaos", seed=seed).record, f"{len(text)}-{seed}"
    design = labdb.create_experiment(lab, name, text=text, start=START, seed=record.experiment.seed)
    assert design.cultures == record.experiment.cultures
    days = design.protocol.days_between(1, design.protocol.last_day or 0)
    for day in days:
        date = START + dt.timedelta(day)
        agenda = labdb.get_agenda(lab, name, date)
        yield "this census", agenda.supplies, taken(record, day)
        if day != days[-1]:
            yield "the next", agenda.next_supplies, taken(record, design.protocol.day_after(day))
        with writing(lab, name) as transaction:
            made = [replace(census, date=date) for census in record.censuses() if census.day == day]
            censuses.append_many(transaction, made)


def taken(record: Record, day: int) -> int:
    instructions = (census.instruction for census in record.censuses() if census.day == day)
    return sum(instruction.stock.get("A", 0) for instruction in instructions if instruction)


def coverage(lab: Lab, source: str, text: str) -> None:
    rows: dict[str, list[tuple[int, int, int]]] = {}
    for seed in range(1, EXPERIMENTS + 1):
        for which, supplies, needed in figures(lab, text, seed):
            need = supplies.stock.get("A")
            rows.setdefault(which, []).append((need.likely, need.high, needed) if need else (0, 0, needed))
    for which, days in rows.items():
        likely, high, needed = (fmean(column) for column in zip(*days, strict=True))
        covered = 100 * fmean(upper >= real for _, upper, real in days)
        print(
            f"From {source}, {which}: {len(days)} days; needed {needed:.1f}, likely {likely:.1f} on average"
        )
        if text == TEXT:
            verdict("  days covered by the upper figure, %", covered, at_least=93)
            verdict("  mean upper figure, adults", high, at_most=50)
        else:
            print(f"  days covered by the upper figure: {covered:.1f}%; its mean: {high:.1f} adults")


def speed(folder: Path) -> None:
    compile_package()
    db = folder / "due.db"
    with labdb.init_lab(db, "benchmark") as lab:
        labdb.create_experiment(lab, "hunt", "hunt-for-chaos", start=START)
    tasks = {
        "list": lambda: command("experiment", "list", "--db", db),
        "due": lambda: command("due", "--date", START + dt.timedelta(14), "--db", db),
    }
    seconds = side_by_side(tasks, 7)
    verdict("due, with its forecasts, over experiment list", seconds["due"] / seconds["list"], at_most=1.5)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        with labdb.init_lab(Path(folder) / "lab.db", "benchmark") as lab:
            coverage(lab, "forecasts", TEXT)
            coverage(lab, "past need", WITHOUT_VALUES)
        speed(Path(folder))


if __name__ == "__main__":
    main()
