"""The bench, driven through a real terminal."""

import datetime as dt
import sys
from pathlib import Path

import pytest

from tests.builders import BOTH_RATES, protocol_text

pexpect = pytest.importorskip("pexpect", reason="there is no pseudo-terminal on Windows")


def converse(*exchanges):
    bench = pexpect.spawn(sys.executable, ["-m", "labdb", "bench", "x"], encoding="utf-8", timeout=60)
    seen = ""
    for prompt, answer in exchanges:
        bench.expect_exact(prompt)
        seen += bench.before + prompt
        bench.sendline(answer)
    seen += bench.read()
    bench.close()
    assert bench.exitstatus == 0
    return seen


def counts(*answers):
    return zip(("(L)", "(P)", "(A)", "(dead)"), answers, strict=True)


def test_a_census_day_with_a_slip_a_stop_and_a_resumption(cli):
    text = protocol_text(BOTH_RATES, replicates=4, extra='parameters = "chaos-2001-cls"')
    Path("p.toml").write_text(text, encoding="utf-8")
    cli("experiment", "create", "x", "--protocol", "p.toml", "--start", dt.date.today() - dt.timedelta(14))

    seen = converse(
        ("(L)", "-4"),
        *counts("4", "100+100", "103", "1"),
        ("Enter when done", ""),
        ("(L)", "labdb/x/3"),
        *counts("196", "5", "101", "0"),
        ("k keep with a note", "r"),
        *counts("5", "196", "", ""),
        ("Enter when done", "q"),
    )
    assert "negative" in seen
    assert seen.index("(dead)") < seen.index("Forecast"), "entry is blind"
    assert seen.index("look swapped") < seen.index("Remove 97 adults. Return 5 larvae, 196 pupae, 4 adults.")
    assert "Return 196 larvae" not in seen

    seen = converse(
        ("(L)", "m"),
        ("m missed this time", "m"),
        ("Why was it missed", "mislaid"),
        ("Enter when done", "o"),
        ("What you did", "A=-96"),
        ("Why", "one hid"),
        *counts("60", "199", "100", "2"),
        ("k keep with a note", "k"),
        ("Note", "recounted, the same"),
        ("Enter when done", ""),
    )
    assert "2 cultures done" in seen
    rows = [row for row in cli.json("census", "list", "x") if row["week"] == 2]
    assert [(row["status"], row["adjust"]) for row in rows] == [
        ("done", {"A": -99}),
        ("missed", None),
        ("done", {"A": -96}),
        ("done", {"A": -96}),
    ]
    assert [flag for flag in cli.json("flags", "x") if flag["kind"] == "forecast"] == []


def test_q_is_never_taken_for_a_note_and_no_forecast_is_said_once(cli):
    Path("p.toml").write_text('name = "p"\nstages = ["A"]\nreplicates = 3\n', encoding="utf-8")
    cli("experiment", "create", "x", "--protocol", "p.toml")
    done = ("Enter when done", "")
    seen = converse(
        ("(A)", "20"),
        done,
        ("(A)", "30"),
        done,
        ("(A)", "m"),
        ("this time", "m"),
        ("Why", ""),
        ("Why was", "q"),
    )
    assert seen.count("no forecast") == 1
    assert "Due: 3 cultures at week 0: 1 to 3" in seen
    assert [row["status"] for row in cli.json("census", "list", "x")] == ["done", "done"]


def start(cli, days_ago=14, **design):
    Path("p.toml").write_text(protocol_text(BOTH_RATES, **design), encoding="utf-8")
    cli(
        "experiment",
        "create",
        "x",
        "--protocol",
        "p.toml",
        "--start",
        dt.date.today() - dt.timedelta(days_ago),
    )


def statuses(cli, week=2):
    return {row["culture"]: row["status"] for row in cli.json("census", "list", "x") if row["week"] == week}


def test_a_doubled_enter_confirms_nothing_a_scan_is_no_note_and_undo_takes_back(cli):
    start(cli, replicates=3, extra='parameters = "chaos-2001-cls"')
    seen = converse(
        *counts("4", "200", "103", "1\n\n"),
        ("Enter when done", "LABDB/X/2\r"),
        *counts("4", "2000", "102", "1"),
        ("k keep with a note", "k"),
        ("Note", "labdb/x/3"),
        *counts("5", "196", "101", "0"),
        ("Enter when done", ""),
        ("Enter when done", "q"),
    )
    assert "garbled by Caps Lock" in seen
    assert statuses(cli) == {"1": "pending", "2": "pending", "3": "done"}
    assert [flag["culture"] for flag in cli.json("flags", "x") if flag["level"] == "alert"] == ["2"]


def test_a_holiday_a_hand_over_an_undo_and_a_lost_bottle(cli, monkeypatch):
    start(cli, days_ago=28, replicates=3, extra='after_missed = "once"')
    converse(("a missed for all", "a"), ("Why was it missed", "snow"), ("(L)", "4"), ("(P)", "q"))
    assert set(statuses(cli).values()) == {"missed"}
    monkeypatch.setenv("LABDB_USER", "Ben")
    seen = converse(
        *counts("", "200", "103", "1"),
        ("Enter when done", ""),
        ("(L)", "u"),
        ("Enter when done", "s"),
        ("(L)", "m"),
        ("l lost", "l"),
        ("What happened", "dropped"),
        ("(L)", "q"),
    )
    assert "tech had counted so far: L 4" in seen and "Remove 99 adults" in seen
    assert statuses(cli, 4) == {"1": "pending"}
    assert [culture["status"] for culture in cli.json("experiment", "show", "x")["cultures"]][1] == "lost"


def test_counts_that_lose_to_a_colleagues_can_go_to_their_own_bottle(cli):
    start(cli)
    bench = pexpect.spawn(sys.executable, ["-m", "labdb", "bench", "x"], encoding="utf-8", timeout=60)
    bench.expect_exact("(L)")
    cli("census", "add", "x", "1", "--week", 2, "L=4", "P=200", "A=103", "dead=1", "--done", "--user", "Ben")
    bench.sendline("9\n190\n101\n2")
    for prompt, answer in (("another bottle's", "a"), ("Which bottle", "2"), ("Enter when done", "")):
        bench.expect_exact(prompt)
        bench.sendline(answer)
    bench.read()
    assert [row["counted"]["L"] for row in cli.json("census", "list", "x") if row["week"] == 2] == [4, 9]
    assert statuses(cli) == {"1": "done", "2": "done"}
