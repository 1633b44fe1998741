from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from labdb.analysis.forecast import ForecastParameters, forecast_censuses, stock_futures
from labdb.errors import LabError
from labdb.experiment.layout import starting_censuses
from labdb.experiment.record import Record
from labdb.experiment.simulation import draft_experiment, simulate
from labdb.lab.analysis.forecasting import forecast
from labdb.lab.analysis.simulation import simulate as simulate_protocol
from labdb.lab.analysis.simulation import store_rehearsal
from labdb.models.catalogue import get_model
from labdb.models.noise import Noise, diagonal
from labdb.models.sets import ParameterSet, get_parameter_set
from labdb.protocol.load import read_protocol_text
from tests.analysis.fitting.records import TRUTH, lpa_step, record_of
from tests.builders import BOTH_RATES, IN_BOX, protocol_text

LPA = get_model("lpa")
NOISY = ParameterSet("test", "lpa", TRUTH, Noise("sqrt", diagonal(1, 0.5, 0.1)))


def ahead(record, basis, censuses=1, paths=20_000, cultures=None):
    by_treatment = dict.fromkeys(record.experiment.protocol.crossed, basis)
    return forecast_censuses(record, by_treatment, cultures or list(record.series), censuses, paths, seed=1)


@pytest.mark.parametrize(
    ("text", "model", "values"),
    [
        (protocol_text(f"{BOTH_RATES}, {IN_BOX}"), "lpa", get_parameter_set("chaos-2001-cls").values),
        (read_protocol_text("freemani"), "freemani", get_parameter_set("freemani-2011").values),
        (read_protocol_text("perturbation"), "lpa", TRUTH),
        (read_protocol_text("drosophila-metapopulation"), "ricker", {"r": 2.6, "K": 60}),
    ],
    ids=["box", "habitat", "perturbation", "migration"],
)
def test_without_noise_the_forecast_is_what_the_engine_goes_on_to_do(text, model, values):
    experiment = draft_experiment(text, seed=1)
    model, still = experiment.protocol.bound(get_model(model)), ParameterSet("still", model, values)
    whole = simulate(
        experiment, model, dict.fromkeys(experiment.protocol.crossed, still), seed=1, censuses=12
    ).record
    begun = Record(experiment, {name: series[:3] for name, series in whole.series.items()})
    found, _ = ahead(begun, ForecastParameters(model, still), censuses=10, paths=2)
    expected = [each.imposed for series in whole.series.values() for each in series[3:]]
    assert [{stage: band.median for stage, band in each.stages.items()} for each in found] == expected


def test_the_first_band_is_the_normal_interval_on_the_noise_scale():
    (first,), _ = ahead(record_of({"1": [[70, 36, 64]]}), ForecastParameters(LPA, NOISY))
    root, band = np.sqrt(lpa_step([70, 36, 64], **TRUTH)[0]), first.stages["L"]
    assert [band.low, band.median, band.high] == pytest.approx(
        (root + np.array([-1.96, 0, 1.96])) ** 2, abs=2
    )


def test_doubt_about_a_parameter_widens_the_band():
    basis = ForecastParameters(LPA, replace(NOISY, noise=None), {"mu_l": np.linspace(0.3, 0.7, 401)})
    (first,), _ = ahead(record_of({"1": [[1000, 0, 0]]}), basis, paths=401)
    assert (first.stages["P"].low, first.stages["P"].high) == (310, 690)


def test_the_chance_of_extinction_is_that_of_no_birth_and_no_survivor():
    values = ParameterSet("test", "lpa", TRUTH | {"b": 0.5, "mu_a": 0.8}, Noise("poisson-binomial"))
    (first,), _ = ahead(record_of({"1": [[0, 0, 2]]}), ForecastParameters(LPA, values))
    assert first.extinction == pytest.approx(stats.poisson.pmf(0, np.exp(-0.022)) * 0.8**2, abs=0.01)


def test_after_a_missing_count_the_forecast_starts_earlier_and_says_so():
    found, warnings = ahead(
        record_of({"1": [[70, 36, 64], [None, 30, 70]]}), ForecastParameters(LPA, NOISY), paths=50
    )
    assert [each.week for each in found] == [4]
    assert "starts from week 0" in warnings[0]


def test_a_cultures_forecast_does_not_depend_on_which_others_are_asked_for():
    record, basis = record_of({"1": [[70, 36, 64]], "2": [[9, 80, 30]]}), ForecastParameters(LPA, NOISY)
    assert ahead(record, basis, paths=50)[0][1:] == ahead(record, basis, paths=50, cultures=["2"])[0]


def test_a_parameter_that_the_fit_lacks_is_named():
    lacking = replace(NOISY, values={name: value for name, value in TRUTH.items() if name != "c_pa"})
    with pytest.raises(LabError, match="could not estimate c_pa"):
        ahead(record_of({"1": [[70, 36, 64]]}), ForecastParameters(LPA, lacking))


def test_the_stock_is_what_the_rules_would_ask_of_each_future():
    """Of 100 adults 99 are due to survive and about half do, so Binomial(100, 0.5) - 1 come from stock."""
    text = protocol_text('{ rule = "adult-mortality", mu_a = 0.01 }', start="L = 0, P = 0, A = 100")
    experiment = draft_experiment(text, seed=1)
    record = Record(experiment, {census.culture: [census] for census in starting_censuses(experiment)})
    values = ParameterSet("test", "lpa", TRUTH | {"mu_a": 0.5}, Noise("sqrt", diagonal(1, 1, 0)))
    futures = stock_futures(record, {"control": ForecastParameters(LPA, values)}, ["2"], paths=4000)
    assert list(futures) == [("2", 14), ("2", 28)]
    adults = futures["2", 14]["A"]
    assert (adults.mean(), adults.std()) == pytest.approx((49, 5), abs=0.3)
    assert not futures["2", 14]["L"].any()


def test_a_forecast_shows_itself(lab):
    store_rehearsal(lab, simulate_protocol("serial-transfer", seed=1, censuses=2), "flies")
    result = forecast(lab, "flies", cultures=["1"], censuses=3, paths=40)
    assert repr(result).startswith("<Forecast: flies (simulated): forecast of 1 culture from")
    assert list(result.to_frame()["week"].unique()) == [3, 4, 5]
    assert "record" not in result.to_json() and len(result.plot().axes) == 1
