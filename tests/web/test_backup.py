from threading import Event

from labdb.lab.maintenance.database import daily_backup
from labdb.web import app
from labdb.web.worker import Worker
from tests.web.serving import Visit, client_for, in_thread


def test_a_daily_backup_that_fails_is_shown_and_tried_again_until_it_is_made(
    lab, database, monkeypatch, tmp_path
):
    drive, tried = tmp_path / "drive", Event()

    def watched(given):
        try:
            daily_backup(given)
        finally:
            tried.set()

    monkeypatch.setenv("LABDB_BACKUPS", str(drive))
    monkeypatch.setattr(app, "daily_backup", watched)
    monkeypatch.setattr(app, "_BACKUP_CHECK_SECONDS", 0.05)
    with in_thread(app.create_app(lab, Worker(database))) as url, client_for(url) as client:
        assert tried.wait(60)
        for path in ("/", "/experiments", "/lab"):
            assert "was not made" in Visit(client).open(path).text, path
        drive.mkdir()
        for _ in range(2):
            tried.clear()
            assert tried.wait(60)
        page = Visit(client).open("/lab").text
    assert ("The last backup was made" in page, "was not made" in page) == (True, False)
