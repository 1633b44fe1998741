import pytest

from labdb.errors import LabError
from labdb.lab.census.corrections import correct_census
from labdb.lab.census.entry import add_census
from labdb.lab.events import add_event
from labdb.lab.experiments import add_note, create_experiment
from labdb.lab.search import search
from tests.builders import protocol_text

COUNTS = {"L": 4, "P": 200, "A": 103, "dead": 1}


def test_notes_reasons_events_and_cultures_are_found_once_whatever_their_case_and_accents(lab):
    for name in ("e", "other"):
        create_experiment(lab, name, text=protocol_text(replicates=17), start="2020-01-01")
    add_note(lab, "e", "MOULD on the lid", "7")
    add_census(lab, "e", "17", COUNTS, week=2, note="Mouldy flour, 100% damp", done=True)
    correct_census(lab, "e", "17", {"L": 5}, week=2, reason="one was under the mould")
    add_note(lab, "other", "Éclosion tardive; no mould")
    add_event(lab, "flour", "new lot, since the old had mould")

    def places(query, **options):
        return [(found.kind, found.experiment, found.culture) for found in search(lab, query, **options)]

    assert places("mould") == [
        ("event", None, None),
        ("note", "other", None),
        ("reason", "e", "17"),
        ("note", "e", "17"),
        ("note", "e", "7"),
    ]
    assert len(places("mould", experiment="e")) == 4
    assert places("mould 7") == [("note", "e", "7")]
    assert places("eclosion") == places("ÉCLOSION") == [("note", "other", None)]
    assert places("culture 7 other") == [("culture", "other", "7")]
    assert places("%") == [("note", "e", "17")]
    assert places("m_uld") == []
    assert (search(lab, "mould", limit=2).total, len(places("mould", limit=2))) == (5, 2)
    with pytest.raises(LabError, match="empty"):
        search(lab, " ")
