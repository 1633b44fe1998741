import shlex
from collections import Counter
from pathlib import Path

import pytest

REAL = [
    ("desharnais-1980-controls.csv", [], 4, 76, {"L": 11_218, "P": 5_495, "A": 7_385}),
    (
        "nagy-lab-pilot.xlsx",
        ["--unit", "census"],
        24,
        240,
        {"L": 32_379, "P": 12_550, "A": 65_639, "dead": 3_686},
    ),
    ("chapman-1928.csv", [], 6, 60, {"eggs": 41_870, "L": 12_868, "P": 2_283, "A": 24_702}),
    ("nicholson-blowflies.csv", [], 4, 858, {"A": 2_106_847}),
    ("tribolium-adults-wide.csv", [], 60, 480, {"A": 20_565}),
]


@pytest.mark.parametrize(
    ("name", "options", "cultures", "censuses", "totals"), REAL, ids=[e[0] for e in REAL]
)
def test_real_files_import_to_their_totals(cli, real_file, name, options, cultures, censuses, totals):
    summary = cli.json("import", real_file(name), "--experiment", "x", *options)
    rows, stored = cli.json("census", "list", "x"), Counter()
    for row in rows:
        stored.update({stage: count for stage, count in row["counted"].items() if count})
    assert (len({row["culture"] for row in rows}), len(rows), stored) == (cultures, censuses, totals)
    assert summary["totals"] == totals
    assert sum(summary["missing"].values()) == name.startswith("nagy")


def test_a_dry_run_says_what_was_understood_and_writes_nothing(cli):
    Path("counts.csv").write_text("Jar,Day,pupae,callows,Temp\nx,0,5,1,30\nx,4,6,2,31\n")
    before = Path("lab.db").read_bytes()
    shown = cli("import", "counts.csv", "--experiment", "x", "--stage", "P=pupae+callows", "--dry-run").stdout
    for fact in (
        "a census a row",
        "Jar: culture",
        "pupae and callows: count of P",
        "Ignored     Temp",
        "P 14",
    ):
        assert fact in shown
    assert Path("lab.db").read_bytes() == before


def test_a_missing_file_is_refused(cli):
    assert "Cannot read none.csv" in cli.refused("import", "none.csv", "--experiment", "x")


def test_the_ending_chooses_the_format(cli):
    cli("experiment", "create", "x", "--protocol", "jillson")
    assert cli("export", "x").stdout.startswith("culture,treatment,replicate,")
    assert cli("export", "x", "--table", "trail").stdout.startswith("at,user,")
    for name in ("x.csv", "x.XLSX", "x.zip"):
        cli("export", "x", "--output", name)
        assert cli.json("import", name, "--experiment", name)["added"] == 4
    assert ".xlsx for a workbook" in cli.refused("export", "x", "--output", "x.doc")
    assert "--output FILE.xlsx" in cli.refused("export", "x", "--blank")


@pytest.mark.parametrize(
    ("name", "options", "cultures", "censuses", "total"),
    [
        ("koontz-establishment.csv", [], 917, 8_192, 202_169),
        ("white-landscapes.csv", ["--estimated"], 720, 4_752, 194_748.78),
        ("melbourne-ricker.csv", ["--estimated"], 60, 120, 7_576.45 + 4_237.86),
    ],
    ids=["koontz", "white", "melbourne"],
)
def test_real_files_with_misleading_headers_import(cli, real_file, name, options, cultures, censuses, total):
    summary = cli.json("import", real_file(name), "--experiment", "x", "--dry-run", *options)
    assert (len(summary["cultures"]), summary["censuses"]) == (cultures, censuses)
    assert summary["totals"]["A"] == pytest.approx(total, abs=0.01)
    assert ("into 120 landscapes" in " ".join(summary["remarks"])) == name.startswith("white")


def test_a_refusal_gives_the_whole_command_to_run(cli):
    Path("my counts.csv").write_text("Jar,Time,Tiere,Junk,Lid\na,0,20,1,x\na,2,31.5,2,y\n")
    said = cli.refused("import", "my counts.csv", "--experiment", "it's", "--ignore", "Junk")
    command = shlex.split(said.splitlines()[2])
    assert command[:3] == ["labdb", "import", "my counts.csv"]
    assert command[3:] == ["--experiment", "it's", "--ignore", "Junk", "--unit", "week", "--estimated"]
    assert cli.json(*command[1:])["totals"] == {"A": 51.5}


def test_only_with_ask_is_there_a_prompt(cli):
    Path("a.csv").write_text("Jar,Time,Adults\na,0,20\na,2,31\n")
    assert "Which" not in cli.refused("import", "a.csv", "--experiment", "x")
    assert (
        "Nothing was imported"
        in cli("import", "a.csv", "--experiment", "x", "--ask", input="0\n", code=1).stderr
    )
    result = cli("import", "a.csv", "--experiment", "x", "--ask", input="7\n2\n")
    assert "That is: labdb import a.csv --experiment x --unit day" in result.stderr
    assert "the interval is 2 days" in result.stdout


def test_many_problems_are_told_briefly_unless_all_are_asked_for(cli):
    Path("a.csv").write_text("Jar,Week,Adults\n" + "".join(f"a,{week},lots\n" for week in range(1_000)))
    command = ["import", "a.csv", "--experiment", "x"]
    assert len(cli.refused(*command).splitlines()) <= 20
    assert cli.refused(*command, "--all-problems").count("is not a count") == 1_000
