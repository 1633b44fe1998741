"""A real server on loopback, and a reader of its forms, for tests and benchmarks."""

import datetime as dt
import multiprocessing
import subprocess
import sys
import threading
from contextlib import contextmanager
from html.parser import HTMLParser

import httpx

from labdb.lab.experiments import create_experiment
from labdb.web.process import WorkerProcess, answer_calls
from labdb.web.server import listen, server_for
from tests.builders import BOTH_RATES, protocol_text

# From the start of L 250, P 5, A 100: 4 survivors and no recruit are due, so 99 adults come out.
COUNTS = {"L": 4, "P": 200, "A": 103, "dead": 1}
ORDER = "Remove 99 adults. Return 4 larvae, 200 pupae, 4 adults."
FORECASTS = 'parameters = "chaos-2001-cls"'


def due_today(lab, name="e", *, rules=BOTH_RATES, **design):
    """An experiment whose week 2 is due today."""
    start = dt.date.today() - dt.timedelta(days=14)
    return create_experiment(lab, name, text=protocol_text(rules, **design), start=start, seed=1)


class WorkerThread(WorkerProcess):
    """Calls and results cross a real pipe, but to a thread, which has no libraries to import anew."""

    def __init__(self, db, model_files):
        self._pipe, far_end = multiprocessing.Pipe()
        self._process = threading.Thread(target=answer_calls, args=(far_end, db), daemon=True)
        self._process.start()

    def end(self):
        self._pipe.close()
        self._process.join()


def client_for(url, **options):
    # No certificates to load and no proxy to find: it only ever speaks to loopback.
    return httpx.Client(base_url=url, verify=False, trust_env=False, timeout=120, **options)


@contextmanager
def in_thread(app):
    server = server_for(app)
    with listen("127.0.0.1", 0) as listener:
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()


@contextmanager
def in_process(db, port=0, *options):
    """`labdb serve` as a user starts it. Gives the process and its address."""
    command = [
        sys.executable,
        "-m",
        "labdb",
        "--db",
        db,
        "--user",
        "server",
        *options,
        "serve",
        "--port",
        port,
    ]
    with subprocess.Popen(
        [str(word) for word in command], stdout=subprocess.PIPE, encoding="utf-8"
    ) as process:
        try:
            yield process, process.stdout.readline().split()[3]
        finally:
            process.terminate()


class Page(HTMLParser):
    """A page's words, and the fields that each of its forms would send."""

    def __init__(self, response):
        super().__init__()
        self.response, self.forms, self._words = response, [], []
        self.feed(response.text)
        self.text = " ".join("".join(self._words).split())

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form":
            self.forms.append((given["action"], []))
        elif tag == "input" and (given["type"] not in ("checkbox", "radio", "file") or "checked" in given):
            self.forms[-1][1].append((given["name"], given.get("value", "")))

    def handle_data(self, data):
        self._words.append(data)

    def form(self, action, nth=0):
        fields = {}
        for name, value in [fields for each, fields in self.forms if each == action][nth]:
            fields.setdefault(name, []).append(value)
        return fields


class Visit:
    """A person with a browser that runs no scripts."""

    def __init__(self, client):
        self.client = client

    def open(self, path, **query):
        return Page(self.client.get(path, params=query or None, follow_redirects=True))

    def send(self, page, action, typed=None, *, nth=0, status=200, files=None):
        fields = page.form(action, nth) | (typed or {})
        response = self.client.post(action, data=fields, files=files, follow_redirects=True)
        assert response.status_code == status, response.text
        return Page(response)

    def count(self, culture, counts=COUNTS, experiment="e", **options):
        page = self.open("/bench", experiment=experiment, culture=culture)
        return self.send(page, "/bench/count", typed(counts), **options)


def typed(counts, prefix="count"):
    return {f"{prefix}.{stage}": count for stage, count in counts.items()}
