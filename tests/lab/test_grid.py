import pytest

from labdb.errors import Conflict, LabError
from labdb.lab.census.corrections import recount_census
from labdb.lab.census.entry import add_census
from labdb.lab.census.grid import add_grid, confirm_grid, get_grid
from labdb.lab.census.series import get_history
from tests.web.serving import COUNTS, FORECASTS, due_today

OTHER = {"L": "3+3", "P": 190, "A": 101, "dead": 2}


@pytest.fixture(autouse=True)
def _experiment(lab):
    due_today(lab, replicates=4, extra=FORECASTS)


def test_a_preview_finds_every_problem_and_flag_and_writes_nothing(lab):
    add_census(lab, "e", "4", COUNTS, week=2)
    rows = {"1": OTHER | {"P": 1900}, "2": OTHER | {"P": ""}, "3": OTHER | {"A": "1o1"}, "4": OTHER}
    grid = add_grid(lab, "e", 14, rows, preview=True)
    assert [flag.level for flag in grid.entries["1"].assessment.flags if flag.about_counts] == ["alert"]
    assert list(grid.problems) == ["2", "3", "4"]
    assert "entered by tech" in grid.problems["4"]
    assert list(get_grid(lab, "e", 14)) == ["4"]


def test_one_bad_row_refuses_the_whole_sheet(lab):
    with pytest.raises(LabError, match="Culture 2: L = -1 is negative"):
        add_grid(lab, "e", 14, {"1": COUNTS, "2": OTHER | {"L": -1}})
    assert get_grid(lab, "e", 14) == {}


def test_a_sheet_saved_and_confirmed_twice_records_once(lab):
    for _ in range(2):
        grid = add_grid(lab, "e", 14, {"1": COUNTS, "2": OTHER}, date="2026-01-19", counted_by="Ben")
    for _ in range(2):
        confirm_grid(lab, "e", 14, {name: entry.census.revision for name, entry in grid.entries.items()})
    census = get_grid(lab, "e", 14)["2"].census
    assert (census.returned, census.counted_by, str(census.date)) == (
        {"L": 6, "P": 190, "A": 4},
        "Ben",
        "2026-01-19",
    )
    assert [line.action for line in get_history(lab, "e", "2", week=2)] == ["counted", "confirmed"]


def test_nothing_is_confirmed_if_one_instruction_has_changed(lab):
    add_grid(lab, "e", 14, {"1": COUNTS, "2": OTHER})
    recount_census(lab, "e", "2", {"A": 102}, week=2)
    with pytest.raises(Conflict, match="Culture 2 at week 2 has changed"):
        confirm_grid(lab, "e", 14, {"1": 1, "2": 1})
    assert {entry.census.status for entry in get_grid(lab, "e", 14).values()} == {"pending"}
