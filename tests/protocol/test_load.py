import json
import tomllib

import jsonschema
import pytest

from labdb.errors import LabError
from labdb.protocol.describe import timeline
from labdb.protocol.json_schema import json_schema
from labdb.protocol.load import decode_protocol, parse_protocol, read_protocol_text, shipped_protocols
from labdb.resources import shipped
from tests.builders import protocol_text

EXAMPLE = """\
name = "chaos-control"
model = "lpa"
parameters = "chaos-2001-cls"
interval_days = 14
weeks = 264
replicates = 3
medium_g = 20
start = { L = 250, P = 5, A = 100 }

[[treatments]]
name = "control"

[[treatments]]
name = "in-box"
rules = [
  { rule = "adult-mortality", mu_a = 0.96 },
  { rule = "adult-recruitment", c_pa = 0.35 },
  { rule = "box", side = "in", max = { L = 150, A = 3 }, add = { A = 3 }, from_week = 134, to_week = 210 },
]
"""


def published(name):
    return parse_protocol(read_protocol_text(name))


@pytest.mark.parametrize(
    ("name", "cultures", "treatments", "last_day"),
    [
        ("perturbation", 13, 4, 38 * 7),
        ("transitions", 48, 12, 36 * 7),
        ("hunt-for-chaos", 24, 8, 80 * 7),
        ("chaos-control", 9, 3, 264 * 7),
        ("jillson", 4, 1, 70 * 7),
        ("freemani", 12, 4, 80 * 7),
        ("refuges", 21, 7, 284),
        ("drosophila-metapopulation", 128, 16, 12 * 21),
        ("serial-transfer", 4, 1, 38 * 7),
        ("painted-cohorts", 5, 1, 26 * 7),
        ("food-regimes", 32, 2, 12 * 21),
        ("control-methods", 40, 8, 20 * 21),
        ("migration-rings", 3 * 4 * 9, 3, 21 * 21),
        ("harvested-line", 720, 12, 6 * 42),
    ],
)
def test_shipped_protocols_have_the_published_design(name, cultures, treatments, last_day):
    protocol = published(name)
    assert (protocol.name, protocol.cultures, len(protocol.crossed)) == (name, cultures, treatments)
    assert protocol.last_day == last_day
    assert protocol.citation


def test_factors_are_crossed_and_settings_inherited():
    protocol = published("transitions")
    treatment = protocol.treatment("SS/mu_a-0.27")
    assert treatment.factors == {"strain": "SS", "treatment": "mu_a-0.27"}
    assert protocol.parameter_set(treatment).name == "ss-1997"
    in_force = {week: [rule.rule for rule in treatment.rules_at(week // 2)] for week in (10, 12, 14, 16)}
    both = ["adult-mortality", "stock-replacement"]
    assert in_force == {10: [], 12: both, 14: ["adult-mortality"], 16: both}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("replicates", "replicats", r"line 6, replicats: .*Did you mean 'replicates'"),
        ("c_pa =", "cpa =", r"line 17, treatments\[2\].rules\[2\].cpa: .*Did you mean 'c_pa'"),
        ('"adult-mortality"', '"adult-mortallity"', r"line 16.*Did you mean 'adult-mortality'"),
        ("0.96", "1.2", r"line 16, .*mu_a: 1.2 will not do: it should be less than or equal to 1"),
        ("0.35", "-0.1", r"line 17, .*c_pa: -0.1 .*greater than or equal to 0"),
        ("0.35", "nan", r"c_pa: NaN .*finite"),
        ("0.96", "0,96", "Write decimals with a point"),
        ('"in-box"', "“in-box”", "straight quotes"),
        (", mu_a = 0.96", "", r"line 16.*The key mu_a is missing"),
        ("L = 150", "X = 150", r"line 18.*no stage 'X'"),
        ("to_week = 210", "to_week = 100", r"line 18.*would never act from week 134 through"),
        ('"in"', '"inside"', "'in' or 'out'"),
        ('"control"', '"in-box"', "'in-box' is used twice"),
        ('"lpa"', '"lpq"', r"line 2, model: .*Did you mean 'lpa'"),
        ("2001-cls", "2001-cl", r"line 3, parameters: .*Did you mean 'chaos-2001-cls'"),
        ("chaos-2001-cls", "freemani-2011", "for another model"),
        ("P = 5, ", "", r"line 8, start: The start lacks P"),
        ("P = 5", "P = 5.5", r"start.P: 5.5"),
        ("replicates = 3", "replicates = true", "not true or false"),
        ("replicates = 3", "replicates = 1000000000", "limit of 10,000 cultures"),
        ("weeks = 264", "weeks = 999999", "limit of 10,000 censuses"),
        ("weeks = 264", "weeks = 264\ncensuses = 3", "weeks or censuses, not both"),
        ("replicates = 3", "replicates = 3\nwithhold = 3", "would be withheld"),
        ('"adult-recruitment", c_pa = 0.35', '"adult-mortality", mu_a = 0.5', "imposed twice at week 2"),
        ('"adult-recruitment", c_pa = 0.35', '"migration"', "migration needs rings"),
        ('"control"', '"a\\u001b[31m"', r"line 11, treatments\[1\].name: .* holds a control character"),
        ("from_week = 134, to_week = 210", "at_weeks = [3]", "at_weeks is off the schedule"),
    ],
)
def test_an_error_gives_its_place_and_the_way_out(old, new, message):
    assert old in EXAMPLE
    with pytest.raises(LabError, match=message):
        parse_protocol(EXAMPLE.replace(old, new), new=True)


def test_a_protocol_needs_only_a_name_and_stages():
    protocol = parse_protocol('name = "flies"\nstages = ["A"]\ncensuses = 3\ninterval_days = 21')
    assert (protocol.asked, protocol.last_day, protocol.cultures) == (("A",), 63, 1)


def test_a_protocol_may_give_its_own_values_and_noise():
    values = "parameters = { b = 7, c_el = 0.01, c_ea = 0.01, c_pa = 0.004, mu_l = 0.2, mu_a = 0.01 }"
    protocol = parse_protocol(
        protocol_text(extra=values + '\nnoise = { kind = "log", variances = { L = 0.3 } }')
    )
    own = protocol.parameter_set(protocol.treatment("control"))
    assert (own.values["b"], own.noise.kind, own.noise.control[0][0]) == (7, "log", 0.3)
    with pytest.raises(LabError, match=r"mu_l = 2 is out of range"):
        parse_protocol(protocol_text(extra=values.replace("0.2", "2")))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_files_are_read_as_editors_save_them(encoding, line_end):
    text = EXAMPLE.replace("control", "témoin")
    assert decode_protocol(text.replace("\n", line_end).encode(encoding), "f") == text


def test_a_code_page_is_refused_not_guessed():
    with pytest.raises(LabError, match=r"line 1: .*Save the file as UTF-8"):
        decode_protocol('name = "témoin"'.encode("cp1252"), "f")


def test_an_unknown_protocol_names_the_nearest():
    with pytest.raises(LabError, match="Did you mean 'hunt-for-chaos'"):
        read_protocol_text("hunt-for-choas")


def test_the_timeline_joins_like_censuses():
    protocol = parse_protocol(EXAMPLE)
    lines = dict(timeline(protocol, protocol.treatment("in-box")))
    assert list(lines) == ["week 0", "weeks 2 to 132", "weeks 134 to 210", "weeks 212 to 264"]
    assert lines["weeks 134 to 210"].endswith("add 3 adults if L ≤ 150 and A ≤ 3 (in-box).")


def test_the_timeline_tells_a_recurring_rule_once():
    protocol = parse_protocol(read_protocol_text("transitions"))
    spans = [span for span, _ in timeline(protocol, protocol.treatment("RR/control"))]
    assert spans == ["week 0", "weeks 2 to 10", "weeks 12, 16, ..., 36", "weeks 14, 18, ..., 34"]


def test_the_json_schema_takes_the_shipped_protocols_and_refuses_a_wrong_key():
    schema = json.loads((shipped("protocols") / "protocol.schema.json").read_text(encoding="utf-8"))
    validator = jsonschema.Draft202012Validator(schema)
    for name in shipped_protocols():
        validator.validate(tomllib.loads(read_protocol_text(name)))
    assert not validator.is_valid(tomllib.loads(EXAMPLE.replace("c_pa", "cpa")))

    def keys(each):
        return {name: set(table["properties"]) for name, table in {"": each, **each["$defs"]}.items()}

    assert keys(schema) == keys(json_schema()), (
        "run: labdb protocol schema --output protocols/protocol.schema.json"
    )
