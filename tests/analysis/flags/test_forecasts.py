from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from labdb.analysis.flags.predictive import Outlook
from labdb.analysis.flags.residuals import Survey
from labdb.experiment.lifecycle import as_returned
from labdb.experiment.record import Record
from labdb.lab.census.flag_context import checker_for
from labdb.models.noise import Noise
from labdb.models.sets import get_parameter_set
from labdb.protocol.load import read_protocol_text
from labdb.store.fits import FittedSets
from tests.analysis.flags.cases import WEEK_2, bands_of, flags_in, flags_of, places, record_of
from tests.builders import BOTH_RATES, protocol_text, simulated_record

CLS = get_parameter_set("chaos-2001-cls")


def one_count(model, parameters, noise, start=60, interval=2):
    return f"""
name = "flies"
model = "{model}"
interval_days = {interval}
censuses = 150
replicates = 4
start = {{ A = {start} }}
parameters = {{ {parameters} }}
noise = {{ {noise} }}
"""


def test_the_interval_is_the_square_of_the_root_plus_and_minus_its_error():
    bands = bands_of(record_of([WEEK_2]))
    assert [round(band.expected, 2) for band in bands.values()] == [3.72, 200, 102.36]
    # (√200 ± 1.96 √0.7375)² = 155.2 and 250.4.
    assert (bands["P"].low, bands["P"].high) == (155, 250)
    assert bands["L"].low == 0


def test_a_manipulated_culture_has_its_own_groups_noise():
    # (√200 ± 1.96 √0.2374)² = 173.9 and 227.9.
    band = bands_of(record_of([WEEK_2], rules=BOTH_RATES))["P"]
    assert (band.low, band.high) == (174, 228)
    assert flags_of([(4, 160, 102, 1)]) == []
    assert places(flags_of([(4, 160, 102, 1)], rules=BOTH_RATES)) == [("1", 2, "forecast")]


def test_log_noise_gives_an_interval_of_ratios():
    # 0.4871 × 250 = 121.8, times exp(± 1.96 √0.4284).
    band = bands_of(record_of([WEEK_2], extra='parameters = "cos-1995"'))["P"]
    assert (band.low, band.high) == (34, 439)


def test_adults_under_both_rates_are_forecast_by_the_natural_ones():
    assert bands_of(record_of([WEEK_2], rules=BOTH_RATES))["A"].expected == pytest.approx(102.36, abs=0.01)


def test_under_mortality_alone_the_live_count_allows_for_the_dead_found():
    # Recruits 3.125, and the 100 returned less 20 dead.
    record = record_of([(4, 200, 83, 20)], rules='{ rule = "adult-mortality", mu_a = 0.5 }')
    assert bands_of(record)["A"].expected == pytest.approx(83.125, abs=0.001)
    assert flags_in(record) == []


def test_the_medium_of_the_previous_census_enters_the_forecast():
    # 1045 exp(-5.6375 / 2) in 40 g.
    text = protocol_text(replicates=1, extra='parameters = "chaos-2001-cls"').replace("= 20", "= 40")
    assert bands_of(record_of([WEEK_2], text=text))["L"].expected == pytest.approx(62.37, abs=0.01)


def test_side_vials_are_forecast_apart_from_their_bottle():
    # With all larvae aside, only the adults eat eggs: 1065.9 exp(-0.0131 × 102).
    record = record_of([(50, 200, 102), WEEK_2], rules='{ rule = "refuge", stages = ["L"], share = 1 }')
    assert bands_of(record, 2)["L"].expected == pytest.approx(280.16, abs=0.01)


def test_a_series_imported_as_returned_is_held_to_the_imposed_rates():
    experiment = record_of([], rules=BOTH_RATES).experiment
    rows = [(0, {"L": 250, "P": 5, "A": 100}), (14, {"L": 4, "P": 200, "A": 4, "dead": 1})]
    assert flags_in(Record(experiment, {"1": [as_returned(experiment, "1", *row) for row in rows]})) == []


def test_a_missing_count_is_skipped_and_the_others_are_still_judged():
    assert flags_of([(None, 200, 102), (300, 3, 225)]) == []
    assert places(flags_of([(None, 20, 102)])) == [("1", 2, "forecast")]


@pytest.mark.parametrize("parameters", ["chaos-2001-cls", "cos-1995"])
def test_an_extinct_culture_is_quiet_until_animals_appear_in_it(parameters):
    design = {"start": "L = 0, P = 0, A = 0", "extra": f'parameters = "{parameters}"'}
    assert flags_of([(0, 0, 0, 0)] * 8 + [(1, 0, 0, 0)], **design) == []
    assert places(flags_of([(300, 0, 0, 0)], **design)) == [("1", 2, "forecast")]


def test_a_fit_to_few_transitions_has_wider_intervals():
    record = record_of([WEEK_2])
    few, many = (bands_of(record, 1, FittedSets(1, "lpa", None, {"": CLS}, {"control": n})) for n in (8, 800))
    # t on 5 degrees of freedom, and Σ × (1 + 6/8).
    assert few["P"].high == pytest.approx((200**0.5 + 2.571 * (0.7375 * 1.75) ** 0.5) ** 2, abs=2)
    assert many["P"].high == pytest.approx(250, abs=1)


@pytest.mark.parametrize("freedom", [4, 10, 1e6])
def test_errors_are_the_normal_deviates_of_students_t(freedom):
    outlook = Outlook.empty(1, 1)
    outlook.mean[:], outlook.sd[:], outlook.freedom[:] = 100, 10, freedom
    error = outlook.errors(np.array([[130.5]]))[0, 0]
    assert error == pytest.approx(stats.norm.isf(stats.t.sf(3, freedom)), abs=0.02)


def test_errors_that_go_against_their_correlation_are_flagged_jointly():
    outlook = Outlook.empty(2, 2)
    outlook.correlation[:] = [[0, 0.8], [0.8, 0]]
    # d² = 2 × 1.5² / (1 ± 0.8): 2.5 and 22.5.
    errors = np.array([[1.5, 1.5], [1.5, -1.5]])
    assert outlook.distance(errors) == pytest.approx([2.5, 22.5])
    assert outlook.severity(errors, outlook.distance(errors)).tolist() == [0, 2]


def test_chance_alone_gives_poisson_and_binomial_intervals():
    fitted = FittedSets(1, "lpa", None, {"": replace(CLS, noise=Noise("poisson-binomial"))})
    band = bands_of(record_of([WEEK_2]), 1, fitted)["P"]
    assert (band.low, band.high) == pytest.approx(stats.binom.interval(0.95, 250, 0.8), abs=2)


@pytest.mark.parametrize(
    "text",
    [
        read_protocol_text("hunt-for-chaos"),
        read_protocol_text("freemani"),
        read_protocol_text("transitions"),
        one_count("ricker", "r = 1.8, K = 500", 'kind = "raw", variances = { A = 900 }'),
        one_count("ricker", "r = 1.8, K = 500", 'kind = "log", variances = { A = 0.02 }'),
        one_count("ricker", "r = 1.8, K = 500", 'kind = "poisson-binomial"'),
        one_count("blowfly", "P = 6, N0 = 600, delta = 0.17, D = 14", 'kind = "sqrt", variances = { A = 2 }'),
    ],
    ids=["chaos", "freemani", "transitions", "raw", "log", "poisson", "delayed"],
)
def test_clean_censuses_keep_to_their_intervals_and_are_seldom_flagged(text):
    record = simulated_record(text=text)
    survey = Survey(checker_for(record.experiment, None), record.series.values())
    inside = [
        band.low <= census.counted[stage] <= band.high
        for census, bands in zip(survey.rows, survey.bands(range(len(survey.rows))), strict=True)
        for stage, band in bands.items()
    ]
    assert len(inside) > 500
    assert 0.93 < np.mean(inside) < 0.995
    assert sum(flag.kind == "forecast" for flag in flags_in(record)) < 0.035 * len(survey.rows)
