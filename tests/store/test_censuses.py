import datetime as dt
from dataclasses import replace
from hashlib import blake2b

import pytest

from labdb.errors import Conflict, NotFound
from labdb.experiment.census import Census, Kept
from labdb.experiment.estimates import EstimatedCount, from_share, from_weights
from labdb.experiment.measurements import Measurement
from labdb.experiment.repeats import RepeatCount
from labdb.lab.experiments import create_experiment
from labdb.lab.session import open_lab, reading, writing
from labdb.protocol.instruction import Instruction
from labdb.store import censuses, experiments, trail, verify
from labdb.store.census_rows import COLUMNS, is_as_stored
from labdb.store.tables.censuses import revisions
from tests.builders import protocol_text

COUNTS = {"L": 113, "P": None, "A": 0}


@pytest.fixture
def transaction(lab):
    for name in ("x", "other"):
        create_experiment(lab, name, text=protocol_text())
    with writing(lab, "x") as opened:
        yield opened


def census(culture="1", day=14, status="done", **fields):
    return Census(culture, day // 14, day, status, COUNTS, COUNTS, COUNTS, **fields)


def places(found):
    return [(each.culture, each.day) for each in found]


def test_a_census_comes_back_exactly_as_stored(transaction):
    instruction = Instruction(
        "Remove 2 adults.", {"A": -2}, COUNTS, COUNTS, ["1 × 2 ≤ 3"], {"mu_a": 0.96}, 0.1
    )
    given = census(
        adjustment={"A": -2},
        instruction=instruction,
        rates={"mu_a": 0.96},
        medium_g=0.1,
        date=dt.date(2026, 2, 28),
        counted_by="Zoë 李",
        note='\'); DROP TABLE revisions; -- 100% "sure"\n🪲',
    )
    stored = censuses.append(transaction, given, "counted", "why")
    assert censuses.current(transaction, ["1"], 14) == [stored]
    assert stored == replace(given, user="tech", at=stored.at, reason="why")
    assert stored.at.utcoffset() == dt.timedelta(0)


def test_an_adjustment_that_is_not_known_stays_apart_from_one_of_nothing(transaction):
    censuses.append_many(transaction, [census("1"), census("2", adjustment={})])
    assert [each.adjustment for each in censuses.current(transaction, first_day=14)] == [None, {}]


def test_the_highest_revision_is_current_and_history_keeps_them_all(transaction):
    for note in ("first", "second"):
        censuses.append(transaction, census(note=note), "counted")
    assert [(each.revision, each.note) for each in censuses.current(transaction, first_day=14)] == [
        (2, "second")
    ]
    assert [each.note for each in censuses.history(transaction, "1", 14)] == ["first", "second"]


def test_a_void_census_is_neither_current_nor_latest(transaction):
    for each in (census(day=14), census(day=28), census(day=28, status="void")):
        censuses.append(transaction, each, "counted")
    assert places(censuses.record(transaction).censuses()) == [("1", 0), ("1", 14), ("2", 0)]
    assert sorted(places(censuses.latest(transaction).values())) == [("1", 14), ("2", 0)]


def test_a_census_is_unconfirmed_until_a_revision_settles_it(transaction):
    censuses.append_many(transaction, [census("1", status="waiting"), census("2", status="pending")])
    censuses.append(transaction, census("1", status="pending"), "prescribed")
    assert places(censuses.unconfirmed(transaction)) == [("1", 14), ("2", 14)]
    censuses.append(transaction, census("1"), "confirmed")
    assert places(censuses.unconfirmed(transaction)) == [("2", 14)]
    assert censuses.unconfirmed(transaction, "1") == []


def test_a_request_is_known_only_at_its_own_place(transaction):
    censuses.append(transaction, census(), "counted", request="key")
    assert censuses.has_request(transaction, "1", 14, "key")
    assert not censuses.has_request(transaction, "2", 14, "key")


def test_the_trail_keeps_its_order_and_can_be_narrowed_to_a_culture(transaction):
    trail.note(transaction, "note", "mites", culture="2", day=14)
    assert [each.action for each in trail.happenings(transaction)] == ["created", "note"]
    assert [(each.detail, each.day, each.user) for each in trail.happenings(transaction, "2")] == [
        ("mites", 14, "tech")
    ]


def test_an_experiments_name_is_taken_once_and_a_near_one_is_suggested(transaction):
    with pytest.raises(Conflict):
        experiments.create(transaction.connection, transaction.experiment, "tech")
    with pytest.raises(NotFound, match="Did you mean 'other'"):
        experiments.open_experiment(transaction.connection, "othr", "tech")


def test_a_design_in_memory_gives_way_to_another_programs_change(lab, database):
    create_experiment(lab, "x", text=protocol_text())
    with reading(lab, "x") as transaction:
        assert transaction.experiment.cultures["1"].status == "active"
    with open_lab(database, "other") as other, writing(other, "x") as transaction:
        lost = replace(transaction.experiment.cultures["1"], status="lost", until_day=14)
        experiments.update_culture(transaction, lost)
    with reading(lab, "x") as transaction:
        assert transaction.experiment.cultures["1"].status == "lost"


def test_details_come_back_exactly_and_are_covered_by_the_checksum(transaction):
    weighed = from_weights(0.3259, 0.1309, 50)
    given = census(
        estimates={"L": weighed, "A": EstimatedCount(0.25)},
        repeats=(RepeatCount({"L": 120}, "Zoë", "tray", {"L": from_share(30, 0.25)}, settled=True),),
        measurements={"warmth": Measurement(-0.5, "°C")},
        kept={"A": Kept("returned", False, 4, -99)},
        taken_g={"L": 0.1623},
    )
    stored = censuses.append(transaction, given, "counted")
    assert censuses.current(transaction, ["1"], 14) == [stored]
    row = dict(transaction.connection.execute(revisions.select()).mappings().all()[-1])
    assert is_as_stored(row)
    assert not is_as_stored(row | {"details": row["details"].replace("0.1623", "0.1632")})


def test_a_row_under_the_first_recipe_verifies_until_it_is_changed_or_added_to():
    states = ['{"A":7}'] * 3
    texts = ["1", "1", "14", "done", *states, "{}", "None", "{}", "20.0", "2026-01-19", "tom", ""]
    texts += ["1", "1", "counted", "tom", "2026-01-19T10:00:00.000000+00:00", ""]
    row = {name: None if text == "None" else text for name, text in zip(COLUMNS[:20], texts, strict=True)}
    row |= {"details": None, "checksum": blake2b("\x1f".join(texts).encode(), digest_size=12).hexdigest()}
    assert is_as_stored(row)
    for change in ({"note": "x"}, {"details": "{}"}, {"checksum": f"9:{row['checksum']}"}):
        assert not is_as_stored(row | change)


def test_the_slim_path_stores_what_the_full_one_would(transaction):
    nothing, date = dict.fromkeys("LPA", 0), dt.date(2026, 1, 19)
    pattern = Census("1", 1, 14, "done", {}, nothing, {}, {}, action="imported")
    hiding = replace(pattern, day=28, imposed=nothing | {"A": None}, adjustment=None, rates={"mu_a": 0.5})
    rows = [
        (pattern, "1", 1, (1, 2, 3, 4), 20, date, "Zoë", "100%"),
        (pattern, "2", 1, (1, None, 3, None), None, None, "", ""),
        (hiding, "2", 2, (5, 6, 7), None, None, "", ""),
    ]
    censuses.append_plain(transaction, rows)
    first, second, third = censuses.current(transaction, first_day=14)
    whole = {"L": 1, "P": 2, "A": 3}
    assert (first.counted, first.imposed, first.returned) == (whole | {"dead": 4}, whole, whole)
    assert (first.medium_g, first.date, first.counted_by, first.note) == (20, date, "Zoë", "100%")
    assert (second.counted, second.adjustment, second.medium_g) == (whole | {"P": None}, {}, None)
    assert (third.counted["A"], third.returned["A"], third.rates) == (None, 7, {"mu_a": 0.5})
    assert list(verify.altered(transaction)) == []


def test_bulk_rows_keep_their_order_and_values_across_blocks(transaction):
    given = [census(day=14 * n, note=f"{n}%s", date=dt.date(2026, 1, 1 + n % 28)) for n in range(1, 500)]
    censuses.append_many(transaction, given)
    stored = censuses.history(transaction, "1")[1:]
    assert [replace(one, user="", at=None) for one in stored] == given
    assert list(verify.altered(transaction)) == []
