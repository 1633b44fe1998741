from threading import Event

from labdb.errors import LabError
from labdb.web import app
from labdb.web.worker import Worker
from tests.web.serving import Visit, client_for, in_thread


def test_a_daily_backup_that_fails_is_tried_again_and_shown_but_does_not_stop_the_bench(
    lab, database, monkeypatch
):
    tries, retried = [], Event()

    def fail(given):
        tries.append(given)
        if len(tries) > 1:
            retried.set()
        raise LabError("The disk is full.")

    monkeypatch.setattr(app, "daily_backup", fail)
    monkeypatch.setattr(app, "_BACKUP_CHECK_SECONDS", 0.05)
    with in_thread(app.create_app(lab, Worker(database))) as url, client_for(url) as client:
        assert retried.wait(60)
        assert "Today's backup was not made. The disk is full." in Visit(client).open("/").text
    assert tries[0] is lab
