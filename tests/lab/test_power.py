"""`power` against theory, and against simulating and fitting one experiment at a time."""

import json
from dataclasses import replace

import numpy as np
import pytest

from labdb.analysis.fitting.options import FitOptions
from labdb.analysis.fitting.run import fit_record
from labdb.errors import LabError
from labdb.experiment.workload import workload
from labdb.lab.analysis import power_runs
from labdb.lab.analysis.power import power
from tests.analysis.power_cases import regression_width, t_test_power, two_foods
from tests.builders import simulated_record


def vials(**asked):
    usual = {"text": two_foods(), "replicates": [4], "censuses": [10], "between_bottles": 0, "seed": 1}
    return power(**usual | {"workers": 1} | asked)


def test_with_no_effect_it_reports_3_to_7_percent():
    result = vials(difference=0, between_bottles=0.1, lost=0.1, experiments=2000)
    assert 0.03 <= result.designs[0].power <= 0.07
    assert result.designs[0].se == pytest.approx(np.sqrt(0.05 * 0.95 / 2000), rel=0.2)
    assert result.cheapest is None


def test_a_ricker_on_logs_has_the_interval_of_the_regression():
    design = vials(width=0.1, replicates=[20], experiments=200).designs[0]
    assert design.width == pytest.approx(regression_width(40, 10), rel=0.05)
    assert design.misled == pytest.approx(0.05, abs=3 * np.sqrt(0.05 * 0.95 / 200))


@pytest.mark.parametrize("between_bottles", [0, 0.1])
def test_a_difference_is_found_as_often_as_by_a_t_test_on_the_bottles(between_bottles):
    design = vials(
        difference=-0.15, replicates=[8], between_bottles=between_bottles, experiments=400
    ).designs[0]
    assert design.power == pytest.approx(t_test_power(-0.15, 8, 10, between_bottles), abs=3 * design.se)


def test_it_agrees_with_fitting_one_experiment_at_a_time():
    options, found = FitOptions(noise="log", by="treatment", separate=("r",), checks=False), []
    for seed in range(16):
        contrast = fit_record(simulated_record(seed=seed, text=two_foods(-0.15)), options).contrasts[0]
        found.append((contrast.p < 0.05, (contrast.high - contrast.low) / 1.5))
    significant, widths = np.array(found).T
    # With no difference given, the protocol's own is used.
    design = vials(text=two_foods(-0.15), question="difference", experiments=400).designs[0]
    assert design.power == pytest.approx(significant.mean(), abs=3 * np.sqrt(0.25 / 16))
    assert design.width == pytest.approx(np.median(widths), abs=3 * 1.25 * widths.std() / np.sqrt(16))


def test_chaos_is_told_from_a_cycle_only_with_enough_counts():
    asked = {"question": "chaos", "replicates": [1, 30], "experiments": 20}
    chaotic, cycling = vials(values={"r": 2.85}, **asked), vials(values={"r": 2.3}, **asked)
    assert (chaotic.question.truth, cycling.question.truth) == ("chaos", "cycle")
    assert chaotic.designs[0].power < 0.5 < chaotic.designs[1].power
    assert cycling.designs[1].power == 1


def test_losses_cut_the_cost_and_counting_error_misleads():
    whole, halved = (vials(lost=lost, experiments=100, replicates=[10]).designs[0] for lost in (0, 0.5))
    # Each census finds the share of bottles that a half-life of one year leaves.
    assert halved.hours / whole.hours == pytest.approx(
        np.mean(0.5 ** (np.arange(1, 11) * 14 / 365.25)), abs=0.02
    )
    assert halved.width > whole.width
    blurred = vials(counting_error=0.3, experiments=50, replicates=[20], parameter="K")
    assert (
        blurred.designs[0].width
        > 1.1 * vials(experiments=50, replicates=[20], parameter="K").designs[0].width
    )


def test_fits_that_allow_for_counting_error_stop_misleading():
    quiet = {"noise": "log", "variances": {"A": 0.0025}, "values": {"r": 1.8}}
    asked = quiet | {"counting_error": 0.1, "replicates": [3], "censuses": [40], "experiments": 40}
    naive, allowing = vials(**asked), vials(**asked, allow_for_error=True)
    assert naive.designs[0].misled > 0.5
    assert naive.warnings[-1].ways_out[0].arguments == {"allow_for_error": True}
    assert allowing.designs[0].misled < 0.05 + 3 * np.sqrt(0.05 * 0.95 / 40)


def test_the_costs_are_those_of_the_protocol():
    design = power("hunt-for-chaos", replicates=[1], censuses=[5], experiments=20, seed=1).designs[0]
    assert (design.cultures, design.weeks, design.medium_g) == (8, 10, 8 * 5 * 20)
    three_replicates = workload(simulated_record(censuses=5))
    assert design.hours == pytest.approx(three_replicates.hours / 3, rel=0.05)


def test_the_cheapest_design_is_named_and_a_near_thing_is_said():
    result = vials(experiments=20)
    one = result.designs[0]
    rows = [(2, 0.79, 10), (3, 0.81, 30), (4, 0.82, 20), (5, 0.95, 40)]
    designs = [replace(one, replicates=n, power=share, se=0.03, hours=hours) for n, share, hours in rows]
    result = replace(result, designs=designs)
    assert (result.cheapest.replicates, result.cheapest_sure.replicates) == (4, 5)
    assert "within simulation error" in repr(result)
    assert "None of these designs reaches 99%" in repr(replace(result, target=0.99))
    assert list(result.to_frame()["power"]) == [0.79, 0.81, 0.82, 0.95]
    assert json.loads(json.dumps(result.to_json(), allow_nan=False))["cheapest"]["replicates"] == 4


def test_a_seed_gives_the_same_result_on_any_number_of_cores_and_progress_ends_whole(monkeypatch):
    monkeypatch.setattr(power_runs, "_WORTH_SHARING_SECONDS", 0)
    asked, seen = {"difference": -0.15, "replicates": [3, 4, 5], "experiments": 20}, []
    alone = vials(**asked)
    assert vials(**asked, workers=2, progress=lambda *step: seen.append(step)).designs == alone.designs
    assert vials(**asked, seed=2).designs != alone.designs
    assert seen == sorted(seen)
    assert seen[-1][0] == seen[-1][1]


def test_a_pilots_fit_gives_the_values():
    pilot = fit_record(simulated_record(text=two_foods()), FitOptions(noise="log"))
    result = vials(pilot=pilot, experiments=20, between_bottles=None)
    assert result.question.value == pilot.parameters["r"].estimate
    assert "taken as the truth" in result.warnings[0]


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"question": "chaos", "width": 0.1}, "Ask one at a time"),
        ({"question": "difference"}, "r is the same in other and usual"),
        ({"difference": -1.5}, "out of range"),
        ({"difference": float("nan")}, "out of range"),
        ({"difference": 0.1, "treatments": ["othr"]}, "Did you mean 'other'"),
        ({"difference": 0.1, "treatments": ["other", "other"]}, "two different groups"),
        ({"parameter": "k"}, "Did you mean 'K'"),
        ({"fix": {"r": 1.5}, "parameter": "r"}, "r is not estimated"),
        ({"replicates": [2.5]}, "cannot have 2.5 replicates"),
        ({"weeks": [20]}, "not both"),
        ({"target": 80}, "such as 0.8"),
        ({"lost": 10}, "0.1 is 10%"),
        ({"noise": "none"}, "any design is enough"),
        ({"allow_for_error": True}, "no counting error"),
        ({"pilot": "x"}, "needs its lab"),
        ({"max_censuses": 1000}, "16 times as much simulation"),
        ({"replicates": [100_000]}, "largest design"),
    ],
)
def test_what_cannot_be_asked_is_refused_before_any_work(asked, message):
    with pytest.raises(LabError, match=message):
        vials(**asked, progress=lambda *step: pytest.fail("work began"))


def test_an_imposed_rate_cannot_be_asked_about():
    with pytest.raises(LabError, match=r"mu_a is imposed in c_pa-0\.00"):
        power("hunt-for-chaos", parameter="mu_a", difference=0.5)


def test_crossed_treatments_are_grouped_as_a_fit_groups_them():
    small = {"replicates": [2], "censuses": [4], "experiments": 20, "seed": 1}
    by_treatment = power("transitions", difference=-0.3, **small)
    assert (by_treatment.question.against, by_treatment.question.level) == ("control", "mu_a-0.04")
    assert "vary with another factor" in by_treatment.warnings[0]
    assert power("transitions", treatments=["SS/control"], **small).question.label == "b[SS]"
