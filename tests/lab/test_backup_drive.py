"""Backups on a drive that may be away, or that keeps no permissions."""

import os
import shutil

import pytest

from labdb.errors import Unavailable
from labdb.lab.maintenance.database import backup_lab, daily_backup, lab_info


@pytest.fixture
def drive(lab, tmp_path, monkeypatch):
    monkeypatch.setenv("LABDB_BACKUPS", str(tmp_path / "drive"))
    return tmp_path / "drive"


def test_a_missing_drive_is_not_made_up_and_the_failure_is_seen_until_a_backup_is_made(lab, drive):
    for attempt in (backup_lab, daily_backup):
        with pytest.raises(Unavailable, match="there is no folder"):
            attempt(lab)
    assert not drive.exists()
    assert "was not made" in lab_info(lab).backup_failure and lab_info(lab).last_backup is None
    drive.mkdir()
    assert daily_backup(lab).is_relative_to(drive)
    assert lab_info(lab).backup_failure is None and lab_info(lab).last_backup


def test_an_empty_mount_point_is_not_taken_for_the_drive_that_was_there(lab, drive):
    drive.mkdir()
    backup_lab(lab)
    shutil.rmtree(next(drive.iterdir()))
    with pytest.raises(Unavailable, match="held this lab's backups, is gone"):
        backup_lab(lab)
    assert list(drive.iterdir()) == []


def test_a_mount_point_with_nothing_mounted_is_refused_from_the_first(lab, drive, tmp_path, monkeypatch):
    drive.mkdir()
    (tmp_path / "fstab").write_text(f"# drives\n//nas/lab {drive} cifs defaults 0 0\n")
    monkeypatch.setattr("labdb.store.backup_folder.MOUNT_TABLE", tmp_path / "fstab")
    with pytest.raises(Unavailable, match="nothing is mounted"):
        backup_lab(lab)
    assert list(drive.iterdir()) == []


def test_a_share_that_refuses_chmod_takes_backups(lab, drive, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(1, "Operation not permitted")

    drive.mkdir()
    monkeypatch.setattr(os, "chmod", refuse)
    assert backup_lab(lab).rows["experiments"] == 0
    assert len(lab_info(lab).backups) == 1
