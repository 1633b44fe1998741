import numpy as np
import pytest
from scipy import stats

from labdb.analysis.fitting.compare import compare_fits, compare_record
from labdb.analysis.fitting.options import FitOptions
from labdb.errors import LabError
from labdb.models.catalogue import get_model
from tests.analysis.fitting.records import fitted, lpa_series, record_of


def compared(series, models=(), noises=(), **options):
    return compare_record(record_of(series), models, noises, FitOptions(**options))


def test_the_likelihood_on_logarithms_becomes_the_lognormal_density_of_the_counts():
    fit = fitted(lpa_series(), noise="log", method="ml")
    errors, counts = fit.residuals(), fit.data.y
    expected = stats.multivariate_normal(cov=fit.sigma.control).logpdf(errors.T).sum() - np.log(counts).sum()
    entry = next(each for each in compared(lpa_series()).ranking if each.noise == "log")
    assert (entry.loglik, entry.free, entry.aic) == pytest.approx((expected, 12, 24 - 2 * expected))


def test_the_scale_that_made_the_data_ranks_first():
    ranking = compared(lpa_series(6)).ranking
    assert (ranking[0].noise, ranking[0].delta) == ("sqrt", 0)
    assert sum(each.weight for each in ranking) == pytest.approx(1)


def test_every_candidate_loses_the_transitions_that_one_cannot_take():
    series = lpa_series()
    series["1"][4][0] = 0
    result = compared(series)
    raw = next(each for each in result.ranking if each.noise == "raw")
    assert raw.aic == pytest.approx(fitted(series, noise="raw", method="ml", exclude=(("1", 56),)).aic)
    assert result.transitions == 52
    assert "2 with a zero" in result.warnings[0]


def test_a_delayed_model_and_an_undelayed_one_meet_on_the_same_transitions():
    result = compared(lpa_series(), ["ricker", "blowfly"], ["log"], stage="A", fix={"D": 28})
    assert result.transitions == 54 - 3 * 2


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ({"method": "cls"}, "least squares"),
        ({"cultures": ("1", "2")}, "not of the same counts"),
        ({"noise": "poisson-binomial"}, "a probability"),
    ],
)
def test_fits_that_are_not_likelihoods_of_the_same_kind_and_counts_are_refused(second, message):
    fits = [fitted(lpa_series(), **{"method": "ml"} | each) for each in ({}, second)]
    with pytest.raises(LabError, match=message):
        compare_fits(fits)


def test_models_of_different_stages_are_refused():
    record = record_of(lpa_series())
    fits = [fitted(record, method="ml"), fitted(record, get_model("ricker"), method="ml", stage="A")]
    with pytest.raises(LabError, match="same stages"):
        compare_fits(fits)


def test_a_single_stage_is_tried_with_every_one_count_model_that_has_no_delay():
    record = record_of({name: [row[2:] for row in rows] for name, rows in lpa_series().items()}, ["A"])
    ranking = compare_record(record, (), ["log"], FitOptions()).ranking
    assert {each.model for each in ranking} == {
        "logistic",
        "hyperbolic",
        "ricker",
        "theta-logistic",
        "hassell",
    }


def test_one_candidate_is_no_comparison():
    with pytest.raises(LabError, match="two or more"):
        compared(lpa_series(), noises=["log"])
