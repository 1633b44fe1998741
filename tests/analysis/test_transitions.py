from dataclasses import replace

import numpy as np

from labdb.analysis.fitting.collecting import as_transitions, collect, find_steps, without_missing
from labdb.experiment.record import Record
from labdb.models.catalogue import get_model
from tests.analysis.fitting.records import lpa_series, record_of
from tests.builders import BOTH_RATES, IN_BOX, protocol_text, simulated_record

LPA = get_model("lpa")


def simulated(rules):
    return simulated_record(text=protocol_text(rules, replicates=1, extra='parameters = "chaos-2001-cls"'))


def stages(censuses, state):
    return [[getattr(each, state)[stage] for each in censuses] for stage in "LPA"]


def test_a_transition_runs_from_the_returned_state_to_the_next_imposed_one():
    record = simulated(f"{BOTH_RATES}, {IN_BOX}")
    series, (data, left_out) = record.series["1"], collect(record, LPA, ["1"])
    assert stages(series, "returned") != stages(series, "imposed") != stages(series, "counted")
    assert data.x.tolist() == stages(series[:-1], "returned")
    assert data.y.tolist() == stages(series[1:], "imposed")
    assert not left_out


def test_an_equation_drops_out_only_while_all_its_rates_are_imposed():
    rules = '{ rule = "adult-mortality", mu_a = 0.5, from_week = 4 }, '
    data, _ = collect(
        simulated(rules + '{ rule = "adult-recruitment", c_pa = 0.1, from_week = 6 }'), LPA, ["1"]
    )
    assert data.noisy[2, :4].tolist() == [True, True, False, False]
    assert data.manipulated[:3].tolist() == [False, True, True]


def test_the_medium_is_that_of_the_earlier_census():
    record = simulated_record("freemani", censuses=5)
    name = next(each.id for each in record.experiment.cultures.values() if each.treatment == "white")
    data, _ = collect(record, get_model("freemani"), [name])
    assert data.medium_g.tolist() == [each.medium_g for each in record.series[name][:-1]]
    assert len(set(data.medium_g)) > 1


def test_a_model_that_lacks_the_imposed_rate_predicts_what_was_counted():
    record = simulated(BOTH_RATES)
    data, _ = collect(record, get_model("ricker").at_interval(14), ["1"])
    assert data.y[0].tolist() == [each.counted["A"] for each in record.series["1"][1:]]
    assert not data.manipulated.any()


def test_what_is_left_out_is_counted_by_reason():
    rows = lpa_series(1)["1"]
    rows[2], rows[12] = None, [None, None, None]
    record = record_of({"1": rows})
    changes = {5: "missed", 15: "pending"}
    series = [replace(each, status=changes.get(each.number, "done")) for each in record.series["1"]]
    culture = replace(record.experiment.cultures["1"], until_day=18 * 14)
    record = Record(replace(record.experiment, cultures={"1": culture}), {"1": series})
    steps, left_out = find_steps(record, LPA, ["1"], exclude={("1", 9 * 14)})
    data = without_missing(as_transitions(record.experiment, LPA, steps), left_out)
    assert left_out == {"gap": 1, "missed": 2, "excluded": 2, "missing": 2, "unconfirmed": 1, "stopped": 1}
    assert (data.day // 14).tolist() == [1, 4, 7, 8, 11, 14, 15, 17]


def test_a_stage_that_nothing_feeds_is_not_used():
    data, _ = collect(record_of({"1": [[0, 5, 0], [0, 0, 4], [9, 0, 4]]}), LPA, ["1"])
    assert data.used.T.tolist() == [[False, False, True], [True, False, True]]


def test_a_delayed_state_holds_the_earlier_censuses_newest_first():
    model = get_model("blowfly").at_interval(2, {"D": 4})
    data, _ = collect(record_of({"1": [[1], [2], [3], [4], [5]]}, ["A"], 2), model, ["1"])
    assert np.vstack([data.x, data.y]).T.tolist() == [[3, 2, 1, 4], [4, 3, 2, 5]]
