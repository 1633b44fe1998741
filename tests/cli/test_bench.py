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
    seen = converse(("(A)", "20"), done, ("(A)", "30"), done, ("(A)", "m"), ("Why", ""), ("Why was", "q"))
    assert seen.count("no forecast") == 1
    assert "Due: 3 cultures at week 0: 1 to 3" in seen
    assert [row["status"] for row in cli.json("census", "list", "x")] == ["done", "done"]
