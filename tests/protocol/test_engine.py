"""Expected values are the published worked cases, or hand calculations shown beside them."""

from fractions import Fraction
from math import floor

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from labdb.errors import LabError
from labdb.protocol.engine import count_behind, plan, prescribe
from labdb.protocol.load import parse_protocol
from labdb.protocol.tray import Previous, Ring
from tests.builders import BOTH_RATES, IN_BOX, protocol_text

OUT_BOX = IN_BOX.replace('"in"', '"out"')
HALF = '{ rule = "adult-mortality", mu_a = 0.5 }'


def setting(rules, extra=""):
    protocol = parse_protocol(protocol_text(rules, extra=extra))
    return protocol, protocol.treatment("control")


def run(rules, before=(0, 0, 0), *, census=1, medium=20, ring=None, extra="", **counted):
    previous = before and Previous(dict(zip("LPA", before, strict=True)), medium)
    return prescribe(*setting(rules, extra), census, previous, {"L": 113, "P": 40, **counted}, ring=ring)


@pytest.mark.parametrize(
    ("rules", "before", "counted", "adjust", "adults"),
    [
        (HALF, (0, 0, 50), {"A": 30, "dead": 20}, -5, 25),
        (HALF, (0, 0, 50), {"A": 20, "dead": 30}, 5, 25),
        (HALF, (0, 0, 25), {"A": 25, "dead": 0}, -12, 13),
        (BOTH_RATES, (250, 5, 100), {"A": 103}, -99, 4),
        (f"{BOTH_RATES}, {IN_BOX}", (50, 12, 9), {"A": 17}, -13, 4),
        (f"{BOTH_RATES}, {OUT_BOX}", (50, 12, 9), {"A": 17}, -16, 1),
    ],
)
def test_the_worked_cases(rules, before, counted, adjust, adults):
    instruction = run(rules, before, **counted)
    assert instruction.adjust == {"A": adjust}
    assert instruction.returned == {"L": 113, "P": 40, "A": adults}


def test_the_instruction_is_an_order_with_its_arithmetic():
    instruction = run(f"{IN_BOX}, {BOTH_RATES}", (50, 12, 9), A=17)
    assert instruction.order == "Remove 13 adults. Return 113 larvae, 40 pupae, 4 adults."
    assert instruction.steps == [
        "Survivors due: (1 - 0.96) × 9 = 0.36, rounded to 0",
        "Recruits due: 12 × exp(-0.35 × 9) = 0.51, rounded to 1",
        "Adults due: 1 + 0 = 1; counted 17",
        "In-box rule: L 113 ≤ 150 and A 1 ≤ 3, so in the box: 1 + 3 = 4 adults",
    ]
    assert instruction.imposed == {"L": 113, "P": 40, "A": 1}


def test_halves_go_up_on_the_exact_decimal():
    # 90 × 0.35 is 31.5, which floats make 31.499...
    assert run('{ rule = "adult-mortality", mu_a = 0.65 }', (0, 0, 90), A=90, dead=0).returned["A"] == 32


def test_mortality_alone_keeps_the_recruits():
    # 70 live + 4 dead - 50 before = 24 recruits, and 25 survivors are due.
    assert run(HALF, (0, 30, 50), A=70, dead=4).returned["A"] == 49


def test_recruitment_alone_keeps_the_survivors_and_uses_the_last_medium():
    rule = '{ rule = "adult-recruitment", c_pa = 0.05 }'
    # 100 exp(-0.05 × 20) = 36.8, and in twice the medium 100 exp(-0.5) = 60.7; 18 of 20 survived.
    assert run(rule, (0, 100, 20), A=110, dead=2).returned["A"] == 37 + 18
    assert run(rule, (0, 100, 20), A=110, dead=2, medium=40).returned["A"] == 61 + 18


def test_a_rule_takes_what_is_there_and_reports_the_shortfall():
    # 25 deaths are due, and only 10 + 5 adults are found.
    instruction = run(HALF, (0, 0, 50), A=10, dead=5)
    assert (instruction.adjust, instruction.shortfall) == ({"A": -10}, {"A": 10})


@pytest.mark.parametrize(("larvae", "adults", "inside"), [(150, 3, True), (151, 3, False), (150, 4, False)])
def test_the_box_includes_its_edges(larvae, adults, inside):
    assert run(IN_BOX, L=larvae, A=adults).adjust == ({"A": 3} if inside else {})
    assert run(OUT_BOX, L=larvae, A=adults).adjust == ({} if inside else {"A": 3})


@pytest.mark.parametrize(
    ("window", "censuses"),
    [
        ("from_week = 6, to_week = 10", [3, 4, 5]),
        ("from_week = 5, to_day = 60", [3, 4]),
        ("from_census = 19", [19, 20]),
        ("from_week = 12, every_weeks = 12", [6, 12, 18]),
        ("at_weeks = [4, 10]", [2, 5]),
    ],
)
def test_windows_include_both_ends(window, censuses):
    rule = f'{{ rule = "perturbation", add = {{ A = 1 }}, {window} }}'
    assert [n for n in range(21) if run(rule, census=n, A=0).adjust] == censuses


def test_a_count_that_a_rule_needs_is_asked_for_by_name():
    with pytest.raises(LabError, match="adult-mortality rule needs the count of dead adults") as refused:
        run(HALF, (0, 0, 50), A=30)
    assert (refused.value.cause, refused.value.ways_out[0].arguments) == (
        "count-needed",
        {"counts": {"dead": "N"}},
    )
    with pytest.raises(LabError, match="box rule needs the count of larvae"):
        run(IN_BOX, L=None, A=3)


def test_a_missing_count_is_returned_as_missing():
    instruction = run(BOTH_RATES, (0, 5, 100), L=None, A=103)
    assert instruction.returned == {"L": None, "P": 40, "A": 4}
    assert "the larvae (not counted)" in instruction.order


@pytest.mark.parametrize(("before", "why"), [(None, "missed"), ((10, None, 4), "pupae returned")])
def test_without_a_previous_state_the_engine_says_why_it_cannot_prescribe(before, why):
    instruction = run(BOTH_RATES, before, A=17)
    assert instruction.adjust is None
    assert why in instruction.order
    assert instruction.imposed == {"L": 113, "P": 40, "A": None}


def test_rules_that_do_not_look_back_work_after_a_missed_census():
    assert run(IN_BOX, None, A=1).adjust == {"A": 3}


def test_emigration_is_a_rate_and_a_cull_is_not():
    # 0.45 × 110 = 49.5 stay; a cull of 0.55 removes 60.5.
    left = run('{ rule = "emigration", stage = "L", E = 0.55 }', L=110, A=1)
    culled = run('{ rule = "cull", stage = "L", share = 0.55 }', L=110, A=1)
    assert (left.imposed["L"], left.returned["L"], left.rates) == (50, 50, {"E": 0.55})
    assert (culled.imposed["L"], culled.returned["L"], culled.rates) == (110, 49, {})


def test_perturbations_apply_in_the_order_written():
    cap, more = '{ rule = "cull", stage = "A", cap = 10 }', '{ rule = "perturbation", add = { A = 5 } }'
    assert run(f"{cap}, {more}", A=30).returned["A"] == 15
    assert run(f"{more}, {cap}", A=30).returned["A"] == 10


def test_a_perturbation_adds_removes_and_sets():
    instruction = run('{ rule = "perturbation", add = { A = 1 }, remove = { P = 50 }, set = { L = 0 } }', A=0)
    assert instruction.order == (
        "Remove 113 larvae. Remove 40 pupae. Add 1 adult from stock. Return 0 larvae, 0 pupae, 1 adult."
    )
    assert instruction.shortfall == {"P": 10}


def test_stock_replaces_the_adults_that_the_rates_leave():
    instruction = run(f'{{ rule = "stock-replacement" }}, {HALF}', (0, 0, 50), A=30, dead=20)
    assert instruction.order.startswith("Remove all adults and put in 25 from stock.")
    assert (instruction.adjust, instruction.stock) == ({"A": -5}, {"A": 25})


def test_a_refuge_divides_the_culture_and_loses_nothing():
    rule = '{ rule = "refuge", stages = ["L", "P"], share = 0.5, together = TOGETHER }'
    together, apart = (run(rule.replace("TOGETHER", each), A=9) for each in ("true", "false"))
    assert together.order == (
        "Put 57 larvae and 20 pupae in the side vial. Return 56 larvae, 20 pupae, 9 adults to the bottle."
    )
    assert (together.aside, apart.aside) == ([{"L": 57, "P": 20}], [{"L": 57}, {"P": 20}])
    assert together.adjust == apart.adjust == {}


def migrate(adults, own):
    counts = {str(i): None if count is None else {"A": count} for i, count in enumerate(adults)}
    return run('{ rule = "migration" }', A=adults[own], ring=Ring(counts, str(own)), extra="ring_size = 2")


@pytest.mark.parametrize(("adults", "sent"), [(40, 0), (41, 1), (60, 1), (61, 2), (80, 2), (81, 3)])
def test_migration_steps(adults, sent):
    assert migrate([adults, 0, 0], 0).returned["A"] == adults - 2 * sent


def test_migration_names_the_moves_and_takes_no_stock():
    instruction = migrate([45, 90, 10, 70], 0)
    assert instruction.order.startswith(
        "Move 1 female to vial 3 and 1 female to vial 1. "
        "Take in 2 females from vial 3 and 3 females from vial 1."
    )
    assert (instruction.adjust, instruction.stock) == ({"A": 3}, {})


def test_migration_waits_for_the_whole_ring():
    instruction = migrate([45, None, 10, None], 0)
    assert (instruction.adjust, instruction.waiting_for) == (None, ["1", "3"])


@given(st.lists(st.integers(0, 120), min_size=1, max_size=8))
def test_migration_conserves_animals(adults):
    assert sum(migrate(adults, own).returned["A"] for own in range(len(adults))) == sum(adults)


def test_a_habitat_list_starts_at_census_0_and_is_in_the_order():
    rule = '{ rule = "habitat", repeat = [32, 8] }'
    assert [setting(rule)[1].medium_after(n, 0) for n in range(4)] == [32, 8, 32, 8]
    assert run(rule, A=2).order.endswith("2 adults in 8 g of medium.")


@pytest.mark.parametrize(("colour", "expected"), [("red", 0.7), ("white", 0), ("blue", -0.7)])
def test_habitat_noise_has_its_colour_and_keeps_to_its_limits(colour, expected):

    _, treatment = setting(f'{{ rule = "habitat", noise = "{colour}", min_g = 10, max_g = 30 }}')
    rule = treatment.rules[0]
    grams = np.array([float(rule.medium(n, 5)) for n in range(4000)])
    assert 10 <= grams.min() < 11 and 29 < grams.max() <= 30
    assert np.corrcoef(grams[1:], grams[:-1])[0, 1] == pytest.approx(expected, abs=0.06)
    assert [rule.medium(n, 6) for n in range(5)] != [rule.medium(n, 5) for n in range(5)]


ANIMALS = st.integers(0, 400)
RULES = st.lists(
    st.sampled_from(
        [
            HALF,
            '{ rule = "adult-recruitment", c_pa = 0.02 }',
            '{ rule = "emigration", stage = "P", E = 0.3 }',
            '{ rule = "perturbation", remove = { A = 30, L = 7 } }',
            '{ rule = "cull", stage = "L", share = 0.9 }',
            '{ rule = "refuge", stages = ["L"], share = 1 }',
            '{ rule = "stock-replacement" }',
            IN_BOX,
            OUT_BOX,
        ]
    ),
    unique=True,
)


@given(
    RULES,
    st.tuples(ANIMALS, ANIMALS, ANIMALS),
    st.fixed_dictionaries(dict.fromkeys(["L", "P", "A", "dead"], ANIMALS)),
)
def test_no_count_goes_negative_and_counted_plus_adjust_is_returned(rules, before, counted):
    instruction = run(", ".join(rules), before, **counted)
    for stage in "LPA":
        assert instruction.returned[stage] == counted[stage] + instruction.adjust.get(stage, 0) >= 0
        assert instruction.imposed[stage] >= 0


@given(st.integers(0, 100), st.integers(0, 100), ANIMALS, ANIMALS)
def test_both_rates_agree_with_exact_arithmetic(mu_a, c_pa, pupae, adults):
    rules = (
        BOTH_RATES.replace("0.96", "MU")
        .replace("0.35", f"{c_pa / 100:.2f}")
        .replace("MU", f"{mu_a / 100:.2f}")
    )
    survivors = floor((1 - Fraction(mu_a, 100)) * adults + Fraction(1, 2))
    with mpmath.workdps(50):
        recruits = int(mpmath.floor(pupae * mpmath.exp(-mpmath.mpf(c_pa) * adults / 100) + 0.5))
    assert run(rules, (0, pupae, adults), A=7).returned["A"] == survivors + recruits


@pytest.mark.parametrize(
    ("rules", "before", "last_line"),
    [
        (BOTH_RATES, (0, 5, 100), "Return 4 adults."),
        (f"{BOTH_RATES}, {IN_BOX}", (0, 12, 9), "If L ≤ 150 return 4 adults, else 1 adult."),
        (f"{BOTH_RATES}, {OUT_BOX}", (0, 12, 9), "If L > 150 return 4 adults, else 1 adult."),
        (f"{BOTH_RATES}, {OUT_BOX}", (0, 5, 100), "Return 7 adults."),
        (HALF, (0, 0, 50), "Survivors due 25: remove 25 - dead adults (add if negative)."),
    ],
)
def test_the_plan_for_paper_works_out_what_it_can(rules, before, last_line):
    assert plan(*setting(rules), 1, Previous(dict(zip("LPA", before, strict=True)), 20))[-1] == last_line


def test_counts_are_worked_back_from_what_the_model_predicts():
    previous, imposed = Previous({"L": 0, "P": 30, "A": 50}, 20), {"L": 45.0, "P": 8.0, "A": 49.0}
    rules = f'{HALF}, {{ rule = "emigration", stage = "L", E = 0.55 }}'
    behind = count_behind(*setting(rules), 1, previous, {"dead": 4}, imposed)
    assert behind == pytest.approx({"L": 100, "P": 8, "A": 70})
    assert count_behind(*setting(BOTH_RATES), 1, previous, {"dead": 4}, imposed)["A"] is None
