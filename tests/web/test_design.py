"""The designer: editing TOML through a form, and trying the protocol out."""

import tomllib

import pytest
from playwright.sync_api import expect

from labdb.errors import LabError
from labdb.lab.experiments import get_experiment, list_experiments
from labdb.protocol.json_schema import json_schema
from labdb.protocol.load import read_protocol_text, shipped_protocols
from labdb.protocol.rules import RULES
from labdb.web.design.draft import BLANK, digest_of, redraft
from labdb.web.design.form import Input
from labdb.web.design.shapes import as_typed, from_typed
from tests.builders import BOTH_RATES, protocol_text
from tests.web.serving import FORECASTS, ORDER, Page, due_today

WRITTEN = """# Why we do this.
name = "mine"  # for now
model = "lpa"
start = { L = 250, P = 5, A = 100 } # as in 1997

# Left alone.
[[treatments]]
name = "control"

# Thinned.
[[treatments]]
name = "culled"
rules = [
  { rule = "cull", stage = "A", share = 0.5 }, # half
]

# The end.
"""


def sent(text, **fields):
    return {"text": text, "digest": digest_of(text), **fields}


def edited(text, fields):
    return redraft(None, sent(text) | fields)


def inputs(draft):
    return [node for node in draft.form.walk() if isinstance(node, Input)]


def test_a_change_in_the_form_touches_only_its_own_line():
    fields = {
        '["name"]': 'Käfer "1"',
        '["start"]': "L=200, P=0, A=100",
        '["replicates"]': "3",
        '["treatments",0,"replicates"]': "2",
        '["treatments",1,"rules",0,"share"]': "0,10",
    }
    assert edited(WRITTEN, fields).text == (
        WRITTEN.replace('"mine"', '"Käfer \\"1\\""')
        .replace(
            "L = 250, P = 5, A = 100 } # as in 1997\n",
            "L = 200, P = 0, A = 100 } # as in 1997\nreplicates = 3\n",
        )
        .replace('"control"\n', '"control"\nreplicates = 2\n')
        .replace("0.5", "0.10")
    )


def test_a_sections_comments_move_and_go_with_it():
    moved = edited(WRITTEN, {"do": 'up ["treatments",1]'}).text
    assert moved.index('# Thinned.\n[[treatments]]\nname = "culled"') < moved.index("# Left alone.")
    removed = edited(WRITTEN, {"do": 'remove ["treatments",0]'}).text
    assert removed == WRITTEN.replace('# Left alone.\n[[treatments]]\nname = "control"\n\n', "")


def test_a_crossed_design_is_built_from_nothing():
    text = BLANK
    for fields in (
        {"do": 'add ["factors"]'},
        {"do": 'add ["factors",0,"levels"]', '["factors",0,"name"]': "food"},
        {"do": 'add ["factors",0,"levels"]'},
        {"do": 'add ["factors",0,"levels",1,"rules"]', 'new ["factors",0,"levels",1,"rules"]': "habitat"},
        {"do": 'add ["treatments"]', '["factors",0,"levels",1,"rules",0,"repeat"]': "32, 8"},
        {"do": 'add ["treatments"]'},
    ):
        text = (draft := edited(text, fields)).text
    assert draft.sentences[0] == "12 cultures in 4 treatments, assigned at random."
    assert tomllib.loads(text)["factors"][0]["levels"][1]["rules"] == [{"rule": "habitat", "repeat": [32, 8]}]


@pytest.mark.parametrize("name", shipped_protocols())
def test_every_shipped_protocol_has_a_form_that_gives_back_what_it_shows(name):
    text = read_protocol_text(name)
    draft = edited(text, {})
    assert draft.faults == ()
    assert draft.worked.instruction, draft.worked.refusal
    for node in inputs(draft):
        assert as_typed(from_typed(node.value, node.shape), node.shape) == node.value.strip(), node.place
    assert edited(text, {node.address: node.value for node in inputs(draft)}).text == text


def test_every_key_and_every_rule_has_its_fields():
    places = {node.place for node in edited(BLANK, {}).form.walk()}
    assert {(key,) for key in json_schema()["properties"]} <= places
    for name, rule in RULES.items():
        draft = edited(BLANK, {"do": 'add ["rules"]', 'new ["rules"]': name})
        keys = {
            node.place[2] for node in draft.form.walk() if node.place[:2] == ("rules", 0) and node.place[2:]
        }
        assert keys == {field.alias or key for key, field in rule.model_fields.items()} - {"rule"}


def test_a_problem_is_shown_at_its_field_and_what_was_typed_is_kept():
    typed = {
        '["treatments",1,"rules",0,"share"]': "1.5",
        '["start"]': "L=1, L=2",
        '["treatments",0,"name"]': "",
    }
    draft = edited(WRITTEN, typed)
    assert {node.address: node.value for node in draft.form.walk() if node.problems} == typed
    assert draft.worked is None
    broken = edited(WRITTEN + "weeks = \n", {})
    assert (broken.form, "not valid TOML" in broken.faults[0]) == (None, True)


def test_fields_that_show_an_older_text_change_nothing():
    stale = sent(WRITTEN) | {"text": BLANK, '["name"]': "mine"}
    assert redraft(None, stale).text == BLANK
    with pytest.raises(LabError, match="TOML was edited"):
        redraft(None, stale | {"do": 'remove ["treatments",0]'})


def test_the_worked_instruction_is_the_benchs():
    counts = {
        "worked.counted.L": "4",
        "worked.counted.P": "150+50",
        "worked.counted.A": "103",
        "worked.counted.dead": "1",
    }
    assert edited(protocol_text(BOTH_RATES), counts).worked.instruction.order == ORDER
    assert "negative" in edited(protocol_text(), {"worked.counted.L": "-4"}).worked.refusal


def test_a_design_is_tried_downloaded_created_and_amended_only_as_previewed(lab, ana):
    def post(action, text, status=200, **fields):
        reply = ana.client.post(f"/design/{action}", data=sent(text, **fields), follow_redirects=True)
        assert reply.status_code == status, reply.text
        return reply

    text = protocol_text(extra=FORECASTS)
    assert post("download", WRITTEN, **{'["name"]': "a/b"}).text == WRITTEN.replace("mine", "a/b")
    assert "data:image/svg+xml" in post("simulate", text).text
    assert "at most 50,000" in post("simulate", text.replace("replicates = 2", "replicates = 9000"), 400).text
    assert list_experiments(lab) == []
    unreadable = Page(ana.client.post("/design", data={"text": "name = [oops"}).raise_for_status())
    assert "The form comes back once the TOML can be read." in unreadable.text
    assert "name = [oops" in unreadable.text

    due_today(lab)
    stored = get_experiment(lab, "e").versions[0].text
    amendment = {"experiment": "e", "day": "28", "reason": "more power", '["replicates"]': "3"}
    preview = post("amend", stored, **amendment)
    assert "What changes from week 4" in Page(preview).text
    seen = preview.text.partition('name="store" value="')[2].partition('"')[0]
    post("amend", stored, 409, store=seen, **amendment | {'["replicates"]': "30"})
    post("amend", stored, store=seen, **amendment)
    assert [culture.first_day for culture in get_experiment(lab, "e").cultures.values()] == [0, 0, 28]
    copy = ana.send(
        ana.open("/experiments/new"), "/experiments/new", {"name": "f", "protocol": "experiment:e"}
    )
    assert (copy.response.url.path, len(get_experiment(lab, "f").cultures)) == ("/experiment", 3)


@pytest.mark.browser
def test_the_form_and_the_toml_keep_in_step_through_a_reload_and_power_shows_in_place(tab):
    page = tab("Ana")
    page.goto("/experiments/new")
    own = {"name": "mine.toml", "mimeType": "text/plain", "buffer": WRITTEN.encode()}
    page.get_by_label("My own protocol’s file").set_input_files(own)
    page.get_by_role("button", name="Change it").click()
    toml, weeks = page.get_by_label("The protocol’s file"), page.get_by_label("Length in weeks")
    toml.fill(f"weeks = 30\n{FORECASTS}\n{WRITTEN}")
    expect(weeks).to_have_value("30")
    weeks.fill("-1")
    expect(weeks).to_have_attribute("aria-invalid", "true")
    weeks.fill("20")
    expect(page.locator("#in-words")).to_contain_text("up to week 20")
    page.reload()
    expect(toml).to_have_value(f"weeks = 20\n{FORECASTS}\n{WRITTEN}")
    expect(weeks).to_have_value("20")

    asked = {"parameter": "b", "difference": "-20", "replicates": "3", "censuses": "10", "experiments": "20"}
    page.get_by_text("Assumptions", exact=True).last.click()
    for name, value in asked.items():
        page.locator(f'[name="power.{name}"]').fill(value)
    page.get_by_role("button", name="Work out the power").click()
    expect(page.locator("#power table").first).to_be_visible(timeout=90_000)
    weeks.fill("22")
    expect(page.locator("#power table")).to_have_count(0)
