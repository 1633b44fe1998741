"""Models with a law of their own for the counts."""

import csv

import numpy as np
import pytest
import statsmodels.api as sm

from labdb.analysis.fitting.compare import compare_record
from labdb.analysis.fitting.options import FitOptions
from labdb.errors import LabError
from labdb.models.catalogue import get_model
from tests.analysis.fitting.records import estimates, fitted, record_of, warned

MODEL = get_model("stochastic-ricker")
# Fits to Melbourne and Hastings's cultures, computed independently: R, alpha, kD, kE (0 if absent), ln L.
REFERENCE = {
    "Poisson": (2.5262, 0.0036363, 0, 0, -406.524),
    "NB-demographic": (2.6376, 0.0037439, 0.14628, 0, -246.288),
    "NB-environmental": (2.7062, 0.0037989, 0, 1.9909, -265.346),
    "NB-gamma": (2.5978, 0.0037275, 0.26260, 29.386, -238.709),
    "Poisson-binomial": (2.6966, 0.0037527, 0, 0, -282.004),
    "NB-binomial-demographic": (2.6210, 0.0037310, 0.38761, 0, -245.846),
    "NB-binomial-environmental": (2.7705, 0.0038315, 0, 13.101, -242.568),
    "NB-binomial-gamma": (2.6105, 0.0037350, 1.1554, 27.433, -236.181),
}


def one_generation(parents, offspring):
    pairs = zip(parents, offspring, strict=True)
    return record_of({str(n): [[int(a)], [int(b)]] for n, (a, b) in enumerate(pairs)}, ["A"])


def simulated(k=None):
    rng, parents = np.random.default_rng(1), np.tile([1, 2, 5, 20, 60, 150, 300, 1500], 10)
    mean = 2.5 * parents * np.exp(-0.004 * parents)
    return parents, rng.poisson(mean * (rng.gamma(k, 1 / k, 80) if k else 1))


def test_the_table_of_eight_matches_the_reference(real_file):
    with real_file("melbourne-ricker.csv").open(newline="") as file:
        rows = [[float(row[key]) + 0.5 for key in ("At", "Atp1")] for row in csv.DictReader(file)]
    ranking = compare_record(one_generation(*np.transpose(rows)), [MODEL.name], (), FitOptions()).ranking
    assert [candidate.variant for candidate in ranking] == sorted(
        REFERENCE, key=lambda name: REFERENCE[name][4], reverse=True
    )
    for candidate in ranking:
        *values, loglik = REFERENCE[candidate.variant]
        found = [candidate.parameters.get(name, 0) for name in ("R", "alpha", "kD", "kE")]
        assert candidate.loglik == pytest.approx(loglik, abs=0.01)
        assert found[:2] == pytest.approx(values[:2], rel=1e-3)
        assert found[2:] == pytest.approx(values[2:], rel=0.01)
        assert candidate.free == sum(value > 0 for value in values)


def test_environmental_variation_alone_is_a_negative_binomial_regression_that_keeps_its_zeros():
    parents, offspring = simulated(k=2)
    fit = fitted(one_generation(parents, offspring), MODEL, variation=("environmental",), checks=True)
    expected = sm.NegativeBinomial(offspring, sm.add_constant(parents / 100), exposure=parents).fit(disp=0)
    (log_r, slope, spread), errors = expected.params, expected.bse
    assert (offspring == 0).any() and fit.transitions == 80
    assert np.log(fit.plausible(count=2000)["kE"]).std() == pytest.approx(errors[2] / spread, rel=0.1)
    assert estimates(fit) == pytest.approx(
        {"R": np.exp(log_r), "alpha": -slope / 100, "kE": 1 / spread}, rel=1e-3
    )
    assert [own.se for own in fit.parameters.values()] == pytest.approx(
        errors * [np.exp(log_r), 0.01, spread**-2], rel=0.01
    )
    assert (fit.loglik, fit.aic, fit.misfit) == (
        pytest.approx(expected.llf),
        pytest.approx(expected.aic),
        None,
    )


def test_counts_that_vary_more_than_the_chosen_sources_allow_are_warned_of():
    fit = fitted(one_generation(*simulated(k=2)), MODEL, variation=("sex",))
    assert warned(fit, "times as much", "--variation sex,demographic,environmental")
    assert fit.misfit
    assert fit.values()["z"] == 0.5


def test_a_source_that_the_counts_do_not_show_ends_on_its_bound():
    parents = simulated()[0]
    fit = fitted(
        one_generation(parents, np.round(2.5 * parents * np.exp(-0.004 * parents))),
        MODEL,
        variation=("environmental",),
    )
    assert (fit.parameters["kE"].status, fit.converged, fit.free) == ("on a bound", True, 3)
    assert warned(fit, "no environmental variation")


def test_a_probability_is_never_ranked_against_a_density():
    with pytest.raises(LabError, match=r"is a probability.*a density"):
        compare_record(one_generation(*simulated()), [MODEL.name, "ricker"], (), FitOptions())


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("ricker", {"variation": ("sex",)}, "no sources of variation"),
        ("ricker", {"noise": "model"}, "no distribution of its own"),
        (MODEL.name, {"variation": ("sex",), "noise": "log"}, "model's own noise"),
        (MODEL.name, {"variation": ("sexx",)}, "Did you mean 'sex'"),
    ],
)
def test_variation_that_cannot_be_fitted_is_refused(model, options, message):
    with pytest.raises(LabError, match=message):
        fitted(one_generation(*simulated()), get_model(model), **options)
