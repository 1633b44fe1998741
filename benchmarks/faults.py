"""Kills, racing writers, a full disk, the model of the record, and fuzzing. A broken promise stops the run.

    python -m benchmarks.faults                  a tenth of the numbers
    .ci/postgres python -m benchmarks.faults 1   the full numbers, on both databases

The full disk is a small tmpfs, which only root on Linux can mount.
"""

import errno
import os
import shutil
import subprocess
import sys
from collections import Counter
from contextlib import ExitStack, contextmanager, suppress
from math import ceil
from pathlib import Path
from tempfile import TemporaryDirectory

from labdb.lab.session import init_lab, open_lab
from tests.databases import SERVER, on_server, run_sql, server_database
from tests.faults import full_disk, fuzz, kills, writers
from tests.faults.walk import Walk

KILLS, RACES, WALKS, STEPS, INPUTS = 1_000, 20, 200, 50, 50_000
_KILLS_A_LAB = 20


@contextmanager
def new_lab(backend, folder=None):
    with TemporaryDirectory(dir=folder) as own, ExitStack() as stack:
        where = str(Path(own) / "lab.db") if backend == "SQLite" else stack.enter_context(server_database())
        init_lab(where, "tech").close()
        yield where


def shown(tally):
    return ", ".join(f"{name} {count:,}" for name, count in tally.items() if count)


def kill(backend, total):
    for work in kills.WORKS:
        tally, wanted = Counter(), ceil(total / len(kills.WORKS))
        for first in range(0, wanted, _KILLS_A_LAB):
            with new_lab(backend) as where:
                tally += kills.run(where, work, min(_KILLS_A_LAB, wanted - first), seed=first)
        print(f"{backend}, {work}: none lost or half-written; {shown(tally)}")


def race(backend, rounds):
    with new_lab(backend) as where:
        for turn in range(rounds):
            writers.different_bottles(where, f"apart {turn}", censuses=5)
            writers.same_bottle(where, f"together {turn}")
    print(
        f"{backend}, {rounds} races of 8 writers: to different bottles all succeed, to one exactly one does"
    )


def walk(backend, walks):
    with new_lab(backend) as where, open_lab(where, "tech") as lab:
        tally = sum((Walk(lab, seed).run(STEPS) for seed in range(walks)), Counter())
    print(f"{backend}, {tally.total():,} actions agree with the model: {shown(tally)}")


@contextmanager
def filled(disk, spare):
    """Leave `spare` bytes free for a while."""
    filler = disk / "filler"
    with filler.open("wb", buffering=0) as file:
        try:
            while True:
                file.write(bytes(65_536))
        except OSError as error:
            assert error.errno == errno.ENOSPC
        file.truncate(file.tell() - spare)
    yield
    filler.unlink()


@contextmanager
def small_disk():
    with TemporaryDirectory() as folder:
        subprocess.run(
            ["mount", "-t", "tmpfs", "-o", "size=16m", "labdb", folder], check=True, capture_output=True
        )
        try:
            yield Path(folder)
        finally:
            subprocess.run(["umount", "--lazy", folder], check=True)


@contextmanager
def lab_on(disk, backend):
    """A server keeps only the revisions there, in a tablespace, so it must be on this computer."""
    with ExitStack() as stack:
        if backend == "PostgreSQL":
            space = f"labdb_test_{os.urandom(6).hex()}"
            (disk / space).mkdir()
            shutil.chown(disk / space, "postgres")
            on_server(f"CREATE TABLESPACE {space} LOCATION '{disk / space}'")
            stack.callback(on_server, f"DROP TABLESPACE {space}")
        where = stack.enter_context(new_lab(backend, disk))
        if backend == "PostgreSQL":
            run_sql(where, f"ALTER TABLE revisions SET TABLESPACE {space}")
        yield where


def fill(backend):
    refusals = Counter()
    with ExitStack() as stack:
        disk = None
        with suppress(OSError, subprocess.CalledProcessError):
            disk = stack.enter_context(small_disk())
        if disk is None:
            print(f"{backend}, full disk: NOT RUN, since no tmpfs could be mounted")
            return
        for work in kills.WORKS:
            for spare in (0, 16_384, 32_768):
                with lab_on(disk, backend) as where:
                    refusal = full_disk.run(where, work, "x", filled(disk, spare))
                    refusals[refusal.split(" ", 1)[1].partition(".")[0]] += 1
    print(f"{backend}, full disk: nothing lost, and work goes on afterwards; {shown(refusals)}")


def fuzz_all(inputs):
    for parser in fuzz.PARSERS:
        outcome = fuzz.run(parser, inputs, seed=2)
        print(f"Fuzzing {parser}: {shown(outcome.outcomes)}; slowest {outcome.slowest * 1e3:.1f} ms")
    peak = max(fuzz.peak_bytes(fuzz.read_protocol, text().encode()) for text in fuzz.HUGE_PROTOCOLS.values())
    print(f"Protocols that ask for too much: at most {peak / 1e6:.0f} MB")


def main(share=0.1):
    for backend in ["SQLite", *(["PostgreSQL"] if SERVER else [])]:
        kill(backend, ceil(KILLS * share))
        race(backend, ceil(RACES * share))
        fill(backend)
        walk(backend, ceil(WALKS * share))
    if not SERVER:
        print("PostgreSQL: NOT RUN. Put .ci/postgres before the command.")
    fuzz_all(ceil(INPUTS * share))


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
