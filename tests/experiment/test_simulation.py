from itertools import pairwise

import numpy as np
import pytest

from labdb.errors import LabError
from labdb.lab.analysis.simulation import rehearse
from labdb.models.catalogue import get_model
from labdb.models.sets import get_parameter_set
from tests.builders import BOTH_RATES, protocol_text, simulated_record


def test_only_the_in_box_rule_damps_the_larvae():
    """An independent simulation of weeks 140 to 210 gave standard deviations of about 99, 41 and 99."""
    larvae = {}
    for seed in range(4):
        record = simulated_record("chaos-control", seed, censuses=105)
        for name, series in record.series.items():
            treatment = record.experiment.cultures[name].treatment
            larvae.setdefault(treatment, []).append(np.std([each.counted["L"] for each in series[70:]]))
    spread = {treatment: np.mean(values) for treatment, values in larvae.items()}
    assert spread == pytest.approx({"unperturbed": 99, "in-box": 41, "out-box": 99}, abs=8)


def test_without_noise_the_lattice_keeps_to_the_published_six_cycle():
    text = protocol_text(BOTH_RATES, start="L = 0, P = 0, A = 237", replicates=1)
    record = rehearse(text=text, parameters="chaos-2001-ml", noise="none", censuses=6).record
    cycle = [(0, 0, 237), (113, 0, 9), (13, 91, 0), (0, 10, 91), (294, 0, 4), (0, 237, 0), (0, 0, 237)]
    assert [tuple(each.returned.values()) for each in record.series["1"]] == cycle


def test_off_the_lattice_the_published_two_cycle_is_reached():
    text = protocol_text(replicates=1).replace("weeks = 40", "weeks = 1000")
    table = rehearse(text=text, parameters="cos-1995", noise="none", lattice=False).table()
    last = table[["returned_L", "returned_P", "returned_A"]].tail(2).sort_values("returned_L")
    assert last.to_numpy(float) == pytest.approx(
        np.array([[18.2, 158.5, 106.4], [325.3, 8.9, 118.5]]), abs=0.06
    )
    assert table["simulated"].all()


def test_the_medium_of_one_interval_enters_the_next():
    text = protocol_text('{ rule = "habitat", repeat = [40, 10] }', replicates=1)
    series = rehearse(text=text, parameters="chaos-2001-cls", noise="none", censuses=1).record.series["1"]
    # 1045 exp(-(0.01731 × 250 + 0.0131 × 100) / 2) = 62.4
    assert series[1].counted["L"] == 62


def test_noise_falls_on_the_imposed_state():
    """Under emigration the kept larvae, not the counted ones, have the published variance of 0.0357."""
    rehearsal = rehearse("freemani", parameters="freemani-2011", seed=4)
    values, errors = get_parameter_set("freemani-2011").values, []
    for series in rehearsal.record.series.values():
        for before, after in pairwise(series):
            mean = get_model("freemani").predict(
                list(before.returned.values()), {**values, "medium_g": before.medium_g}
            )
            errors += [after.imposed["L2"] ** 0.5 - mean[1] ** 0.5] if mean[1] > 20 else []
    assert np.var(errors) == pytest.approx(0.0357, rel=0.2)


@pytest.mark.parametrize("noise", ["log", "sqrt", "raw", "poisson-binomial", "none"])
@pytest.mark.parametrize("lattice", [True, False])
def test_every_noise_gives_a_sound_record(noise, lattice):
    record = rehearse("perturbation", seed=2, noise=noise, lattice=lattice, censuses=6).record
    assert record.experiment.simulated
    for census in record.censuses():
        for stage, count in census.returned.items():
            assert count == census.counted[stage] + census.adjustment.get(stage, 0) >= 0
    emptied = [
        s[5] for n, s in record.series.items() if record.experiment.cultures[n].treatment == "adults-removed"
    ]
    assert [each.returned["A"] for each in emptied] == [0, 0, 0]


def test_the_seed_fixes_the_run():
    first, again, other = (simulated_record("jillson", seed, censuses=5).series for seed in (1, 1, 2))
    assert first == again != other


def test_a_refuge_from_cannibalism_lets_more_adults_emerge():
    record = rehearse("refuges", parameters="cos-1995", noise="none", censuses=30).record
    adults = {record.experiment.cultures[n].treatment: s[-1].counted["A"] for n, s in record.series.items()}
    assert adults["apart-full"] > adults["apart-partial"] > adults["control"]
    assert record.series["1"][-1].counted["eggs"] is None


def test_the_workload_adds_up():
    rules = '{ rule = "perturbation", add = { A = 100 }, at_weeks = [4] }'
    work = rehearse(text=protocol_text(rules), parameters="cos-1995", seed=1).workload
    assert (work.censuses, work.census_days, work.manipulations) == (40, 20, 2)
    assert (work.stock, work.medium_g, work.founders["L"]) == ({"A": 200}, 2 * 20 * 20, 500)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"text": 'name = "x"\nstages = ["A"]'}, "names no model"),
        ({"protocol": "refuges", "model": "lpa"}, "needs a value for b"),
        ({"protocol": "jillson", "noise": "lognormal"}, "no noise model"),
        ({"protocol": "jillson", "values": {"mu_a": 2}}, "out of range"),
        ({"protocol": "jillson", "values": {"c_el": 0, "c_ea": 0, "c_pa": 0}}, "outgrows max_count"),
    ],
)
def test_what_cannot_be_simulated_is_refused(options, message):
    with pytest.raises(LabError, match=message):
        rehearse(**options)
