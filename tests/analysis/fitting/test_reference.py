"""Fits to Desharnais's control cultures, against values obtained independently with scipy and R."""

import numpy as np
import pytest

from tests.analysis.fitting.records import estimates, fitted, read_series

NAMES = ("b", "c_el", "c_ea", "c_pa", "mu_l", "mu_a")


@pytest.fixture(scope="module")
def controls(real_file):
    return read_series(real_file("desharnais-1980-controls.csv"))


def named(*values):
    return dict(zip(NAMES, values, strict=True))


def test_least_squares_on_square_roots_matches_the_reference(controls):
    fit = fitted(controls)
    expected = named(7.89828, 0.0085677, 0.0070402, 0.0184912, 0.519829, 0.103178)
    assert estimates(fit) == pytest.approx(expected, rel=1e-4)
    assert (fit.transitions, fit.warnings) == (72, [])


def test_maximum_likelihood_on_logarithms_matches_the_reference_with_its_profile(controls):
    fit = fitted(controls, noise="log", method="ml", ci="profile")
    expected = named(10.3726, 0.00895921, 0.00997459, 0.0183331, 0.526179, 0.106271)
    assert estimates(fit) == pytest.approx(expected, rel=1e-4)
    assert fit.loglik == pytest.approx(-64.5097, abs=1e-4)
    assert np.diagonal(fit.sigma.control) == pytest.approx([0.25971, 0.40373, 0.01219], abs=1e-5)
    low, high = zip(*((each.low, each.high) for each in fit.parameters.values()), strict=True)
    assert low == pytest.approx([5.615, 0.00778, 0.00326, 0.01576, 0.4502, 0.06618], rel=2e-3)
    assert high == pytest.approx([19.165, 0.01013, 0.01669, 0.02155, 0.5917, 0.14583], rel=2e-3)
