import os
import re
import shlex
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from tests.builders import BOTH_RATES, IN_BOX, protocol_text

ADD = ("census", "add", "x", "1", "--week", 2, "L=113", "P=9", "A=17")


@pytest.fixture
def cli(cli):
    text = protocol_text(
        f"{BOTH_RATES}, {IN_BOX}", start="L = 11, P = 12, A = 9", extra='parameters = "chaos-1997"'
    )
    Path("p.toml").write_text(text, encoding="utf-8")
    cli("experiment", "create", "x", "--protocol", "p.toml")
    return cli


def test_a_census_from_entry_to_correction(cli):
    added = cli.json(*ADD)
    assert added["counted"] == {"L": 113, "P": 9, "A": 17, "dead": None}
    assert (added["adjust"], added["returned"]) == ({"A": -13}, {"L": 113, "P": 9, "A": 4})
    assert len(added["steps"]) == 4
    cli("census", "done", "x", "1", "--day", 14, "--adjust", "A=-12", "--reason", "one hid")
    cli("--user", "pi", "census", "correct", "x", "1", "--census", 1, "L=131", "--reason", "misread")
    row = cli.json("census", "list", "x", "--culture", "1")[1]
    assert (row["census"], row["week"], row["returned"]) == (1, 2, {"L": 131, "P": 9, "A": 5})
    last = cli.json("history", "x", "1")[-1]
    assert (last["user"], last["detail"], last["reason"]) == ("pi", "L 113 → 131", "misread")


def test_the_instruction_is_printed_after_the_flags(cli):
    output = cli(*ADD[:-3], "L=9", "P=47", "A=17").stdout
    assert (
        0
        < output.index("look swapped")
        < output.index("Remove 13 adults. Return 9 larvae, 47 pupae, 4 adults.")
    )


@pytest.mark.parametrize(
    "args",
    [
        (*ADD, "L=4"),
        (*ADD, "dead"),
        (*ADD, "dead=-1"),
        ("census", "add", "y", "1", "--week", 2, "A=1"),
        ("census", "done", "x", "1", "--week", 2),
        ("census", "correct", "x", "1", "--week", 0, "L=1"),
        ("experiment", "create", "y", "--protocol", "none.toml"),
        ("experiment", "create", "y", "--protocol", "jillson", "--start", "5 Jan"),
        ("simulate", "jillson", "--experiment", "x", "--output", "out.csv"),
        ("report", "x", "--output", "lab.db"),
        ("sheet", "x", "--output", "lab.db"),
        ("bench", "x"),
    ],
    ids=lambda args: " ".join(map(str, args)),
)
def test_a_refusal_is_one_line_and_writes_nothing(cli, args):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert cli.refused(*args).count("\n") == 1
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize("args", [ADD[:4], (*ADD, "--day", 14), (*ADD, "--wek", 2), ("cencus",)])
def test_wrong_usage_exits_with_2(cli, args):
    assert "Usage" in cli(*args, code=2).stderr


def test_the_database_may_be_named_before_or_after_the_command_or_in_the_environment(cli, monkeypatch):
    cli("--db", "other.db", "init")
    assert cli.json("experiment", "list", "--db", "other.db") == []
    assert len(cli.json("experiment", "list")) == 1
    monkeypatch.setenv("LABDB_DB", "other.db")
    assert cli.json("experiment", "list") == []


def test_a_file_that_is_no_lab_is_refused_untouched(cli):
    with closing(sqlite3.connect("foreign.db")) as foreign:
        foreign.execute("CREATE TABLE notes (text)")
    for name in ("p.toml", "foreign.db"):
        before = Path(name).read_bytes()
        assert "not a labdb database" in cli.refused("init", "--db", name)
        assert Path(name).read_bytes() == before
    assert "labdb init" in cli.refused("due", "--db", "missing.db")
    assert not Path("missing.db").exists()


def test_census_add_imports_no_heavy_library_and_prints_to_any_pipe(cli):
    command = [sys.executable, "-X", "importtime", "-m", "labdb", *map(str, ADD)]
    done = subprocess.run(
        command, capture_output=True, encoding="utf-8", env=os.environ | {"PYTHONIOENCODING": "cp1252"}
    )
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "L 113 ≤ 150" in done.stdout
    assert "numpy" in imported
    assert not imported & {"pandas", "scipy", "matplotlib", "alembic", "rich", "jinja2", "sqlalchemy.orm"}


def test_due_says_what_to_count_and_prepare(cli):
    cli("experiment", "create", "y", "--protocol", "jillson", "--start", "2026-01-05")
    output = cli("due", "--date", "2026-01-20").stdout
    assert "Overdue: 4 cultures at week 2, since 2026-01-19: 1 to 4" in output
    assert "Prepare: 80 g of medium" in output


def test_a_copied_protocol_checks_and_is_never_written_over(cli):
    cli("protocol", "copy", "refuges")
    assert cli.json("protocol", "check", "refuges.toml")["cultures"] == 21
    assert "there already" in cli.refused("protocol", "copy", "refuges")


def test_simulated_data_says_so_wherever_it_appears(cli):
    cli("simulate", "jillson", "--seed", 1, "--censuses", 3, "--experiment", "s", "--output", "s.csv")
    shown = [
        ("experiment", "show", "s"),
        ("experiment", "list"),
        ("census", "list", "s"),
        ("history", "s"),
        ("due",),
    ]
    for args in [*shown, ("census", "show", "s", "1", "--week", 2)]:
        assert "s (simulated)" in cli(*args).stdout
        assert '"simulated": true' in cli(*args, "--json").stdout
    assert "simulated" in Path("s.csv").read_text(encoding="utf-8")


def test_an_instruction_carried_out_earlier_is_not_ordered_again(cli):
    cli("experiment", "create", "old", "--protocol", "chaos-control")
    place = ("old", 1, "--week", 2)
    assert "\nRemove 99" in cli("census", "add", *place, "L=4", "P=200", "A=103", "--done").stdout
    shown = cli("census", "correct", *place, "L=5", "--reason", "misread").stdout
    assert "\nThe instruction was: Remove 99" in shown


def test_a_schedule_between_weeks_is_told_in_days_and_a_refuge_leaves_the_rest(cli):
    cli("experiment", "create", "side", "--protocol", "refuges", "--seed", 1)
    cultures = cli.json("experiment", "show", "side")["cultures"]
    name = next(each["id"] for each in cultures if each["treatment"] == "together-full")
    assert "nearest are day 0 and day 4" in cli.refused("census", "add", "side", name, "--day", 3, "A=29")
    added = cli.json("census", "add", "side", name, "--day", 4, "S=10", "L=50", "P=12", "A=29")
    assert added["instruction"] == (
        "Put all the eggs, 10 small larvae, 50 large larvae and 12 pupae in the side vial. "
        "Return 29 adults and whatever else is left to the bottle."
    )
    assert cli("census", "list", "side", "--culture", name).stdout.splitlines()[-1].split()[1] == "4"


@pytest.fixture
def told_to_return_4(cli):
    cli("experiment", "create", "k", "--protocol", "chaos-control", "--start", "2026-01-05", "--seed", 7)
    cli(
        "census",
        "add",
        "k",
        1,
        "--week",
        2,
        "L=4",
        "P=201",
        "A=103",
        "dead=1",
        "--date",
        "2026-01-19",
        "--done",
    )
    return "census", "correct", "k", 1, "--week", 2, "A=113", "--reason", "misread"


def returned_adults(cli):
    return cli.json("census", "show", "k", 1, "--week", 2)["returned"]["A"]


def test_a_correction_says_what_it_assumed_and_gives_the_command_for_the_other_answer(cli, told_to_return_4):
    printed = cli(*told_to_return_4).stdout
    assert "assumed that 99 adults were taken out, so 14 went back" in printed
    assert "A 14 (assumed)" in cli("census", "list", "k").stdout
    cli(*shlex.split(re.search(r"\(labdb (census correct .*--keep returned .*)\)\.", printed)[1]))
    assert returned_adults(cli) == 4


def test_a_correction_asks_only_when_told_to_and_takes_no_enter_for_an_answer(cli, told_to_return_4):
    printed = cli(*told_to_return_4, "--ask", input="\nyes\n1\n").stdout
    assert "1  4 adults went back, so 109 were taken out (the likelier)." in printed
    assert returned_adults(cli) == 4


def test_a_confirmation_is_undone_and_made_again_only_for_the_revision_seen(cli, told_to_return_4):
    place = "k", 1, "--week", 2
    assert cli.json("census", "undo", *place)["status"] == "pending"
    assert "now at revision 2" in cli.refused("census", "done", *place, "--revision", 1)
    done = cli.json("census", "done", *place, "--revision", 2, "--medium-g", 18, "--reason", "ran short")
    assert (done["status"], done["medium_g"]) == ("done", 18)


def test_a_count_on_the_next_censuss_date_can_ask_whether_its_own_was_missed(cli, told_to_return_4):
    counts = "L=4", "P=201", "A=103", "dead=1"
    cli("census", "add", "k", 2, "--week", 2, *counts, "--date", "2026-02-02", "--ask", input="y\nholiday\n")
    listed = cli.json("census", "list", "k", "--culture", 2)
    assert [(census["week"], census["status"]) for census in listed[1:]] == [(2, "missed"), (4, "pending")]


def test_estimates_and_repeats_say_so_in_every_listing(cli, told_to_return_4):
    place = "k", 2, "--week", 2
    assert "L ~252" in cli("census", "add", *place, "L=63/25%", "P=201", "A=103", "dead=1").stdout
    assert "~252" in cli("census", "list", "k").stdout
    assert cli.json("census", "list", "k", "--culture", 2)[1]["estimates"]["L"]["value"] == 252
    assert "disagree on A" in cli("census", "repeat", *place, "A=83", "--counted-by", "Ben").stdout
    assert cli.json("census", "choose", *place, "--use", 2)["adjust"]["A"] == -79
    # 20 / √2 of their mean, 93.
    assert "15.2" in cli("census", "counting-error", "k").stdout
