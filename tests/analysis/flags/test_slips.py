import pytest

from tests.analysis.flags.cases import WEEK_2, WEEK_4, flags_of, places
from tests.builders import BOTH_RATES


def test_counts_near_their_forecast_have_no_flag():
    assert flags_of([WEEK_2, WEEK_4]) == []


@pytest.mark.parametrize(
    ("counts", "kind", "cause", "words"),
    [
        ((3, 261, 225, 1), "forecast", "swap", "L and P look swapped."),
        ((2610, 3, 225, 1), "forecast", "digit-added", "L 2610 may be 261,"),
        ((261, 3, 2255, 1), "balance", "digit-added", "A 2255 may be 225,"),
        ((61, 3, 225, 1), "forecast", "digit-dropped", "L 61 may have lost a digit (261 would fit)."),
        ((621, 3, 225, 1), "forecast", "digits-reversed", "L 621 may be 261,"),
    ],
)
def test_a_slip_is_named_in_one_flag(counts, kind, cause, words):
    (flag,) = flags_of([WEEK_2, counts])
    assert (flag.week, flag.kind, flag.level, flag.cause) == (4, kind, "alert", cause)
    assert flag.message.startswith(words)


def test_with_no_slip_to_name_the_flag_gives_counted_expected_interval_and_basis():
    (flag,) = flags_of([(4, 100, 102, 1)])
    assert flag.cause is None
    assert flag.message == (
        "P 100 counted, 200 expected (155 to 250). Forecast from the protocol's parameters (chaos-2001-cls)."
    )


def test_a_count_a_little_outside_is_a_check_and_names_no_slip():
    (flag,) = flags_of([(4, 128, 102, 1)])
    assert (flag.level, flag.cause) == ("check", None)


def test_a_swap_of_like_counts_is_caught_though_each_count_alone_would_pass():
    # Expected are L 44.4 and P 24; typed the wrong way round, they are 1.4 and 2 standard deviations out.
    (flag,) = flags_of([(24, 44, 279)], start="L = 30, P = 5, A = 280")
    assert (flag.level, flag.cause) == ("check", "swap")
    assert flag.message.startswith("L and P would fit better swapped.")


# Two cultures a census out of step: the first should give WEEK_2, and the second WEEK_4.
APART = """
[[treatments]]
name = "early"
replicates = 1
[[treatments]]
name = "late"
replicates = 1
start = { L = 4, P = 200, A = 102 }
"""


def two_bottles(first, second):
    return flags_of(first, second, extra=f'parameters = "chaos-2001-cls"\n{APART}')


def test_counts_that_fit_an_uncounted_bottle_name_it():
    (flag,) = two_bottles([WEEK_4], [])
    assert (flag.culture, flag.kind, flag.cause) == ("1", "forecast", "other-bottle")
    assert flag.message.startswith("These counts fit bottle 2, which has not been counted")


def test_two_bottles_that_fit_each_other_look_exchanged():
    first, second = two_bottles([WEEK_4], [(6, 195, 103, 1)])
    assert "fit bottle 2, and its counts fit this one" in first.message
    assert "fit bottle 1, and its counts fit this one" in second.message


@pytest.mark.parametrize("slip", [(200, 4, 102, 1), (4, 2000, 102, 1), (4, 200, 12, 1), (444, 200, 102, 1)])
def test_the_census_after_a_slip_is_not_blamed(slip):
    assert [flag.week for flag in flags_of([slip, WEEK_4])] == [2]


def test_nor_is_it_blamed_where_the_hands_acted_on_the_slip():
    # 4 adults go back whatever was typed: 41.8 exp(-0.1216) = 37 larvae, and 196 + 4 adults.
    assert [flag.week for flag in flags_of([(200, 4, 102, 1), (37, 3, 200, 0)], rules=BOTH_RATES)] == [2]


def test_a_second_slip_straight_after_the_first_is_still_caught():
    flags = flags_of([(200, 4, 102, 1), (2610, 3, 225, 1)])
    assert places(flags) == [("1", 2, "forecast"), ("1", 4, "forecast")]
