from collections import Counter

import pytest

from tests.faults.walk import KINDS, Walk


@pytest.mark.parametrize("kind", KINDS)
def test_any_mix_of_actions_leaves_the_record_that_the_model_says(lab, kind):
    seeds = range(KINDS.index(kind), 2 * len(KINDS), len(KINDS))
    tally = sum((Walk(lab, seed).run(60) for seed in seeds), Counter())
    assert {"add_census", "confirm_census", "correct_census", "move_census", "mark_culture"} < set(tally)
