"""A treatment's regime, its runs of censuses, and whether they agree with the model."""

from dataclasses import replace

import numpy as np
import pytest

from labdb.analysis.orbits.agreement import agreement
from labdb.analysis.orbits.observed import exponent_along
from labdb.analysis.orbits.regime import Regime, regime_of_treatment
from labdb.analysis.orbits.runs import Run, runs_of
from labdb.analysis.orbits.summary import portraits
from labdb.experiment.record import Record
from labdb.models.catalogue import get_model
from tests.builders import BOTH_RATES, IN_BOX, protocol_text, simulated_record
from tests.dynamics.maps import LOGISTIC

VALUES = 'parameters = "chaos-2001-cls"'


def simulated(rules="", seed=1, extra=VALUES, **options):
    return simulated_record(text=protocol_text(rules, extra=extra, **options), seed=seed)


def regime_of(record, name="control"):
    protocol = record.experiment.protocol
    given = protocol.parameter_set(protocol.treatment(name))
    return regime_of_treatment(record, name, protocol.bound(get_model(given.model)), given, "the protocol")


def runs(record, regime=None):
    return [run for own in runs_of(record, regime or regime_of(record)).values() for run in own]


def test_imposed_rates_replace_natures_and_are_not_called_borrowed():
    natural, imposed = regime_of(simulated()), regime_of(simulated(BOTH_RATES))
    assert "c_pa 0.0047 (borrowed from chaos-1997)" in natural.values_in_words()
    assert "c_pa 0.35 (imposed)" in imposed.values_in_words()
    assert (imposed.rates, imposed.borrowed) == ({"mu_a": 0.96, "c_pa": 0.35}, {})


def test_a_rule_that_is_no_rate_is_said_to_be_outside_the_model():
    (note,) = regime_of(simulated(f"{BOTH_RATES}, {IN_BOX}")).notes
    assert "box rule is not part of the model" in note


def test_a_varying_medium_is_held_at_its_mean():
    regime = regime_of(simulated('{ rule = "habitat", repeat = [32, 8] }'))
    assert regime.values["medium_g"] == 20
    assert "mean, 20 g" in regime.notes[0]


def test_only_the_transitions_under_the_rates_are_read():
    record = simulated('{ rule = "adult-mortality", mu_a = 0.5, from_week = 30 }')
    assert regime_of(record).rates == {"mu_a": 0.5}
    assert [(run.days[0], run.days[-1]) for run in runs(record)] == [(28 * 7, 40 * 7)] * 2


def test_a_missed_census_ends_a_run():
    record = simulated(replicates=1)
    series = [replace(each, status="missed") if each.number == 5 else each for each in record.series["1"]]
    assert [len(run) for run in runs(Record(record.experiment, {"1": series}))] == [5, 15]


def test_a_delayed_models_state_holds_the_censuses_before():
    record = simulated(replicates=1)
    model = record.experiment.protocol.bound(get_model("blowfly"), {"D": 28}, "A")
    (run,) = runs(record, Regime(model, {}, "", treatments=("control",)))
    assert run.states[:, 0].tolist() == [record.series["1"][number].returned["A"] for number in (2, 1, 0)]


def test_treatments_that_are_alike_share_one_computation():
    regime = regime_of(simulated())
    first, second = portraits([regime, replace(regime, treatments=("twin",))])
    assert first.attractors is second.attractors
    assert second.regime.name == "twin"


def test_the_exponent_along_a_series_is_the_mean_log_slope():
    (portrait,) = portraits([Regime(LOGISTIC, {"a": 2}, "")])
    run = Run("1", np.arange(4), np.array([[0.1, 0.4, 0.0, 0.0]]), np.ones(4), np.zeros(4, bool))
    # The slopes 2 (1 - 2x) are 1.6 and 0.4; the empty bottle adds nothing.
    assert exponent_along(portrait, [run]) == (pytest.approx(np.log(0.64) / 2), 2)


@pytest.mark.parametrize("rules", ["", BOTH_RATES])
def test_data_from_the_model_seldom_disagree_with_it(rules):
    records = [simulated(rules, seed) for seed in range(20)]
    verdicts = [agreement(regime_of(record), runs(record), None).agrees for record in records]
    assert verdicts.count(True) >= 19


def test_data_from_other_values_disagree():
    record = simulated(extra='parameters = "cos-1995"', replicates=8)
    regime = regime_of(record).changed_by({"mu_a": 0.02})
    outside = [each for each in agreement(regime, runs(record), 2).features if not each.agrees]
    assert any((each.stage, each.what) == ("A", "mean") and each.observed < each.low for each in outside)


def test_censuses_under_a_perturbation_are_not_judged():
    record = simulated(f"{BOTH_RATES}, {IN_BOX}")
    verdict = agreement(regime_of(record), runs(record), None)
    assert (verdict.agrees, verdict.censuses) == (None, 0)
    assert "perturbations" in verdict.why_not
