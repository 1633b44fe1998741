from collections import Counter

import pytest

from tests.faults.walk import Walk


@pytest.mark.parametrize("seeds", [range(0, 6, 2), range(1, 6, 2)], ids=["rates", "ring"])
def test_any_mix_of_actions_leaves_the_record_that_the_model_says(lab, seeds):
    tally = sum((Walk(lab, seed).run(40) for seed in seeds), Counter())
    assert {"add_census", "confirm_census", "correct_census", "miss_census", "amend_experiment"} < set(tally)
