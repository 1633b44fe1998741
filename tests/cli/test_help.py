import re
import sys

import pytest

from labdb.cli.main import main
from tests.commands import all_commands


def test_help_shows_no_python_types_and_fits_80_columns(cli):
    for name in ["", "census", *all_commands()]:
        text = cli(*name.split(), "--help").output
        assert not re.search(r"<(str|bool|int|float|path|list)|[{}]|\[\[", text), name
        assert all(len(line) <= 80 for line in text.splitlines() if not line.startswith("Example")), name
    assert "census add EXP CULTURE [STAGE=N]... [OPTIONS]" in cli("census", "add", "--help").output


def test_a_file_name_may_start_with_a_tilde_in_any_shell(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    cli("protocol", "schema", "--output", "~/schema.json")
    assert (tmp_path / "schema.json").exists()


def test_on_windows_a_note_is_not_expanded_as_a_path(cli, monkeypatch, tmp_path):
    class Windows:
        name = "nt"

        def __getattr__(self, attribute):
            return getattr(sys.modules["os"], attribute)

    monkeypatch.setattr("gc.set_threshold", lambda _: None)
    monkeypatch.setattr("typer.core.os", Windows())
    monkeypatch.setattr(sys, "argv", ["labdb", "event", "add", "flour", "~/20 escaped, $HOME *"])
    with pytest.raises(SystemExit) as ended:
        main()
    assert not ended.value.code
    assert cli.json("event", "list")[0]["note"] == "~/20 escaped, $HOME *"
