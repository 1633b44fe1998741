"""Arrays of cultures must get just what the bench would give each, and new mechanisms their own laws."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from labdb.errors import LabError
from labdb.experiment.many import simulate_many
from labdb.experiment.simulation import draft_experiment, simulate
from labdb.lab.analysis.model_choice import choose_model
from labdb.lab.analysis.simulation import simulate as rehearse
from labdb.protocol.load import read_protocol_text, shipped_protocols
from tests.builders import BOTH_RATES, IN_BOX, protocol_text

LPA = 'parameters = "chaos-2001-cls"'
FLIES = 'name = "x"\nmodel = "ricker"\nstages = ["A"]\nparameters = { r = 1, K = 100 }\nstart = { A = 100 }\n'
OWN_DESIGNS = {
    "box": protocol_text(f"{BOTH_RATES}, {IN_BOX}", extra=LPA),
    "recruitment": protocol_text('{ rule = "adult-recruitment", c_pa = 0.02 }', extra=LPA),
    "saddle": protocol_text(
        '{ rule = "saddle-control", stages = ["A", "L"], limit = 20 }', extra='parameters = "jillson-1998"'
    ),
    "confined": protocol_text(
        '{ rule = "migration", stage = "L", share = 0.2, exchange = true }, '
        '{ rule = "adult-mortality", mu_a = 0.65, positions = [1] }, '
        '{ rule = "habitat", repeat = [10, 30], positions = [2] }, '
        '{ rule = "refuge", stages = ["P"], share = 0.5, positions = [3] }',
        replicates=6,
        extra=f'{LPA}\nring_size = 3\ncounting = {{ L = {{ method = "fraction", above = 20 }} }}',
    ),
}


def set_up(text, noise=None, **size):
    experiment = draft_experiment(text, 1, **size)
    choice = choose_model(experiment.protocol, noise=noise)
    return experiment, choice.model, choice.sets


@pytest.mark.parametrize("name", [*shipped_protocols(), *OWN_DESIGNS])
def test_one_of_many_experiments_is_what_the_bench_engine_gives(name):
    text = OWN_DESIGNS.get(name) or read_protocol_text(name)
    size = draft_experiment(text, 1).protocol.group_size
    arguments = set_up(text, replicates=size, censuses=3 if name == "harvested-line" else 7)
    many, record = simulate_many(*arguments, experiments=1, seed=5), simulate(*arguments, seed=5).record
    for state in ("counted", "imposed", "returned"):
        by_culture = [[getattr(census, state) for census in record.series[name]] for name in many.cultures]
        expected = [[[counts[stage] for stage in many.stages] for counts in series] for series in by_culture]
        np.testing.assert_array_equal(getattr(many, state)[:, :, 0].T, np.array(expected, dtype=float))
    for place, culture in enumerate(many.cultures):
        for census in record.series[culture][1:]:
            stock = [census.instruction.stock.get(stage, 0) for stage in many.stages]
            assert many.stock[:, census.number, 0, place].tolist() == stock
            rates = {name: rate[census.number, place] for name, rate in many.rates.items()}
            assert {name: rate for name, rate in rates.items() if not np.isnan(rate)} == census.rates


def test_rings_of_different_experiments_do_not_mix():
    text = (
        FLIES + 'censuses = 4\nring_size = 3\nreplicates = 6\nrules = [{ rule = "migration", share = 0.5 }]'
    )
    many = simulate_many(*set_up(text), experiments=5, seed=1)
    before, after = (state.reshape(5, 5, 2, 3).sum(axis=-1) for state in (many.counted, many.returned))
    assert (before == after).all() and (many.counted != many.returned).any()


def test_factors_vary_the_bottles_and_counting_error_only_the_record():
    arguments = set_up(FLIES + "censuses = 30\nreplicates = 2", noise="none")
    many = simulate_many(*arguments, experiments=1, seed=1, factors={"K": np.array([[1, 2.0]])})
    assert many.counted[0, -1, 0].tolist() == [100, 200]
    miscounted = simulate_many(*arguments, experiments=50, seed=1, counting_error=0.1).counted[0, 1:]
    # 3,000 independent counts of 100: the SD's own standard error is 0.13.
    assert (miscounted.mean(), miscounted.std()) == pytest.approx((100, 10), abs=0.6)


def test_animals_pass_the_gates_by_the_movement_matrix():
    text = FLIES.replace("100", "1000") + "censuses = 1\nline_size = 6\nreplicates = 6\n"
    text += 'noise = { kind = "raw", variances = { A = 0 } }\n'
    text += 'rules = [{ rule = "gates", hours = 24, D = 0.3844 }]'
    counted = simulate_many(*set_up(text), experiments=400, seed=1).counted[0, 1]
    assert (counted.sum(axis=1) == 1000).all()
    # The standard error of the first mean is 0.58.
    assert counted.mean(axis=0)[:4] == pytest.approx([839.54, 146.02, 13.54, 0.85], abs=2)
    with pytest.raises(LabError, match="no rate of movement"):
        rehearse(text=text.replace(", D = 0.3844", ""))


def test_weighed_counts_scatter_as_their_standard_errors_say():
    text = FLIES.replace("100", "500") + "censuses = 1\nreplicates = 400\n"
    text += 'noise = { kind = "raw", variances = { A = 0 } }\n'
    text += 'counting = { A = { method = "weight", above = 50 } }'
    weighed = [series[1].estimates["A"] for series in rehearse(text=text, seed=1).record.series.values()]
    # 500 × 0.12 × √(1/50 - 1/500) = 8.05; an SD from 400 is good to 3.5%.
    assert np.std([estimate.value for estimate in weighed]) == pytest.approx(8.05, rel=0.11)
    assert np.mean([estimate.se for estimate in weighed]) == pytest.approx(8.05, rel=0.01)


def test_a_long_gap_takes_several_steps_of_the_model():
    text = FLIES.replace("A = 100", "A = 10") + "interval_days = 7\n"
    even, uneven = (
        rehearse(text=text + length, noise="none").record.series["1"]
        for length in ("censuses = 4", "census_days = [7, 21, 28]")
    )
    assert [(census.day, census.counted) for census in uneven] == [
        (census.day, census.counted) for census in even if census.day != 14
    ]


def test_a_late_starter_begins_on_its_own_day():
    experiment, model, sets = set_up(FLIES + "censuses = 4\nreplicates = 2")
    late = replace(
        experiment, cultures={**experiment.cultures, "2": replace(experiment.cultures["2"], first_day=28)}
    )
    assert [census.day for census in simulate(late, model, sets, seed=1).record.series["2"]] == [28, 42, 56]
    counted = simulate_many(late, model, sets, experiments=2, seed=1).counted[0, :, 0, 1]
    assert np.isnan(counted).tolist() == [True, True, False, False, False]


def test_blocks_keep_their_dates_and_sexes_their_dead():
    text = 'dead_by_stage = ["F", "M"]\n' + read_protocol_text("food-regimes")
    record = rehearse(text=text, seed=1, censuses=2, start="2026-01-05").record
    assert {str(series[1].date) for series in record.series.values()} == {
        f"2026-01-{day}" for day in range(26, 30)
    }
    assert all(series[2].counted["dead_F"] == series[1].returned["F"] for series in record.series.values())


def test_a_simulated_colour_never_rises():
    rehearsal = rehearse("painted-cohorts", seed=1, censuses=12)
    for series in rehearsal.record.series.values():
        for before, after in pairwise(series):
            colours = rehearsal.record.experiment.protocol.cohorts
            assert all(after.counted[colour] <= before.returned[colour] for colour in colours)


def test_a_formula_that_fails_stops_a_rehearsal_and_is_noted_among_many():
    text = FLIES + 'censuses = 2\nrules = [{ rule = "formula", stage = "A", returned = "A - 500" }]'
    with pytest.raises(LabError, match=r"stops at week 2.*below zero"):
        rehearse(text=text)
    assert "A - 500" in simulate_many(*set_up(text), experiments=2, seed=1).failures[0]


def test_a_simulation_shows_itself():
    rehearsal = rehearse("jillson", seed=1, censuses=3)
    assert repr(rehearsal) == "<Rehearsal: jillson (simulated), 4 cultures, 3 censuses>"
    assert len(rehearsal.to_frame()) == 16 and "Founders" in rehearsal._repr_html_()
