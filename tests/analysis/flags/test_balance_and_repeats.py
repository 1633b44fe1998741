import pytest

from labdb.analysis.flags.balance import limits_of
from labdb.models.catalogue import get_model
from labdb.protocol.load import parse_protocol, read_protocol_text
from tests.analysis.flags.cases import CHAOS, WEEK_2, WEEK_4, flags_of, places
from tests.builders import BOTH_RATES


@pytest.mark.parametrize("extra", ["", CHAOS], ids=["no parameters", "parameters"])
@pytest.mark.parametrize("rules", ["", BOTH_RATES], ids=["control", "manipulated"])
@pytest.mark.parametrize(
    ("counts", "words"),
    [
        ((4, 200, 400, 1), "400 adults and 1 dead adult cannot come from the 5 pupae and 100 adults"),
        ((4, 200, 100, 60), "100 adults and 60 dead adults cannot come from"),
        ((4, 200, 50, 1), "49 adults vanished"),
        ((4, 400, 102, 1), "400 pupae cannot come from the 250 larvae returned at week 0."),
    ],
)
def test_an_impossible_count_gets_one_balance_flag(counts, words, rules, extra):
    (flag,) = flags_of([counts], rules=rules, extra=extra)
    assert flag.kind == "balance"
    assert words in flag.message


def test_ordinary_counting_error_breaks_no_balance():
    assert flags_of([(4, 262, 108, 2)], [(9, 200, 94, 1)], extra="") == []


def test_adults_cannot_be_said_to_vanish_unless_the_dead_were_counted():
    assert flags_of([(4, 200, 50)], extra="") == []


def test_adults_that_fast_larvae_could_explain_are_only_a_check():
    (fast,), (beyond,) = (flags_of([(4, 20, adults, 1)], extra="") for adults in (300, 400))
    assert (fast.level, beyond.level) == ("check", "alert")
    assert "unless larvae grew up within one interval" in fast.message


def test_two_separate_faults_get_a_flag_each():
    assert [flag.kind for flag in flags_of([(900, 200, 50, 1)])] == ["balance", "forecast"]


def test_without_a_forecast_too_many_adults_do_not_vanish_at_the_next_census():
    assert places(flags_of([(4, 200, 1020, 1), WEEK_4], extra="")) == [("1", 2, "balance")]


def test_there_is_no_balance_across_a_gap_or_off_the_models_step():
    assert [flag.kind for flag in flags_of([None, (4, 400, 400, 1)], extra="")] == ["protocol"]
    assert flags_of([(4, 400, 400, 1)], extra="interval_days = 28") == []


def test_limits_follow_from_a_models_flows():
    protocol = parse_protocol(read_protocol_text("freemani"))
    limits = limits_of(protocol, [get_model("freemani")])
    assert [(limit.counts, limit.sources, limit.floor) for limit in limits] == [
        (("L2", "P"), ("L1", "L2"), False),
        (("A", "dead"), ("P", "A"), False),
        (("A", "dead"), ("A",), True),
    ]
    assert limits_of(protocol, [get_model("ricker")]) == []


@pytest.mark.parametrize("extra", ["", CHAOS])
def test_a_copy_of_the_census_before_is_one_repeat_and_spares_the_next(extra):
    # The true week 4 is WEEK_4, from which 209 pupae follow.
    (flag,) = flags_of([WEEK_2, WEEK_2, (1, 209, 224, 2)], extra=extra)
    assert (flag.week, flag.kind) == (4, "repeat")
    assert "as at week 2 (L 4, P 200, A 102)" in flag.message


def test_a_copy_of_an_older_census_is_found_though_the_dead_differ():
    rows = [(90, 70, 101, 1), (80, 60, 103, 1), (90, 70, 101, 3)]
    assert places(flags_of(rows, extra="")) == [("1", 6, "repeat")]


@pytest.mark.parametrize("extra", ["", CHAOS])
def test_a_repeat_does_not_hide_more_dead_than_the_bottle_held(extra):
    repeat, dead = flags_of([WEEK_2, (4, 200, 102, 900)], extra=extra)
    assert (repeat.kind, dead.kind, dead.level) == ("repeat", "balance", "alert")
    assert "900 dead adults cannot come from the 200 pupae and 102 adults" in dead.message


def test_of_two_bottles_with_the_same_counts_only_the_second_is_flagged():
    (flag,) = flags_of([WEEK_2], [WEEK_2])
    assert (flag.culture, flag.kind, flag.level) == ("2", "repeat", "check")
    assert "bottle 1" in flag.message


def test_a_copy_does_not_excuse_counts_that_suit_neither_bottle():
    flags = flags_of([(90, 200, 102, 1)], [(90, 200, 102, 1)])
    assert places(flags) == [("1", 2, "forecast"), ("2", 2, "repeat"), ("2", 2, "forecast")]


@pytest.mark.parametrize("counts", [(0, 0, 0), (2, 1, 3), (0, 0, 140)])
def test_extinct_tiny_and_adult_only_cultures_repeat_honestly(counts):
    start = "L = {}, P = {}, A = {}".format(*counts)
    assert flags_of([counts] * 4, [counts] * 4, start=start, extra="") == []
