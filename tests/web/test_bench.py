"""The pages, as a browser without scripts uses them."""

import datetime as dt

from labdb.lab.census.entry import add_census, get_census
from labdb.lab.census.flags import list_flags
from labdb.lab.census.series import get_history
from labdb.lab.experiments import create_experiment, get_experiment
from labdb.lab.importing.import_file import import_file
from labdb.protocol.label_codes import label_code
from tests.builders import IN_BOX, protocol_text
from tests.web.serving import COUNTS, FORECASTS, ORDER, due_today, typed

WILD = COUNTS | {"P": 2000}


def stored(lab, culture="1", week=2):
    return get_census(lab, "e", culture, week=week).census


def trail(lab, culture="1"):
    return [(line.action, line.user) for line in get_history(lab, "e", culture)][1:]


def test_today_shows_what_is_due_the_progress_and_what_to_prepare(lab, ana):
    assert "no experiment yet" in ana.open("/").text
    due_today(lab, replicates=3)
    create_experiment(lab, "late", text=protocol_text(), start=dt.date.today() - dt.timedelta(days=20))
    ana.send(ana.count("1"), "/bench/done")
    ana.count("2")
    text = ana.open("/").text
    assert "1 of 3 done today Awaiting confirmation week 2 2 Ana Due today week 2 3" in text
    assert "40 g of medium" in text
    assert "Overdue week 2, due" in text


def test_each_form_sent_twice_records_once(lab, ana):
    due_today(lab)
    form = ana.open("/bench", experiment="e", culture="1")
    for _ in range(2):
        instruction = ana.send(form, "/bench/count", typed(COUNTS))
    assert ORDER in instruction.text
    assert "(1 - 0.96) × 100" in instruction.text
    record = ana.open("/culture", experiment="e", culture="1")
    for page, action, fields in [
        (instruction, "/bench/done", {}),
        (record, "/culture/note", {"note": "damp"}),
    ]:
        ana.send(page, action, fields)
        ana.send(page, action, fields)
    assert trail(lab) == [("counted", "Ana"), ("confirmed", "Ana"), ("note", "Ana")]


def test_a_form_edited_and_sent_again_is_compared_and_not_dropped(lab, ana):
    due_today(lab)
    form = ana.open("/bench", experiment="e", culture="1")
    ana.send(form, "/bench/count", typed(COUNTS))
    compared = ana.send(form, "/bench/count", typed(COUNTS | {"L": "4+3"}))
    assert "Larvae 4 7 differs" in compared.text
    assert ORDER in ana.send(compared, "/bench/settle", {"keep": "theirs"}).text
    assert "not used: L 7, P 200" in get_history(lab, "e", "1")[-1].detail


def test_an_empty_field_is_never_taken_for_zero_or_missing(lab, ana):
    due_today(lab)
    assert "L is empty" in ana.count("1", COUNTS | {"L": ""}, status=400).text
    assert trail(lab) == []
    ana.count("1", COUNTS | {"L": "NA"})
    assert stored(lab).counted["L"] is None


def test_the_forecast_is_hidden_until_the_count_is_in_unless_asked_for(lab, ana):
    due_today(lab, extra=FORECASTS)
    blind = ana.open("/bench", experiment="e", culture="1")
    assert "forecast " not in blind.text
    assert "<rect" not in ana.open("/culture", experiment="e", culture="1").response.text
    shown = ana.send(blind, "/bench/blind", {"forecast": "show"})
    assert "Pupae forecast " in shown.text
    assert "forecast " not in ana.send(shown, "/bench/blind", {"forecast": "hide"}).text
    assert "Pupae 200 forecast " in ana.count("1").text
    assert ana.open("/culture", experiment="e", culture="1").response.text.count("<rect") == 3


def test_a_flag_holds_back_the_instruction_until_it_is_kept_with_a_note(lab, ana):
    due_today(lab, extra=FORECASTS)
    flagged = ana.count("1", WILD)
    assert "Alert" in flagged.text
    assert "Remove" not in flagged.text + ana.open("/grid", experiment="e").text
    ana.send(flagged, "/bench/keep", status=400)
    for _ in range(2):
        assert "Remove 99 adults." in ana.send(flagged, "/bench/keep", {"reason": "counted twice"}).text
    decided = {(flag.status, flag.decided_by, flag.reason) for flag in list_flags(lab, "e", status="all")}
    assert decided == {("accepted", "Ana", "counted twice")}


def test_an_open_flag_is_resolved_from_the_experiments_page(lab, ana):
    due_today(lab, extra=FORECASTS)
    add_census(lab, "e", "1", WILD, week=2, done=True)
    before = len(list_flags(lab, "e"))
    ana.send(ana.open("/experiment", experiment="e"), "/flag", {"decision": "resolve", "reason": "new sieve"})
    assert len(list_flags(lab, "e")) == before - 1
    assert "Ana: “new sieve”" in ana.open("/culture", experiment="e", culture="1").text


def test_a_bottle_scanned_again_does_not_open_its_next_census(lab, ana):
    due_today(lab)
    ana.send(ana.count("1"), "/bench/done")
    again = ana.open("/scan", code="1")
    assert "not due today" in again.text
    assert "/bench/count" not in dict(again.forms)
    due_today(lab, "f")
    assert "e and f each have a culture 1" in ana.open("/scan", code="1").text


def test_the_next_bottle_is_not_one_that_a_colleague_holds(lab, ana, person):
    due_today(lab, replicates=3)
    person("Ben").count("2", COUNTS | {"P": 190})
    assert ana.send(ana.count("1"), "/bench/done").response.url.params["culture"] == "3"


def test_after_a_missed_census_the_bench_asks_what_was_done(lab, ana):
    due_today(lab)
    ana.send(ana.open("/bench", experiment="e", culture="1"), "/bench/miss", {"reason": "snow"})
    form = ana.open("/bench", experiment="e", culture="1", week=4)
    assert "Week 4 is not due until" in form.text
    page = ana.send(form, "/bench/count", typed(COUNTS))
    assert "No instruction" in page.text
    ana.send(page, "/bench/done", {"returned.A": 10}, status=400)
    ana.send(page, "/bench/done", {"returned.A": 10, "reason": "as the others"})
    assert stored(lab, week=4).adjustment == {"A": -93}


def test_a_ring_is_counted_and_then_each_vial_gets_its_instruction(lab, ana):
    start = dt.date.today() - dt.timedelta(days=21)
    flies = create_experiment(lab, "e", "drosophila-metapopulation", start=start, seed=1)
    first = next(name for name in flies.cultures if flies.treatment(name).rules)
    ring = [name for name, each in flies.cultures.items() if each.ring == flies.cultures[first].ring]
    for index, name in enumerate(ring):
        page = ana.count(name, {"A": 50 + index})
        assert ("No instruction yet" in page.text) == (name != ring[-1])
    visited = []
    for _ in ring:
        visited.append(page.response.url.params["culture"])
        page = ana.send(page, "/bench/done")
    assert visited == [ring[-1], *ring[:-1]]


def test_a_correction_leaves_alone_what_a_colleague_corrected_meanwhile(lab, ana):
    due_today(lab)
    add_census(lab, "e", "1", COUNTS, week=2, done=True)
    form = ana.open("/correct", experiment="e", culture="1", day=14)
    ana.send(form, "/correct", {"count.L": 6, "reason": "misread"})
    ana.send(form, "/correct", {"count.P": 210, "adjust.A": -98, "reason": "misread"})
    assert stored(lab).returned == {"L": 6, "P": 210, "A": 5}


def test_a_census_can_be_moved_or_struck_out_and_a_culture_marked(lab, ana):
    due_today(lab)
    ana.count("1")
    form = ana.open("/correct", experiment="e", culture="1", day=14)
    assert ORDER in ana.send(form, "/correct/move", {"to": "2", "reason": "wrong bottle"}).text
    form = ana.open("/correct", experiment="e", culture="2", day=14)
    record = ana.send(form, "/correct/void", {"reason": "a trial"})
    assert "lost from week 2" in ana.send(record, "/culture/mark", {"status": "lost", "reason": "fell"}).text
    assert [action for action, _ in trail(lab, "2")] == ["moved here", "voided", "marked"]


def test_any_name_is_carried_whole_and_stays_text(lab, person):
    name, markup = "../a/b?c=1&d #'é\"<i>", "<script>alert(1)</script>"
    due_today(lab, name)
    visit = person(markup)
    form = visit.open("/scan", code=label_code(name, "1"))
    pages = [form, visit.send(form, "/bench/count", typed(COUNTS) | {"note": markup}), visit.open("/")]
    pages += [visit.open(path, experiment=name, culture="1") for path in ("/culture", "/experiment", "/grid")]
    for page in pages:
        assert name in page.text
        assert markup in page.text
        assert "<i>" not in page.response.text
        assert "<script>" not in page.response.text


def test_an_experiment_is_made_from_a_shipped_or_uploaded_protocol_but_no_file_on_the_server(
    lab, ana, tmp_path
):
    form, own = ana.open("/experiments/new"), tmp_path / "own.toml"
    own.write_text(protocol_text(replicates=5), encoding="utf-16")
    ana.send(form, "/experiments/new", {"name": "a", "protocol": "jillson", "start": "2026-01-05", "seed": 3})
    ana.send(form, "/experiments/new", {"name": "b"}, files={"file": ("own.toml", own.read_bytes())})
    refused = ana.send(form, "/experiments/new", {"name": "c", "protocol": str(own)}, status=404)
    assert "There is no shipped protocol" in refused.text
    assert (get_experiment(lab, "a").start, get_experiment(lab, "a").seed) == (dt.date(2026, 1, 5), 3)
    assert len(get_experiment(lab, "b").cultures) == 5


def test_an_experiment_without_a_start_or_a_model_has_all_its_pages(lab, ana):
    create_experiment(lab, "e", text='name = "bare"\nstages = ["N", "a.b"]')
    assert "not counted yet" in ana.open("/experiment", experiment="e").text
    assert ana.open("/culture", experiment="e", culture="1").response.status_code == 200
    sheet = ana.send(
        ana.open("/grid", experiment="e"), "/grid", {"cell.0.1": 5, "cell.1.1": 7, "save": 1}, nth=1
    )
    ana.send(sheet, "/grid/done")
    assert stored(lab, week=0).returned == {"N": 5, "a.b": 7}


def test_a_census_imported_as_returned_is_corrected_by_those_numbers(lab, ana):
    due_today(lab, rules=IN_BOX)
    import_file(lab, "e", b"Bottle,Week,L,P,A\n1,2,4,200,6\n", counts="returned")
    page = ana.open("/correct", experiment="e", culture="1", day=14)
    assert page.form("/correct")["count.A"] == ["6"]
    assert "adjust.A" not in page.form("/correct")
    ana.send(page, "/correct", {"count.A": "5", "reason": "misread"})
    census = get_census(lab, "e", "1", week=2).census
    assert (census.counted["A"], census.returned["A"]) == (None, 5)
