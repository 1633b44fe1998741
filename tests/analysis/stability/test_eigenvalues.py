"""The response surface and the serial-transfer model, against Mueller and Joshi and exact cases."""

import csv

import numpy as np
import pytest
import statsmodels.api as sm

from labdb.analysis.stability.eigenvalue import LocalStability, Measured, refitted
from labdb.analysis.stability.surface import response_surface
from labdb.analysis.stability.transfer import Yields, transfer_from_series, transfer_from_yields
from labdb.errors import LabError
from labdb.resources import shipped
from tests.analysis.stability.builders import ricker_counts, series


def book(name, line):
    with (shipped("examples") / f"drosophila-{name}.csv").open() as file:
        return np.array([row[1:] for row in csv.reader(file) if row[0] == str(line)], dtype=float)


def flies(line):
    return series(book("weekly", line)[:, 1])


def surface(counts, **options):
    return response_surface(counts, np.random.default_rng(0), **options)


def transfer(counts, **options):
    return transfer_from_series(counts, np.random.default_rng(0), **options)


def from_table(line):
    table = book("single-generation", line)
    return transfer_from_yields(Yields(table[:, 0], table[:, 2:]), np.random.default_rng(0))


def test_line_8_has_the_books_scores():
    scores = {(each.lags, each.theta): each for each in surface(flies(8)).candidates}
    v2 = [[round(scores[lags, theta].v2, 4) for theta in (-0.5, 0, 0.5)] for lags in (2, 3)]
    assert v2 == [[0.0064, 0.0079, 0.0071], [0.0056, 0.0059, 0.0066]]
    assert round(scores[2, 0].press, 1) == 0.7


def test_line_8_has_the_books_cp():
    scores = surface(flies(8), thetas=[-0.5, 0, 0.5], lags=[2, 3]).candidates
    assert [float(f"{each.cp:.2g}") for each in scores] == [13, 17, 15, 9.0, 9.8, 11]


@pytest.mark.parametrize(("theta", "eigenvalue"), [(0, -0.60), (0.5, -0.63)])
def test_line_8_has_the_books_eigenvalues(theta, eigenvalue):
    found = surface(flies(8), lags=[3], thetas=[theta]).stability
    assert found.eigenvalue == pytest.approx(eigenvalue, abs=0.006)


def test_line_8_has_the_books_serial_transfer_slopes_and_root():
    fit = from_table(8)
    assert fit.slopes == pytest.approx([-0.476, 0.265, -0.122, -0.083], abs=6e-4)
    assert fit.stability.eigenvalue == pytest.approx(-0.83, abs=0.005)
    assert fit.stability.equilibrium.low < 912 < fit.stability.equilibrium.high


def test_line_14_swings_back_with_the_books_modulus_and_frequency():
    found = from_table(14).stability
    assert found.modulus.estimate == pytest.approx(0.90, abs=0.005)
    assert 1 / found.period == pytest.approx(0.236, abs=0.003)


def test_press_equals_refitting_without_each_count():
    counts = book("weekly", 8)[:, 1]
    days = np.delete(np.arange(38), 20)
    rows = [t for t in range(2, 38) if not 20 <= t <= 22]
    design = np.array([[1, *counts[t - 2 : t] ** 0.5, *counts[t - 2 : t]] for t in rows])
    growth = np.log([counts[t] / counts[t - 1] for t in rows])
    errors = []
    for index, t in enumerate(rows):
        kept = [not t <= other <= t + 2 for other in rows]
        errors.append(growth[index] - design[index] @ np.linalg.lstsq(design[kept], growth[kept])[0])
    found = surface(series(counts[days], days), lags=[2], thetas=[0.5])
    assert found.chosen.press == pytest.approx(np.mean(np.square(errors)))
    assert (found.chosen.transitions, found.left_out) == (33, 2)


@pytest.mark.parametrize("criterion", ["v2", "cp", "press"])
def test_each_criterion_picks_its_own_least_score(criterion):
    found = surface(flies(14), criterion=criterion)
    assert len(found.candidates) == 30
    scores = [getattr(each, criterion) for each in found.candidates]
    assert getattr(found.chosen, criterion) == min(each for each in scores if each is not None)


def test_an_exact_ricker_orbit_gives_k_and_one_minus_r():
    found = surface(series(ricker_counts(2.8, 30, noise=0)), lags=[1]).stability
    assert (found.equilibrium.estimate, found.eigenvalue) == pytest.approx((500, -1.8))
    assert found.summary == "unstable: overshoots grow"


def test_growth_starts_from_what_was_returned():
    grown = ricker_counts(2.8, 30, noise=0)
    returned = np.random.default_rng(1).uniform(100, 900, 30)
    grown[1:] = returned[:-1] * np.exp(1.5 * (1 - returned[:-1] / 500))
    assert surface(series(grown, returned=returned), lags=[1]).stability.eigenvalue == pytest.approx(-0.5)


@pytest.mark.parametrize(("r", "verdict"), [(0.6, "stable"), (1.5, "stable"), (2.6, "unstable")])
def test_intervals_cover_the_truth_and_verdicts_are_never_backwards(r, verdict):
    found = [surface(series(ricker_counts(r, 60, seed=seed)), draws=200).stability for seed in range(40)]
    verdicts = [each.verdict for each in found]
    assert set(verdicts) <= {verdict, "uncertain"}
    assert verdicts.count(verdict) >= 30
    assert sum(each.modulus.low <= abs(1 - r) <= each.modulus.high for each in found) >= 32


def test_the_bootstrap_of_a_short_regression_matches_the_t_interval():
    rng = np.random.default_rng(3)
    design, outcome = sm.add_constant(rng.normal(size=12)), rng.normal(size=12)
    slopes = refitted(design, outcome[:, None], 20_000, rng)[:, 1, 0]
    exact = sm.OLS(outcome, design).fit()
    assert slopes[0] == pytest.approx(exact.params[1])
    assert np.quantile(slopes, [0.025, 0.975]) == pytest.approx(exact.conf_int()[1], abs=0.15 * exact.bse[1])


def test_the_serial_transfer_fit_is_an_autoregression():
    exact = sm.tsa.AutoReg(book("weekly", 14)[:, 1], 4).fit()
    fit = transfer(flies(14))
    assert [fit.constant, *fit.slopes] == pytest.approx(exact.params)
    assert fit.stability.modulus.estimate == pytest.approx(1 / np.abs(exact.roots).min())
    assert fit.stability.equilibrium.estimate == pytest.approx(exact.params[0] / (1 - exact.params[1:].sum()))


@pytest.mark.parametrize(
    ("low", "high", "found", "verdict"),
    [
        (0.2, 0.99, 1, "stable"),
        (0.2, 1.01, 1, "uncertain"),
        (1.01, 2, 1, "unstable"),
        (0.2, 0.9, 0.5, "uncertain"),
    ],
)
def test_a_verdict_is_firm_only_if_the_whole_interval_agrees(low, high, found, verdict):
    assert LocalStability(Measured(9), complex(low), Measured(low, low, high), found).verdict == verdict


@pytest.mark.parametrize("method", [surface, transfer])
@pytest.mark.parametrize(
    ("counts", "cause"),
    [
        (series([5, 9, 4, 8, 3]), "too short"),
        (series([7] * 30), "constant"),
        (series([7, 9] * 15), "nearly constant"),
        (series(ricker_counts(2, 20), np.cumsum(np.arange(10, 30))), "irregular, from 11 to 29 days"),
    ],
)
def test_a_series_that_cannot_be_fitted_is_told_why(method, counts, cause):
    with pytest.raises(LabError, match=cause):
        method(counts)


def test_zeros_are_counted_and_never_replaced():
    counts = ricker_counts(1.5, 30)
    counts[10] = 0
    found = surface(series(counts), lags=[1])
    assert (found.zeros, found.chosen.transitions) == (2, 27)
    counts[5:] = 0
    with pytest.raises(LabError, match="zero has no logarithm"):
        surface(series(counts))
    with pytest.raises(LabError, match="died out"):
        transfer(series(counts))


def test_a_culture_that_only_grows_has_no_equilibrium():
    counts = 10 * np.exp(0.3 * np.arange(20) + 0.002 * np.arange(20) ** 2)
    with pytest.raises(LabError, match="no equilibrium"):
        surface(series(counts), lags=[1], thetas=[0])


def test_tests_at_one_density_give_no_slope():
    with pytest.raises(LabError, match="2 or more densities"):
        transfer_from_yields(Yields(np.full(6, 750.0), np.ones((6, 4))), np.random.default_rng(0))
