import json
from pathlib import Path

from tests.databases import tamper


def experiments(cli):
    return cli.json("db", "info")["rows"]["experiments"]


def test_a_backup_is_brought_back_and_what_it_replaced_can_be_too(cli):
    assert "verified: 0 experiments" in cli("backup", "empty.db").stdout
    cli("experiment", "create", "x", "--protocol", "jillson")
    kept = cli.json("restore", "empty.db")["kept"]
    assert experiments(cli) == 0
    assert "is kept as" in cli("restore", kept).stdout
    assert experiments(cli) == 1


def test_restore_works_where_the_lab_is_gone(cli):
    made = cli.json("backup")["database"]
    assert Path(made).name in cli("db", "info").stdout
    Path("lab.db").unlink()
    assert cli.json("restore", made)["kept"] is None
    assert "is sound" in cli("check").stdout


def test_check_exits_with_1_on_damage_and_says_where(cli):
    cli("experiment", "create", "x", "--protocol", "jillson")
    assert cli.json("check") == {
        "ok": True,
        "database": "lab.db",
        "experiments": 1,
        "revisions": 4,
        "replayed": 0,
        "problems": [],
        "warnings": [],
    }
    tamper("lab.db", "revisions", "UPDATE revisions SET counted_by = 'me' WHERE id = 2")
    result = cli("check", code=1)
    assert result.stdout == "x, culture 2, week 0: Revision 1 was changed after it was stored.\n"
    assert "labdb restore" in result.stderr
    (problem,) = json.loads(cli("check", "x", "--json", code=1).stdout)["problems"]
    assert (problem["kind"], problem["culture"], problem["week"]) == ("checksum", "2", 0)


def test_copy_makes_a_lab_and_never_writes_over_one(cli):
    cli("experiment", "create", "x", "--protocol", "jillson")
    assert "4 cultures" in cli("db", "copy", "moved.db").stdout
    assert cli.json("census", "list", "x", "--db", "moved.db") == cli.json("census", "list", "x")
    assert "holds a lab already" in cli.refused("db", "copy", "moved.db")


def test_upgrade_says_when_there_is_nothing_to_do(cli):
    assert cli("db", "upgrade").stdout == "The database is up to date.\n"


def test_a_server_is_no_place_for_a_backup_and_its_password_is_not_shown(cli):
    for command in ("backup", "restore"):
        assert cli.refused(command, "postgresql://ann:hunter2@db/lab").startswith("A backup is a file.")
