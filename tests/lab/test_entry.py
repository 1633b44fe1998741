import datetime as dt

import pandas as pd
import pytest

import labdb
from labdb import LabError
from tests.builders import BOTH_RATES, IN_BOX, protocol_text

FIRST = {"L": 4, "P": 200, "A": 103, "dead": 1}
RING = 'name = "ring"\nstages = ["A"]\ncensuses = 3\nreplicates = 4\nring_size = 4\nstart = { A = 16 }\n'
RING += 'rules = [{ rule = "migration" }]'


@pytest.fixture
def lab(lab):
    labdb.create_experiment(lab, "x", text=protocol_text(f"{BOTH_RATES}, {IN_BOX}"), start="2026-01-05")
    return lab


def stored(lab, culture="1", experiment="x"):
    return labdb.load_record(lab, experiment).series[culture]


def test_ten_censuses_agree_with_a_hand_calculation(lab):
    by_hand = [
        # L, P, live; then S = 0.04 A0, R = P0 exp(-0.35 A0), the box, and the adults to return
        (4, 200, 103, 4),  # 4 + 0; A 4 is outside
        (37, 3, 198, 49),  # 0.16 + 49.32
        (142, 30, 51, 5),  # 1.96 + 0; inside: + 3
        (4, 113, 34, 5),  # 0.2 + 5.21
        (45, 2, 115, 20),  # 0.2 + 19.64
        (151, 36, 21, 1),  # 0.8 + 0.002; L 151 is outside
        (1, 120, 36, 25),  # 0.04 + 25.37
        (150, 1, 131, 4),  # 1 + 0.02; inside: + 3
        (3, 118, 5, 3),  # 0.16 + 0.25; inside: + 3
        (30, 2, 119, 41),  # 0.12 + 41.29
    ]
    for number, (larvae, pupae, live, adults) in enumerate(by_hand, 1):
        entry = labdb.add_census(lab, "x", "1", {"L": larvae, "P": pupae, "A": live}, census=number)
        assert entry.to_json()["adjust"] == {"A": adults - live}
        done = labdb.confirm_census(lab, "x", "1", week=2 * number).census
        assert done.returned == {"L": larvae, "P": pupae, "A": adults}


def test_week_0_is_made_from_the_start(lab):
    (start,) = stored(lab)
    assert (start.week, start.date, start.returned) == (0, dt.date(2026, 1, 5), {"L": 250, "P": 5, "A": 100})


def test_the_next_census_asks_for_the_confirmation_first(lab):
    labdb.add_census(lab, "x", "1", FIRST, week=2)
    assert stored(lab)[1].to_json()["returned"] is None
    with pytest.raises(LabError, match="at week 2 is not confirmed"):
        labdb.add_census(lab, "x", "1", FIRST, week=4)


def test_what_was_really_done_needs_a_reason_and_starts_the_next_interval(lab):
    labdb.add_census(lab, "x", "1", FIRST, week=2)
    with pytest.raises(LabError, match="needs a reason"):
        labdb.confirm_census(lab, "x", "1", week=2, adjust={"A": -98})
    with pytest.raises(LabError, match="would leave -1"):
        labdb.confirm_census(lab, "x", "1", week=2, adjust={"A": -104}, reason="slip")
    done = labdb.confirm_census(lab, "x", "1", week=2, adjust={"A": -98}, reason="one hid").census
    assert (done.instruction.adjust, done.adjustment) == ({"A": -99}, {"A": -98})
    assert (done.imposed["A"], done.returned["A"]) == (4, 5)
    # 200 exp(-0.35 × 5) = 34.8
    assert labdb.add_census(lab, "x", "1", FIRST, week=4).census.imposed["A"] == 35


@pytest.mark.parametrize("marked", [True, False])
def test_after_a_missed_census_counts_are_saved_and_a_person_says_what_they_did(lab, marked):
    if marked:
        labdb.miss_census(lab, "x", "1", "snow", week=2)
    entry = labdb.add_census(lab, "x", "1", FIRST, week=4, done=True)
    assert (entry.census.status, entry.to_json()["adjust"]) == ("pending", None)
    assert "missed" in entry.census.instruction.order
    with pytest.raises(LabError, match="no instruction to confirm"):
        labdb.confirm_census(lab, "x", "1", week=4)
    labdb.confirm_census(lab, "x", "1", week=4, adjust={"A": -99}, reason="as usual")
    assert labdb.add_census(lab, "x", "1", FIRST, week=6).census.imposed["A"] == 49


def test_a_sheet_typed_in_late_releases_the_instruction_that_lacked_it(lab):
    labdb.add_census(lab, "x", "1", FIRST, week=4)
    entry = labdb.add_census(lab, "x", "1", FIRST, week=2, done=True, date="2026-01-19", counted_by="Zoë")
    assert (entry.census.date, entry.census.counted_by, entry.census.user) == (
        dt.date(2026, 1, 19),
        "Zoë",
        "tech",
    )
    assert [each.instruction.returned["A"] for each in entry.released] == [49]


@pytest.mark.parametrize(
    ("culture", "counts", "options", "message"),
    [
        ("1", FIRST | {"L": -1}, {"week": 2}, "negative"),
        ("1", FIRST | {"L": 1.5}, {"week": 2}, "whole number"),
        ("1", FIRST | {"L": 10**7}, {"week": 2}, "more than a bottle holds"),
        ("1", FIRST | {"Q": 1}, {"week": 2}, "no stage 'Q'"),
        ("01", FIRST, {"week": 2}, "Did you mean '1'"),
        ("1", FIRST, {"week": 3}, "off the schedule"),
        ("1", FIRST, {"week": 0}, "already has a census"),
        ("1", {"L": 4, "P": 200}, {"week": 2}, "needs the count of adults"),
        ("1", {}, {"week": 2}, "No count"),
        ("1", FIRST, {"week": 2, "date": "01/02/2026"}, "year-month-day"),
        ("1", FIRST, {"week": 2, "note": "\x1b[2J"}, "cannot be printed"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(lab, culture, counts, options, message):
    before = labdb.get_history(lab, "x")
    with pytest.raises(LabError, match=message):
        labdb.add_census(lab, "x", culture, counts, **options)
    assert labdb.get_history(lab, "x") == before


def test_a_resent_request_records_once_and_another_is_shown_the_first(lab):
    for _ in range(2):
        labdb.add_census(lab, "x", "1", FIRST, week=2, request="a")
    for _ in range(2):
        assert labdb.confirm_census(lab, "x", "1", week=2, request="b").census.revision == 2
    with pytest.raises(labdb.Conflict, match="entered by tech: L 4, P 200"):
        labdb.add_census(lab.as_user("other"), "x", "1", FIRST, week=2, request="c")


def test_an_instruction_that_changed_since_it_was_read_is_not_confirmed(lab):
    seen = labdb.add_census(lab, "x", "1", FIRST, week=2).census
    labdb.recount_census(lab.as_user("other"), "x", "1", {"A": 101}, week=2)
    with pytest.raises(LabError, match="changed by other"):
        labdb.confirm_census(lab, "x", "1", week=2, revision=seen.revision)


def test_series_come_as_frames_in_which_missing_is_not_zero(lab):
    labdb.add_census(lab, "x", "1", {"L": 4, "A": 103}, week=2, done=True)
    counted, returned = (labdb.get_series(lab, "x", ["1"], state=state) for state in ("counted", "returned"))
    assert counted[["week", "L", "A"]].to_numpy().tolist() == [[0, 250, 100], [2, 4, 103]]
    assert counted["P"][1] is pd.NA
    assert returned["A"].tolist() == [100, 4]


class TestRings:
    @pytest.fixture
    def lab(self, lab):
        labdb.create_experiment(lab, "r", text=RING)
        for vial, adults in (("1", 45), ("2", 90), ("3", 10)):
            entry = labdb.add_census(lab, "r", vial, {"A": adults}, census=1, done=True)
        assert (entry.census.status, entry.to_json()["waiting_for"]) == ("waiting", ["4"])
        return lab

    def due(self, lab):
        return [
            s[1].instruction.returned["A"]
            for s in labdb.load_record(lab, "r").series.values()
            if s[1:] and s[1].instruction
        ]

    def test_the_last_count_gives_every_vial_its_moves(self, lab):
        entry = labdb.add_census(lab, "r", "4", {"A": 70}, census=1)
        assert [each.culture for each in entry.released] == ["1", "2", "3"]
        assert self.due(lab) == [45 - 2 + 3 + 2, 90 - 6 + 1, 10 + 3 + 2, 70 - 4 + 1]

    def test_a_recount_changes_the_neighbours_moves(self, lab):
        labdb.add_census(lab, "r", "4", {"A": 70}, census=1)
        labdb.recount_census(lab, "r", "2", {"A": 9}, census=1)
        assert self.due(lab) == [45 - 2 + 2, 9 + 1, 10 + 2, 70 - 4 + 1]

    def test_moves_that_have_begun_do_not_change(self, lab):
        labdb.add_census(lab, "r", "4", {"A": 70}, census=1, done=True)
        with pytest.raises(LabError, match="made already"):
            labdb.recount_census(lab, "r", "2", {"A": 9}, census=1)
        assert labdb.recount_census(lab, "r", "2", {"A": 91}, census=1).to_json()["adjust"] == {"A": -5}

    def test_nothing_is_sent_to_a_vial_lost_before_the_moves(self, lab):
        labdb.add_census(lab, "r", "4", {"A": 70}, census=1)
        labdb.mark_culture(lab, "r", "4", "lost", "dropped", census=1)
        assert self.due(lab) == [45 - 2 + 3, 90 - 6 + 1, 10 + 3 + 1, 70]

    @pytest.mark.parametrize("how", ["lost", "missed"])
    def test_the_ring_closes_over_a_gap(self, lab, how):
        if how == "lost":
            labdb.mark_culture(lab, "r", "4", "lost", "dropped")
        else:
            labdb.miss_census(lab, "r", "4", "mislaid", census=1)
        assert self.due(lab) == [45 - 2 + 3, 90 - 6 + 1, 10 + 3 + 1]


def test_the_medium_is_told_even_where_nothing_can_be_prescribed(lab):
    rules = f'{BOTH_RATES}, {{ rule = "habitat", repeat = [32, 8] }}'
    labdb.create_experiment(lab, "varying", text=protocol_text(rules))
    census = labdb.add_census(lab, "varying", "1", FIRST, week=4).census
    assert (census.instruction.adjust, census.medium_g) == (None, 32)
    assert census.instruction.order.endswith("the medium is to be 32 g.")
