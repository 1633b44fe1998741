import pytest


@pytest.fixture
def swapped(cli):
    cli("experiment", "create", "x", "--protocol", "hunt-for-chaos")
    return cli.json("census", "add", "x", "7", "--week", 2, "L=200", "P=4", "A=102", "dead=1")


def test_the_list_has_the_flag_that_the_bench_gave(cli, swapped):
    (flag,) = cli.json("flags", "x")
    assert flag == swapped["flags"][0] | {"simulated": False}
    assert (flag["culture"], flag["week"], flag["kind"], flag["level"]) == ("7", 2, "forecast", "alert")
    assert "L and P look swapped" in cli("flags", "x").stdout
    assert cli.json("flags", "x", "--culture", 8) == cli.json("flags", "x", "--kind", "drift") == []


@pytest.mark.parametrize(("verb", "status"), [("accept", "Accepted"), ("resolve", "Resolved")])
def test_a_decided_flag_leaves_the_open_list(cli, swapped, verb, status):
    assert "needs a reason" in cli.refused("flag", verb, "x", 7, "--week", 2)
    cli("flag", verb, "x", "--id", swapped["flags"][0]["id"], "--reason", "looked again")
    assert cli.json("flags", "x") == []
    assert f"{status} by tech" in cli("flags", "x", "--decided").stdout
    assert len(cli.json("flags", "x", "--all")) == 1
    assert "no open flag" in cli.refused("flag", verb, "x", 7, "--week", 2, "--reason", "again")


def test_flags_of_simulated_data_say_so(cli):
    cli("simulate", "hunt-for-chaos", "--seed", 1, "--experiment", "sim")
    assert "sim (simulated)" in cli("flags", "sim").stdout
    assert {flag["simulated"] for flag in cli.json("flags", "sim")} == {True}


def test_events_are_listed_by_date(cli):
    cli("event", "add", "temperature", "--value", -1.5, "--date", "2026-03-02")
    cli("event", "add", "flour", "lot 12", "--date", "2026-03-01")
    log = cli.json("event", "list")
    assert [(e["kind"], e["value"], e["user"]) for e in log] == [
        ("flour", None, "tech"),
        ("temperature", -1.5, "tech"),
    ]
    assert "lot 12" in cli("event", "list").stdout


def test_the_copied_row_of_the_real_series_is_its_one_repeat_before_and_after_a_fit(cli, real_file):
    cli("import", real_file("desharnais-1980-controls.csv"), "--experiment", "d")
    assert "labdb fit" in cli("flags", "d").stdout
    for _ in range(2):
        flags = cli.json("flags", "d")
        assert [(flag["culture"], flag["week"]) for flag in flags if flag["kind"] == "repeat"] == [("C", 6)]
        assert len(flags) <= 5
        cli("fit", "d")
