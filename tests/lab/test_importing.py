import datetime as dt
import hashlib

import pytest

from labdb.errors import Conflict, LabError
from labdb.lab.census.corrections import move_census, void_census
from labdb.lab.census.entry import add_census, miss_census
from labdb.lab.census.series import get_history, load_record
from labdb.lab.cultures import mark_culture
from labdb.lab.experiments import (
    close_experiment,
    create_experiment,
    get_experiment,
    list_experiments,
)
from labdb.lab.importing.import_file import import_file
from labdb.lab.maintenance.integrity import check_lab
from tests.builders import BOTH_RATES, IN_BOX, protocol_text

HEAD = "Bottle,Week,L,P,A\n"
FILE = f"{HEAD}1,0,250,5,100\n1,2,113,40,17\n"


def put(lab, text, name="x", **options):
    return import_file(lab, name, text.encode(), name="counts.csv", **options)


def series(lab, culture="1", name="x"):
    return load_record(lab, name).series[culture]


def test_a_new_experiment_is_unmanipulated_and_records_its_file(lab):
    summary = put(lab, FILE)
    first, second = series(lab)
    assert (first.number, second.number, second.day) == (0, 1, 14)
    assert second.counted == second.imposed == second.returned == {"L": 113, "P": 40, "A": 17}
    protocol = get_experiment(lab, "x").protocol
    assert (protocol.model, protocol.interval_days, protocol.has_rules) == ("lpa", 14, False)
    assert summary.totals == {"L": 363, "P": 45, "A": 117}
    assert (
        f"counts.csv (SHA-256 {hashlib.sha256(FILE.encode()).hexdigest()})" in get_history(lab, "x")[0].detail
    )


def test_neither_a_dry_run_nor_a_bad_cell_creates_the_experiment(lab):
    assert put(lab, FILE, dry_run=True).added == 2
    for row in ("1,4,x,1,1", "a\x1b[0m,4,1,1,1", "1,6000,1,1,1"):
        with pytest.raises(LabError, match="Row 4"):
            put(lab, FILE + row)
    assert list_experiments(lab) == []


def test_the_same_file_twice_changes_nothing(lab):
    put(lab, FILE)
    trail = get_history(lab, "x")
    assert put(lab, FILE).unchanged == 2
    assert get_history(lab, "x") == trail


def test_a_longer_file_adds_its_rows_cultures_and_odd_days(lab):
    put(lab, FILE)
    summary = put(lab, f"{FILE}1,5,1,2,300000\n2,0,9,9,9\n")
    assert (summary.added, summary.unchanged) == (2, 2)
    assert [(each.number, each.day) for each in series(lab)] == [(0, 0), (1, 14), (2, 35)]
    experiment = get_experiment(lab, "x")
    assert experiment.protocol.irregular
    assert experiment.cultures["2"].replicate == experiment.treatment("2", 0).replicates == 2


def test_a_longer_file_that_names_cultures_anew_does_not_double_them(lab):
    text = "Treatment,Replicate,Week,A\nlow,1,0,5\nlow,1,2,6\n"
    put(lab, text)
    with pytest.raises(Conflict, match="named by Replicate"):
        put(lab, f"{text}high,1,0,7\nhigh,1,2,8\n")


def test_a_changed_value_is_a_conflict_or_with_a_reason_a_correction(lab):
    put(lab, FILE)
    changed = FILE.replace("113", "131")
    with pytest.raises(Conflict, match=r"Row 3, column C \(L\).*L 131, where the record has L 113"):
        put(lab, changed)
    assert put(lab, changed, reason="misread").corrected == 1
    census = series(lab)[1]
    assert (census.returned["L"], census.revision, census.reason) == (131, 2, "misread")
    assert "L 113 → 131" in get_history(lab, "x", "1", week=2)[-1].detail


def test_an_empty_cell_takes_no_count_away(lab):
    put(lab, FILE)
    assert put(lab, FILE.replace("113", ""), reason="any").corrected == 0


def test_a_row_with_no_count_is_missed_within_a_series_and_left_out_after_it(lab):
    text = "id,week,A\n1,0,5\n1,2,NA\n1,4,6\n1,6,\n"
    put(lab, text)
    assert [(each.status, each.counted["A"]) for each in series(lab)] == [
        ("done", 5),
        ("missed", None),
        ("done", 6),
    ]
    assert put(lab, text).unchanged == 3
    assert put(lab, text.replace("NA", "7")).added == 1


def test_numbered_censuses_take_their_interval_from_their_dates(lab):
    put(lab, "id,census,date,A\n1,1,2024-01-01,5\n1,2,2024-01-08,6\n")
    assert [each.day for each in series(lab)] == [7, 14]


def test_void_and_missed_places_are_filled_with_their_next_revision(lab):
    put(lab, FILE)
    void_census(lab, "x", "1", "wrong bottle", week=2)
    miss_census(lab, "x", "1", "away", week=4)
    put(lab, f"{HEAD}1,2,90,30,11\n1,4,1,2,3\n")
    assert [(each.status, each.revision) for each in series(lab)] == [("done", 1), ("done", 3), ("done", 2)]


def test_dates_count_from_the_first_and_each_culture_keeps_its_own_day(lab):
    put(lab, "id,date,A\na,2024-01-01,5\na,2024-01-15,6\nb,2024-01-02,7\nb,2024-01-16,8\n")
    experiment = get_experiment(lab, "x")
    assert (experiment.start, experiment.protocol.irregular) == (dt.date(2024, 1, 1), False)
    assert [(each.day, each.date.day) for each in series(lab, "b")] == [(0, 2), (14, 16)]


def test_a_given_interval_puts_late_counts_on_their_census(lab):
    text = "id,date,A\n1,2024-01-01,5\n1,2024-01-16,6\n1,2024-01-28,6\n"
    put(lab, text, "exact")
    put(lab, text, interval=14)
    assert [each.day for each in series(lab, name="exact")] == [0, 15, 27]
    assert [each.day for each in series(lab)] == [0, 14, 28]
    assert put(lab, text).unchanged == 3


def test_under_rules_the_file_must_say_what_its_numbers_are(lab):
    create_experiment(lab, "x", text=protocol_text(BOTH_RATES))
    with pytest.raises(LabError, match=r"counts='counted'.*counts='returned'"):
        put(lab, FILE)


def test_counted_numbers_go_through_the_engine_in_order_of_day(lab):
    create_experiment(lab, "x", text=protocol_text(f"{BOTH_RATES}, {IN_BOX}", start="L = 250, P = 12, A = 9"))
    summary = put(lab, f"{HEAD}1,4,200,3,44\n1,2,113,40,17\n1,0,250,12,9\n", counts="counted")
    assert (summary.added, summary.unchanged) == (2, 1)
    _, second, third = series(lab)
    assert (second.status, second.adjustment, second.imposed["A"], second.returned["A"]) == (
        "done",
        {"A": -13},
        1,
        4,
    )
    # 40 exp(-0.35 × 4) = 9.86 recruits, and no survivor of 4.
    assert third.adjustment == {"A": 10 - 44}


def test_counted_numbers_after_a_gap_are_refused(lab):
    create_experiment(lab, "x", text=protocol_text(BOTH_RATES))
    with pytest.raises(LabError, match=r"1 problem\.\n.*\n.*Row 2.*No instruction"):
        put(lab, f"{HEAD}1,4,1,1,1\n1,6,1,1,1\n", counts="counted")


def test_returned_numbers_hide_what_a_perturbation_may_have_changed(lab):
    create_experiment(lab, "x", text=protocol_text(f"{BOTH_RATES}, {IN_BOX}"))
    put(lab, FILE, counts="returned")
    put(lab, FILE.replace("113,40,17", "114,40,18"), counts="returned", reason="misprint")
    census = series(lab)[1]
    assert census.counted == census.imposed == {"L": 114, "P": 40, "A": None}
    assert (census.returned, census.adjustment) == ({"L": 114, "P": 40, "A": 18}, None)
    assert census.rates == {"mu_a": 0.96, "c_pa": 0.35}


def test_a_ring_is_worked_out_on_all_its_counts(lab):
    create_experiment(
        lab, "x", text=protocol_text('{ rule = "migration" }', replicates=3, extra="ring_size = 3")
    )
    rows = ["1,2,0,0,90\n", "2,2,0,0,50\n", "3,2,0,0,10\n"]
    with pytest.raises(LabError, match="No instruction"):
        put(lab, HEAD + rows[0], counts="counted")
    put(lab, HEAD + "".join(rows), counts="counted")
    # Vial 1 sends 3 to each neighbour, and vial 2 sends 1.
    assert [series(lab, vial)[1].returned["A"] for vial in "123"] == [85, 51, 14]


def test_a_planned_experiment_takes_only_its_own_bottles_and_weeks(lab):
    create_experiment(lab, "x", text=protocol_text())
    with pytest.raises(LabError) as refusal:
        put(lab, f"{HEAD}1,3,1,1,1\n9,2,1,1,1\n2,2,1,1,100000\n1,42,1,1,1\n")
    causes = ["Week 3 is off|Day 21 is off", "no culture '9'", "more than a bottle holds", "runs from week 0"]
    for cause in causes:
        refusal.match(cause)


def test_treatment_and_replicate_find_a_planned_bottle(lab):
    experiment = create_experiment(lab, "x", "hunt-for-chaos", seed=1)
    put(lab, "Treatment,Replicate,Week,L,P,A\ncontrol,2,2,7,8,9\n", counts="returned")
    (bottle,) = (
        each.id for each in experiment.cultures.values() if (each.treatment, each.replicate) == ("control", 2)
    )
    assert series(lab, bottle)[1].counted["L"] == 7


def test_pending_instructions_stopped_cultures_and_closed_experiments_are_respected(lab):
    create_experiment(lab, "x", text=protocol_text(BOTH_RATES))
    add_census(lab, "x", "1", {"L": 1, "P": 1, "A": 1}, week=2)
    mark_culture(lab, "x", "2", "lost", "dropped")
    with pytest.raises(LabError, match=r"(?s)Row 2.*not confirmed.*Row 3.*marked lost"):
        put(lab, f"{HEAD}1,4,1,1,1\n2,2,1,1,1\n", counts="counted")
    put(lab, FILE, "old")
    close_experiment(lab, "old")
    with pytest.raises(LabError, match="closed"):
        put(lab, f"{FILE}1,4,1,1,1\n", "old")


def test_simulated_counts_never_join_real_ones(lab):
    put(lab, FILE)
    text = "Bottle,Week,A,simulated\n1,4,5,TRUE\n"
    with pytest.raises(Conflict, match="simulated"):
        put(lab, text)
    assert "y (simulated)" in put(lab, text, "y").lines()[-1]


def test_no_dead_at_the_start_agrees_with_the_protocol(lab):
    create_experiment(lab, "x", text=protocol_text(BOTH_RATES))
    summary = put(lab, "Bottle,Week,L,P,A,dead\n1,0,250,5,100,0\n1,2,4,200,103,1\n", counts="counted")
    assert (summary.unchanged, summary.added) == (1, 1)


def test_a_corrected_count_leaves_the_imposed_state_to_the_rules(lab):
    create_experiment(lab, "x", text=protocol_text(BOTH_RATES))
    put(lab, f"{HEAD}1,2,4,200,103\n", counts="counted")
    put(lab, f"{HEAD}1,2,4,200,105\n", counts="counted", reason="misread")
    # 4 of 100 survive whatever was counted; 99 were taken out.
    assert (series(lab)[1].imposed["A"], series(lab)[1].returned["A"]) == (4, 6)


def test_the_next_file_of_the_same_shape_needs_no_options(lab):
    head = "Glas,Zeit,Dichte,Tiere\n"
    options = {"culture": "Glas", "time": "Zeit", "unit": "week", "stages": {"A": "Tiere"}, "missing": -99}
    put(lab, f"{head}a,0,3,20\nb,0,4,21\n", **options)
    later = put(lab, f"{head}a,2,5,30\nb,2,6,-99\n")
    assert (later.added, later.totals) == (2, {"A": 30})
    assert "last file of this shape" in " ".join(later.remarks)
    assert put(lab, f"{head}a,4,7,40\n", stages={"A": "Dichte"}, dry_run=True).totals == {"A": 7}
    with pytest.raises(LabError, match="recognised as the time"):
        put(lab, "Glas,Zeit,Tiere\na,4,40\n")


def test_what_the_data_showed_holds_for_a_file_of_one_census(lab):
    head = "Vial,Density,Gen,Offspring\n"
    put(lab, f"{head}a,10,1,20\na,10,2,42\nb,50,1,121\nb,50,2,143\n")
    assert put(lab, f"{head}a,10,3,65\nb,50,3,106\n").totals == {"A": 171}


def test_an_import_with_no_stored_plan_still_says_how_cultures_are_named(lab, monkeypatch):
    text = "Treatment,Tank,Week,N\nhot,1,0,5\nhot,2,0,7\ncold,3,0,6\n"
    put(lab, text, culture=["Treatment", "Tank"])
    monkeypatch.setattr("labdb.store.imports.plans", lambda transaction: [])
    summary = put(lab, f"{text}hot,1,2,8\nhot,2,2,9\ncold,3,2,4\n")
    assert (summary.cultures, summary.added) == (["hot/1", "hot/2", "cold/3"], 3)


def test_zeros_lost_between_two_files_make_no_new_culture(lab):
    put(lab, "Jar,Week,A\n01,0,5\n")
    with pytest.raises(LabError, match="'1' looks like culture '01'"):
        put(lab, "Jar,Week,A\n1,2,6\n")
    assert put(lab, "Jar,Week,A\n1,2,6\n", merge_names=True).cultures == ["01"]


@pytest.mark.parametrize("strike_out", ["void", "move"])
def test_what_was_voided_or_moved_comes_back_only_with_a_reason(lab, strike_out):
    create_experiment(lab, "x", text=protocol_text(BOTH_RATES))
    text = f"{HEAD}1,2,10,200,113\n"
    put(lab, text, counts="counted")
    if strike_out == "void":
        void_census(lab, "x", "1", "wrong bottle", week=2)
    else:
        move_census(lab, "x", "1", "wrong bottle", week=2, to_culture="2")
    with pytest.raises(Conflict, match=r"by tech \(.*wrong bottle") as refusal:
        put(lab, text)
    assert refusal.value.cause == "struck-out"
    assert put(lab, text, reason="it was bottle 1").added == 1
    assert series(lab)[1].reason == "it was bottle 1"


@pytest.mark.parametrize(
    ("first", "then", "counted", "returned"),
    [("returned", "counted", 113, 4), ("counted", "returned", None, 113)],
)
def test_a_file_imported_in_the_wrong_sense_is_restated(lab, first, then, counted, returned):
    create_experiment(lab, "x", text=protocol_text(f"{BOTH_RATES}, {IN_BOX}"))
    text = f"{HEAD}1,2,200,0,113\n"
    put(lab, text, counts=first)
    with pytest.raises(Conflict, match=f"imported as {first}"):
        put(lab, text, counts=then)
    assert put(lab, text, counts=then, reason="wrong sense").corrected == 1
    # 4 of the 100 founders survive, and 5 pupae give no recruit.
    assert (series(lab)[1].counted["A"], series(lab)[1].returned["A"]) == (counted, returned)
    assert put(lab, text).unchanged == 1
    assert check_lab(lab).ok


def test_no_count_is_made_up_from_a_number_returned(lab):
    create_experiment(lab, "x", text=protocol_text(BOTH_RATES))
    add_census(lab, "x", "1", {"L": 10, "P": 200, "A": 113}, week=2, done=True)
    with pytest.raises(LabError, match="what was counted and done there is on record"):
        put(lab, f"{HEAD}1,2,10,200,9\n", counts="returned", reason="any")


def test_the_medium_lasts_and_the_dead_are_asked_for_after_an_import(lab):
    put(lab, "Bottle,Week,L,P,A,mua,cpa,medium\n1,0,250,5,100,0.5,0.05,40\n1,2,10,0,42,0.5,0.05,\n")
    put(lab, "Bottle,Week,L,P,A\n1,4,10,200,42\n", counts="returned")
    entry = add_census(lab, "x", "1", {"L": 60, "P": 40, "A": 220}, week=6, done=True)
    assert [census.medium_g for census in series(lab)] == [40] * 4
    # 200 exp(-0.05 × 42 / 2) = 70 recruits, and 21 survivors.
    assert entry.census.returned["A"] == 91
    assert "dead" in get_experiment(lab, "x").protocol.asked


def test_a_data_frame_imports_as_its_table(lab):
    import pandas as pd

    dates = pd.to_datetime(["2025-05-05", "2025-05-19"] * 2)
    frame = pd.DataFrame(
        {"Jar": [7, 7, 8, 8], "Date": dates, "Larvae": [4, None, 6, 7], "Adults": [1, 2, 3, 4]}
    )
    for name, source in {"x": frame, "y": frame.set_index(["Jar", "Date"])}.items():
        summary = import_file(lab, name, source)
        assert (summary.cultures, summary.totals, summary.missing["L"]) == (["7", "8"], {"L": 17, "A": 10}, 1)
    assert len(repr(summary)) < 120


def test_estimates_repeats_and_measurements_are_stored_and_then_there_already(lab):
    text = "Jar,Week,Counter,Adults,Mass (mg)\na,0,ab,82.4,2.5\na,0,cd,80,\na,2,ab,63/25%,\n"
    summary = put(lab, text, estimated=True, repeat_counts=True, measurements=["Mass (mg)"])
    first, second = series(lab, "a")
    assert (summary.totals, summary.estimated) == ({"A": 334.4}, 2)
    assert (first.counted["A"], first.estimates["A"].value, str(first.measurements["Mass"])) == (
        82,
        82.4,
        "2.5 mg",
    )
    assert (first.counted_by, first.repeats[0].counted_by, second.estimates["A"].readings) == (
        "ab",
        "cd",
        "63/25%",
    )
    assert put(lab, text).unchanged == 2
    assert put(lab, f"{text}a,2,cd,240,\n").corrected == 1
    with pytest.raises(Conflict, match=r"A 82\.1, where the record has 82\.4"):
        put(lab, text.replace("82.4", "82.1"))


def test_rows_find_their_block_and_their_uneven_day(lab):
    text = 'name = "p"\nstages = ["A"]\ncensus_days = [3, 10, 24]\nreplicates = 2\nstart = { A = 9 }\n'
    text += 'blocks = [{ name = "1" }, { name = "2", start_day = 7 }]\n'
    experiment = create_experiment(lab, "x", text=text, start="2025-05-05")
    (bottle,) = (own.id for own in experiment.cultures.values() if (own.block, own.replicate) == ("2", 3))
    put(lab, "Block,Treatment,Rep,Date,A\n2,control,1,2025-05-15,20\n2,control,1,2025-05-23,30\n")
    assert [(census.number, census.day) for census in series(lab, bottle)] == [(0, 0), (1, 3), (2, 10)]
    put(lab, f"Bottle,Census,A\n{bottle},3,40\n")
    assert series(lab, bottle)[-1].day == 24


def test_months_are_kept_as_thirty_days_and_the_protocol_says_so(lab):
    put(lab, "Cage,Month,N\na,2024-12,5\na,2025-01,6\n")
    put(lab, "Cage,Month,N\na,2025-03,7\n")
    experiment = get_experiment(lab, "x")
    assert ([census.day for census in series(lab, "a")], experiment.start) == (
        [0, 30, 90],
        dt.date(2024, 12, 1),
    )
    assert "taken as 30 days" in experiment.protocol.assumptions[0]


def test_a_large_import_leaves_the_record_sound_and_guarded(lab):
    put(lab, HEAD + "".join(f"{row // 100},{row % 100},{row},2,3\n" for row in range(5_000)))
    assert check_lab(lab).ok
    assert series(lab, "49")[-1].returned == {"L": 4_999, "P": 2, "A": 3}
