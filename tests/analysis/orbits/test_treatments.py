"""A treatment's regime, its runs of censuses, and whether they agree with the model."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.agreement import ricker, runs_under, trial
from labdb.analysis.orbits.agreement import agreement
from labdb.analysis.orbits.observed import exponent_along
from labdb.analysis.orbits.regime import Regime, regime_of_treatment
from labdb.analysis.orbits.rivals import nearest_rivals
from labdb.analysis.orbits.runs import Run, runs_of
from labdb.analysis.orbits.summary import FOR_REPORT, summarise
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
    first, second = summarise([regime, replace(regime, treatments=("twin",))], FOR_REPORT)
    assert first.attractors is second.attractors
    assert second.regime.name == "twin"


def test_the_exponent_along_a_series_is_the_mean_log_slope():
    run = Run("1", np.arange(4), np.array([[0.1, 0.4, 0.0, 0.0]]), np.ones(4), np.zeros(4, bool))
    # The slopes 2 (1 - 2x) are 1.6 and 0.4; the empty bottle adds nothing.
    assert exponent_along(Regime(LOGISTIC, {"a": 2}, ""), [run]) == (
        (pytest.approx(np.log(0.64) / 2), None),
        2,
    )


def judge(regime):
    """A function from runs to their agreement with a regime."""
    (summary,) = summarise([regime], FOR_REPORT)
    (rivals,) = nearest_rivals([summary])
    return lambda own: agreement(summary, own, rivals)


def test_data_from_other_values_disagree():
    record = simulated(extra='parameters = "cos-1995"', replicates=8)
    verdict = judge(regime_of(record).changed_by({"mu_a": 0.02}))(runs(record))
    (mean,) = (feature for feature in verdict.features if (feature.stage, feature.what) == ("A", "mean"))
    assert verdict.agrees is False and mean.observed < mean.low


def test_censuses_under_a_perturbation_are_not_judged():
    record = simulated(f"{BOTH_RATES}, {IN_BOX}")
    verdict = judge(regime_of(record))(runs(record))
    assert (verdict.agrees, verdict.censuses) == (None, 0)
    assert "perturbations" in verdict.why_not


def test_nothing_is_claimed_for_a_fit_that_fails_its_checks():
    record = simulated()
    verdict = judge(replace(regime_of(record), misfit="it fails 12 of its 15 checks"))(runs(record))
    assert (verdict.agrees, verdict.features) == (None, ())
    assert "12 of its 15" in verdict.why_not


def test_the_rivals_of_a_ricker_two_cycle_lie_beyond_its_bifurcations():
    (summary,) = summarise([ricker(2.05)], FOR_REPORT)
    ((weaker, stronger),) = nearest_rivals([summary])
    # The 2-cycle lasts from r = 2 to 2.526.
    assert (weaker.kind, 2.05 * weaker.factor) == ("equilibrium", pytest.approx(2.05 / 1.2))
    assert stronger.period != 2 and 2.526 < 2.05 * stronger.factor < 2.526 * 1.04


def test_agreement_is_found_for_the_predicted_attractor_and_not_for_others():
    regimes = {"equilibrium": ricker(1.5), "2-cycle": ricker(2.3), "chaos": ricker(2.9)}
    for (predicted, true), verdicts in trial(regimes, series=8).items():
        assert verdicts[True] >= 7 if predicted == true else verdicts[True] == 0


def test_where_noise_hides_the_difference_the_data_cannot_tell():
    # Ten steps give r to ± √((1 - 0.7²) / 10) = 0.23, so r = 2.04 is ruled out about half the time.
    close = replace(ricker(1.7, variance=0.05), start=np.array([500.0]))
    judged = judge(close)
    verdicts = [judged(runs_under(close, 1, 10, np.random.default_rng(seed))) for seed in range(20)]
    untold = [verdict for verdict in verdicts if "cannot tell it from a stable 2-cycle" in verdict.why_not]
    assert 5 <= len(untold) <= 17 and all(verdict.agrees is None for verdict in untold)


def test_a_period_is_named_only_if_most_plausible_values_give_it():
    def at(*rates):
        regime = replace(ricker(rates[0]), draws={"r": np.repeat(rates, 10)})
        return summarise([regime], FOR_REPORT)[0]

    # At r = 2.3, 2.6 and 2.67 the periods are 2, 4 and 8.
    sure, unsure, chaotic = at(2.3, 2.3, 2.4, 2.2, 2.1, 2.6), at(2.67, 2.3, 2.6), at(2.67, 2.9, 3.0)
    assert (sure.words, sure.share) == ("a stable 2-cycle", pytest.approx(5 / 6))
    assert (unsure.words, unsure.share) == ("a cycle of uncertain period", pytest.approx(1))
    assert (chaotic.attractor.period, chaotic.words) == (8, "chaos")
    assert chaotic.words_for(chaotic.attractor) == "a cycle of uncertain period"
