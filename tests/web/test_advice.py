"""How pages and the API give a message's ways out."""

import inspect
import json

import labdb
from labdb.advice import Message, WayOut
from labdb.lab.experiments import close_experiment
from labdb.web import advice
from labdb.web.advice import Piece, pieces
from labdb.web.analyses import ANALYSES
from labdb.web.app import ROUTERS
from tests.web.serving import COUNTS, due_today


def test_a_way_out_is_a_link_a_form_sent_again_or_plain_words():
    message = Message(
        "Culture '--a' is due.",
        WayOut("Confirm it", "confirm_census", culture="a&b", week=2, reason=...),
        WayOut("Use another scale", noise="sqrt", stage=...),
        WayOut("Correct it", "correct_census"),
        WayOut("Look for damage", "check_lab"),
    )
    assert pieces(message, "e") == [
        Piece("Culture '--a' is due."),
        Piece("Confirm it.", href="/bench?experiment=e&culture=a%26b&day=14"),
        Piece("Use another scale.", again=json.dumps({"noise": "sqrt", "stage": None})),
        Piece("Correct it."),
        Piece("Look for damage, in the terminal."),
    ]
    assert pieces(message, "e", call="fit")[2].href == "/experiment?experiment=e&noise=sqrt#fit"
    stored = "Try --noise sqrt with labdb fit."
    assert pieces(stored) == [Piece(stored)]


def test_every_page_of_a_way_out_exists_and_every_action_is_public():
    paths = {route.path for router in ROUTERS for route in router.routes if "GET" in route.methods}
    for page, actions in advice._PAGE_OF.items():
        path = page.split()[0].partition("#")[0]
        assert path in paths or path.removeprefix("/analysis/") in ANALYSES, page
        assert [name for name in actions.split() if not inspect.isfunction(getattr(labdb, name, None))] == []


def test_the_api_gives_the_cause_and_the_ways_out_beside_the_message(lab, client):
    due_today(lab)
    close_experiment(lab, "e")
    body = {"experiment": "e", "culture": "1", "week": 2, "counts": COUNTS}
    refusal = client.post("/api/census/add", json=body).json()
    (way_out,) = refusal["ways_out"]
    assert refusal["error"] == f"e is closed. {way_out['text']}."
    assert (refusal["cause"], way_out["action"], way_out["needs"]) == (
        "closed",
        "reopen_experiment",
        ["reason"],
    )
