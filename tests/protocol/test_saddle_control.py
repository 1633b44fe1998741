"""Under jillson-1998 the saddle is (30.53, 15.89, 56.72), and its plane's normal (0.989, 0.044, -0.142)."""

from itertools import product

import numpy as np
import pytest

from labdb.errors import LabError
from labdb.models.catalogue import get_model
from labdb.models.sets import get_parameter_set
from labdb.protocol.engine import prescribe
from labdb.protocol.load import parse_protocol
from tests.builders import BOTH_RATES, protocol_text, simulated_record

JILLSON = 'parameters = "jillson-1998"'
SADDLE = np.array([30.53, 15.89, 56.72])


def rule(stages='"L"', limit=40, more=""):
    return f'{{ rule = "saddle-control", stages = [{stages}], limit = {limit}{more} }}'


def instruction(rules, *counts):
    protocol = parse_protocol(protocol_text(rules, extra=JILLSON))
    return prescribe(protocol, protocol.treatment("control"), 1, None, dict(zip("LPA", counts, strict=False)))


@pytest.mark.parametrize(
    ("rules", "counts", "adjust"),
    [
        # 0.989 × 19.47 + 0.044 × 0.11 - 0.142 × 0.28 = 19.2 off the plane, which is 19 larvae.
        (rule(), (50, 16, 57), {"L": -19}),
        (rule(), (10, 16, 57), {"L": 21}),
        (rule(limit=8), (50, 16, 57), {"L": -8}),
        (rule('"A"', 200), (50, 16, 57), {"A": 135}),
        (rule('"A", "L"'), (50, 16, 57), {"L": -19}),
        (rule(), (32, 16, 57), {}),
        (rule(more=", tolerance = 50"), (50, 16, 57), {}),
    ],
)
def test_it_moves_the_fewest_animals_that_reach_the_plane_within_its_limit(rules, counts, adjust):
    assert instruction(rules, *counts).adjust == adjust


def test_when_one_stage_runs_out_the_next_is_moved():
    # -20.3 + 0.142 × 46.72 = -13.7 off the plane; taking all 10 adults leaves -12.3, which is 280 pupae.
    adjust = instruction(rule('"P", "A"', 500, ", tolerance = 0"), 10, 16, 10).adjust
    assert adjust["A"] == -10
    assert adjust["P"] == pytest.approx(280, abs=5)


def test_no_smaller_change_comes_as_near_the_plane():
    jacobian = get_model("lpa").jacobian(SADDLE, get_parameter_set("jillson-1998").values)
    values, vectors = np.linalg.eig(jacobian.T)
    normal, counts = vectors[:, np.abs(values).argmax()].real, np.array([41, 30, 48])
    moved = sum(map(abs, instruction(rule('"L", "P", "A"'), *counts.tolist()).adjust.values()))
    changes = np.array(list(product(range(-14, 15), repeat=3)))
    near = np.abs((counts + changes - SADDLE) @ normal) <= 0.5
    assert moved == np.abs(changes[near]).sum(axis=1).min()


def test_the_steps_show_the_arithmetic():
    steps = " ".join(instruction(rule(limit=8), 50, 16, 57).steps)
    assert "(50 - 30.53)" in steps
    assert "19 larvae, but the limit is 8: remove 8" in steps


def test_it_needs_every_stage_of_the_model():
    with pytest.raises(LabError, match="needs the count of adults"):
        instruction(rule(), 50, 16)


def test_it_stops_the_outbreaks_of_a_noisy_culture():
    def peak(rules):
        record = simulated_record(text=protocol_text(rules, start="L = 31, P = 16, A = 57", extra=JILLSON))
        return max(census.counted["L"] for census in record.censuses())

    assert peak(rule()) < 90 < 200 < peak("")


@pytest.mark.parametrize(
    ("rules", "extra", "message"),
    [
        (rule(), "", "Set model and parameters"),
        (rule(), 'parameters = "chaos-1997"', "the equilibrium is stable"),
        (f"{BOTH_RATES}, {rule()}", 'parameters = "chaos-1997"', "2 unstable directions"),
        (f'{rule()}, {{ rule = "adult-mortality", mu_a = 0.9, from_week = 20 }}', JILLSON, "at week 18"),
        (f'{rule()}, {{ rule = "habitat", repeat = [32, 8] }}', JILLSON, "Keep the habitat constant"),
        (
            rule(),
            "parameters = { b = 0.1, c_el = 0.01, c_ea = 0.01, c_pa = 0, mu_l = 0.5, mu_a = 0.5 }",
            "no equil",
        ),
        (rule('"X"'), JILLSON, "no stage 'X'"),
    ],
)
def test_a_protocol_without_a_saddle_to_hold_is_refused(rules, extra, message):
    with pytest.raises(LabError, match=message):
        parse_protocol(protocol_text(rules, extra=extra))


def test_a_labs_own_model_is_refused():
    with pytest.raises(LabError, match="labdb's own models"):
        parse_protocol(
            f'name = "x"\nmodel = "mine"\nstages = ["L"]\nparameters = {{ r = 3 }}\nrules = [{rule()}]'
        )


def test_with_one_count_the_plane_is_the_equilibrium():
    text = 'name = "x"\nmodel = "ricker"\nstages = ["L"]\nparameters = { r = 2.5, K = 60 }\n'
    protocol = parse_protocol(f"{text}rules = [{rule()}]")
    assert prescribe(protocol, protocol.treatment("control"), 1, None, {"L": 85}).returned == {"L": 60}
