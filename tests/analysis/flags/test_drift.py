"""A Ricker culture with r = 1 is forecast to return almost to K, so its errors are easy to set by hand."""

import numpy as np
import pytest

from benchmarks.drift import drift_flags, outcomes, shelves
from labdb.analysis.flags.change_point import Known, evidence_of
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
    # The first run of six without the positive error; 6 × 1.7 / √6 is over 3.8.
    assert (flag.culture, flag.week, flag.kind, flag.since_day) == ("1", 14, "drift", 28)
    assert flag.message.startswith("Adults ran 3% below the forecast at 6 censuses since week 4.")


def test_small_or_alternating_errors_are_no_drift():
    assert drifts([0.5] * 12) == []
    assert drifts([1.9, 1.9, -1.9, -1.9] * 3) == []


def test_one_wild_count_makes_no_drift():
    assert [flag.kind for flag in drifts([0.6, 0.6, 0.6, 0.6, 0.6, 9])] == ["forecast"]


def test_errors_too_small_to_see_in_one_culture_add_up_in_a_treatment():
    (flag,) = drifts(*[[1] * 6] * 3)
    assert (flag.culture, flag.treatment, flag.parameter) == (None, "control", "K")
    assert flag.message.startswith("K (carrying capacity) has risen by about 2% in all bottles (3 bottles)")
    assert "differed all along" in flag.message


def test_one_bad_day_across_all_bottles_is_one_flag():
    flags = drifts(*[[0, -1.6, 0]] * 8)
    assert places(flags) == [(None, 4, "drift")]
    assert "across 8 bottles" in flags[0].message
    assert flags[0].to_json()["culture"] is None


def test_a_day_on_which_bottles_disagree_is_not_flagged():
    assert drifts(*[[-1.9]] * 5, *[[1.9]] * 3) == []


def test_bad_days_that_keep_coming_are_one_finding_about_the_model():
    flags = drifts(*[[-1.8, 0, 0, 1.8, 0, 0, -1.8, 0]] * 8)
    assert [(flag.week, flag.cause, len(flag.covers)) for flag in flags] == [(2, "shared", 3)]


def test_the_likelihood_ratio_of_a_step_is_that_worked_out_by_hand():
    # One parameter, x = 2 and e = 1 at three censuses: a change d has ln ratio 6 d - 6 d².
    found = evidence_of(np.full((3, 1), 2.0), np.full((3, 1, 1), 4.0), np.array([10.0]))
    by_hand = np.mean([np.exp(6 * change - 6 * change**2) for change in (-0.1, -0.05, 0.05, 0.1)]) / 4
    assert (np.exp(found.log_ratio[2, 2, 0, 0]), found.change[2, 2, 0, 0]) == pytest.approx((by_hand, 0.5))
    # A baseline that rests on as much information again leaves half of it for the change.
    doubtful = evidence_of(
        np.full((3, 1), 2.0), np.full((3, 1, 1), 4.0), np.array([10.0]), Known(0, np.array([[12.0]]))
    )
    by_hand = np.mean([np.exp(3 * change - 3 * change**2) for change in (-0.1, -0.05, 0.05, 0.1)]) / 4
    assert np.exp(doubtful.log_ratio[2, 2, 0, 0]) == pytest.approx(by_hand)


def test_a_slow_fall_of_b_on_one_shelf_is_mostly_found_and_seldom_imagined():
    # At the measured rates, 87% and 7%, chance fails either line less than once in 50.
    assert sum(outcomes(seed, refit=False)[0] for seed in range(8)) >= 5
    assert sum(bool(drift_flags(shelves(seed), refit=False)) for seed in range(8)) <= 2


def test_a_drift_is_named_and_a_refit_does_not_move_it():
    record = shelves(1, begins=12, censuses=30, fall=0.4)
    (before,), (after,) = drift_flags(record, refit=False), drift_flags(record)
    assert (after.id, after.message) == (before.id, before.message)
    assert (after.parameter, after.subject) == ("b", "shelf lower")
    assert after.since_day / 14 == pytest.approx(12, abs=5)
