"""Estimated counts, repeat counts, each sex's own dead, and measurements."""

import pandas as pd
import pytest

import labdb
from labdb import Conflict, LabError
from labdb.experiment.remarks import drawn_for_repeat
from labdb.lab.census.grid import add_grid
from labdb.lab.census.repeating import choose_count, get_counting_error, repeat_census
from labdb.report.sections.counting import counting_sections
from tests.databases import only_sqlite

pytestmark = only_sqlite

WEIGHED = "0.3259g/0.1309g*50"
HARVEST = 'rules = [{ rule = "cull", stage = "A", share = 0.5 }]'
MASS = 'measurements = [{ name = "mass", unit = "mg", min = 1, max = 5 }]'


def create(lab, *lines, stages='"A"'):
    start = ", ".join(f"{stage} = 100" for stage in stages.split(", "))
    head = f'name = "p"\nstages = [{stages}]\nreplicates = 5\nstart = {{ {start} }}\n'
    return labdb.create_experiment(lab, "e", text=head + "\n".join(lines), seed=1)


def add(lab, census=1, culture="1", done=False, **counts):
    return labdb.add_census(lab, "e", culture, counts, census=census, done=done)


def causes(entry):
    return [flag.cause for flag in entry.assessment.flags if flag.kind in ("counting", "protocol")]


@pytest.fixture(autouse=True)
def _ends_sound(lab):
    yield
    assert labdb.check_lab(lab).problems == []


class TestEstimates:
    def test_the_counted_state_is_whole_and_the_estimate_is_kept_beside_it(self, lab):
        create(lab)
        shown = add(lab, A=WEIGHED).to_json()
        assert shown["counted"]["A"] == 124
        assert shown["estimates"] == {"A": pytest.approx({"value": 124.48, "se": 1.63}, abs=0.005)}
        assert (shown["readings"], "an estimate" in shown["remarks"][0]) == ({"A": WEIGHED}, True)
        assert labdb.get_history(lab, "e", "1")[-1].detail.startswith(f"A ~124; A from {WEIGHED}")
        frame = labdb.get_series(lab, "e", ["1"])
        assert (frame["A_estimate"][0] is pd.NA, round(frame["A_se"][1], 2)) == (True, 1.63)

    def test_a_removal_is_told_in_grams_and_the_grams_are_recorded(self, lab):
        create(lab, HARVEST)
        census = add(lab, A=WEIGHED, done=True).census
        assert "Remove 62 adults." in census.instruction.order
        assert "set the 50 counted adults aside, take out 0.1623 g" in census.instruction.order
        assert census.instruction.steps[-1].endswith("1.44 adults taken, and 0.55 left")
        assert census.taken_g == {"A": 0.1623}
        assert labdb.get_series(lab, "e", ["1"], state="returned")["A_se"][1] == pytest.approx(
            0.55, abs=0.005
        )

    @pytest.mark.parametrize(
        ("share", "words"), [(0.2, "25 adults out by hand"), (0.9, "12 adults to keep by")]
    )
    def test_few_animals_are_counted_by_hand(self, lab, share, words):
        create(lab, HARVEST.replace("0.5", str(share)))
        census = add(lab, A=WEIGHED, done=True).census
        assert (words in census.instruction.order, census.taken_g) == (True, {})

    def test_the_grams_really_taken_need_a_reason_only_beyond_the_weighings_own_error(self, lab):
        create(lab, HARVEST)
        add(lab, A=WEIGHED)
        with pytest.raises(LabError, match="needs a reason"):
            labdb.confirm_census(lab, "e", "1", census=1, adjust={"A": "-0.2g"})
        entry = labdb.confirm_census(lab, "e", "1", census=1, adjust={"A": "-0.165g"})
        # 0.165 g at 2.618 mg each is 63.0 animals.
        assert (entry.census.returned, entry.census.taken_g, causes(entry)) == ({"A": 61}, {"A": 0.165}, [])

    def test_corrected_readings_make_the_same_grams_another_number(self, lab):
        create(lab, HARVEST)
        add(lab, A=WEIGHED, done=True)
        counts = {"A": "0.3259g/0.1039g*50"}
        census = labdb.correct_census(
            lab, "e", "1", counts, census=1, keep="adjustment", reason="swapped"
        ).census
        # At 2.078 mg each, 156.8 were there and 78.1 taken.
        assert (census.counted, census.returned) == ({"A": 157}, {"A": 79})

    def test_a_hand_count_replaces_an_estimate_and_a_move_keeps_one(self, lab):
        create(lab)
        add(lab, A="63/25%")
        moved = labdb.move_census(lab, "e", "1", "label", census=1, to_culture="2").census
        assert moved.estimates["A"].value == 252
        assert labdb.recount_census(lab, "e", "2", {"A": 252}, census=1).census.estimates == {}

    def test_a_mean_weight_far_from_the_cultures_own_is_flagged(self, lab):
        create(lab)
        for census, grams in enumerate(["0.1309", "0.1120"], 1):
            assert causes(add(lab, census, A=f"0.3259g/{grams}g*50", done=True)) == []
        entry = add(lab, 3, A="0.3259g/0.0608g*50")
        assert causes(entry) == ["mean-weight"]
        assert "1.22 mg each, where this culture's usually weigh 2.43 mg" in entry.assessment.flags[0].message

    def test_a_first_weighing_is_held_against_the_other_cultures(self, lab):
        create(lab)
        for culture in "123":
            add(lab, 1, culture, A=f"0.3{culture}g/0.1309g*50")
        assert causes(add(lab, 1, "4", A="0.3259g/0.0608g*50")) == ["mean-weight"]

    @pytest.mark.parametrize(
        ("typed", "flagged"), [(WEIGHED, False), ("0.2g/0.1309g*50", True), ("63/25%", True), ("124", False)]
    )
    def test_an_estimate_outside_the_protocols_limits_is_saved_and_flagged(self, lab, typed, flagged):
        create(lab, 'counting = { A = { method = "weight", above = 100 } }')
        assert causes(add(lab, A=typed)) == ["counting-method"] * flagged


class TestRepeats:
    @pytest.fixture
    def lab(self, lab):
        create(lab, HARVEST, "repeat_share = 0.3")
        add(lab, A=100)
        return lab

    def test_the_first_count_drives_the_instruction_until_a_person_chooses(self, lab):
        entry = repeat_census(lab, "e", "1", {"A": 120}, census=1, counted_by="Ben")
        assert (entry.census.prescribed, causes(entry)) == ({"A": -50}, ["disagreement"])
        assert entry.assessment.flags[0].about_counts
        entry = choose_count(lab, "e", "1", 2, census=1)
        assert (entry.census.prescribed, entry.census.counted_by, causes(entry)) == ({"A": -60}, "Ben", [])
        assert entry.remarks == ["Also counted by tech: A 100 (in use: A 120)."]
        assert labdb.get_series(lab, "e", ["1"])["A_repeat"][1] == 100

    def test_keeping_the_first_settles_it_and_a_close_count_needs_no_choice(self, lab):
        assert causes(repeat_census(lab, "e", "1", {"A": 104}, census=1)) == []
        repeat_census(lab, "e", "1", {"A": 120}, census=1)
        assert causes(choose_count(lab, "e", "1", 1, census=1)) == []
        with pytest.raises(Conflict, match="chosen already"):
            choose_count(lab, "e", "1", 1, census=1)
        with pytest.raises(LabError, match="from 1, which is in use, to 3"):
            choose_count(lab, "e", "1", 4, census=1)

    def test_an_instruction_read_before_the_disagreement_is_not_confirmed(self, lab):
        repeat_census(lab.as_user("Ben"), "e", "1", {"A": 120}, census=1)
        with pytest.raises(Conflict, match="changed by Ben"):
            labdb.confirm_census(lab, "e", "1", census=1, revision=1)

    def test_choosing_after_the_confirmation_is_a_correction(self, lab):
        labdb.confirm_census(lab, "e", "1", census=1)
        repeat_census(lab, "e", "1", {"A": 120}, census=1)
        with pytest.raises(LabError, match="needs a reason"):
            choose_count(lab, "e", "1", 2, census=1)
        census = choose_count(lab, "e", "1", 2, census=1, keep="returned", reason="a pile was missed").census
        assert (census.counted, census.returned) == ({"A": 120}, {"A": 50})

    def test_a_recount_keeps_all_three_counts_for_the_counting_error(self, lab):
        repeat_census(lab, "e", "1", {"A": 120}, census=1)
        assert causes(labdb.recount_census(lab, "e", "1", {"A": 110}, census=1)) == []
        (error,) = get_counting_error(lab, "e").stages
        # The standard deviation of 100, 110 and 120 is 10.
        assert (error.trays, error.cv) == (1, pytest.approx(10 / 110))
        (section,) = counting_sections(labdb.load_record(lab, "e"))
        assert section.findings == ["Repeat counts put the error of one count at 9.1% for adults."]

    def test_the_protocols_share_of_trays_is_drawn_until_they_have_a_second_count(self, lab):
        experiment = labdb.get_experiment(lab, "e")
        drawn = [day for day in range(14, 28_014, 14) if drawn_for_repeat(experiment, "2", day)]
        # Three standard errors of a share of 2,000.
        assert len(drawn) / 2000 == pytest.approx(0.3, abs=0.031)
        assert labdb.add_census(lab, "e", "2", {"A": 80}, day=drawn[0]).repeat_wanted
        assert not repeat_census(lab, "e", "2", {"A": 80}, day=drawn[0]).repeat_wanted

    def test_a_sheet_typed_twice_shows_any_slip_and_is_no_evidence_of_counting_error(self, lab):
        add_grid(lab, "e", 14, {"2": {"A": "81"}})
        for _ in range(2):
            grid = add_grid(lab.as_user("Ben"), "e", 14, {"1": {"A": "100"}, "2": {"A": "80"}}, again="sheet")
        assert [causes(entry) for entry in grid.entries.values()] == [[], ["disagreement"]]
        assert len(grid.entries["2"].census.repeats) == 1
        assert get_counting_error(lab, "e").stages == []
        assert (
            "no census"
            in add_grid(lab, "e", 14, {"3": {"A": "5"}}, again="sheet", preview=True).problems["3"]
        )
        census = choose_count(lab, "e", "2", 2, census=1).census
        assert (census.counted, census.counted_by) == ({"A": 80}, "tech")


def test_each_sex_has_its_own_dead(lab):
    rules = 'rules = [{ rule = "adult-mortality", stage = "F", mu_a = 0.5 }]'
    create(lab, 'dead_by_stage = ["F", "M"]', rules, stages='"F", "M"')
    # 90 live + 12 dead - 50 deaths due.
    assert add(lab, F=90, M=70, dead_F=12, dead_M=30, done=True).census.returned == {"F": 52, "M": 70}
    census = labdb.correct_census(lab, "e", "1", {"dead_F": 2}, census=1, reason="misread").census
    assert census.imposed == {"F": 42, "M": 70}
    assert labdb.get_series(lab, "e", ["1"]).loc[1, ["dead_F", "dead_M"]].tolist() == [2, 30]


def test_measurements_are_kept_with_their_unit_checked_and_corrected(lab):
    create(lab, MASS)
    entry = add(lab, A=90, mass="26 mg", done=True)
    assert (entry.to_json()["measurements"], causes(entry)) == (
        {"mass": {"value": 26, "unit": "mg"}},
        ["measurement"],
    )
    assert causes(labdb.correct_census(lab, "e", "1", {"mass": 2.6}, census=1, reason="the point")) == []
    assert labdb.get_history(lab, "e", "1")[-1].detail == "mass 26 mg → 2.6 mg"
    frame = labdb.get_series(lab, "e", ["1"])
    assert (frame["mass"][1], frame.attrs["units"]) == (2.6, {"mass": "mg"})
    (section,) = counting_sections(labdb.load_record(lab, "e"))
    assert section.parts[0].rows == [["mass", "mg", "control", 1, 2.6, None, 2.6, 2.6]]


def test_the_grid_takes_estimates_and_measurements_and_tells_another_row_from_a_resent_one(lab):
    create(lab, MASS)
    rows = {"1": {"A": WEIGHED, "mass": "2.6"}, "2": {"A": "63/25%", "mass": ""}}
    for _ in range(2):
        stored = {name: entry.census for name, entry in add_grid(lab, "e", 14, rows).entries.items()}
    assert (stored["1"].measurements["mass"].value, stored["2"].counts_in_symbols()) == (2.6, "A ~252")
    with pytest.raises(LabError, match=r"^Culture 1: Culture 1 already has"):
        add_grid(lab, "e", 14, {"1": {"A": WEIGHED, "mass": "2.7"}})
