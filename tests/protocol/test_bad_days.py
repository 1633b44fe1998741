"""The instruction after a missed census, on irregular days, and where rules pull against each other."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from labdb.errors import LabError
from labdb.protocol.engine import plan, prescribe
from labdb.protocol.instruction import Instruction, Move
from labdb.protocol.load import parse_protocol, stored_protocol
from labdb.protocol.tray import Previous, Ring
from tests.builders import BOTH_RATES, IN_BOX, protocol_text

HALF = '{ rule = "adult-mortality", mu_a = 0.5 }'
ADD_AT_2 = '{ rule = "perturbation", add = { A = 100 }, at_weeks = [2] }'
BEFORE = {"L": 250, "P": 40, "A": 100}
COUNTED = {"L": 100, "P": 50, "A": 90, "dead": 12}


def run(rules, extra="", *, census=2, ago=1, days=None, grams=20, counted=COUNTED, **options):
    protocol = parse_protocol(protocol_text(rules, extra=extra))
    previous = Previous(BEFORE, grams, ago, days)
    return prescribe(protocol, protocol.treatment("control"), census, previous, counted, **options)


def test_any_change_of_medium_is_told_and_counts_as_work():
    changed, same = run("", grams=40), run("")
    assert changed.order.endswith("90 adults in 20 g of medium.") and changed.needs_hands
    assert same.order.endswith("90 adults.") and not same.needs_hands
    assert "the medium is to be 20 g" in run(HALF, ago=2, grams=40).order


def test_the_medium_lasts_where_the_protocol_gives_none():
    protocol = parse_protocol('name = "x"\nstages = ["A"]')
    instruction = prescribe(protocol, protocol.treatment("control"), 3, Previous({"A": 5}, 40), {"A": 6})
    assert (instruction.medium_g, instruction.order) == (40, "Return 6 adults.")


@pytest.mark.parametrize(
    ("days", "fired"), [([14, 21, 27, 28], [14]), ([13, 16, 20], [16]), ([7, 30, 35, 50], [30])]
)
def test_on_irregular_days_a_one_off_rule_fires_once(days, fired):
    acted = []
    for last, day in zip([0, *days], days, strict=False):
        ago = day // 14 - last // 14
        if run(ADD_AT_2, "irregular = true", census=day // 14, ago=ago, days=day - last).adjust:
            acted.append(day)
    assert acted == fired


def test_on_irregular_days_a_rate_is_not_imposed_over_part_of_an_interval():
    assert run(HALF, "irregular = true", days=14).adjust == {"A": -38}
    assert run(HALF, "irregular = true", days=7).adjust is None


def test_a_rule_that_fell_on_a_missed_census_is_mentioned_or_made_up():
    left, made_up = run(ADD_AT_2, ago=2), run(ADD_AT_2, 'after_missed = "once"', ago=2)
    assert left.adjust == {} and "Due at week 2, which had no census, and is not made up" in left.order
    assert made_up.adjust == {"A": 100} and "is done now" in made_up.order
    assert run(ADD_AT_2, 'after_missed = "once"', census=3).adjust == {}


@pytest.mark.parametrize(
    ("rules", "policy", "adults"),
    [
        # Of 100 adults 50 are to survive, or 25 over two intervals; 90 + 12 - 100 = 2 are recruits.
        (HALF, "once", 52),
        (HALF, "compound", 27),
        (HALF.replace(" }", ", from_census = 2 }"), "compound", 52),
        # 40 exp(-0.01 × 100) = 14.7 recruits.
        (f'{HALF}, {{ rule = "adult-recruitment", c_pa = 0.01 }}', "compound", 25 + 15),
        ('{ rule = "emigration", stage = "A", E = 0.5 }', "compound", 23),
    ],
)
def test_after_a_missed_census_the_protocol_says_what_to_do(rules, policy, adults):
    instruction = run(rules, f'after_missed = "{policy}"', ago=2)
    assert (instruction.returned["A"], instruction.gap) == (adults, 2)
    assert instruction.steps[0].startswith("After 1 missed census")


def test_a_rule_that_cannot_be_worked_out_hides_no_other():
    rules = f'{HALF}, {{ rule = "perturbation", set = {{ L = 0, P = 0 }}, add = {{ A = 2 }} }}, '
    rules += '{ rule = "stock-replacement" }'
    instruction = run(rules, ago=2)
    assert (instruction.adjust, instruction.partial, instruction.unresolved) == (
        None,
        {"L": -100, "P": -50},
        ["A"],
    )
    for words in ("Remove 100 larvae.", "Remove 50 pupae.", "add 2 adults", "replace the adults"):
        assert words in instruction.order
    protocol = parse_protocol(protocol_text(f'{HALF}, {{ rule = "cull", stage = "L", cap = 3 }}'))
    sheet = " ".join(plan(protocol, protocol.treatment("control"), 2, None))
    assert "Remove any larvae above 3." in sheet and "Not worked out" in sheet


def test_a_number_that_is_set_needs_no_past_but_the_first_engine_gave_up():
    rules = f'{HALF}, {{ rule = "perturbation", set = {{ A = 5 }} }}'
    instruction = run(rules, ago=2)
    assert (instruction.adjust, instruction.imposed["A"]) == ({"A": -85}, None)
    assert run(rules, ago=2, engine=1).adjust is None


def test_a_lenient_engine_leaves_a_lacking_count_to_a_person():
    instruction = run(HALF, counted=COUNTED | {"dead": None}, lenient=True)
    assert instruction.unresolved == ["A"] and "needs the count of dead adults" in instruction.order


@pytest.mark.parametrize(
    "rules",
    [
        '{ rule = "perturbation", remove = { A = 1 }, add = { A = 1 } }',
        '{ rule = "cull", stage = "A", cap = 89 }, { rule = "perturbation", add = { A = 1 } }',
    ],
)
def test_taking_one_out_and_putting_one_in_is_said(rules):
    instruction = run(rules)
    assert instruction.order.startswith("Remove 1 adult. Add 1 adult from stock.")
    assert (instruction.adjust, instruction.stock, instruction.removed) == ({}, {"A": 1}, {"A": 1})
    assert instruction.needs_hands


def by_hand(order, adults):
    """Do to the adults just what the sentences say."""
    for sentence in order.split(". "):
        numbers = [int(found) for found in re.findall(r"(\d+) (?:adult|female|from stock)", sentence)]
        if sentence.startswith("Remove all adults"):
            adults = numbers[0]
        elif sentence.startswith(("Remove", "Move")):
            adults -= sum(numbers)
        elif sentence.startswith(("Add", "Take in")):
            adults += sum(numbers)
        assert adults >= 0
    return adults


LATER_RULES = [
    '{ rule = "stock-replacement" }',
    '{ rule = "perturbation", add = { A = 7 } }',
    '{ rule = "perturbation", remove = { A = 40 } }',
    '{ rule = "cull", stage = "A", share = 0.9 }',
    '{ rule = "formula", stage = "A", returned = "max(A, 20)" }',
    IN_BOX,
]


@given(
    st.sampled_from(['{ rule = "migration" }', '{ rule = "migration", share = 1 }', HALF, BOTH_RATES]),
    st.lists(st.sampled_from(LATER_RULES), max_size=4),
    st.lists(st.integers(0, 120), min_size=3, max_size=3),
)
def test_the_steps_done_by_hand_in_order_give_the_number_returned(first, later, adults):
    ring = Ring({str(vial): {"A": count} for vial, count in enumerate(adults)}, "0")
    instruction = run(
        ", ".join([first, *later]), "ring_size = 2", counted=COUNTED | {"A": adults[0]}, ring=ring
    )
    assert by_hand(instruction.order, adults[0]) == instruction.returned["A"]


def test_agreed_moves_stand_whatever_the_counts():
    ring = Ring({"1": None, "2": None}, "1", agreed=[Move("A", "3", 2, 3)])
    instruction = run('{ rule = "migration" }', "ring_size = 2", ring=ring)
    assert instruction.order.startswith("Move 2 females to vial 3. Take in 3 females from vial 3.")
    assert instruction.adjust == {"A": 1}
    assert Instruction.from_json(instruction.to_json()) == instruction


def test_an_old_instruction_keeps_its_form_and_its_engine():
    old = {"order": "Return 1 adult.", "adjust": {}, "imposed": {"A": 1}, "returned": {"A": 1}, "steps": []}
    old |= {"rates": {}, "medium_g": None, "stock": {}, "shortfall": {}, "aside": [], "waiting_for": []}
    assert (Instruction.from_json(old).engine, Instruction.from_json(old).to_json()) == (1, old)


def test_the_dead_are_asked_for_wherever_a_rule_needs_them():
    alone, both = (protocol_text(rules, extra="count_dead = false") for rules in (HALF, BOTH_RATES))
    assert stored_protocol(alone).asked == ("L", "P", "A", "dead")
    assert parse_protocol(both, new=True).asked == ("L", "P", "A")
    with pytest.raises(LabError, match=r"count_dead: .* needs the dead"):
        parse_protocol(alone, new=True)


def test_control_characters_are_refused_in_new_protocols_only():
    text = 'name = "x"\nstages = ["A"]\ndescription = "two\\nlines"\nlabels = { A = "a\\u0007" }'
    assert parse_protocol(text).label["A"] == stored_protocol(text).label["A"] == "a\a"
    with pytest.raises(LabError, match=r"labels\.A") as refused:
        parse_protocol(text, new=True)
    assert "\a" not in str(refused.value)
    assert parse_protocol(text.replace("\\u0007", ""), new=True).description == "two\nlines"
