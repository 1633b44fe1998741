"""After a slip, a holiday or a dropped vial, the instruction is still right and the record still true."""

import datetime as dt

import pytest

import labdb
from labdb import Conflict, LabError
from labdb.lab.census import entry as entries
from labdb.lab.census.entry import undo_confirmation
from tests.builders import protocol_text
from tests.databases import only_sqlite

pytestmark = only_sqlite

MORTALITY = '{ rule = "adult-mortality", mu_a = 0.5 }'
RATES = MORTALITY + ', { rule = "adult-recruitment", c_pa = 0.05 }'
COUNTS = {"L": 100, "P": 50, "A": 90, "dead": 12}


def create(lab, rules, extra="", **options):
    labdb.create_experiment(lab, "e", text=protocol_text(rules, extra=extra), seed=1, **options)


def add(lab, week, culture="1", done=True, date=None, **counts):
    return labdb.add_census(lab, "e", culture, COUNTS | counts, week=week, done=done, date=date)


def conduct(lab):
    return [(flag.culture, flag.week, flag.message) for flag in labdb.list_flags(lab, "e", kind="protocol")]


@pytest.fixture(autouse=True)
def _ends_sound(lab):
    yield
    assert labdb.check_lab(lab).problems == []


class TestMedium:
    HABITATS = """
        [[treatments]]
        name = "small"
        replicates = 1
        rules = [{ rule = "habitat", repeat = [20, 10] }]
        [[treatments]]
        name = "big"
        replicates = 1
        rules = [{ rule = "habitat", repeat = [20, 60] }]
    """

    def test_it_travels_with_a_moved_census_and_is_flagged(self, lab):
        create(lab, RATES, self.HABITATS)
        add(lab, 2, P=200, A=100)
        moved = labdb.move_census(lab, "e", "1", "wrong bottle", week=2, to_culture="2")
        assert moved.census.medium_g == 10
        assert "given 10 g of medium, where 60 g was due" in moved.assessment.flags[0].message
        # 200 exp(-0.05 × 50 / 0.5) = 1.3 recruits, and 25 survivors.
        assert add(lab, 4, "2", A=200).census.returned["A"] == 26

    def test_it_is_swapped_with_the_counts(self, lab):
        create(lab, RATES, self.HABITATS)
        add(lab, 2, "1")
        add(lab, 2, "2", L=7)
        labdb.move_census(lab, "e", "1", "crossed", week=2, to_culture="2", swap=True)
        assert labdb.get_series(lab, "e").query("week == 2")["medium_g"].tolist() == [60, 10]

    def test_an_amended_amount_is_told_once(self, lab):
        create(lab, RATES)
        add(lab, 2)
        text = protocol_text(RATES).replace("medium_g = 20", "medium_g = 40")
        labdb.amend_experiment(lab, "e", text=text, week=4, reason="more flour")
        assert "in 40 g of medium" in add(lab, 4).census.instruction.order
        assert "medium" not in add(lab, 6).census.instruction.order

    def test_a_change_that_fell_on_a_missed_census_is_told_at_the_next(self, lab):
        create(lab, "")
        labdb.amend_experiment(lab, "e", text=protocol_text().replace("= 20", "= 40"), week=2, reason="more")
        labdb.miss_census(lab, "e", "1", "snow", week=2)
        assert "in 40 g of medium" in add(lab, 4).census.instruction.order

    @pytest.mark.parametrize("afterwards", [False, True])
    def test_what_was_really_given_drives_the_next_instruction(self, lab, afterwards):
        create(lab, RATES)
        add(lab, 2, P=200, done=afterwards)
        say = labdb.correct_census if afterwards else labdb.confirm_census
        with pytest.raises(LabError, match="needs a reason"):
            say(lab, "e", "1", week=2, medium_g=40, reason="")
        with pytest.raises(LabError, match="not an amount of medium"):
            say(lab, "e", "1", week=2, medium_g="nan", reason="x")
        assert say(lab, "e", "1", week=2, medium_g="40 g", reason="the big scoop").census.medium_g == 40
        assert "40 g" in labdb.get_history(lab, "e", "1", week=2)[-1].detail
        # 200 exp(-0.05 × 50 / 2) = 57.3 recruits, and 25 survivors.
        assert add(lab, 4).census.instruction.order.endswith("82 adults in 20 g of medium.")

    def test_it_lasts_after_an_import(self, lab):
        rows = ["Bottle,Week,Larvae,Pupae,Adults,mua,cpa,medium", "1,0,250,5,100,0.5,0.05,40"]
        rows += ["1,2,10,200,50,0.5,0.05,40", "1,4,220,8,82,0.5,0.05,40"]
        labdb.import_file(lab, "e", "\n".join(rows).encode(), name="a.csv")
        assert add(lab, 6, P=200, A=88).census.medium_g == 40
        # 200 exp(-0.05 × 42 / 2) = 70.0 recruits, and 21 survivors.
        assert add(lab, 8, A=220).census.returned["A"] == 91


class TestRings:
    @pytest.fixture
    def lab(self, lab):
        text = 'name = "r"\nstages = ["A"]\ncensuses = 9\nreplicates = 4\nring_size = 4\nstart = { A = 50 }\n'
        labdb.create_experiment(lab, "e", text=text + 'rules = [{ rule = "migration" }]', seed=1)
        return lab

    def count(self, lab, **adults):
        return [
            labdb.add_census(lab, "e", name[1], {"A": count}, census=1) for name, count in adults.items()
        ][-1]

    def confirm(self, lab, vials):
        return [labdb.confirm_census(lab, "e", vial, census=1).census.returned["A"] for vial in vials]

    def partners(self, lab, vial):
        return {move.vial for move in labdb.get_census(lab, "e", vial, census=1).census.instruction.moves}

    @pytest.mark.parametrize("confirmed", ["123", "1"])
    def test_a_vial_found_after_the_moves_began_has_none_and_says_so(self, lab, confirmed):
        self.count(lab, v1=90, v2=70, v3=45)
        labdb.mark_culture(lab, "e", "4", "lost", "gone")
        returned = self.confirm(lab, confirmed)
        labdb.mark_culture(lab, "e", "4", "active", "found")
        assert self.count(lab, v4=100).census.instruction.order == "Return 100 adults."
        assert returned + self.confirm(lab, "1234".removeprefix(confirmed)) == [87, 70, 48, 100]
        ((vial, _, message),) = conduct(lab)
        assert (vial, "vials 1 and 3 were settled without" in message) == ("4", True)
        assert labdb.check_lab(lab).warnings == []

    def test_a_vial_voided_and_entered_again_keeps_to_the_moves_that_were_given(self, lab):
        self.count(lab, v1=90, v2=70, v3=45, v4=10)
        self.confirm(lab, "1")
        labdb.void_census(lab, "e", "2", "typo", census=1)
        assert {vial for vial, _, message in conduct(lab) if "do not add up" in message} == set()
        self.count(lab, v2=30)
        # It still sends 2 each way, and takes in 3 and 1.
        assert self.confirm(lab, "234") == [30, 45, 14]
        assert [vial for vial, _, _ in conduct(lab)] == ["2"]
        assert labdb.check_lab(lab).warnings == []

    def test_the_ring_closes_over_a_vial_dropped_while_it_waits(self, lab):
        self.count(lab, v1=90, v2=70)
        labdb.mark_culture(lab, "e", "1", "lost", "dropped", census=1)
        last = self.count(lab, v3=45, v4=45)
        assert [census.culture for census in last.released] == ["2", "3"]
        assert self.confirm(lab, "234") == [68, 46, 46]
        assert [remark.cause for remark in labdb.get_census(lab, "e", "1", census=1).remarks] == ["stopped"]
        assert labdb.close_experiment(lab, "e").closed

    def test_the_moves_of_a_vial_lost_after_making_them_stand(self, lab):
        self.count(lab, v1=45, v2=70, v3=90, v4=45)
        self.confirm(lab, "3")
        labdb.mark_culture(lab, "e", "3", "lost", "dropped", census=1)
        assert self.confirm(lab, "124") == [46, 70, 47]
        assert (conduct(lab), labdb.check_lab(lab).warnings) == ([], [])

    @pytest.mark.parametrize("how", ["lost", "missed"])
    def test_a_vial_gone_between_two_confirmations_gets_no_more_and_the_loss_is_flagged(self, lab, how):
        self.count(lab, v1=90, v2=70, v3=45, v4=45)
        self.confirm(lab, "1")
        if how == "lost":
            labdb.mark_culture(lab, "e", "4", "lost", "dropped", census=1)
        else:
            labdb.void_census(lab, "e", "4", "another ring's", census=1)
            labdb.miss_census(lab, "e", "4", "not found", census=1)
        assert (self.partners(lab, "2"), self.partners(lab, "3")) == ({"1", "3"}, {"2"})
        self.confirm(lab, "23")
        # Vial 1 sent it 3, and took in 1.
        (warning,) = labdb.check_lab(lab).warnings
        assert "2 adults more sent than taken in" in warning
        assert [vial for vial, _, message in conduct(lab) if "do not add up" in message] == ["1"]

    def test_a_departure_is_flagged_on_the_vial_and_its_neighbours_until_they_agree(self, lab):
        self.count(lab, v1=90, v2=70, v3=45, v4=45)
        self.confirm(lab, "234")
        labdb.confirm_census(lab, "e", "1", census=1, adjust={"A": -2}, reason="sent one too few")
        assert [vial for vial, _, message in conduct(lab) if "do not add up" in message] == ["1", "2", "4"]
        labdb.confirm_census(lab, "e", "2", census=1, adjust={"A": -1}, reason="so one fewer came")
        assert labdb.check_lab(lab).warnings == []

    def test_nobody_exchanges_with_a_vial_that_was_put_away_before_its_ring_was_counted(self, lab):
        self.count(lab, v1=90)
        labdb.confirm_census(lab, "e", "1", census=1, adjust={"A": 0}, reason="could not wait")
        self.count(lab, v2=70, v3=45, v4=45)
        assert self.confirm(lab, "234") == [68, 46, 46]

    def test_undoing_the_only_confirmation_lets_the_moves_follow_the_counts_again(self, lab):
        self.count(lab, v1=90, v2=70, v3=45, v4=45)
        self.confirm(lab, "1")
        undo_confirmation(lab, "e", "1", census=1)
        labdb.recount_census(lab, "e", "2", {"A": 7}, census=1)
        assert self.confirm(lab, "1234") == [85, 11, 44, 47]


class TestOrderOfEntry:
    @pytest.mark.parametrize("days", [(14, 21, 27), (15, 21, 30), (21, 14, 27), (42, 35, 14)])
    def test_a_one_off_rule_fires_once_on_irregular_days(self, lab, days):
        create(lab, '{ rule = "perturbation", add = { A = 100 }, at_weeks = [2] }', "irregular = true")
        entered = [labdb.add_census(lab, "e", "1", COUNTS, day=day, done=True) for day in days]
        assert [entry.census.adjustment for entry in entered] == [{"A": 100}, {}, {}]

    def test_a_later_census_that_lacks_a_count_blocks_no_earlier_one(self, lab):
        create(lab, MORTALITY)
        labdb.add_census(lab, "e", "1", {"L": 100, "P": 50, "A": 60}, week=4)
        assert add(lab, 2).census.returned["A"] == 52
        later = labdb.get_census(lab, "e", "1", week=4).census
        assert (later.prescribed, "dead adults" in later.instruction.order) == (None, True)
        # 60 live + 2 dead - 26 deaths due.
        assert labdb.recount_census(lab, "e", "1", {"dead": 2}, week=4).to_json()["returned"]["A"] == 36

    def test_a_census_moves_to_a_place_whose_rule_lacks_one_of_its_counts(self, lab):
        create(lab, MORTALITY)
        labdb.add_census(lab, "e", "1", {"L": 100, "P": 50, "A": 60}, week=4)
        moved = labdb.move_census(lab, "e", "1", "wrong week", week=4, to={"week": 2}).census
        assert (moved.week, moved.prescribed, moved.counted["A"]) == (2, None, 60)

    def test_rules_that_need_no_past_are_still_told_and_recorded(self, lab):
        create(lab, MORTALITY + ', { rule = "perturbation", set = { L = 0, P = 0 }, at_weeks = [4] }')
        labdb.miss_census(lab, "e", "1", "ill", week=2)
        assert "100 larvae" in add(lab, 4).census.instruction.order
        done = labdb.confirm_census(lab, "e", "1", week=4, adjust={"A": -40}, reason="as the scientist said")
        assert done.census.returned == {"L": 0, "P": 0, "A": 50}

    @pytest.mark.parametrize(("policy", "adults"), [("once", 52), ("compound", 27)])
    def test_the_protocol_can_say_what_to_do_after_a_missed_census(self, lab, policy, adults):
        create(lab, MORTALITY, f'after_missed = "{policy}"')
        labdb.miss_census(lab, "e", "1", "ill", week=2)
        # 90 live + 12 dead, less the 50 or 75 of 100 that are due to have died.
        assert add(lab, 4, done=False).to_json()["returned"]["A"] == adults
        # Its sheet turns up after all.
        add(lab, 2, A=60)
        assert "Week 2 has been changed since" in conduct(lab)[-1][2]

    @pytest.mark.parametrize("change", ["void", "correct"])
    def test_correcting_one_stage_changes_no_other(self, lab, change):
        create(lab, MORTALITY)
        add(lab, 2)
        assert add(lab, 4).census.imposed["A"] == 76
        if change == "void":
            labdb.void_census(lab, "e", "1", "to be typed again", week=2)
        else:
            labdb.correct_census(lab, "e", "1", {"A": 120}, week=2, reason="typo")
        census = labdb.correct_census(lab, "e", "1", {"L": 101}, week=4, reason="typo").census
        assert census.imposed == census.returned == {"L": 101, "P": 50, "A": 76}


class TestDates:
    def test_a_count_on_the_next_censuss_date_and_a_second_on_one_day_are_flagged(self, lab):
        create(lab, MORTALITY, start="2026-01-05")
        for week in (2, 4):
            add(lab, week, date="2026-02-02")
        first, second = conduct(lab)
        assert (first[1], "If week 2 was missed and this is week 4's count" in first[2]) == (2, True)
        assert (second[1], "second census on 2026-02-02" in second[2]) == (4, True)

    def test_a_count_late_by_less_than_an_interval_is_only_late(self, lab):
        create(lab, MORTALITY, start="2026-01-05")
        add(lab, 2, date="2026-02-01")
        assert conduct(lab) == [("1", 2, "Counted on 2026-02-01, 13 days after it was due on 2026-01-19.")]

    def test_a_bottle_scanned_twice_on_its_own_day_is_flagged(self, lab):
        create(lab, MORTALITY, start=dt.date.today() - dt.timedelta(days=14))
        add(lab, 2)
        assert any("second census" in flag.message for flag in add(lab, 4, done=False).assessment.flags)


class TestAnEnterIsNotAReading:
    @pytest.fixture
    def lab(self, lab):
        create(lab, MORTALITY)
        return lab

    def test_a_confirmation_is_undone_by_a_new_revision(self, lab):
        done = add(lab, 2).census
        with pytest.raises(LabError, match="needs a reason"):
            undo_confirmation(lab.as_user("other"), "e", "1", week=2)
        undone = undo_confirmation(lab, "e", "1", week=2, revision=done.revision).census
        assert (undone.status, undone.revision, undone.instruction) == ("pending", 2, done.instruction)
        assert (undone.adjustment, undone.returned["A"]) == (None, None)
        assert labdb.get_history(lab, "e", "1", week=2)[-1].detail == "not done after all: A -38"
        with pytest.raises(Conflict, match="nothing to undo"):
            undo_confirmation(lab, "e", "1", week=2)

    def test_an_old_confirmation_needs_a_reason_and_a_corrected_one_a_correction(self, lab, monkeypatch):
        add(lab, 2)
        monkeypatch.setattr(entries, "UNDO_WINDOW", dt.timedelta(0))
        with pytest.raises(LabError, match="needs a reason"):
            undo_confirmation(lab, "e", "1", week=2)
        labdb.correct_census(lab, "e", "1", {"L": 5}, week=2, reason="typo")
        with pytest.raises(Conflict, match="it was corrected"):
            undo_confirmation(lab, "e", "1", week=2, reason="never done")

    @pytest.mark.parametrize("other", [{"counts": COUNTS | {"L": 9}}, {"culture": "2"}, {"done": True}])
    def test_a_request_key_cannot_be_used_for_another_body(self, lab, other):
        body = {"experiment": "e", "culture": "1", "counts": COUNTS, "week": 2, "request": "key"}
        labdb.add_census(lab, **body)
        with pytest.raises(Conflict) as refusal:
            labdb.add_census(lab, **body | other)
        assert refusal.value.cause == "request-reused"
        with pytest.raises(Conflict, match="used for something else"):
            labdb.confirm_census(lab, "e", "1", week=2, request="key")

    def test_a_refused_request_leaves_its_key_free(self, lab):
        with pytest.raises(LabError, match="negative"):
            labdb.add_census(lab, "e", "1", COUNTS | {"L": -1}, week=2, request="key")
        assert labdb.add_census(lab, "e", "1", COUNTS, week=2, request="key").census.revision == 1

    @pytest.mark.parametrize("scan", ["labdb/e/2", "LABDB/E/2", "labdb-e-2", "mites labdb/e/2"])
    def test_a_scanned_label_is_no_note_and_no_reason(self, lab, scan):
        for attempt in (
            lambda: labdb.add_census(lab, "e", "1", COUNTS, week=2, note=scan),
            lambda: labdb.miss_census(lab, "e", "1", scan, week=2),
            lambda: labdb.accept_flag(lab, "e", "1", week=2, reason=scan),
        ):
            with pytest.raises(LabError, match="bottle's label"):
                attempt()


def test_a_culture_that_has_died_out_says_so_and_that_stock_would_found_it_anew(lab):
    create(lab, '{ rule = "perturbation", add = { A = 3 }, at_weeks = [4] }')
    (remark,) = add(lab, 2, L=0, P=0, A=0).remarks
    assert remark == "No live animals were counted: this culture has died out."
    (remark,) = add(lab, 4, L=0, P=0, A=0, done=False).remarks
    assert remark.endswith("Adding 3 adults from stock would found it anew.")
    assert add(lab, 2, "2", L=None, P=0, A=0).remarks == []
