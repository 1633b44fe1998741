"""Differences between groups, with the bottle as the unit."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from labdb.models.base import Model, Parameter
from tests.analysis.fitting.records import fitted, lpa_series, record_of, warned
from tests.analysis.fitting.trials import (
    CHAOS,
    beetles,
    coverage,
    differences_found,
    fit_beetles,
    two_treatments,
)
from tests.builders import BOTH_RATES, simulated_record

LEVEL = Model("level", ("A",), (Parameter("m", typical=100),), lambda x, p: [p["m"] + 0 * x[0]])
MEANS = {"one": [100, 112, 91], "two": [131, 118, 140], "three": [97, 125, 109]}


def in_groups(means, spread=4, **changes):
    """A record in which each bottle scatters round its own mean, and each bottle's mean count by group."""
    rng, series, groups = np.random.default_rng(1), {}, {}
    for group, own in means.items():
        for mean in own:
            groups[name := str(len(series) + 1)] = group
            series[name] = [[round(rng.normal(mean, spread))] for _ in range(21)]
    record = record_of(
        series, ["A"], extra="".join(f'[[treatments]]\nname = "{group}"\n' for group in ("control", *means))
    )
    cultures = {
        name: replace(culture, treatment=groups[name], **{key: value(name) for key, value in changes.items()})
        for name, culture in record.experiment.cultures.items()
    }
    observed = {group: [np.mean(series[n][1:]) for n in series if groups[n] == group] for group in means}
    return replace(record, experiment=replace(record.experiment, cultures=cultures)), observed


def by_treatment(record, **options):
    return fitted(record, LEVEL, noise="raw", by="treatment", **options)


@pytest.mark.parametrize("method", ["cls", "ml"])
def test_for_a_mean_the_contrast_is_students_t_test_on_the_bottles(method):
    record, observed = in_groups({group: MEANS[group] for group in ("one", "two")})
    fit, expected = by_treatment(record, method=method), stats.ttest_ind(observed["two"], observed["one"])
    (contrast,) = fit.contrasts
    assert (contrast.level, contrast.against, contrast.df) == ("two", "one", 4)
    # Least squares weights the two groups by their own noise, which differs a little by chance.
    assert (contrast.low, contrast.high) == pytest.approx(expected.confidence_interval(), abs=0.1)
    assert fit.sharing.p == pytest.approx(contrast.p) == pytest.approx(expected.pvalue, rel=0.02)


def test_for_three_groups_the_test_is_the_analysis_of_variance_and_the_spread_its_component():
    record, observed = in_groups(MEANS)
    fit, expected = by_treatment(record, method="ml"), stats.f_oneway(*observed.values())
    assert (fit.sharing.statistic, fit.sharing.p) == pytest.approx(tuple(expected), rel=1e-4)
    assert "with the bottle as the unit" in fit.sharing.sentence
    (spread,), mean_square = fit.between_bottles, np.mean([np.var(own, ddof=1) for own in observed.values()])
    noise = fit.sigma.control[0][0] / 20
    ends = 6 * mean_square / stats.chi2.ppf([0.975, 0.025], 6) - noise
    assert np.square([spread.sd, spread.low, spread.high]) == pytest.approx(
        [mean_square - noise, *ends], rel=1e-3
    )


def test_where_bottles_differ_the_standard_error_is_that_of_their_mean():
    record, observed = in_groups({"one": [100, 112, 91, 125, 84]})
    estimate = fitted(record, LEVEL, noise="raw", ci="profile").parameters["m"]
    assert estimate.by_bottle
    assert estimate.se == pytest.approx(stats.sem(observed["one"]), rel=1e-4)
    expected = stats.ttest_1samp(observed["one"], 0).confidence_interval()
    assert (estimate.low, estimate.high) == pytest.approx(expected, rel=1e-4)


def test_the_vials_of_a_ring_are_one_replicate():
    means = {"one": [100, 104, 90, 93], "two": [130, 126, 118, 121]}
    record, observed = in_groups(means, ring=lambda name: str((int(name) + 1) // 2))
    rings = [np.reshape(observed[group], (2, 2)).mean(axis=1) for group in means]
    assert by_treatment(record, method="ml").sharing.p == pytest.approx(
        stats.ttest_ind(*rings).pvalue, rel=1e-4
    )


def test_with_one_bottle_a_treatment_no_difference_is_claimed():
    fit = by_treatment(in_groups({"one": [100], "two": [300]})[0])
    assert (fit.sharing, fit.contrasts) == (None, [])
    assert warned(fit, "cannot be told", "replicate bottles")


def test_blocks_can_be_contrasted():
    record, _ = in_groups({"one": [100, 150, 102, 153]}, block=lambda name: f"B{int(name) % 2}")
    (contrast,) = fitted(record, LEVEL, noise="raw", by="block").contrasts
    assert (contrast.level, contrast.difference) == ("B0", pytest.approx(50.5, abs=3))


def test_overdispersed_dead_get_the_error_of_the_bottles():
    series = {name: [[*row, 3 * int(name)] for row in rows] for name, rows in lpa_series(6).items()}
    dead, at_risk = (
        18 * 3 * np.arange(1, 7),
        np.array([sum(r[2] for r in rows[:-1]) for rows in series.values()]),
    )
    rate = dead.sum() / at_risk.sum()
    by_bottle = np.sqrt(6 / 5 * ((dead - rate * at_risk) ** 2).sum()) / at_risk.sum()
    fit = fitted(series, ci="bootstrap", refits=200)
    assert fit.parameters["mu_a"].se == pytest.approx(by_bottle, rel=0.02)
    assert fit.draws()["mu_a"].std() == pytest.approx(by_bottle, rel=0.15)


def test_bottles_that_vary_seldom_give_a_false_difference_and_a_real_one_is_found():
    record, chance = two_treatments(3, BOTH_RATES), np.sqrt(0.05 * 0.95 / 100)
    assert max(differences_found(record, 100, seed=1)[:2]) < 0.05 + 2.5 * chance
    _, only_b, t_test, _ = differences_found(record, 60, seed=2, lower=0.25)
    assert only_b > t_test - 0.1 > 0.3


def test_intervals_cover_the_truth_in_cultures_that_crash():
    record = simulated_record(censuses=20)
    fits = fit_beetles(record, *beetles(record, 200, seed=1))
    assert coverage(fits, CHAOS) == pytest.approx(
        dict.fromkeys(CHAOS, 0.95), abs=3 * np.sqrt(0.05 * 0.95 / 200)
    )
    # Taking zeros at their face value puts c_el about half a standard error low.
    column = fits.labels.index("c_el")
    bias = [
        (theta[:, column].mean() - CHAOS["c_el"]) / theta[:, column].std()
        for theta in (fits.estimate, fits.floored.theta)
    ]
    assert bias[0] < -0.2 < bias[1] < 0.2


def test_many_experiments_together_give_what_each_gives_alone():
    record = two_treatments(3, BOTH_RATES)
    states = np.array(
        [[[c.returned[stage] for c in own] for own in record.series.values()] for stage in "LPA"], float
    )
    states = np.stack([states, states], axis=2).transpose(0, 3, 2, 1)
    states[:, 11:, 1, 0] = np.nan
    many = fit_beetles(record, states, None, by="treatment", separate=("b",))
    shorter = replace(record, series=dict(record.series) | {"1": record.series["1"][:11]})
    for row, own in enumerate((record, shorter)):
        fit = fitted(own, by="treatment", separate=("b",))
        assert many.p[row] == pytest.approx(fit.sharing.p, rel=1e-3)
        assert many.contrast("b", "two")[1][row] == pytest.approx(fit.contrasts[0].low, rel=1e-3)
        assert many.se[row, 0] == pytest.approx(fit.parameters["b[one]"].se, rel=1e-3)


def test_plausible_values_have_the_covariance_of_the_fit_and_say_whose_they_are():
    series = lpa_series()
    plain, apart = fitted(series), fitted(series, by="culture")
    for fit in (plain, apart):
        names, covariance = fit.covariance("control")
        draws = fit.plausible("control", 4000)
        assert np.corrcoef(draws["b"], draws["c_ea"])[0, 1] == pytest.approx(
            covariance[0, 2] / np.sqrt(covariance[0, 0] * covariance[2, 2]), abs=0.05
        )
        assert [np.median(draws[name]) for name in names] == pytest.approx(
            list(plain.values().values()), rel=0.02
        )
    assert (plain.whose("control"), apart.whose("control")) == (
        "the fit",
        "the fit, pooled over its cultures",
    )
