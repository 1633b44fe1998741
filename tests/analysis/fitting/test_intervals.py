from dataclasses import replace
from functools import partial

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import optimize, stats

from labdb.analysis.fitting import bootstrap, solver
from labdb.analysis.fitting.run import with_bootstrap
from labdb.models.base import Model, Parameter
from tests.analysis.fitting.records import (
    TRUTH,
    fitted,
    lpa_series,
    lpa_step,
    pairs,
    record_of,
    solved,
    warned,
)
from tests.builders import BOTH_RATES, IN_BOX, protocol_text, simulated_record

LINE = Model(
    "line",
    ("A",),
    (Parameter("a", low=-np.inf), Parameter("c", low=-np.inf)),
    lambda x, p: [p["a"] + p["c"] * x[0]],
)
COUNTS = [50, 61, 58, 72, 66, 49, 55, 70, 81, 77, 60, 52, 57, 69, 64, 59]


def line_fit(**options):
    fit = fitted(record_of({"1": [[n] for n in COUNTS]}, ["A"]), LINE, noise="raw", **options)
    return fit, sm.OLS(COUNTS[1:], sm.add_constant(COUNTS[:-1]))


def ends(fit):
    return np.array([(each.low, each.high) for each in fit.parameters.values()])


def test_for_a_straight_line_the_least_squares_profile_is_the_hc3_interval_with_students_t():
    fit, line = line_fit(ci="profile")
    expected = line.fit(cov_type="HC3")
    assert fit.covariance()[1] == pytest.approx(expected.cov_params(), rel=1e-5)
    # Satterthwaite's degrees of freedom, from the weight that each count has in each estimate.
    weights = np.linalg.pinv(line.exog) ** 2
    half = stats.t.ppf(0.975, weights.sum(axis=1) ** 2 / (weights**2).sum(axis=1)) * expected.bse
    assert ends(fit) == pytest.approx(
        np.transpose([expected.params - half, expected.params + half]), rel=1e-4
    )


def test_for_a_straight_line_the_likelihood_and_its_profile_are_known_exactly():
    fit, line = line_fit(ci="profile", method="ml")
    expected = line.fit()
    # The deviance is n ln(1 + t² / (n - 2)).
    half = expected.bse * np.sqrt(13 * np.expm1(stats.chi2.ppf(0.95, 1) / 15))
    assert ends(fit) == pytest.approx(
        np.transpose([expected.params - half, expected.params + half]), rel=1e-4
    )
    assert (fit.loglik, fit.aic) == pytest.approx((expected.llf, expected.aic + 2))


def test_mortality_from_the_dead_has_the_binomial_profile():
    series = {name: [[*row, 7] for row in rows] for name, rows in lpa_series().items()}
    found, at_risk = fitted(series, ci="profile").parameters["mu_a"], pairs(series)[0][2].sum()
    lost = 2 * (
        stats.binom.logpmf(378, at_risk, 378 / at_risk)
        - stats.binom.logpmf(378, at_risk, [found.low, found.high])
    )
    assert lost == pytest.approx([3.8415, 3.8415], rel=1e-3)


def test_an_interval_with_no_upper_limit_is_null_there_and_says_so():
    fit = fitted(lpa_series(1, 25, seed=4, c_pa=0.08, mu_a=0.01), ci="profile", method="ml")
    assert fit.parameters["c_pa"].low > 0
    assert fit.parameters["c_pa"].high is None
    assert warned(fit, "c_pa is open-ended", "no upper limit")


def test_an_interval_stops_at_a_bound_and_says_so():
    fit = fitted(lpa_series(1, c_el=0.0002, c_ea=0.03, seed=2), ci="profile")
    assert fit.parameters["c_el"].low == 0 < fit.parameters["c_el"].estimate
    assert warned(fit, "c_el is open-ended", "lower bound of 0")


def test_bootstrap_series_grow_from_their_starts_with_whole_residual_vectors():
    series = lpa_series(2)
    solution = solved(series, "log")
    (sample,) = bootstrap.rebuilt(solution, 3, seed=1)
    x, y = pairs(series)
    real = np.log(y / lpa_step(x, *solution.theta[0]))
    real -= real.mean(axis=1, keepdims=True)
    assert (sample.x[:, :, [0, 18]].T == [70, 36, 64]).all()
    assert (sample.x[..., 1:18] == sample.y[..., :17]).all()
    drawn = np.log(sample.y / lpa_step(sample.x, *solution.theta[0])).reshape(3, -1)
    assert np.abs(drawn[:, :, None] - real[:, None, :]).max(axis=0).min(axis=1).max() < 1e-9


def test_a_bootstrap_series_starts_afresh_after_a_perturbation():
    record = simulated_record(
        text=protocol_text(f"{BOTH_RATES}, {IN_BOX}", extra='parameters = "chaos-2001-cls"')
    )
    solution = solved(record)
    (sample,) = bootstrap.rebuilt(solution, 5, seed=1)
    boxed = [each.number for each in record.series["1"][:-1] if each.returned != each.imposed]
    assert boxed
    assert (sample.x[:, :, boxed] == solution.problem.data.x[:, None, boxed]).all()


def test_each_batched_refit_is_the_one_that_scipy_finds():
    solution = solved(lpa_series(4))
    draws = bootstrap.bootstrap(solution, np.zeros(6, bool), np.zeros(6), 6, seed=5).draws
    (sample,) = bootstrap.rebuilt(solution, 6, seed=5)
    for row, found in enumerate(draws):
        x, roots = sample.x[:, row], np.sqrt(sample.y[:, row] * sample.used[:, row])
        best = optimize.least_squares(
            lambda p, x=x, roots=roots: (roots - np.sqrt(lpa_step(x, *p))).ravel(),
            solution.theta[0],
            x_scale=solution.theta[0],
        )
        assert found == pytest.approx(best.x, rel=1e-4)


@pytest.mark.parametrize("options", [{}, {"method": "ml", "noise": "log"}])
def test_the_bootstrap_spreads_about_as_much_as_the_standard_errors_say(options):
    fit = fitted(lpa_series(6), ci="bootstrap", refits=300, **options)
    for name, draws in fit.draws().items():
        each = fit.parameters[name]
        assert draws.std() == pytest.approx(each.se, rel=0.35)
        assert each.low < each.estimate < each.high


def test_refits_that_run_high_move_the_interval_down():
    draws = stats.norm(10.5, 1).ppf(np.linspace(0, 1, 20_001)[1:-1])
    result = bootstrap.Bootstrap(len(draws), 0, 0, draws[:, None].tolist())
    # An estimator that runs 0.5 high gave 10, so the truth is near 9.5.
    assert bootstrap.intervals(result, np.array([10.0]))[0] == pytest.approx(
        (9.5 - 1.96, 9.5 + 1.96), abs=0.01
    )


def test_poisson_binomial_refits_draw_whole_animals_that_the_likelihood_allows():
    fit = fitted(lpa_series(1), noise="poisson-binomial", ci="bootstrap", refits=40)
    assert fit.bootstrap.failed == 0
    assert fit.draws()["mu_l"].std() == pytest.approx(fit.parameters["mu_l"].se, rel=0.4)


def test_a_seed_repeats_the_bootstrap_however_the_work_is_chunked(monkeypatch):
    first = fitted(lpa_series(), ci="bootstrap", refits=50, seed=7)
    other = fitted(lpa_series(), ci="bootstrap", refits=50, seed=8)
    monkeypatch.setattr(solver, "_CHUNK", 7000)
    again = with_bootstrap(replace(first, bootstrap=None), 50, 7)
    assert again.draws()["b"] == pytest.approx(first.draws()["b"], rel=1e-9)
    assert set(other.draws()) == set(TRUTH)
    assert other.parameters["b"].low != first.parameters["b"].low


def test_failed_refits_are_counted_and_too_many_give_no_interval(monkeypatch):
    monkeypatch.setattr(bootstrap, "minimise", partial(solver.minimise, steps=0))
    fit = fitted(lpa_series(), ci="bootstrap", refits=40)
    assert (fit.bootstrap.failed, fit.parameters["b"].low) == (40, None)
    assert warned(fit, "40 of 40 bootstrap refits failed")


def test_progress_is_reported_up_to_the_last_refit():
    steps = []
    with_bootstrap(fitted(lpa_series(1)), 600, progress=lambda *step: steps.append(step))
    assert steps == [(250, 600), (500, 600), (600, 600)]
