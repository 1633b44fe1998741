"""Each objective by itself, with no optimiser."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from labdb.analysis.fitting.estimation import objective_for
from labdb.analysis.fitting.poisson_binomial import impossible
from labdb.analysis.fitting.sigma import scatter
from tests.analysis.fitting.records import TRUTH, lpa_series, lpa_step, pairs, problem_of
from tests.builders import protocol_text, simulated_record

THETA = np.array([list(TRUTH.values())])
FORWARD = {"log": np.log, "sqrt": np.sqrt, "raw": np.array}
SMALL = {"1": [[20, 10, 8], [50, 9, 14], [70, 30, 19], [61, 33, 35]]}


def value(problem, method, theta=THETA):
    return objective_for(problem, method)(theta, problem.sample).value[0]


def errors_by_hand(series, noise):
    x, y = pairs(series)
    return FORWARD[noise](y) - FORWARD[noise](lpa_step(x, **TRUTH))


def normal_loglik(errors):
    return stats.multivariate_normal(cov=errors @ errors.T / errors.shape[1]).logpdf(errors.T).sum()


@pytest.mark.parametrize("noise", FORWARD)
def test_least_squares_is_half_the_sum_of_squared_one_step_errors(noise):
    series = lpa_series()
    assert value(problem_of(series, noise), "cls") == pytest.approx(
        (errors_by_hand(series, noise) ** 2).sum() / 2
    )


@pytest.mark.parametrize("noise", FORWARD)
def test_the_gaussian_likelihood_is_multivariate_normal_with_divisor_n(noise):
    series = lpa_series()
    assert -value(problem_of(series, noise), "ml") == pytest.approx(
        normal_loglik(errors_by_hand(series, noise))
    )


def test_manipulated_transitions_have_their_own_sigma_and_no_adult_equation():
    series = lpa_series(2)
    problem, errors = problem_of(series), errors_by_hand(series, "sqrt")
    second = problem.data.culture == "2"
    rates = {"mu_a": np.where(second, 0.96, np.nan), "c_pa": np.where(second, 0.35, np.nan)}
    noisy = np.array([second | True, second | True, ~second])
    problem = replace(problem, data=replace(problem.data, rates=rates, noisy=noisy))
    expected = normal_loglik(errors[:, ~second]) + normal_loglik(errors[:2, second])
    assert -value(problem, "ml") == pytest.approx(expected)


def test_with_absent_stages_sigma_maximises_the_likelihood_of_those_present():
    rng = np.random.default_rng(3)
    errors = rng.multivariate_normal([0, 0], [[2, 0.9], [0.9, 1]], 40).T
    used = np.ones((2, 40), bool)
    used[0, :9] = used[1, 30:] = False

    def lost(p):
        root = np.array([[p[0], 0], [p[1], p[2]]])
        sigma = root @ root.T
        both = stats.multivariate_normal(cov=sigma).logpdf(errors[:, 9:30].T).sum()
        first = stats.norm(scale=sigma[0, 0] ** 0.5).logpdf(errors[0, 30:]).sum()
        return -both - first - stats.norm(scale=sigma[1, 1] ** 0.5).logpdf(errors[1, :9]).sum()

    best = optimize.minimize(lost, [1.4, 0.6, 0.8])
    found = scatter((errors * used)[:, None], used[:, None], np.zeros(40, int))
    assert found.loglik[0] == pytest.approx(-best.fun, abs=1e-7)
    assert found.sigma[0, 0, 0] == pytest.approx([best.x[0] ** 2, best.x[0] * best.x[1]], rel=1e-4)


def test_poisson_binomial_adults_are_the_convolution_of_recruits_and_survivors():
    expected = 0.0
    for (larvae, pupae, adults), after in zip(SMALL["1"], SMALL["1"][1:], strict=False):
        expected += stats.poisson.logpmf(after[0], 11 * adults * np.exp(-0.009 * larvae - 0.011 * adults))
        expected += stats.binom.logpmf(after[1], larvae, 0.5)
        recruits = stats.binom.pmf(range(pupae + 1), pupae, np.exp(-0.018 * adults))
        expected += np.log(np.convolve(recruits, stats.binom.pmf(range(adults + 1), adults, 0.89))[after[2]])
    assert -value(problem_of(SMALL, "poisson-binomial"), "ml") == pytest.approx(expected)


def test_poisson_binomial_takes_imposed_survivors_as_a_known_number():
    problem = problem_of({"1": [[20, 10, 9], [50, 9, 12]]}, "poisson-binomial")
    problem = replace(problem, data=replace(problem.data, rates={"mu_a": np.array([0.5])}))
    expected = stats.poisson.logpmf(50, 99 * np.exp(-0.18 - 0.099)) + stats.binom.logpmf(9, 20, 0.5)
    # 4.5 survivors round to 5, which leaves 7 recruits.
    assert -value(problem, "ml") == pytest.approx(expected + stats.binom.logpmf(7, 10, np.exp(-0.162)))


def test_more_animals_than_could_have_matured_are_impossible():
    problem = problem_of({"1": [[20, 10, 8], [50, 21, 14], [70, 30, 36], [61, 33, 66]]})
    assert impossible(problem.model, problem.data, {}).tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("noise", "method"), [("sqrt", "cls"), ("raw", "cls"), ("sqrt", "ml"), ("poisson-binomial", "ml")]
)
def test_gradients_agree_with_differences_under_imposed_rates_and_separate_parameters(noise, method):
    rule = '{ rule = "adult-mortality", mu_a = 0.5, from_week = 20 }'
    text = protocol_text(rule, extra='parameters = "chaos-2001-cls"')
    problem = problem_of(
        simulated_record(text=text), noise, levels={"1": "x", "2": "y"}, separate=["b", "mu_a"]
    )
    problem = replace(problem, data=problem.data.take(~impossible(problem.model, problem.data, {})))
    theta = np.array([10, 11, 0.017, 0.013, 0.005, 0.25, 0.02, 0.03])
    steps = np.diag(theta * 1e-5)
    local = objective_for(problem, method)(np.vstack([theta, theta + steps, theta - steps]), problem.sample)
    assert local.gradient[0] == pytest.approx((local.value[1:9] - local.value[9:]) / (2e-5 * theta), rel=1e-4)
