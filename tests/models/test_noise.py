"""Draws against the moments that each noise model promises."""

import numpy as np
import pytest

from labdb.errors import LabError
from labdb.models.catalogue import get_model
from labdb.models.noise import SCALES, Noise, diagonal, draw, rescaled

LPA = get_model("lpa")
VALUES = {"b": 10, "c_el": 0.01, "c_ea": 0.02, "c_pa": 0.005, "mu_l": 0.2, "mu_a": 0.1}
MEAN = np.array([500 * np.exp(-2), 80, 40 * np.exp(-0.25) + 45])
SIGMA = ((0.5, 0.2, 0.0), (0.2, 0.3, -0.05), (0.0, -0.05, 0.1))


def draws(noise, state=(100, 40, 50), model=LPA, values=VALUES, **options):
    states = np.tile(np.array(state, dtype=float)[:, None], 40_000)
    return draw(model, states, values, noise, np.random.default_rng(1), **options)


@pytest.mark.parametrize(("kind", "scale"), [("log", np.log), ("sqrt", np.sqrt), ("raw", np.asarray)])
def test_gaussian_noise_has_its_mean_and_covariance_on_its_own_scale(kind, scale):
    errors = scale(draws(Noise(kind, SIGMA))) - scale(MEAN)[:, None]
    assert errors.mean(axis=1) == pytest.approx(0, abs=0.015)
    assert np.cov(errors) == pytest.approx(np.array(SIGMA), abs=0.015)


def test_poisson_binomial_noise_has_the_variances_of_its_parts():
    stages, spared = draws(Noise("poisson-binomial")), np.exp(-0.25)
    assert stages.mean(axis=1) == pytest.approx(MEAN, rel=0.003)
    variances = [MEAN[0], 100 * 0.8 * 0.2, 40 * spared * (1 - spared) + 50 * 0.9 * 0.1]
    assert stages.var(axis=1) == pytest.approx(variances, rel=0.03)
    assert (stages == stages.round()).all()


def test_flows_out_of_one_stage_share_its_animals():
    values = {"b": 0, "c_e1": 0, "c_e2": 0, "c_ea": 0, "c_pa": 0, "mu_1": 0.2, "mu_2": 0, "mu_a": 0}
    values |= {"h1": 2, "h2": 3, "medium_g": 50}
    _, delayed, pupae, _ = draws(Noise("poisson-binomial"), (100, 0, 0, 0), get_model("freemani"), values)
    assert (delayed + pupae).max() <= 100
    # Multinomial with shares 0.4, 0.4 and 0.2.
    assert np.cov(delayed, pupae) == pytest.approx(np.array([[24, -16], [-16, 24]]), rel=0.04)


def test_a_negative_root_is_no_animals_and_not_its_square():
    larvae = draws(Noise("sqrt", diagonal(1, 0, 0)), (0, 0, 0.1), values=VALUES | {"c_ea": 0})[0]
    assert (larvae == 0).mean() == pytest.approx(0.1587, abs=0.01)


@pytest.mark.parametrize("kind", [*SCALES, "poisson-binomial"])
def test_noise_makes_no_animals_from_none(kind):
    assert not draws(Noise(kind, SIGMA), (0, 0, 0)).any()


def test_noise_on_the_lattice_gives_whole_animals():
    stages = draws(Noise("sqrt", SIGMA), lattice=True)
    assert (stages == stages.round()).all()
    assert stages.mean(axis=1) == pytest.approx(MEAN + np.diag(SIGMA), rel=0.005)


def test_a_group_takes_only_what_it_lacks_from_the_other():
    noise = Noise("sqrt", diagonal(1, 2, 3), diagonal(4, 5, 0))
    assert noise.covariance(True).diagonal().tolist() == [4, 5, 3]
    assert noise.covariance(False).diagonal().tolist() == [1, 2, 3]
    with pytest.raises(LabError, match="no covariance"):
        Noise("sqrt").covariance(False)


def test_rescaled_noise_keeps_its_scatter():
    # A root's error of 1 at 100 animals is 20 animals, or 0.2 on logs.
    assert rescaled(Noise("sqrt", diagonal(1)), "log", [100]).control[0][0] == pytest.approx(0.04)
    assert rescaled(Noise("sqrt", diagonal(1)), "raw", [100]).control[0][0] == pytest.approx(400)
