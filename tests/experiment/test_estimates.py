import numpy as np
import pytest

from labdb.errors import LabError
from labdb.experiment.census import Census
from labdb.experiment.estimates import as_typed, from_weights, parse_estimate
from labdb.experiment.measurements import parse_measurement
from labdb.experiment.repeats import RepeatCount, counting_errors


@pytest.mark.parametrize(
    ("typed", "step_g", "count", "value", "se"),
    [
        ("63/25%", None, 252, 252, 27.5),
        ("50+13 / 25 %", None, 252, 252, 27.5),
        ("63/100%", None, 63, 63, 0),
        ("0.3259g/0.1309g*50", None, 124, 124.48, 1.63),
        ("325.9 mg / 130.9 mg x 50", None, 124, 124.48, 1.63),
        ("0.3259g/0.1309g*50", 0.01, 124, 124.48, 3.38),
        # 124.48 × 0.12 × √(1/50 + 1/124.48)
        ("0.3259g/0.1309g*50 outside", None, 124, 124.48, 2.50),
        # An exact half goes up, although in floats 50 × 0.1431 / 0.1060 is not 67.5.
        ("0.1431g/0.1060g*50", None, 68, 67.5, 0.58),
    ],
)
def test_readings_give_the_estimate_and_its_error_and_read_back(typed, step_g, count, value, se):
    estimate = parse_estimate("A", typed, 1000, step_g=step_g)
    assert (estimate.count, estimate.value, estimate.se) == pytest.approx((count, value, se), abs=0.006)
    assert parse_estimate("A", estimate.readings, 1000, step_g=step_g) == estimate


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("63/0%", "over 0%"),
        ("63/250%", "at most 100%"),
        ("63/0.001%", "more than a bottle holds"),
        ("0.1309g/0.3259g*50", "cannot weigh less"),
        ("0.3g/0g*50", "more than 0 g"),
        ("0.3g/0.1g*0", "at least 1"),
        *(
            (typed, "Type 63/25%")
            for typed in ("63/25", "0,3g/0,1g*50", "0.3259g", "-63/25%", "6.3/25%", "1/4")
        ),
    ],
)
def test_readings_that_cannot_be_right_are_refused(typed, message):
    with pytest.raises(LabError, match=message):
        parse_estimate("A", typed, 1000)


def test_counts_and_missing_marks_are_left_to_the_reader_of_counts():
    assert [parse_estimate("A", typed, 1000) for typed in ("63", "n/a", "50+13", 63, None)] == [None] * 5


def test_a_forms_fields_are_joined_into_readings():
    assert as_typed(sample="63", percent=" 25% ") == "63/25%"
    assert as_typed(sample="50", total_g="0.3259 g", sample_g="0.1309") == "0.3259 g/0.1309g*50"


def test_the_error_of_a_weighing_matches_weighing_simulated_animals():
    weights = np.random.default_rng(1).normal(0.0026, 0.12 * 0.0026, (2000, 200))
    totals, samples = weights.sum(axis=1).round(4), weights[:, :50].sum(axis=1).round(4)
    estimates = [from_weights(total, sample, 50) for total, sample in zip(totals, samples, strict=True)]
    covered = np.mean([abs(estimate.value - 200) < 1.96 * estimate.se for estimate in estimates])
    # Three standard errors of a share of 2,000.
    assert covered == pytest.approx(0.95, abs=0.015)


def test_the_interval_for_the_counting_error_covers_the_truth():
    rng, covered = np.random.default_rng(1), []
    for _ in range(1000):
        pairs = (rng.integers(80, 400, (10, 1)) * rng.normal(1, 0.05, (10, 2))).round().tolist()
        trays = [
            Census("1", 1, 14, "pending", {"A": a}, {}, {}, repeats=(RepeatCount({"A": b}),))
            for a, b in pairs
        ]
        (error,) = counting_errors(trays, ["A"])
        covered.append(error.low < 0.05 < error.high)
    # Three standard errors of a share of 1,000.
    assert np.mean(covered) == pytest.approx(0.95, abs=0.021)


@pytest.mark.parametrize(("typed", "value"), [("29.5", 29.5), ("−2 °C", -2), ("30C", 30), (1e-3, 0.001)])
def test_a_measurement_may_carry_its_unit(typed, value):
    assert parse_measurement("warmth", typed, "°C").value == value


@pytest.mark.parametrize(
    ("typed", "message"), [("2,6", "not a number"), ("inf", "not a number"), ("2.6 g", "in mg")]
)
def test_a_measurement_is_never_guessed(typed, message):
    with pytest.raises(LabError, match=message):
        parse_measurement("mass", typed, "mg")
