"""Import against pandas.read_csv plus to_sql, and how its time and memory grow with the rows.

python -m benchmarks.importing [ROWS]
"""

import random
import sqlite3
import sys
import tempfile
import tracemalloc
from contextlib import closing
from itertools import count
from pathlib import Path

import pandas as pd
from sqlalchemy import create_engine

from benchmarks.timing import side_by_side, verdict
from labdb.lab.importing.import_file import import_file
from labdb.lab.session import init_lab


def write_counts(path: Path, rows: int) -> Path:
    """Cultures of 100 fortnightly censuses each."""
    rng = random.Random(1)
    lines = (
        f"b{row // 100},{row % 100 * 2},{rng.randrange(400)},{rng.randrange(250)},{rng.randrange(200)}"
        for row in range(rows)
    )
    path.write_text("\n".join(["Bottle,Week,Larvae,Pupae,Adults", *lines]))
    return path


def main(rows: int, folder: Path) -> None:
    large, small = write_counts(folder / "large.csv", rows), write_counts(folder / "small.csv", rows // 10)
    databases = (folder / f"{number}.db" for number in count())
    # Made beforehand, so that the migrations are not timed.
    empty = iter([init_lab(next(databases), "bench") for _ in range(12)])

    def labdb(file: Path) -> None:
        with next(empty) as lab:
            import_file(lab, "x", file)

    def pandas_sqlite3() -> None:
        with closing(sqlite3.connect(next(databases))) as connection:
            pd.read_csv(large).to_sql("counts", connection, index=False)

    def pandas_sqlalchemy() -> None:
        engine = create_engine(f"sqlite:///{next(databases)}")
        pd.read_csv(large).to_sql("counts", engine, index=False)
        engine.dispose()

    def peak(file: Path) -> int:
        tracemalloc.start()
        labdb(file)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    seconds = side_by_side(
        {
            "labdb import": lambda: labdb(large),
            "a tenth of the rows": lambda: labdb(small),
            "pandas, through SQLAlchemy": pandas_sqlalchemy,
            "pandas, through sqlite3": pandas_sqlite3,
        },
        rounds=3,
    )
    print(f"{rows:,} rows of three counts")
    for name, value in seconds.items():
        print(f"{name}: {value:.3f} s")
    for name in list(seconds)[2:]:
        verdict(f"Import / {name}", seconds["labdb import"] / seconds[name], at_most=10)
    verdict(
        "Time for ten times the rows", seconds["labdb import"] / seconds["a tenth of the rows"], at_most=12
    )
    most = peak(large)
    print(f"Peak memory: {most / 1e6:.0f} MB")
    verdict("Memory for ten times the rows", most / peak(small), at_most=12)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(int(sys.argv[1]) if sys.argv[1:] else 100_000, Path(scratch))
