"""A Ricker culture with r = 1 is forecast to return almost to K, so its errors are easy to set by hand."""

from tests.analysis.flags.cases import flags_of, places


def drifts(*cultures):
    text = f"""
name = "flies"
model = "ricker"
censuses = 30
replicates = {len(cultures)}
randomise = false
start = {{ A = 10000 }}
parameters = {{ r = 1, K = 10000 }}
noise = {{ kind = "raw", variances = {{ A = 40000 }} }}
"""
    return flags_of(*([(10000 + round(200 * error),) for error in errors] for errors in cultures), text=text)


def test_errors_of_one_sign_are_flagged_once_where_they_have_built_up():
    (flag,) = drifts([0.5, *[-1.7] * 10])
    # The first run of six without the positive error; 6 × 1.7 / √6 is over 3.
    assert (flag.culture, flag.week, flag.kind, flag.since_day) == ("1", 14, "drift", 28)
    assert flag.message.startswith("Adults ran 3% below the forecast at 6 censuses since week 4.")


def test_small_or_alternating_errors_are_no_drift():
    assert drifts([0.8] * 12) == []
    assert drifts([1.9, -1.9] * 6) == []


def test_one_wild_count_makes_no_drift():
    assert [flag.kind for flag in drifts([0.6, 0.6, 0.6, 0.6, 0.6, 9])] == ["forecast"]


def test_errors_too_small_to_see_in_one_culture_add_up_in_a_treatment():
    # Each census gives 3 × 1 / √3 = 1.7, and four of them 3.4.
    (flag,) = drifts(*[[1] * 6] * 3)
    assert (flag.culture, flag.treatment, flag.week, flag.kind) == (None, "control", 8, "drift")


def test_one_bad_day_across_all_bottles_is_one_flag():
    flags = drifts(*[[0, -1.6, 0]] * 8)
    assert places(flags) == [(None, 4, "drift")]
    assert "across 8 bottles" in flags[0].message
    assert flags[0].to_json()["culture"] is None


def test_a_day_on_which_bottles_disagree_is_not_flagged():
    assert drifts(*[[-1.9]] * 5, *[[1.9]] * 3) == []
