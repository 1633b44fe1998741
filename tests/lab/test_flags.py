import datetime as dt
from dataclasses import replace
from random import Random

import pytest
from sqlalchemy import event

from labdb.errors import Conflict, LabError, NotFound
from labdb.lab.analysis.fitting import fit
from labdb.lab.analysis.simulation import rehearse, store_rehearsal
from labdb.lab.census.assessment import assess
from labdb.lab.census.corrections import correct_census, recount_census, void_census
from labdb.lab.census.entry import add_census, confirm_census, get_census, miss_census
from labdb.lab.census.flags import (
    accept_flag,
    expected_counts,
    list_flags,
    one_step_forecasts,
    resolve_flag,
)
from labdb.lab.census.series import get_history, load_record
from labdb.lab.events import add_event, list_events
from labdb.lab.experiments import create_experiment, get_experiment
from labdb.lab.importing.import_file import import_file
from labdb.lab.session import reading, writing
from labdb.models.sets import get_parameter_set
from labdb.protocol.load import shipped_protocols
from labdb.store import fits
from tests.analysis.flags.cases import CHAOS, places
from tests.builders import BOTH_RATES, IN_BOX, protocol_text

CLEAN = {"L": 4, "P": 200, "A": 102, "dead": 1}
SWAPPED = CLEAN | {"L": 200, "P": 4}
START = dt.date(2024, 1, 1)


def create(lab, rules="", extra=CHAOS, start=None, **design):
    create_experiment(lab, "x", text=protocol_text(rules, extra=extra, **design), start=start)


def add(lab, counts, culture="1", week=2, **options):
    return add_census(lab, "x", culture, counts, week=week, **options).assessment


def messages(lab, kind="protocol"):
    return [flag.message for flag in list_flags(lab, "x", kind=kind)]


def test_a_clean_census_entered_ahead_of_its_date_has_a_forecast_and_no_flag(lab):
    create(lab, BOTH_RATES)
    found = add(lab, CLEAN)
    assert (found.flags, found.forecast["P"].expected) == ([], 200)
    assert found.basis == "the protocol's parameters (chaos-2001-cls)"


def test_with_no_basis_the_counts_are_saved_and_the_way_to_one_is_given(lab):
    create(lab, extra="")
    found = add(lab, SWAPPED)
    assert (found.flags, found.forecast) == ([], {})
    assert found.basis.ways_out[0].action == "fit"


def test_a_model_that_is_not_at_hand_stops_no_census(lab):
    create(lab)
    with writing(lab, "x") as book:
        fits.add_fit(book, "elsewhere", None, {"": get_parameter_set("cos-1995")}, {}, {}, {})
    found = add(lab, CLEAN | {"A": 400})
    assert [flag.kind for flag in found.flags] == ["balance"]
    assert "elsewhere" in found.basis


def test_the_latest_fit_takes_over_from_the_protocol(lab):
    create(lab)
    given = get_parameter_set("chaos-2001-cls")
    with writing(lab, "x") as book:
        fits.add_fit(
            book, "lpa", None, {"": replace(given, values={**given.values, "mu_l": 0.6})}, {}, {}, {}
        )
    (flag,) = add(lab, CLEAN).flags
    assert "100 expected" in flag.message
    assert flag.message.endswith("Forecast from fit 1.")


def test_one_wild_count_does_not_widen_the_noise_that_judges_the_next(lab):
    store_rehearsal(lab, rehearse("hunt-for-chaos", seed=2, censuses=8), "x")
    widths = []
    for _ in range(2):
        fit(lab, "x", checks=False)
        bands = [expected_counts(lab, "x", str(name), week=18).forecast["L"] for name in range(1, 25)]
        widths.append(sum(band.high**0.5 - band.expected**0.5 for band in bands))
        correct_census(lab, "x", "1", {"L": 2000 + len(widths)}, week=16 - 2 * len(widths), reason="a slip")
    assert widths[1] < 1.15 * widths[0]


def test_a_census_not_yet_counted_has_the_forecast_that_will_judge_it(lab):
    create(lab, BOTH_RATES)
    before = expected_counts(lab, "x", "1", week=2).forecast
    assert before == one_step_forecasts(lab, "x", ["1"])["1", 14] == add(lab, CLEAN).forecast
    assert "one census earlier" in expected_counts(lab, "x", "1", week=8).basis


def test_a_recount_clears_the_flag_and_keeps_both_counts(lab):
    create(lab)
    assert add(lab, SWAPPED).flags
    assert recount_census(lab, "x", "1", CLEAN, week=2).assessment.flags == []
    assert list_flags(lab, "x", status="all") == []
    assert "L 200 → 4" in get_history(lab, "x", "1")[-1].detail


def test_a_decision_has_who_and_why_and_outlasts_confirmation(lab):
    create(lab)
    add(lab, SWAPPED)
    accept_flag(lab.as_user("ann"), "x", "1", week=2, reason="counted twice")
    assert confirm_census(lab, "x", "1", week=2).assessment.flags == list_flags(lab, "x") == []
    (flag,) = list_flags(lab, "x", status="decided")
    assert (flag.status, flag.decided_by, flag.reason, flag.cause) == (
        "accepted",
        "ann",
        "counted twice",
        "swap",
    )
    assert ("ann", "flag accepted", "counted twice") in [
        (h.user, h.action, h.reason) for h in get_history(lab, "x")
    ]


def test_a_correction_is_judged_afresh_and_the_old_decision_stays_listed(lab):
    create(lab)
    (first,) = add(lab, SWAPPED, done=True).flags
    resolve_flag(lab, "x", ids=[first.id], reason="asked the counter")
    assert correct_census(lab, "x", "1", {"L": 210}, week=2, reason="sheet").assessment.flags
    assert [flag.status for flag in list_flags(lab, "x", status="all")] == ["open", "resolved"]


def test_a_decision_that_cannot_be_made_writes_nothing(lab):
    create(lab)
    (flag,) = add(lab, SWAPPED).flags
    for error, words, given in [
        (LabError, "needs a reason", {"culture": "1", "week": 2, "reason": " "}),
        (LabError, "Say which flag", {"culture": "1"}),
        (NotFound, "no open flag for culture 2 at week 2", {"culture": "2", "week": 2}),
        (NotFound, "no open drift flag", {"week": 2, "kind": "drift"}),
        (NotFound, "Did you mean 'forecast'", {"week": 2, "kind": "forcast"}),
        (NotFound, "with the id 'abc'", {"ids": [flag.id, "abc"]}),
        (Conflict, "was changed", {"culture": "1", "week": 2, "revision": 7}),
    ]:
        with pytest.raises(error, match=words):
            accept_flag(lab, "x", **{"reason": "why"} | given)
    assert list_flags(lab, "x", status="all") == [flag]


def test_the_copy_is_the_bottle_entered_second_whichever_is_confirmed_last(lab):
    create(lab)
    assert add(lab, CLEAN, "2").flags == []
    assert places(add(lab, CLEAN, "1", done=True).flags) == [("1", 2, "repeat")]
    assert confirm_census(lab, "x", "2", week=2).assessment.flags == []
    assert places(list_flags(lab, "x")) == [("1", 2, "repeat")]
    void_census(lab, "x", "2", "wrong bottle", week=2)
    assert get_census(lab, "x", "1", week=2).assessment.flags == []


def test_the_bench_and_the_list_agree_on_every_census(lab):
    store_rehearsal(lab, rehearse("hunt-for-chaos", seed=3, censuses=16), "x")
    record, rng = load_record(lab, "x"), Random(1)
    for census in rng.sample([each for each in record.censuses() if each.day], 40):
        other = rng.choice(
            [record.series[census.culture][census.number - 1], record.series["5"][census.number]]
        )
        slip = rng.choice([{"L": census.counted["L"] * 10 + 7}, {"P": 401}, other.counted, None])
        place = {"culture": census.culture, "day": census.day, "reason": "a slip"}
        if slip is None:
            void_census(lab, "x", **place)
        else:
            adjust = {"A": 0} if "A" in slip else None
            correct_census(lab, "x", counts=slip, adjust=adjust, counted_by="bo", **place)
    listed = [flag for flag in list_flags(lab, "x") if flag.culture]
    assert {flag.kind for flag in listed} >= {"forecast", "balance", "repeat", "protocol"}
    rows = sorted(load_record(lab, "x").censuses(), key=lambda each: each.day)
    with reading(lab, "x") as book:
        assert [flag for census in rows for flag in assess(book, census).flags] == listed


def test_the_number_of_queries_does_not_grow_with_the_record(lab):
    counts = []
    for name, length in (("short", 12), ("long", 36)):
        store_rehearsal(
            lab, rehearse(text=protocol_text(extra=CHAOS).replace("40", "80"), seed=1, censuses=length), name
        )
        list_flags(lab, name)
        queries = []

        def note(*details, queries=queries):
            queries.append(details)

        event.listen(lab.database.engine, "before_cursor_execute", note)
        list_flags(lab, name)
        counts.append(len(queries))
    assert 0 < counts[1] <= counts[0] + 1


def test_doing_other_than_prescribed_is_flagged_with_the_reason(lab):
    create(lab, BOTH_RATES)
    add(lab, CLEAN)
    confirm_census(lab, "x", "1", week=2, adjust={"A": -97}, reason="one hid")
    assert messages(lab) == ["Done: A -97, where A -98 was prescribed (one hid)."]


def test_a_shortfall_is_flagged(lab):
    create(lab, '{ rule = "adult-mortality", mu_a = 0.96 }', extra="")
    add(lab, CLEAN | {"A": 90})
    assert messages(lab) == ["The bottle was 5 adults short of what the rule would take out."]


def test_a_missed_census_is_flagged_and_so_is_the_instruction_that_it_prevents(lab):
    create(lab, BOTH_RATES)
    assert (
        miss_census(lab, "x", "1", "snow", week=2).assessment.flags[0].message
        == "The census was missed: snow."
    )
    (flag,) = add(lab, CLEAN, week=4).flags
    assert flag.message.startswith("No instruction: the census before was missed")


def test_a_gap_is_flagged_at_the_census_after_it(lab):
    create(lab)
    (flag,) = add(lab, CLEAN, week=6).flags
    assert flag.message.startswith("There is no census from week 2 to week 4.")


def test_a_census_is_late_after_two_days_and_a_slipped_schedule_only_once(lab):
    create(lab, extra="", start=START)
    assert add(lab, CLEAN, date="2024-01-17").flags == []
    add(lab, CLEAN | {"L": 9}, "2", date="2024-01-20", done=True)
    add(lab, {"L": 250, "P": 7, "A": 220}, "2", week=4, date="2024-02-03")
    assert messages(lab) == ["Counted on 2024-01-20, 5 days after it was due on 2024-01-15."]


def test_an_early_date_is_flagged_only_where_the_other_bottles_disagree(lab):
    create(lab, start=START, replicates=3)
    assert add(lab, CLEAN, date="2024-01-02").flags == []
    for culture in "23":
        add(lab, CLEAN | {"L": culture}, culture, date="2024-01-15")
    (flag,) = get_census(lab, "x", "1", week=2).assessment.flags
    assert "13 days before it was due" in flag.message
    assert list_flags(lab, "x") == [flag]


def test_a_correction_is_flagged_only_if_it_would_have_changed_an_instruction(lab):
    create(lab, f"{BOTH_RATES}, {IN_BOX}", extra="", start=None)
    add(lab, CLEAN, done=True)
    add(lab, {"L": 140, "P": 3, "A": 200, "dead": 0}, week=4, done=True)
    correct_census(lab, "x", "1", {"L": 5}, week=2, reason="misread")
    assert messages(lab) == []
    # 200 exp(-1.4) = 49 recruits were due; of 180 pupae, 44.
    (flag,) = correct_census(lab, "x", "1", {"P": 180}, week=2, reason="misread").assessment.flags
    assert "week 4's instruction would have been A -156, not A -151" in flag.message
    assert list_flags(lab, "x", kind="protocol") == [flag]


def test_a_correction_of_what_was_done_as_well_leaves_no_flag(lab):
    create(lab, BOTH_RATES)
    add(lab, CLEAN, done=True)
    (flag,) = correct_census(lab, "x", "1", {"A": 103}, week=2, reason="misread").assessment.flags
    assert "this instruction would have been A -99, not A -98" in flag.message
    correct_census(lab, "x", "1", adjust={"A": -99}, week=2, reason="four went back")
    assert messages(lab) == []


def test_the_log_of_that_interval_is_shown_beside_a_bad_day(lab):
    create(lab, start=START, replicates=6)
    create_experiment(lab, "other", text=protocol_text())
    add_event(lab, "temperature", "door left open", value=27.5, date="2024-01-08")
    add_event(lab, "flour", "new lot", date="2023-11-01")
    add_event(lab, "humidity", value=20, date="2024-01-08", experiment="other")
    for day, value in ((3, 55), (5, 52), (9, 56.5)):
        add_event(lab, "humidity", value=value, date=f"2024-01-0{day}")
    for n in range(1, 7):
        add(lab, CLEAN | {"P": 150 + n}, str(n), date="2024-01-15")
    (message,) = messages(lab, "drift")
    assert message.startswith("Pupae ran 23% below the forecast across 6 bottles")
    assert message.endswith(
        "2024-01-08 temperature 27.5 (door left open) and humidity 52 to 56.5 in 3 readings."
    )
    assert [each.value for each in list_events(lab, "x")] == [None, 55, 52, 27.5, 56.5]
    (flag,) = resolve_flag(lab, "x", week=2, kind="drift", reason="latch mended")
    assert (flag.culture, messages(lab, "drift")) == (None, [])


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({}, "says nothing"),
        ({"value": float("nan")}, "not a reading"),
        ({"note": "a", "date": "1/2"}, "not a date"),
    ],
)
def test_a_bad_event_is_refused(lab, given, words):
    with pytest.raises(LabError, match=words):
        add_event(lab, "temperature", **given)
    assert list_events(lab) == []


def test_every_shipped_protocol_flags_900_animals_at_its_first_census(lab):
    for name in shipped_protocols():
        create_experiment(lab, name, name, seed=1)
        design = get_experiment(lab, name)
        protocol = design.protocol
        stages = [stage for stage in protocol.stage_names if protocol.counting_of(stage).from_census <= 1]
        counts = dict.fromkeys([*stages, "dead"], 0) | {stages[-1]: 900}
        flags = add_census(lab, name, next(iter(design.cultures)), counts, census=1).assessment.flags
        assert any(flag.about_counts and "900" in flag.message for flag in flags), name


def test_desharnais_counts_show_the_copied_row_and_the_impossible_pupae(lab, real_file):
    import_file(lab, "x", real_file("desharnais-1980-controls.csv"))
    fit(lab, "x", checks=False)
    assert places(list_flags(lab, "x")) == [("C", 6, "repeat"), ("B", 34, "balance")]


def test_nagys_fast_larvae_are_one_finding_and_adults_that_vanish_keep_their_flags(lab, real_file):
    import_file(lab, "x", real_file("nagy-lab-pilot.xlsx"), unit="census")
    flags = list_flags(lab, "x")
    (shared,) = (flag for flag in flags if flag.culture is None)
    assert "larvae that grow up faster than the model allows" in shared.message
    assert len(shared.covers) > 3 * len(flags)
    # 454 went back, and 267 live and 17 dead were found.
    assert ("0.5% Nb T2", 16, "balance") in places(flags)
