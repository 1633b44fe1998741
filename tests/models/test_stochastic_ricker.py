"""The stochastic Ricker's law, against scipy's distributions and the reference fits."""

import csv

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad
from scipy.special import logsumexp

from labdb.errors import LabError
from labdb.models.catalogue import get_model
from labdb.models.noise import Noise, draw
from labdb.models.sets import get_parameter_set, own_set

MODEL = get_model("stochastic-ricker")
BEST = get_parameter_set("melbourne-2008").values
# Name, R, alpha, kD, kE and the log-likelihood, in the order of `variations`.
REFERENCE = [
    ("Poisson", 2.5262, 0.0036363, None, None, -406.524),
    ("NB-demographic", 2.6376, 0.0037439, 0.14628, None, -246.288),
    ("NB-environmental", 2.7062, 0.0037989, None, 1.9909, -265.346),
    ("NB-gamma", 2.5978, 0.0037275, 0.26260, 29.386, -238.709),
    ("Poisson-binomial", 2.6966, 0.0037527, None, None, -282.004),
    ("NB-binomial-demographic", 2.6210, 0.0037310, 0.38761, None, -245.846),
    ("NB-binomial-environmental", 2.7705, 0.0038315, None, 13.101, -242.568),
    ("NB-binomial-gamma", 2.6105, 0.0037350, 1.1554, 27.433, -236.181),
]
MEMBERS = list(zip(MODEL.variations(), REFERENCE, strict=True))


def member(sources, row):
    model = MODEL.with_variation(sources)
    given = dict(zip(("R", "alpha", "kD", "kE"), row[1:5], strict=True))
    return model, {name: given[name] for name in model.estimated} | model.variation_values


@pytest.mark.parametrize(("sources", "row"), MEMBERS)
def test_all_eight_log_likelihoods_match_the_reference(sources, row, real_file):
    with real_file("melbourne-ricker.csv").open() as file:
        rows = list(csv.DictReader(file))
    parents, offspring = (np.round([[float(line[key]) for line in rows]]) for key in ("At", "Atp1"))
    model, values = member(sources, row)
    assert model.variation_name == row[0]
    assert MODEL.log_probability(parents, offspring, values).sum() == pytest.approx(row[5], abs=0.002)


def test_the_authors_values_give_the_recomputed_chance_of_failure_and_moments():
    assert np.exp(MODEL.log_probability([2], [0], BEST)) == pytest.approx(0.32808, abs=6e-6)
    assert MODEL.predict([20], BEST) == pytest.approx(48.502, abs=5e-4)
    assert MODEL.variance([20], BEST) == pytest.approx(471.62, abs=0.005)


@pytest.mark.parametrize(("sources", "row"), MEMBERS)
def test_the_law_the_moments_and_the_sampler_agree(sources, row):
    _, values = member(sources, row)
    counts = np.arange(600.0)
    chances = np.exp(MODEL.log_probability([6], [counts], values))
    mean, variance = MODEL.predict([6], values)[0], MODEL.variance([6], values)[0]
    assert chances.sum() == pytest.approx(1, abs=1e-6)
    assert chances @ counts == pytest.approx(mean, rel=1e-5)
    assert chances @ (counts - mean) ** 2 == pytest.approx(variance, rel=1e-4)

    drawn = draw(MODEL, np.full((1, 20_000), 6), values, Noise("model"), np.random.default_rng(1))[0]
    seen = np.cumsum(np.bincount(drawn.astype(int), minlength=600)) / drawn.size
    # Kolmogorov's bound for a chance of 1 in 1,000.
    assert np.abs(seen - np.cumsum(chances)).max() < 1.95 / np.sqrt(drawn.size)


@pytest.mark.parametrize(
    ("adults", "offspring", "k_d", "k_e"),
    [(100, 200, 1000, 2), (5, 0, 0.5, 0.3), (50, 3000, 1, 30), (300, 1, 5, 1), (20, 40, 0.01, 5)],
)
def test_the_integral_holds_where_the_count_pins_the_environment_down(adults, offspring, k_d, k_e):
    mean, k = adults * 2.5 * np.exp(-0.004 * adults), k_d * adults

    def integrand(log_factor):
        factor = np.exp(log_factor)
        count = stats.nbinom.pmf(offspring, k, k / (k + factor * mean))
        return count * stats.gamma.pdf(factor, k_e, scale=1 / k_e) * factor

    exact = quad(integrand, -80, 6, points=[-20, -6, -3, -1, 0, 0.3, 1, 2], epsabs=0, epsrel=1e-6)[0]
    values = {"R": 2.5, "alpha": 0.004, "kD": k_d, "kE": k_e}
    assert MODEL.log_probability([adults], [offspring], values) == pytest.approx(np.log(exact), abs=1e-3)


def test_a_huge_k_is_the_same_as_an_absent_source():
    values = {"R": 2.5, "alpha": 0.004}
    poisson = stats.poisson.logpmf(150, 250 * np.exp(-0.4))
    assert MODEL.log_probability([100], [150], values) == pytest.approx(poisson, abs=1e-9)
    assert MODEL.log_probability([100], [150], values | {"kD": 1e6, "kE": 1e6}) == pytest.approx(
        poisson, abs=1e-3
    )


def test_no_adults_leave_no_offspring():
    assert MODEL.log_probability([[0, 0]], [[0, 1]], BEST) == pytest.approx([0, -np.inf], abs=1e-6)
    assert draw(MODEL, [0], BEST, Noise("model"), np.random.default_rng(0)) == [0]
    assert MODEL.log_probability(np.zeros((1, 0)), np.zeros((1, 0)), BEST).shape == (0,)


def test_arrays_of_values_give_what_each_would_alone():
    x, y, k_e = np.array([[3.0, 9000, 12_000]]), np.array([[5.0, 0, 1]]), np.array([[4.0], [np.inf]])
    together = MODEL.log_probability(x, y, {**BEST, "kE": k_e})
    alone = [
        [MODEL.log_probability(x[:, i], y[:, i], {**BEST, "kE": k}) for i in range(3)] for k in k_e[:, 0]
    ]
    assert together == pytest.approx(np.array(alone))


def test_choosing_sources_sets_what_is_estimated_and_can_be_undone():
    full = MODEL.with_variation()
    assert (full.estimated, full.variation_values) == (("R", "alpha", "kD", "kE"), {"z": 0.5})
    plain = full.counting("L").with_variation("none")
    assert plain.filled({}) == MODEL.filled({})
    assert plain.equations == ("m = F R exp(-alpha N), where F = N", "N' ~ Poisson(m)")
    assert MODEL.with_variation("environmental, sex").variation == ("sex", "environmental")
    assert own_set(MODEL, BEST).noise == Noise("model")


@pytest.mark.parametrize(
    ("name", "variation", "message"),
    [
        ("stochastic-ricker", "sex,demografic", "Did you mean 'demographic'"),
        ("stochastic-ricker", "none,sex", "not both"),
        ("stochastic-ricker", "", "no source of variation ''"),
        ("ricker", "sex", "has no sources of variation"),
    ],
)
def test_a_bad_choice_of_sources_is_refused(name, variation, message):
    with pytest.raises(LabError, match=message):
        get_model(name).with_variation(variation)


@pytest.mark.parametrize(("adults", "offspring"), [(300, 250), (300, 0), (100, 3), (1000, 60), (200, 2000)])
def test_skipping_terms_of_the_sum_over_females_loses_nothing_even_far_in_the_tails(adults, offspring):
    females = np.arange(adults + 1)
    means = 2 * females * 4 * np.exp(-0.003 * adults)
    exact = logsumexp(stats.binom.logpmf(females, adults, 0.5) + stats.poisson.logpmf(offspring, means))
    values = {"R": 4, "alpha": 0.003, "z": 0.5}
    assert MODEL.log_probability([adults], [offspring], values) == pytest.approx(exact, abs=1e-8)
