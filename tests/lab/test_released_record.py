"""A lab that the first release made, and what that release said of it. Never edit either file.

It holds eighteen short histories of days that went wrong, some wrongly prescribed, and a small simulated
experiment with corrections, a fit and decided flags.
"""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import labdb

FOLDER = Path(__file__).parent / "released"
EXPECTED = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def upgraded(tmp_path_factory):
    file = tmp_path_factory.mktemp("released") / "lab.db"
    with closing(sqlite3.connect(file)) as connection:
        connection.executescript((FOLDER / "lab.sql").read_text(encoding="utf-8"))
    labdb.open_lab(file, "tech").close()
    return file


@pytest.fixture
def old_lab(upgraded, tmp_path):
    with labdb.open_lab(shutil.copyfile(upgraded, tmp_path / "lab.db"), "tech") as lab:
        yield lab


def test_it_checks_sound_and_the_rings_that_did_not_add_up_are_named(old_lab):
    check = labdb.check_lab(old_lab)
    assert (check.problems, check.revisions, check.replayed) == ([], 138, 75)
    # 305 counted and 303 returned; 175 and 179; a vial sent 6 and took in 3, and no other knew.
    assert [line.split(",")[0] for line in check.warnings] == ["case-04", "case-05", "case-18"]
    assert "2 adults more sent than taken in" in check.warnings[0]
    assert "4 adults more taken in than sent" in check.warnings[1]


def test_every_census_and_flag_of_conduct_is_still_there(old_lab):
    for name, expected in EXPECTED["experiments"].items():
        censuses = labdb.load_record(old_lab, name).censuses()
        lines = (f"{one.culture} {one.day} {one.status} {list(one.returned.values())}" for one in censuses)
        assert " | ".join(lines) == expected["returned"]
        raised = {flag.id for flag in labdb.list_flags(old_lab, name, status="all", kind="protocol")}
        assert raised >= set(expected["conduct"]), name


def test_its_fit_and_decisions_open_whole(old_lab):
    decided = labdb.list_flags(old_lab, "small", status="decided")
    assert {flag.id: flag.reason for flag in decided} == EXPECTED["decided"]
    parameters = labdb.latest_fit(old_lab, "small").to_json()["parameters"]
    for name, stored in EXPECTED["fit"].items():
        assert parameters[name].items() >= stored.items()


def test_its_open_instructions_can_be_finished_and_corrected(old_lab):
    labdb.confirm_census(old_lab, "case-01", "2", week=4)
    census = labdb.correct_census(
        old_lab, "case-01", "2", {"A": 210}, week=4, keep="returned", reason="x"
    ).census
    assert (census.returned["A"], census.adjustment) == (112, {"A": -98})
    assert labdb.check_lab(old_lab, "case-01").problems == []


def test_a_ring_that_it_left_half_done_keeps_its_moves_through_recounts(old_lab):
    labdb.recount_census(old_lab, "case-13", "2", {"A": 11}, census=1)
    labdb.confirm_census(old_lab, "case-13", "1", census=1)
    labdb.recount_census(old_lab, "case-13", "3", {"A": 12}, census=1)
    # Vial 1 held 100, and so sent 3 each way.
    assert [
        labdb.confirm_census(old_lab, "case-13", vial, census=1).census.returned["A"] for vial in "23"
    ] == [14, 15]
    assert labdb.check_lab(old_lab, "case-13").problems == []
