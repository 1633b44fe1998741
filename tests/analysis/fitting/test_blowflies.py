"""The blowfly model against the differential equation that it stands for, and against Nicholson's cages."""

import numpy as np
import pytest

from labdb.errors import LabError
from labdb.models.catalogue import get_model
from tests.analysis.fitting.records import estimates, fitted, record_of
from tests.analysis.fitting.trials import blowfly_period, nicholsons_cage

TRUTH = {"P": 6.0, "N0": 500.0, "delta": 0.2}


def by_small_steps(delay, days=500, per_day=20):
    """The adults every two days, from the differential equation in steps of a twentieth of a day."""
    lag = round(delay * per_day)
    adults = [1000.0] * (lag + 1)
    for _ in range(days * per_day):
        laying = adults[-lag - 1]
        adults.append(adults[-1] + (6 * laying * np.exp(-laying / 500) - 0.2 * adults[-1]) / per_day)
    return np.array(adults[lag :: 2 * per_day])


def period(counts):
    rises = np.flatnonzero((counts[:-1] < counts.mean()) & (counts[1:] >= counts.mean()))
    return 2 * np.diff(rises[2:]).mean()


@pytest.mark.parametrize("delay", [14, 12.7])
def test_steps_of_two_days_keep_the_period_of_the_differential_equation(delay):
    model = get_model("blowfly").at_interval(2, {"D": delay})
    states = [np.full(model.size, 1000.0)]
    for _ in range(250):
        states.append(model.advance(states[-1], TRUTH))
    assert period(np.array(states)[:, 0]) == pytest.approx(period(by_small_steps(delay)), abs=0.5)


def test_the_delay_is_estimated():
    counts = by_small_steps(12.7, days=300) * np.random.default_rng(1).normal(1, 0.02, 151)
    record = record_of({"1": [[round(n)] for n in counts]}, ["A"], 2)
    fit = fitted(record, get_model("blowfly"), estimate_delay=True)
    assert estimates(fit)["D"] == pytest.approx(12.7, abs=0.3)
    assert fit.values() == pytest.approx(TRUTH | {"D": 12.7}, rel=0.2)


def test_a_delay_that_only_counts_censuses_cannot_be_estimated():
    record = record_of({"1": [[n] for n in range(20, 60)]}, ["A"], 2)
    for name in ("ricker", "blowfly@1"):
        with pytest.raises(LabError, match="no delay that can be estimated"):
            fitted(record, get_model(name), estimate_delay=True)


@pytest.mark.parametrize("cage", ["1", "2", "3"])
def test_the_fitted_period_is_within_two_days_of_nicholsons(real_file, cage):
    record, observed = nicholsons_cage(real_file("nicholson-blowflies.csv"), cage)
    assert blowfly_period(fitted(record)) == pytest.approx(observed, abs=2)
