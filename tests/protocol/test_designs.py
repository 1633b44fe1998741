"""Rings, lines, blocks, uneven days, tasks, sexes and cohorts. Worked values are from the sources."""

import pytest

from labdb.errors import LabError
from labdb.protocol import rule_checks
from labdb.protocol.describe import design_in_words, rules_in_words, schedule_in_words
from labdb.protocol.engine import prescribe
from labdb.protocol.json_schema import json_schema
from labdb.protocol.load import InvalidProtocol, parse_protocol, read_protocol_text
from labdb.protocol.tray import Previous, Ring


def design(keys, stages='["A"]'):
    protocol = parse_protocol(f'name = "x"\nstages = {stages}\n{keys}', new=True)
    return protocol, protocol.treatment("control")


def round_the_ring(keys, adults):
    protocol, treatment = design(f'ring_size = 4\nreplicates = 4\nrules = [{{ rule = "migration", {keys} }}]')
    counts = {str(vial): {"A": count} for vial, count in enumerate(adults)}
    return [prescribe(protocol, treatment, 1, None, counts[vial], ring=Ring(counts, vial)) for vial in counts]


@pytest.mark.parametrize(
    ("keys", "returned"),
    [
        ("share = 0.3", [69, 19, 7, 43]),
        ("one_sex_share = 0.3", [80, 12, 4, 42]),
        # 7 cannot send 4 each way.
        ("share = 1", [23, 46, 23, 46]),
    ],
)
def test_migration_by_share(keys, returned):
    assert [instruction.returned["A"] for instruction in round_the_ring(keys, [90, 7, 0, 41])] == returned


def test_an_exchange_changes_no_count_and_is_still_said():
    first, *others = round_the_ring("share = 0.3, exchange = true", [90, 7, 0, 41])
    assert first.order.startswith(
        "Move 6 adults to vial 3 and 1 adult to vial 1. Take in 6 adults from vial 3 and 1 adult from vial 1."
    )
    assert [instruction.adjust for instruction in (first, *others)] == [{}] * 4
    assert [instruction.needs_hands for instruction in (first, *others)] == [True, True, False, True]


def test_a_rule_can_be_confined_to_some_vials():
    rule = '{ rule = "perturbation", add = { A = 8 }, positions = [1, 3] }'
    protocol, treatment = design(f"ring_size = 3\nreplicates = 6\nrules = [{rule}]")
    own = (treatment.at_position(protocol.position_of(replicate)) for replicate in range(1, 7))
    assert [prescribe(protocol, one, 1, None, {"A": 17}).returned["A"] for one in own] == [25, 17, 25] * 2
    assert rules_in_words(protocol, treatment) == [
        "At every census, in vials 1 and 3 of each ring only, add 8 adults."
    ]


def test_whites_line_has_its_founders_gates_and_movement():
    protocol = parse_protocol(read_protocol_text("harvested-line"))
    treatment = protocol.treatment("24h/25%")
    assert [treatment.at_position(patch).start["A"] for patch in range(1, 7)] == [20, 0, 0, 0, 0, 0]
    chances = treatment.gates_at(1).matrix(6)
    assert chances[:4, 0] == pytest.approx([0.83954, 0.14602, 0.01354, 0.00085], abs=5e-6)
    assert [(chore.name, chore.day) for chore in protocol.chores_after(treatment, 1)] == [
        ("Discard the adults", 43),
        ("Open the gates for 24 hours", 83),
    ]
    assert protocol.chores_after(treatment, 6) == []
    blocks = [protocol.block_of(treatment, replicate).name for replicate in range(1, 61)]
    assert blocks == [name for name in "12345" for _ in range(12)]
    assert "120 landscapes" in " ".join(design_in_words(protocol))


def test_uneven_census_days():
    rules = '{ rule = "cull", stage = "A", cap = 1, from_day = 4, to_week = 3 }, '
    rules += '{ rule = "cull", stage = "A", cap = 2, at_weeks = [4] }'
    protocol, treatment = design(f"census_days = [3, 7, 14, 21, 28]\nrules = [{rules}]")
    assert (protocol.last_census, protocol.last_day, protocol.interval_days) == (5, 28, 7)
    assert [protocol.day_of(census) for census in range(-1, 7)] == [-7, 0, 3, 7, 14, 21, 28, 35]
    assert [protocol.census_of(day) for day in (0, 2, 3, 13, 14, 36)] == [0, 0, 1, 2, 3, 6]
    assert (protocol.day_before(7), protocol.day_after(3, 2), protocol.time_unit) == (3, 14, "day")
    assert protocol.days_between(1, 20) == [3, 7, 14]
    assert [sorted(window) for window in treatment.windows] == [[2, 3, 4], [5]]
    assert "on days 3, 7, 14, 21 and 28" in schedule_in_words(protocol)


def test_tasks_keep_to_their_windows():
    tasks = '{ name = "Add yeast", before_days = [3], at_censuses = [2] }, '
    tasks += '{ name = "Change", after_days = [1, 5], to_census = 0 }'
    protocol, treatment = design(f"censuses = 3\ntasks = [{tasks}]")
    days = [[(chore.day, chore.before) for chore in protocol.chores_after(treatment, n)] for n in range(3)]
    assert days == [[(1, False), (5, False)], [(25, True)], []]


def test_each_sex_has_its_own_dead_and_its_own_rate():
    rules = ", ".join(f'{{ rule = "adult-mortality", stage = "{sex}", mu_a = 0.5 }}' for sex in "FM")
    keys = f'dead_by_stage = ["F", "M"]\nlabels = {{ F = "females", M = "males" }}\nrules = [{rules}]'
    protocol, treatment = design(keys, '["F", "M"]')
    assert (protocol.asked, protocol.label["dead_M"]) == (("F", "M", "dead_F", "dead_M"), "dead males")
    counted = {"F": 30, "M": 20, "dead_F": 20, "dead_M": 30}
    instruction = prescribe(protocol, treatment, 1, Previous({"F": 50, "M": 50}), counted)
    assert (instruction.adjust, instruction.rates) == ({"F": -5, "M": 5}, {"mu_a_F": 0.5, "mu_a_M": 0.5})


def test_no_living_colour_is_used_again():
    rule = '{ rule = "paint", stage = "new", colours = ["red", "blue", "pink"] }'
    keys = f'cohorts = ["red", "blue", "pink"]\nlabels = {{ new = "flies" }}\nrules = [{rule}]'
    protocol, treatment = design(keys, '["new", "red", "blue", "pink"]')

    def paint(**living):
        return prescribe(protocol, treatment, 1, None, {"new": 40, "red": 0, "blue": 0, "pink": 0} | living)

    assert paint(red=9).order.startswith("Paint 40 flies blue.")
    skipped = paint(blue=1)
    assert (skipped.adjust, skipped.stock, skipped.removed) == ({"new": -40, "pink": 40}, {}, {})
    assert "every colour still has living animals" in paint(red=1, blue=1, pink=1).order


def test_a_bottle_that_does_not_exist_yet_is_not_asked_for():
    protocol = parse_protocol(read_protocol_text("serial-transfer"))
    assert [len(protocol.asked_at(census)) for census in range(1, 6)] == [1, 2, 3, 4, 4]
    assert (
        prescribe(protocol, protocol.treatment("control"), 1, None, {"S": 90}).order == "Return 90 survivors."
    )


GATES = '{ rule = "gates", hours = 6 }'


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("census_days = [7, 3]", "in order"),
        ("census_days = [3, 7]\nweeks = 4", "not both"),
        (
            'census_days = [3, 7]\nrules = [{ rule = "cull", stage = "A", cap = 1, at_days = [4] }]',
            "0, 3 and 7",
        ),
        ('blocks = [{ name = "1" }]\ncounting_days = [0, 1]', "would split each block"),
        ('blocks = [{ name = "1" }, { name = "2" }]\nline_size = 2\nreplicates = 3', "no whole lines"),
        ("ring_size = 1\nline_size = 1", "not both"),
        (f"rules = [{GATES}]", "needs lines"),
        (f"line_size = 1\nrules = [{GATES}, {GATES}]", "twice"),
        ('rules = [{ rule = "cull", stage = "A", cap = 1, positions = [1] }]', "needs rings or lines"),
        ("line_size = 1\nstart_in = [2]", "from 1 to 1"),
        ('ring_size = 1\nrules = [{ rule = "migration", positions = [1] }]', "cannot be confined"),
        ('ring_size = 1\nrules = [{ rule = "migration", share = 0.1, one_sex_share = 0.1 }]', "not both"),
        (
            'ring_size = 1\nrules = [{ rule = "cull", stage = "A", cap = 1 }, { rule = "migration" }]',
            "cannot follow cull",
        ),
        ('tasks = [{ name = "Feed" }]', "needs after_days"),
        ('tasks = [{ name = "Feed", after_days = [14] }]', "from 0 to 13"),
        ('censuses = 2\ntasks = [{ name = "Feed", after_days = [1], from_census = 2 }]', "never be due"),
        ('counting = { B = { method = "weight" } }', "no stage 'B'"),
        ('counting = { A = { method = "weight", share = 0.5 } }', "goes with method"),
        (
            'counting = { A = { from_census = 3 } }\nrules = [{ rule = "cull", stage = "A", cap = 1 }]',
            "not counted before census 3",
        ),
        ('measurements = [{ name = "a", unit = "mg" }]', "name of its own"),
        ('stand_in = { parameters = "drosophila-hl", split = { A = 0.5 } }', "add up to 1"),
        ('stand_in = { parameters = "cos-1995", split = { A = 1 } }', "one-count model"),
    ],
    ids=lambda text: text[:24],
)
def test_a_design_that_does_not_add_up_is_refused(keys, message):
    with pytest.raises(LabError, match=message):
        design(keys)


def test_a_refusal_gives_its_places_as_data():
    with pytest.raises(InvalidProtocol) as refused:
        design('replicates = 0\nrules = [{ rule = "cull" }]')
    assert [place for place, _ in refused.value.problems] == [("replicates",), ("rules", 0, "stage")]


def test_every_key_has_a_description():
    schema = json_schema()
    tables = {"": schema, **schema["$defs"]}
    keys = [(name, key, form) for name, table in tables.items() for key, form in table["properties"].items()]
    assert [(name, key) for name, key, form in keys if not form.get("description")] == []


def test_a_rule_that_many_treatments_share_is_looked_at_once(monkeypatch):
    looks, as_bits = [], rule_checks.as_bits
    monkeypatch.setattr(rule_checks, "as_bits", lambda window: looks.append(window) or as_bits(window))
    rates = ", ".join(
        f'{{ rule = "adult-mortality", mu_a = 0.5, at_censuses = [{n}] }}' for n in range(1, 51)
    )
    factors = "".join(f'[[factors]]\nname = "{name}"\nlevels = {list(range(10))}\n' for name in "ab")
    assert parse_protocol(f'name = "x"\nmodel = "lpa"\nrules = [{rates}]\n{factors}').cultures == 100
    assert len(looks) == 50
