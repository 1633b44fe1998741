"""The server's speed: a census beside a bare insert, in a large lab, in a crowd, and during long work.

Each server is a process of its own, and the client is the standard library's, which adds least.
"""

import argparse
import datetime as dt
import json
import multiprocessing
import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlencode

from fastapi import FastAPI
from pydantic import BaseModel
from sqlalchemy import text

from benchmarks.timing import side_by_side, verdict
from labdb.experiment.record import Record
from labdb.lab.analysis.simulation import rehearse, store_rehearsal
from labdb.lab.session import init_lab
from labdb.store.connection import Database
from labdb.web.server import listen, server_for
from tests.builders import BOTH_RATES, protocol_text
from tests.web.serving import FORECASTS, in_process

CULTURES, TO_COME = 100, 12


class Row(BaseModel):
    value: int


def serve_bare(path, ports):
    """The same FastAPI, uvicorn, SQLAlchemy and SQLite settings, with nothing of labdb's on top."""
    app, database, insert = FastAPI(), Database(path, create=True), text("INSERT INTO bare VALUES (:value)")
    with database.write() as connection:
        connection.execute(text("CREATE TABLE bare (value INTEGER)"))

    @app.post("/")
    def add(row: Row):
        with database.write() as connection:
            connection.execute(insert, {"value": row.value})
        return {}

    listener = listen("127.0.0.1", 0)
    ports.put(listener.getsockname()[1])
    server_for(app).run([listener])


def make_lab(path, stored):
    """A simulated experiment with that many censuses stored. Gives the censuses that come next, in order."""
    length = stored // CULTURES
    design = protocol_text(BOTH_RATES, replicates=CULTURES, extra=FORECASTS)
    design = design.replace("weeks = 40", f"censuses = {length + TO_COME}")
    rehearsal = rehearse(text=design, seed=1, start=dt.date.today() - dt.timedelta(days=14 * length))
    whole = rehearsal.record
    past = Record(whole.experiment, {name: series[:length] for name, series in whole.series.items()})
    with init_lab(path, "tech") as lab:
        store_rehearsal(lab, replace(rehearsal, simulation=replace(rehearsal.simulation, record=past)), "e")
        store_rehearsal(lab, rehearse("hunt-for-chaos", seed=1), "chaos")
    return [series[step] for step in range(length, length + TO_COME) for series in whole.series.values()]


class Client:
    def __init__(self, port):
        self.connection = HTTPConnection("127.0.0.1", port)

    def ask(self, path, body=None, kind="application/json"):
        headers = {"Content-Type": kind, "Cookie": "labdb_name=tech", "Labdb-In-Place": "1"}
        self.connection.request("GET" if body is None else "POST", path, body, headers)
        reply = self.connection.getresponse()
        content = reply.read()
        if reply.status >= 400:
            raise RuntimeError(f"{path}: {reply.status} {content[:300]}")
        return self.ask(reply.headers["location"]) if reply.status == 303 else content

    def add(self, census, done=False):
        self.ask("/api/census/add", json.dumps({**place(census), "counts": census.counted, "done": done}))

    def add_by_page(self, census):
        fields = place(census) | {f"count.{stage}": count for stage, count in census.counted.items()}
        self.ask("/bench/count", urlencode(fields), "application/x-www-form-urlencoded")

    def confirm(self, census):
        self.ask("/api/census/done", json.dumps(place(census)))


def place(census):
    return {"experiment": "e", "culture": census.culture, "day": census.day}


def crowd(port, coming):
    """Ten technicians share out one census day. Gives the number of errors."""

    def work(share):
        client, errors = Client(port), 0
        for census in share:
            try:
                client.add_by_page(census)
                client.confirm(census)
            except (RuntimeError, OSError):
                errors += 1
        return errors

    with ThreadPoolExecutor(10) as pool:
        return sum(pool.map(work, (coming[start::10] for start in range(10))))


def paced(port, coming, going_on):
    """The seconds that each census takes, at ten a second, for as long as `going_on` holds."""
    client, seconds = Client(port), []
    while going_on(seconds) and (census := next(coming, None)):
        start = time.perf_counter()
        client.add(census, done=True)
        seconds.append(time.perf_counter() - start)
        time.sleep(0.1)
    return seconds


def during_power(port, bare, coming):
    """A census beside a bare insert, in turn, for as long as a power analysis runs on the same server."""
    asked = {
        "protocol": "hunt-for-chaos",
        "parameter": "b",
        "difference": -0.1,
        "experiments": 500,
        "seed": 1,
    }
    client, seconds = Client(port), {"bare": [], "census": []}
    with ThreadPoolExecutor(1) as pool:
        work = pool.submit(Client(port).ask, "/api/power", json.dumps(asked))
        time.sleep(1)
        while not work.done() and (census := next(coming, None)):
            start = time.perf_counter()
            bare.ask("/", '{"value": 1}')
            between = time.perf_counter()
            client.add(census)
            seconds["bare"].append(between - start)
            seconds["census"].append(time.perf_counter() - between)
            client.confirm(census)
        work.result()
    ratio = statistics.median(seconds["census"]) / statistics.median(seconds["bare"])
    saves = seconds["census"]
    print(f"during a power run, the slowest of {len(saves)} took {1000 * max(saves):.0f} ms")
    verdict("during a power run: census over bare insert", ratio, at_most=4)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stored", type=int, default=100_000, help="the censuses in the large lab")
    stored = parser.parse_args().stored
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, ExitStack() as stack:
        paths = [Path(folder) / f"{name}.db" for name in ("small", "large", "bare")]
        coming = [make_lab(path, size) for path, size in zip(paths, (1_000, stored), strict=False)]
        ports = [int(stack.enter_context(in_process(path))[1].rpartition(":")[2]) for path in paths[:2]]
        spawn = multiprocessing.get_context("spawn")
        found = spawn.Queue()
        process = spawn.Process(target=serve_bare, args=(paths[2], found))
        process.start()
        stack.callback(process.kill)
        bare, small, large = (Client(port) for port in (found.get(), *ports))

        # Each comparison takes one whole census day, so that the next starts with all confirmed.
        for step, (way, add) in enumerate([("API", Client.add), ("page", Client.add_by_page)]):
            days = [censuses[step * CULTURES : (step + 1) * CULTURES] for censuses in coming]
            one, other = map(iter, days)
            tasks = {
                "bare": lambda: bare.ask("/", '{"value": 1}'),
                "small": lambda add=add, rest=one: add(small, next(rest)),
                "large": lambda add=add, rest=other: add(large, next(rest)),
            }
            seconds = side_by_side(tasks, CULTURES - 1)
            print(f"{way}, ms:", ", ".join(f"{name} {1000 * value:.2f}" for name, value in seconds.items()))
            verdict(f"{way}: census over bare insert", seconds["small"] / seconds["bare"], at_most=4)
            verdict(f"{way}: {stored} stored over 1000", seconds["large"] / seconds["small"], at_most=1.5)
            for first, second in zip(*days, strict=True):
                small.confirm(first)
                large.confirm(second)
            bare.connection.close()

        verdict(
            "errors among ten technicians", crowd(ports[0], coming[0][2 * CULTURES : 3 * CULTURES]), at_most=0
        )
        rest = iter(coming[0][3 * CULTURES :])
        quiet = paced(ports[0], rest, lambda seconds: len(seconds) < 30)
        fit = json.dumps({"experiment": "chaos", "ci": "bootstrap"})
        for what, job in {
            "fit": ("/api/fit", fit),
            "report": ("/download/report.html?experiment=chaos",),
        }.items():
            with ThreadPoolExecutor(1) as pool:
                work = pool.submit(Client(ports[0]).ask, *job)
                busy = paced(ports[0], rest, lambda _, work=work: not work.done())
                work.result()
            ratio = statistics.median(busy) / statistics.median(quiet)
            slowest = f"the slowest of {len(busy)} took {1000 * max(busy):.0f} ms"
            print(f"a census during a {what}: {ratio:.2f} times as long; {slowest}")
        during_power(ports[0], bare, rest)


if __name__ == "__main__":
    main()
