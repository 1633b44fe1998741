"""The extinction chain and the stationary laws, against recomputed values, simulation and scipy."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from labdb.analysis.persistence.chain import equilibrium
from labdb.analysis.persistence.extinction import risk_of, with_interval
from labdb.analysis.persistence.stationary import predicted_gamma, settled
from labdb.errors import LabError
from labdb.models.catalogue import get_model
from labdb.models.noise import Noise, diagonal, draw
from labdb.models.sets import get_parameter_set, own_set

RICKER = get_model("ricker")
# Births and survivors in one count, as a lab's own model might have them.
OVERLAPPING = replace(get_model("blowfly@1"), delay=None, lags=0)


def test_the_books_chain_gives_the_recomputed_example():
    model = get_model("theta-logistic")
    given = own_set(model, {"r": 0.5, "K": 60, "theta": 1}, Noise("log", diagonal(0.25)))
    risk = risk_of(model, given, start=30, threshold=10, censuses=100)
    assert risk.equilibrium == pytest.approx(60)
    assert risk.capped_probability == pytest.approx(0.3776, abs=5e-5)
    assert risk.capped_mean_time == pytest.approx(213.05, abs=0.005)


@pytest.mark.parametrize(
    ("model", "values", "noise", "threshold"),
    [
        (RICKER, {"r": 0.5, "K": 60}, Noise("log", diagonal(0.25)), 10),
        (RICKER, {"r": 2.9, "K": 40}, Noise("sqrt", diagonal(1.0)), 0),
        (RICKER, {"r": 1.0, "K": 30}, Noise("raw", diagonal(100.0)), 5),
        (RICKER, {"r": 2.9, "K": 30}, Noise("poisson-binomial"), 0),
        (OVERLAPPING, {"P": 0.5, "N0": 8, "delta": 0.25}, Noise("poisson-binomial"), 0),
        (
            get_model("stochastic-ricker"),
            {"R": 2.6, "alpha": 0.02, "kD": 1, "kE": 5, "z": 0.5},
            Noise("model"),
            0,
        ),
        (get_model("stochastic-ricker"), get_parameter_set("melbourne-2008").values, Noise("model"), 19),
    ],
)
def test_the_chain_agrees_with_simulating_the_model(model, values, noise, threshold):
    risk = risk_of(model, own_set(model, values, noise), start=20, threshold=threshold, censuses=20)
    rng, counts = np.random.default_rng(1), np.full((1, 20_000), 20.0)
    for _ in range(20):
        counts = draw(model, counts, values, noise, rng)
        counts[counts <= max(threshold, 0.5)] = 0
    share = np.mean(counts == 0)
    assert 0.02 < share < 0.98
    assert risk.probability == pytest.approx(share, abs=3.5 * np.sqrt(share * (1 - share) / counts.size))


def test_the_books_ceiling_hides_the_crashes_of_a_chaotic_population():
    given = own_set(RICKER, {"r": 3.5, "K": 40}, Noise("log", diagonal(0.1)))
    risk = risk_of(RICKER, given, start=40, threshold=0, censuses=50)
    assert risk.probability > 0.9
    assert risk.capped_probability < 0.001
    assert risk.capped_mean_time is None


def test_a_population_that_cannot_grow_has_no_equilibrium_and_dies_out():
    model, values = get_model("stochastic-ricker"), {"R": 0.5, "alpha": 0.0}
    assert equilibrium(model, values) is None
    # In a Poisson branching process the chance for one founder follows q' = exp(R (q - 1)).
    chance = 0.0
    for _ in range(5):
        chance = np.exp(0.5 * (chance - 1))
    risk = risk_of(model, own_set(model, values), start=10, threshold=0, censuses=5)
    assert risk.probability == pytest.approx(chance**10, abs=1e-4)


def test_the_interval_is_near_that_from_a_chain_for_every_draw():
    rng, noise = np.random.default_rng(1), Noise("log", diagonal(0.25))
    draws = {"r": rng.normal(0.5, 0.05, 2000), "K": np.full(2000, 60.0)}

    def risk_at(r):
        return risk_of(RICKER, own_set(RICKER, {"r": r, "K": 60}, noise), start=30, threshold=10, censuses=50)

    risk = with_interval(risk_at(0.5), RICKER, noise, draws, degrees_of_freedom=None, threshold=10)
    ends = [risk_at(r).probability for r in np.quantile(draws["r"], [0.975, 0.025])]
    assert [risk.low, risk.high] == pytest.approx(ends, abs=0.005)
    wider = with_interval(risk, RICKER, noise, draws, degrees_of_freedom=40, threshold=10)
    assert wider.low < risk.low < risk.high < wider.high


def test_the_desharnais_adults_give_the_recomputed_fits_and_no_winner(real_file):
    with real_file("desharnais-1980-controls.csv").open(encoding="utf-8-sig") as file:
        adults = np.array([float(row["A"]) for row in csv.DictReader(file)])
    laws = {law.name: law for law in settled("controls", np.split(adults, 4)).laws}
    assert laws["gamma"].parameters == pytest.approx({"shape": 19.829, "scale": 4.9005}, rel=5e-5)
    logliks = {name: law.loglik for name, law in laws.items()}
    assert logliks == pytest.approx({"gamma": -340.85, "lognormal": -342.27, "normal": -339.56}, abs=0.005)
    assert not any(law.ruled_out for law in laws.values())


def test_plenty_of_skewed_counts_rule_out_the_rivals_and_zeros_are_counted_apart():
    counts = np.random.default_rng(1).gamma(3, 30, 3000)
    found = settled("x", [np.append(counts, [0, 0])])
    assert [(law.name, law.ruled_out) for law in found.laws] == [
        ("gamma", False),
        ("lognormal", True),
        ("normal", True),
    ]
    assert found.zeros == 2
    assert found.laws[0].parameters["shape"] == pytest.approx(stats.gamma.fit(counts, floc=0)[0])
    assert found.skewness == pytest.approx(stats.skew(counts))


def test_the_diffusion_gives_the_recomputed_gamma():
    gamma = predicted_gamma({"b": 0.5, "c": 0.0166, "mu": 0.1, "sigma": 0.1})
    assert (gamma.shape, gamma.rate) == pytest.approx((31.189, 0.332), abs=5e-4)
    assert (gamma.mean, gamma.exact_mean) == pytest.approx((93.94, 96.38), abs=0.005)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"b": 0.5}, "c, mu and sigma"),
        ({"b": 0.1, "c": 1, "mu": 0.1, "sigma": 1}, "dies out"),
        ({"m": 1}, "'mu'"),
    ],
)
def test_a_diffusion_without_a_stationary_law_is_refused(values, message):
    with pytest.raises(LabError, match=message):
        predicted_gamma(values)
