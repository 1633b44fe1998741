from collections import Counter

import pytest

from labdb.errors import LabError
from labdb.experiment.layout import counting_order
from labdb.experiment.schedule import day_of
from labdb.experiment.simulation import draft_experiment
from labdb.protocol.load import parse_protocol, read_protocol_text


def drafted(name, seed, extra=""):
    return draft_experiment(extra + "\n" + read_protocol_text(name), seed)


def test_assignment_is_balanced_and_follows_the_seed():
    first, again, other = (drafted("transitions", seed).cultures for seed in (1, 1, 2))
    assert first == again != other
    assert list(first) == [str(n) for n in range(1, 49)]
    assert set(Counter((culture.treatment, culture.withheld) for culture in first.values()).values()) == {2}


def test_any_bottle_is_as_likely_to_get_any_treatment():
    drawn = Counter(drafted("chaos-control", seed).cultures["1"].treatment for seed in range(600))
    # 200 each, with a standard deviation of 11.5.
    assert all(160 < count < 240 for count in drawn.values())


def test_rings_stay_together_in_number_day_and_order():
    experiment = drafted("drosophila-metapopulation", 3, "shuffle_order = true\ncounting_days = [0, 1]")
    for names in (list(experiment.cultures), counting_order(experiment, 21)):
        for first in range(0, 128, 8):
            ring = [experiment.cultures[name] for name in names[first : first + 8]]
            assert len({(culture.ring, culture.treatment, culture.day_offset) for culture in ring}) == 1


def test_each_treatment_is_spread_over_the_counting_days():
    cultures = drafted("hunt-for-chaos", 1, "counting_days = [0, 1, 2]").cultures.values()
    assert len({(culture.treatment, culture.day_offset) for culture in cultures}) == 24


def test_a_shuffled_order_is_new_each_census_and_repeatable():
    experiment = drafted("hunt-for-chaos", 1, "shuffle_order = true")
    assert counting_order(experiment, 14) == counting_order(experiment, 14) != counting_order(experiment, 28)
    assert sorted(counting_order(experiment, 14)) == sorted(experiment.cultures)


@pytest.mark.parametrize("moment", [{"week": 8 / 7}, {"week": 1.14}, {"day": 8}, {"census": 2, "week": None}])
def test_week_day_and_number_name_the_same_census(moment):
    assert day_of(parse_protocol(read_protocol_text("refuges")), moment) == 8


@pytest.mark.parametrize(
    ("moment", "message"),
    [
        ({"week": 3}, "nearest are week 2 and week 4"),
        ({"week": 82}, "from week 0 to week 80"),
        ({"week": -2}, "from week 0 to week 80"),
        ({"week": float("nan")}, "must be a number"),
        ({"week": 2, "day": 14}, "exactly one"),
    ],
)
def test_a_census_off_the_schedule_is_refused(moment, message):
    with pytest.raises(LabError, match=message):
        day_of(parse_protocol(read_protocol_text("hunt-for-chaos")), moment)
