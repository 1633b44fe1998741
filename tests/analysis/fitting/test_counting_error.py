"""The state-space fit, and the warning that calls for it."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from labdb.analysis.fitting.collecting import collect
from labdb.analysis.fitting.options import FitOptions
from labdb.analysis.fitting.problem import Problem
from labdb.analysis.fitting.run import fit_record
from labdb.analysis.fitting.state_space import StateSpace, with_noise_unknowns
from labdb.errors import LabError
from labdb.experiment.estimates import EstimatedCount
from labdb.experiment.repeats import RepeatCount
from labdb.models.base import Model, Parameter
from tests.analysis.fitting.records import estimates, fitted, lpa_series, record_of, warned
from tests.analysis.fitting.trials import (
    RICKER,
    coverage,
    fit_rickers,
    miscounted_ricker,
    ricker_record,
    warned_of,
)

GOMPERTZ = Model(
    "gompertz",
    ("A",),
    (Parameter("a"), Parameter("c", low=-1)),
    lambda x, p: [np.exp(p["a"]) * x[0] ** p["c"]],
).at_interval(14)


def changed(record, change):
    """The record with `change(census)`, a dictionary of fields, made to every census."""
    series = {
        name: [replace(own, **change(own)) for own in censuses] for name, censuses in record.series.items()
    }
    return replace(record, series=series)


def test_for_a_model_that_is_linear_on_logarithms_the_filter_gives_the_exact_likelihood():
    counts, (a, c, noise, error) = np.array([80, 130, 95, 121, 88, 104, 140, 77]), (7.0, -0.5, 0.02, 0.1)
    data = collect(record_of({"1": [[int(n)] for n in counts]}, ["A"]), GOMPERTZ, ["1"])[0]
    problem = with_noise_unknowns(Problem(GOMPERTZ, data, "log"), np.ones((1, 1, 7)), estimate=False)
    found = StateSpace(problem, error=error)(np.array([[a, c, noise]]), problem.sample).value[0]
    # Each later count is a sum of the first one's error, the noise of each step, and its own error.
    steps = np.arange(1, 8)
    carried = np.tril(c ** np.abs(steps[:, None] - np.arange(8)), 1)
    covariance = carried @ np.diag([error**2, *[noise] * 7]) @ carried.T + error**2 * np.eye(7)
    mean = a / (1 - c) + c**steps * (np.log(counts[0]) - a / (1 - c))
    assert -found == pytest.approx(stats.multivariate_normal(mean, covariance).logpdf(np.log(counts[1:])))


def test_with_no_counting_error_it_is_the_plain_fit():
    series = lpa_series()
    assert estimates(fitted(series, counting_error=0.0)) == pytest.approx(estimates(fitted(series)), rel=1e-3)


@pytest.mark.parametrize(("error", "given"), [(0.05, "estimate"), (0.1, 0.1)])
def test_the_rate_of_a_miscounted_ricker_is_found_and_covered(error, given):
    counts = miscounted_ricker(100, seed=1, error=error)
    naive, fits = fit_rickers(counts), fit_rickers(counts, counting_error=given)
    assert naive.estimate[:, 0].mean() < 1.6
    assert fits.estimate[:, 0].mean() == pytest.approx(RICKER["r"], rel=0.03)
    assert coverage(fits, RICKER)["r"] == pytest.approx(0.95, abs=3 * np.sqrt(0.05 * 0.95 / 100))


def test_a_fit_that_takes_counts_as_exact_says_so_and_warns_when_they_are_not():
    exact, miscounted = (ricker_record(miscounted_ricker(1, 1, error, bottles=12)) for error in (0, 0.05))
    assert "Counts are taken as exact." in fitted(exact).assumptions
    assert not warned(fitted(exact), "counting error")
    assert warned(fitted(miscounted), "takes the counts as exact", "--counting-error estimate")
    fit = fitted(miscounted, counting_error="estimate", ci="profile", checks=True)
    assert fit.counting_error.low < 0.05 < fit.counting_error.high
    assert fit.parameters["r"].low < 1.8 < fit.parameters["r"].high
    assert (fit.warnings, fit.misfit, set(fit.parameters)) == ([], None, {"r", "K"})


def test_bottles_that_differ_are_not_taken_for_counting_error():
    # A test that took the bottles as alike would warn in a quarter of these, and an honest one in 2.5%.
    assert warned_of(miscounted_ricker(20, 1, 0, 24, 8, between=0.015))[0] <= 2 / 20
    record = ricker_record(miscounted_ricker(1, 1, 0, between=0.1))
    pooled = fitted(record)
    assert [warning.cause for warning in pooled.warnings] == ["unlike-bottles"]
    assert warned(pooled, "bottles differ in K", "--by culture --separate K")
    assert pooled.parameters["r"].estimate < 1.6


def test_bottles_with_values_of_their_own_give_the_shared_rate_back():
    counts = miscounted_ricker(20, 1, 0.05, between=0.1)
    fits = fit_rickers(counts, counting_error="estimate", by="culture", separate=("K",))
    assert fits.estimate[:, fits.labels.index("r")].mean() == pytest.approx(RICKER["r"], rel=0.05)


def test_lpa_counts_with_an_error_give_it_back():
    rng = np.random.default_rng(2)
    series = {
        name: np.maximum(rows * rng.normal(1, 0.1, np.shape(rows)), 1).round().astype(int).tolist()
        for name, rows in lpa_series(8, 30).items()
    }
    steps = []
    options = FitOptions(counting_error="estimate", checks=False)
    fit = fit_record(record_of(series), options, progress=lambda *step: steps.append(step))
    assert fit.counting_error.cv == pytest.approx(0.1, abs=3 * fit.counting_error.se)
    assert fit.counting_error.se < 0.02
    assert steps and all(done < total for done, total in steps)


def test_the_standard_errors_of_estimated_counts_stand_in_for_the_counting_error():
    record = ricker_record(miscounted_ricker(1, 1, 0.08))
    weighed = changed(
        record, lambda own: {"estimates": {"A": EstimatedCount(own.returned["A"], 0.08 * own.returned["A"])}}
    )
    given = fitted(record, noise="log", counting_error=0.08)
    for error in (0.0, "estimate"):
        assert estimates(fitted(weighed, noise="log", counting_error=error)) == pytest.approx(
            estimates(given), rel=1e-3
        )


def test_repeat_counts_pin_the_counting_error_down_and_leave_the_default_fit_alone():
    record, rng = ricker_record(miscounted_ricker(1, 1, 0.05, bottles=2)), np.random.default_rng(1)

    def second_count(census):
        return {"repeats": (RepeatCount({"A": round(census.returned["A"] * rng.normal(1, 0.05 * 2**0.5))}),)}

    repeated = changed(record, second_count)
    alone, helped = (fitted(own, counting_error="estimate").counting_error for own in (record, repeated))
    assert helped.se == pytest.approx(0.05 / np.sqrt(2 * 80), rel=0.25)
    assert helped.se < alone.se / 2
    assert estimates(fitted(repeated)) == estimates(fitted(record))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"counting_error": 5.0}, "Write 5% as 0.05"),
        ({"counting_error": 0.05, "noise": "poisson-binomial"}, "Gaussian noise"),
        ({"counting_error": 0.05, "ci": "bootstrap"}, "profile"),
    ],
)
def test_what_a_state_space_fit_cannot_do_is_refused(options, message):
    with pytest.raises(LabError, match=message):
        fitted(lpa_series(), **options)
