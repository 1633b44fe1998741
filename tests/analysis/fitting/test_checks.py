"""Each statistic against scipy, statsmodels or a hand calculation."""

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.stattools import durbin_watson
from statsmodels.tsa.stattools import acf

from labdb.analysis.fitting.checks import autocorrelation, kolmogorov_smirnov, lin_mudholkar
from tests.analysis.fitting.records import estimates, fitted, lpa_series, lpa_step, pairs


def root_errors(series, values):
    x, y = pairs(series)
    return np.sqrt(y) - np.sqrt(lpa_step(x, **values))


def rms(errors):
    return np.sqrt(np.mean(np.square(errors)))


def test_the_checks_of_one_culture_agree_with_the_libraries():
    series = lpa_series()
    fit = fitted(series, checks=True)
    every = root_errors(series, estimates(fit))[1]
    own, others, roots = every[:18], every[18:], np.sqrt(pairs(series)[1][1, :18])
    check = next(each for each in fit.checks if (each.culture, each.stage) == ("1", "P"))
    assert [check.lag1, check.lag2] == pytest.approx(acf(own, nlags=2)[1:])
    assert check.durbin_watson == pytest.approx(durbin_watson(own))
    assert check.shapiro_p == pytest.approx(stats.shapiro(own).pvalue)
    assert check.bias_p == pytest.approx(stats.ttest_1samp(own, 0).pvalue)
    assert check.ks_p == pytest.approx(stats.ks_2samp(own, others).pvalue)
    assert check.r2 == pytest.approx(1 - (own**2).sum() / ((roots - roots.mean()) ** 2).sum())


def test_lin_mudholkar_correlates_each_residual_with_the_cube_root_of_the_others_variance():
    errors = np.random.default_rng(1).exponential(size=25)
    others = [np.var(np.delete(errors, place)) ** (1 / 3) for place in range(25)]
    assert lin_mudholkar(errors) == pytest.approx(
        np.sqrt(25 / 3) * np.arctanh(stats.pearsonr(errors, others)[0])
    )


@pytest.mark.parametrize("shift", [0.1, 0.3, 0.5])
def test_kolmogorov_smirnov_for_large_samples_is_near_the_exact_test(shift):
    rng = np.random.default_rng(1)
    own, others = rng.normal(shift, 1, 40), rng.normal(0, 1, 900)
    assert kolmogorov_smirnov(own, others) == pytest.approx(stats.ks_2samp(own, others).pvalue, rel=0.05)


def test_no_pair_of_residuals_spans_a_gap_or_two_cultures():
    errors = np.array([1.0, 1, 1, -1, -1, -1])
    assert autocorrelation(errors, np.array([-1, 0, 1, -1, 3, 4])) == pytest.approx(4 / 6)


def test_a_culture_unlike_the_others_gets_plain_sentences_and_fails_the_sharing_test():
    fit = fitted(lpa_series(4) | {"odd": lpa_series(1, seed=9, mu_l=0.2)["1"]}, checks=True)
    sentences = [sentence for each in fit.checks for sentence in each.failures]
    assert "P in culture odd: the counts run above the predictions (t test, p < 0.001)." in sentences
    assert any(each.startswith("P in culture odd: the errors differ") for each in sentences)
    assert fit.sharing.p < 0.001


def test_the_sharing_test_sets_the_shared_likelihood_against_the_separate_one():
    series = lpa_series()
    shared, apart = fitted(series, method="ml"), fitted(series, method="ml", by="culture")
    test, ratio = fitted(series, checks=True).sharing, 2 * (apart.loglik - shared.loglik)
    # 162 counts of 3 stages, fitted with 6 and with 18 values.
    p = stats.chi2.sf(ratio * (162 - 12 - 3) / 162, 12)
    assert (test.statistic, test.df, test.p) == pytest.approx((ratio, 12, p), rel=1e-5)
    assert fitted(series, by="culture", separate=("b",), checks=True).sharing.df == 2


def test_a_withheld_culture_is_not_fitted_and_is_scored_beside_two_naive_forecasts():
    series = lpa_series()
    fit, rest = fitted(series, withhold=("3",), checks=True), {name: series[name] for name in "12"}
    assert estimates(fit) == pytest.approx(estimates(fitted(rest)))
    x, y = np.sqrt(pairs({"3": series["3"]}))[:, 0]
    errors, score = root_errors({"3": series["3"]}, estimates(fit))[0], fit.withheld_scores[0]
    expected = (rms(errors), rms(y - x), rms(y - np.sqrt(pairs(rest)[1][0]).mean()))
    assert (score.model, score.no_change, score.mean) == pytest.approx(expected)
    check = next(each for each in fit.checks if each.withheld and each.stage == "L")
    assert (check.n, check.bias) == (18, pytest.approx(errors.mean()))


@pytest.mark.parametrize("method", ["cls", "ml"])
def test_leaving_one_culture_out_is_the_same_as_withholding_it(method):
    series = {name: [[*row, 5 + int(name)] for row in rows] for name, rows in lpa_series().items()}
    left_out = [
        each for each in fitted(series, method=method, checks=True).one_out_scores if each.culture == "2"
    ]
    withheld = fitted(series, method=method, withhold=("2",), checks=True).withheld_scores
    assert [each.model for each in left_out] == pytest.approx([each.model for each in withheld], rel=1e-4)
    assert [each.mean for each in left_out] == pytest.approx([each.mean for each in withheld])
