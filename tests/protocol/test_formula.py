"""The formula rule. Expected values are the published worked cases of each control method, or by hand."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from labdb.errors import LabError
from labdb.lab.protocols import protocol_warnings, read_protocol
from labdb.protocol.engine import plan, prescribe
from labdb.protocol.formula.evaluator import FormulaFailure, evaluate
from labdb.protocol.formula.parser import parse_formula
from labdb.protocol.load import parse_protocol
from labdb.protocol.tray import Previous


def flies(formula, constants="", before="", after=""):
    rule = f'{{ rule = "formula", stage = "A", returned = "{formula}", with = {{ {constants} }} }}'
    rules = ", ".join(filter(None, [before, rule, after]))
    return parse_protocol(f'name = "x"\nstages = ["L", "A"]\nmedium_g = 20\ncensuses = 9\nrules = [{rules}]')


def run(protocol, adults, before=90, treatment="control", census=3):
    previous = None if before is None else Previous({"L": 0, "A": before}, 20)
    return prescribe(protocol, protocol.treatment(treatment), census, previous, {"L": 7, "A": adults})


def value(text, **names):
    return evaluate(parse_formula(text).root, lambda name: Fraction(names[name]))


@pytest.mark.parametrize(
    ("method", "cases"),
    [
        ("pinning", {17: 25}),
        ("lower-limiter", {7: 20}),
        ("upper-limiter", {83: 60}),
        ("both-limiters", {7: 20, 41: 41, 83: 60}),
        ("target", {5: 23, 95: 50}),
        ("harvest", {49: 37, 50: 37}),
    ],
)
def test_the_shipped_control_methods_give_the_worked_values(method, cases):
    protocol = read_protocol("control-methods")
    assert {count: run(protocol, count, treatment=method).returned["A"] for count in cases} == cases


def test_the_adaptive_limiter_goes_by_what_was_returned_and_shows_its_numbers():
    protocol = flies("max(A, c * previous.A)", "c = 0.35")
    assert [run(protocol, *case).returned["A"] for case in ((10, 90), (4, 32), (70, 11))] == [32, 11, 70]
    instruction = run(protocol, 10)
    assert instruction.order == "Add 22 adults from stock. Return 7 larvae, 32 adults."
    assert instruction.steps == [
        "Formula: max(A, c * previous.A) = max(10, 0.35 * 90) = 31.5, rounded to 32 adults"
    ]
    assert instruction.imposed["A"] == 10
    sheet = plan(protocol, protocol.treatment("control"), 3, Previous({"L": 0, "A": 90}))
    assert sheet == ["Bring the adults to max(A, 0.35 * 90), rounded."]


def test_a_stage_is_its_number_after_earlier_rules_and_counted_is_the_trays():
    protocol = flies("1000 * A + counted.A", before='{ rule = "cull", stage = "A", cap = 5 }')
    assert run(protocol, 30).returned["A"] == 5030


def test_the_time_and_the_medium_are_symbols():
    assert run(flies("census + 10 * week + 100 * medium_g + day / 42"), 0).returned["A"] == 3 + 60 + 2000 + 1


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2 + 3 * 4 - 6 / 4", Fraction(25, 2)),
        ("10 - 3 - 2", 5),
        ("-2 ^ 2 + 2 ** 3 ^ 2", 508),
        ("0.1 + 0.2 == 0.3", 1),
        ("1 / 3 * 3 * 0.5", Fraction(1, 2)),
        ("round(2.5) + round(3.5) + floor(-0.5) + ceil(0.1) + abs(-2) + 7 % 4", 12),
        ("1 < 2 <= 2 and not 3 > 4", 1),
        ("3 < 2 < 5 or 1 != 1", 0),
        ("5 if 1 > 2 else 6 if 2 > 1 else 7", 6),
        ("if(0 == 0, 4, 1 / 0)", 4),
        ("min(3, 1, 2) × max(4, 5) − 1e1", -5),
        ("2.25 ^ 0.5", Fraction(3, 2)),
        ("exp(0) + ceil(exp(-100000)) + round(1000 * exp(1))", 2720),
        ("round(1000000 * 0.999 ^ 1000)", 367695),
    ],
)
def test_arithmetic_is_exact(text, expected):
    assert value(text) == expected


@pytest.mark.parametrize("text", ["9 ^ 9 ^ 9 ^ 9", "exp(exp(exp(9)))", "10 ^ 99 * 10 ^ 99", "1.0001 ^ 1e30"])
def test_huge_numbers_fail_at_once(text):
    with pytest.raises(FormulaFailure, match="above 10"):
        value(text)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("max(A, d * A)", "no symbol 'd'"),
        ("previus.A", "Did you mean 'previous.A'"),
        ("A.__class__", "no symbol"),
        ("__import__('os')", "no function '__import__'"),
        ("A +", "ends where it needs a number"),
        ("(A", r"needs '\)'"),
        ("2 A", "'A' at character 3"),
        ("if(A = 0, 1, 2)", "write =="),
        ("0,5 * A", "decimals with a point"),
        ("round(A, 2)", "round takes one number"),
        ("A + dead", "Set count_dead"),
        ("", "ends where"),
        ("(" * 30 + "A" + ")" * 30, "nested over"),
        ("-" * 100 + "A", "nested over"),
        ("A" + "+1" * 150, "over 200 parts"),
        ("A" + " " * 600, "over 500 characters"),
        ("9" * 40, "over 30 digits"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_formula_is_refused_at_its_line(formula, message):
    with pytest.raises(LabError, match=rf"line 5, rules\[1\].*{message}"):
        flies(formula)


def test_a_constant_cannot_hide_a_stage():
    with pytest.raises(LabError, match="'L' cannot name a constant"):
        flies("max(A, L)", "L = 20")


@given(st.text("A1.e+-*/^%(),<=> ifmaxnotexp", max_size=14))
def test_any_text_is_refused_or_has_a_value_or_fails_plainly(text):
    try:
        result = evaluate(parse_formula(text).root, lambda name: Fraction(3))
    except (LabError, FormulaFailure) as error:
        assert str(error)
    else:
        assert isinstance(result, Fraction)


@pytest.mark.parametrize(
    ("formula", "warning"),
    [
        ("100 / A", "counts of 0, the formula 100 / A divides by zero"),
        ("A - 10", "gives -10, which is below zero"),
        ("A * A", "more than a bottle holds"),
        ("A - previous.A / 2", "counts of 0 after 9999"),
        ("A * exp(-0.35 * previous.A)", None),
    ],
)
def test_the_check_tries_zero_and_large_counts(formula, warning):
    about_it = [text for text in protocol_warnings(flies(formula)) if "formula" in text]
    assert [warning in text for text in about_it] == ([True] if warning else [])


def test_a_failure_at_the_bench_says_why_and_hides_no_other_rule():
    instruction = run(flies("A - 10", after='{ rule = "cull", stage = "L", cap = 2 }'), 4)
    assert (instruction.adjust, instruction.unresolved, instruction.partial) == (None, ["A"], {"L": -5})
    assert "the formula 4 - 10 gives -6, which is below zero" in instruction.order
    assert "Remove 5 larvae." in instruction.order


def test_only_a_branch_that_is_taken_needs_the_past():
    protocol = flies("A if A > 5 else previous.A")
    assert run(protocol, 9, before=None).adjust == {}
    assert "missed" in run(protocol, 2, before=None).order
