"""The browser bench after a slip or a holiday, with a colleague, and with estimates and second counts."""

import datetime as dt

import pytest

from labdb.lab.census.entry import get_census
from labdb.lab.census.series import get_history, load_record
from labdb.lab.experiments import create_experiment, get_experiment
from tests.builders import BOTH_RATES, protocol_text
from tests.web.serving import COUNTS, FORECASTS, ORDER, due_today, typed

WEIGHED = 'counting = { A = { method = "weight", above = 50 }, L = { method = "fraction", share = 0.25 } }'


def census_of(lab, culture="1", week=2):
    return get_census(lab, "e", culture, week=week).census


def on(page):
    return page.response.url.params.get("culture")


def test_the_confirmation_just_made_can_be_undone(lab, ana):
    due_today(lab)
    following = ana.send(ana.count("1"), "/bench/done")
    back = ana.send(following, "/bench/undo")
    assert on(back) == "1" and ORDER in back.text
    assert census_of(lab).status == "pending"


@pytest.mark.parametrize(("held", "returned", "removed"), [("returned", 4, 109), ("adjustment", 14, 99)])
def test_a_correction_asks_what_really_went_back(lab, ana, held, returned, removed):
    due_today(lab)
    ana.send(ana.count("1"), "/bench/done")
    form = ana.open("/correct", experiment="e", culture="1", day=14)
    question = ana.send(form, "/correct", {"count.A": "113", "reason": "misread"})
    assert census_of(lab).counted["A"] == 103
    assert question.response.text.index('value="returned"') < question.response.text.index(
        'value="adjustment"'
    )
    ana.send(question, "/correct", {"held.A": held})
    assert (census_of(lab).returned["A"], census_of(lab).adjustment) == (returned, {"A": -removed})


def test_what_went_back_and_the_medium_can_be_said_outright(lab, ana):
    due_today(lab)
    ana.send(ana.count("1"), "/bench/done")
    form = ana.open("/correct", experiment="e", culture="1", day=14)
    ana.send(form, "/correct", {"count.A": "93", "returned.A": "5", "detail.medium_g": "25", "reason": "r"})
    census = census_of(lab)
    assert (census.counted["A"], census.returned["A"], census.medium_g) == (93, 5, 25)


def test_a_scan_is_no_note_and_a_garbled_one_opens_its_bottle(lab, ana):
    due_today(lab, extra=FORECASTS)
    flagged = ana.count("1", COUNTS | {"P": 2000})
    for scan in ("labdb/e/2", "lqbdb!e!é"):
        ana.send(flagged, "/bench/keep", {"reason": scan}, status=400)
    assert get_census(lab, "e", "1", week=2).assessment.flags
    opened = ana.open("/scan", code="lqbdb!e!é")
    assert on(opened) == "2" and "garbled" in opened.text
    assert "German keyboard" in ana.open("/scan", code="labdb-other-9").text


@pytest.mark.parametrize(("which", "missed"), [("this", ["1"]), ("all", ["1", "2"])])
def test_after_a_holiday_the_bench_asks_first_whether_the_old_census_was_missed(lab, ana, which, missed):
    create_experiment(lab, "e", text=protocol_text(BOTH_RATES), start=dt.date.today() - dt.timedelta(28))
    question = ana.open("/bench", experiment="e", culture="1")
    assert "Was week 2 missed?" in question.text and "count.L" not in question.response.text
    counting = ana.send(question, "/bench/skipped", {"reason": "snow", "which": which})
    assert counting.form("/bench/count")["day"] == ["28"]
    assert [
        census.culture for census in load_record(lab, "e").censuses() if census.status == "missed"
    ] == missed


def test_an_old_sheet_is_typed_in_under_its_own_date(lab, ana):
    start = dt.date.today() - dt.timedelta(28)
    create_experiment(lab, "e", text=protocol_text(BOTH_RATES), start=start)
    form = ana.open("/bench", experiment="e", culture="1", day=14, late=1)
    ana.send(form, "/bench/count", typed(COUNTS) | {"date": str(start + dt.timedelta(14))})
    assert census_of(lab).date == start + dt.timedelta(14)
    ana.send(ana.open("/"), "/bench/skipped", {"reason": "closed"})
    assert census_of(lab, "2").status == "missed"


def test_two_people_are_sent_to_different_bottles(lab, ana, person):
    due_today(lab, replicates=4)
    ben = person("Ben")
    assert [on(visit.open("/bench/next", experiment="e")) for visit in (ana, ben, ana)] == ["1", "2", "1"]
    assert "1 Ana" in ben.open("/").text
    assert on(ana.send(ana.count("1"), "/bench/done")) == "3"
    theirs = ben.open("/bench", experiment="e", culture="3")
    assert "Ana has had this bottle open" in theirs.text
    assert "has had this bottle open" not in ben.send(theirs, "/bench/take-over").text
    assert on(ana.open("/bench/next", experiment="e")) == "2"


def test_a_half_counted_bottle_is_handed_over(lab, ana, person):
    due_today(lab)
    fields = ana.open("/bench", experiment="e", culture="1").form("/bench/count")
    ana.client.post("/bench/hand-over", data=fields | typed({"L": "4", "P": "150+50"}))
    ben = person("Ben")
    taken = ben.open("/bench/next", experiment="e")
    assert on(taken) == "1" and "Ana left it half counted" in taken.text
    assert ORDER in ben.send(taken, "/bench/count", typed({"A": 103, "dead": 1})).text
    assert (census_of(lab).counted_by, census_of(lab).note) == ("Ben", "L, P counted by Ana.")


def test_in_a_conflict_mine_may_be_another_bottles_counts(lab, ana, person):
    due_today(lab)
    ben = person("Ben")
    form = ben.open("/bench", experiment="e", culture="1")
    ana.count("1")
    conflict = ben.send(form, "/bench/count", typed(COUNTS | {"L": 9}))
    assert on(ben.send(conflict, "/bench/settle", {"to": "labdb/e/2"}, nth=2)) == "2"
    assert [census_of(lab, culture).counted["L"] for culture in "12"] == [4, 9]


def test_a_bottle_is_marked_at_the_bench(lab, ana):
    due_today(lab)
    page = ana.open("/bench", experiment="e", culture="1")
    page = ana.send(page, "/bench/mark", {"status": "suspect", "reason": "smells"})
    assert on(page) == "1" and "Suspect" in page.text
    assert on(ana.send(page, "/bench/mark", {"status": "contaminated", "reason": "mould"})) == "2"
    assert get_experiment(lab, "e").cultures["1"].status == "contaminated"


def test_the_bench_says_when_a_culture_has_died_out(lab, ana):
    create_experiment(lab, "e", text=protocol_text(""), start=dt.date.today() - dt.timedelta(14))
    assert "died out" in ana.count("1", {"L": 0, "P": 0, "A": 0, "dead": 100}).text


def test_readings_become_estimates_and_the_instruction_is_in_grams_too(lab, ana):
    due_today(
        lab,
        rules='{ rule = "cull", stage = "A", share = 0.5 }',
        extra=WEIGHED,
        start="L = 250, P = 5, A = 120",
    )
    form = ana.open("/bench", experiment="e", culture="1")
    readings = typed({"P": 5, "dead": 0}) | {"sample.L": "63", "all_g.A": "0,3259", "sample_g.A": "0.1309"}
    assert (
        "both a count and readings"
        in ana.send(form, "/bench/count", readings | {"count.A": 9}, status=400).text
    )
    page = ana.send(form, "/bench/count", readings)
    assert "~252" in page.text and "~124" in page.text and "0.1623 g" in page.text
    assert "~124" in ana.open("/culture", experiment="e", culture="1").text


def test_a_second_count_is_blind_and_a_disagreement_comes_before_the_instruction(lab, ana):
    due_today(lab, extra="repeat_share = 1")
    second = ana.count("1")
    assert "103" not in second.text and "Remove" not in second.text
    page = ana.send(second, "/bench/second", typed(COUNTS | {"L": 63}) | {"counted_by": "Ben"})
    assert "63" in page.text and "Remove" not in page.text
    assert "Return 63 larvae" in ana.send(page, "/bench/choose", {"use": "2", "reason": "a pile missed"}).text


def test_a_sheet_is_typed_twice_and_the_difference_is_flagged(lab, ana):
    due_today(lab, replicates=1)
    for again, larvae in ((None, "4"), ("sheet", "40")):
        cells = {f"cell.{column}.1": text for column, text in enumerate([larvae, "200", "103", "1"])}
        form = ana.open("/grid", experiment="e", day=14, **({"again": again} if again else {}))
        ana.send(form, "/grid", cells | {"save": "1"}, nth=1)
    assert [flag.cause for flag in get_census(lab, "e", "1", week=2).assessment.flags] == ["disagreement"]


def test_work_between_censuses_is_ticked_off_on_today(lab, ana):
    text = protocol_text("", extra='tasks = [{ name = "Remove the adults", after_days = [1] }]')
    create_experiment(lab, "e", text=text, start=dt.date.today() - dt.timedelta(1))
    today = ana.open("/")
    assert "Remove the adults" in today.text
    assert "Tick it off" not in ana.send(today, "/today/task").text
    assert any("Remove the adults" in line.detail for line in get_history(lab, "e"))
