import shutil
from contextlib import ExitStack

import pytest

from labdb.web.app import create_app
from labdb.web.worker import Worker
from tests.web.serving import Visit, WorkerThread, client_for, in_thread

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture
def url(lab, database, monkeypatch):
    """A server in this process. Real worker processes are left to test_worker.py and `in_process`."""
    monkeypatch.setattr("labdb.web.worker.WorkerProcess", WorkerThread)
    with in_thread(create_app(lab, Worker(database))) as address:
        yield address


@pytest.fixture
def client(url):
    with client_for(url) as opened:
        yield opened


@pytest.fixture
def person(url):
    """`person("Ana")` has given that name, or logged in."""
    with ExitStack() as stack:

        def arrive(name, password=""):
            visit = Visit(stack.enter_context(client_for(url)))
            assert visit.client.post("/login", data={"name": name, "password": password}).status_code == 303
            return visit

        yield arrive


@pytest.fixture
def ana(person):
    return person("Ana")


@pytest.fixture(scope="session")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        pytest.skip("the browser tests need chromium on PATH")
    playwright = pytest.importorskip("playwright.sync_api", reason="the browser tests need playwright")
    playwright.expect.set_options(timeout=30_000)
    with playwright.sync_playwright() as driver:
        launched = driver.chromium.launch(executable_path=path, args=_QUIET)
        yield launched
        launched.close()


@pytest.fixture
def tab(browser, url):
    """`tab("Ana")` is a page in a browser of her own. Any script error or breach of policy fails the test."""
    contexts, faults = [], []

    def open_for(name=None, **options):
        contexts.append(browser.new_context(base_url=url, **options))
        if name:
            contexts[-1].add_cookies([{"name": "labdb_name", "value": name, "url": url}])
        page = contexts[-1].new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda line: "Security Policy" in line.text and faults.append(line.text))
        page.on(
            "request", lambda request: request.url.startswith((url, "data:")) or faults.append(request.url)
        )
        return page

    yield open_for
    for context in contexts:
        context.close()
    assert faults == []
