from dataclasses import replace

import pytest

from labdb.errors import NotFound
from labdb.experiment import lifecycle
from labdb.lab.analysis.simulation import rehearse, store_rehearsal
from labdb.lab.census.corrections import correct_census, move_census
from labdb.lab.census.entry import add_census
from labdb.lab.cultures import mark_culture
from labdb.lab.experiments import create_experiment
from labdb.lab.importing.exporting import export_data
from labdb.lab.importing.import_file import import_file
from labdb.lab.maintenance.integrity import check_lab
from labdb.lab.session import writing
from labdb.protocol.load import shipped_protocols
from labdb.store import censuses
from tests.builders import BOTH_RATES, protocol_text
from tests.databases import only_sqlite, run_sql, tamper

COUNTS = {"L": 113, "P": 40, "A": 17}
RING = protocol_text('{ rule = "migration" }', replicates=3, extra="ring_size = 3")
FIRST = "culture_id = 1 AND day = 14 AND revision = 1"


def found(lab):
    return {(one.kind, one.experiment, one.culture, one.day) for one in check_lab(lab).problems}


def test_a_lab_with_one_of_everything_is_sound(filled_lab):
    check = check_lab(filled_lab)
    assert (check.problems, check.experiments) == ([], 5)
    # Three counts at week 2, and one at week 4 that was then moved.
    assert check_lab(filled_lab, "bench").replayed == 5
    with pytest.raises(NotFound):
        check_lab(filled_lab, "bnch")


@only_sqlite
@pytest.mark.parametrize("protocol", shipped_protocols())
def test_a_simulation_of_every_shipped_protocol_replays(lab, protocol):
    experiment = store_rehearsal(lab, rehearse(protocol, seed=1, censuses=3), "x")
    check = check_lab(lab)
    assert (check.problems, check.replayed) == ([], 3 * len(experiment.cultures))


def test_an_import_that_ran_the_engine_replays(lab):
    create_experiment(lab, "x", text=RING)
    rows = [f"{culture},{week},9,9,{30 * culture + week}" for culture in (1, 2, 3) for week in (2, 4)]
    file = "\n".join(["culture,week,L,P,A", *rows])
    import_file(lab, "x", file.encode(), name="a.csv", counts="counted")
    longer = file.replace("3,4,9,9,94", "3,4,9,9,4") + "\n1,6,9,9,50\n2,6,9,9,90\n3,6,9,9,7"
    import_file(lab, "x", longer.encode(), name="b.csv", counts="counted", reason="misread")
    check = check_lab(lab)
    assert (check.problems, check.replayed) == ([], 9)


@only_sqlite
@pytest.mark.parametrize("experiment", ["bench", "ring"])
def test_an_export_read_back_is_sound_though_its_history_stayed_behind(filled_lab, lab, experiment):
    import_file(lab, "again", export_data(filled_lab, experiment, "xlsx"), name="export.xlsx")
    assert check_lab(lab).problems == []


def test_a_ring_is_replayed_with_the_vials_that_it_had_at_the_time(lab):
    create_experiment(lab, "x", text=RING)
    mark_culture(lab, "x", "3", "lost", "not found")
    for culture, adults in (("1", 90), ("2", 45)):
        add_census(lab, "x", culture, COUNTS | {"A": adults}, week=2, done=True)
    mark_culture(lab, "x", "3", "active", "found")
    assert found(lab) == set()


def test_swapping_two_vials_of_a_ring_is_sound(lab):
    create_experiment(lab, "x", text=RING)
    for culture, adults in (("1", 90), ("2", 45), ("3", 7)):
        add_census(lab, "x", culture, COUNTS | {"A": adults}, week=2)
    move_census(lab, "x", "1", "wrong labels", week=2, to_culture="2", swap=True)
    assert found(lab) == set()


def test_an_instruction_is_replayed_from_the_counts_as_they_then_stood(lab):
    create_experiment(lab, "x", text=protocol_text(BOTH_RATES))
    for week in (2, 4):
        add_census(lab, "x", "1", COUNTS, week=week, done=True)
    correct_census(lab, "x", "1", {"P": 400}, week=2, reason="misread")
    assert found(lab) == set()


@pytest.mark.parametrize(
    ("wrong", "kinds"),
    [
        (lambda c: replace(c, instruction=replace(c.instruction, adjust={"A": -12})), {"replay"}),
        (lambda c: replace(c, instruction=replace(c.instruction, order="In other words.", steps=[])), set()),
        (lambda c: replace(lifecycle.confirmed(c, {"A": -13}), returned=COUNTS), {"arithmetic"}),
        (lambda c: replace(c, revision=2), {"trail"}),
        (lambda c: replace(c, action="corrected"), {"trail"}),
        (lambda c: replace(c, protocol_version=2), {"trail"}),
    ],
    ids=["instruction", "wording", "sum", "gap", "no reason", "no version"],
)
def test_a_wrong_revision_is_found_even_with_a_true_checksum(lab, wrong, kinds):
    create_experiment(lab, "x", text=protocol_text(BOTH_RATES))
    with writing(lab, "x") as book:
        known = {(each.culture, each.day): each for each in censuses.current(book)}
        censuses.append_many(book, [wrong(lifecycle.prescribed(book.experiment, "1", 14, COUNTS, known))])
    assert found(lab) == {(kind, "x", "1", 14) for kind in kinds}


@pytest.mark.parametrize(
    ("table", "change", "problem"),
    [
        ("revisions", f"UPDATE revisions SET note = '' WHERE {FIRST}", ("checksum", "bench", "1", 14)),
        (
            "revisions",
            f"UPDATE revisions SET counted = '[' WHERE {FIRST}",
            ("integrity", "bench", None, None),
        ),
        ("revisions", f"DELETE FROM revisions WHERE {FIRST}", ("trail", "bench", "1", 14)),
        ("trail", "DELETE FROM trail WHERE action = 'amended'", ("trail", "bench", None, None)),
        ("trail", "DELETE FROM trail WHERE action = 'marked'", ("trail", "ring", "3", None)),
        (
            "protocol_versions",
            "UPDATE protocol_versions SET text = replace(text, '0.96', '0.9')",
            ("replay", "bench", "1", 14),
        ),
        ("experiments", "UPDATE experiments SET simulated = false", ("trail", "simulated", None, None)),
        ("experiments", "UPDATE experiments SET closed = false", ("trail", "simulated", None, None)),
        ("open_censuses", "DELETE FROM open_censuses", ("integrity", "bench", "1", 28)),
        ("accounts", "DELETE FROM accounts", ("keys", None, None, None)),
        ("events", "DROP INDEX ix_events_date", ("integrity", None, None, None)),
    ],
    ids=lambda value: value if isinstance(value, str) and " " not in value else "",
)
def test_a_change_behind_labdbs_back_is_found_and_placed(filled_lab, filled, table, change, problem):
    tamper(filled, table, change)
    assert problem in found(filled_lab)


def test_a_missing_table_is_reported(lab, database):
    run_sql(database, "DROP TABLE imports")
    assert "The table imports is missing." in map(str, check_lab(lab).problems)
