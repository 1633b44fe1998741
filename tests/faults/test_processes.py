import pytest

from tests.faults import kills, writers
from tests.faults.processes import needs_fork

pytestmark = needs_fork


@pytest.mark.parametrize("work", kills.WORKS)
def test_a_kill_loses_no_acknowledged_census_and_leaves_none_half_written(database, work):
    assert kills.run(database, work, kills=4, seed=1)["acknowledged"] >= 8


def test_eight_writers_to_different_bottles_all_succeed(database):
    writers.different_bottles(database, "x", censuses=3)


def test_of_eight_writers_to_the_same_bottle_exactly_one_succeeds(database):
    writers.same_bottle(database, "x")
