import json
from pathlib import Path

import pytest
from hypothesis import settings
from typer.testing import CliRunner

from labdb.cli.main import app
from labdb.lab.session import init_lab

pytest_plugins = ["tests.databases"]

settings.register_profile("labdb", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("labdb")

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(autouse=True)
def _own_environment(monkeypatch):
    for name in ("LABDB_DB", "LABDB_USER", "LABDB_MODEL_FILE"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def lab(database):
    """An empty lab, worked by 'tech'."""
    with init_lab(database, "tech") as opened:
        yield opened


@pytest.fixture(scope="session")
def real_file():
    """The path of a real census file, which is not part of the project."""

    def find(name):
        if not (SHARED_DATA / name).exists():
            pytest.skip(f"the real data file {name} is not beside the checkout")
        return SHARED_DATA / name

    return find


class Command:
    """Runs labdb in this process, in an empty folder."""

    def __call__(self, *args, code=0, **options):
        result = CliRunner().invoke(app, [str(arg) for arg in args], catch_exceptions=False, **options)
        assert result.exit_code == code, result.output
        return result

    def json(self, *args):
        return json.loads(self(*args, "--json").stdout)

    def refused(self, *args):
        """The message of a refusal, which must be all that is printed."""
        result = self(*args, code=1)
        assert result.stdout == ""
        return result.stderr


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """`cli("census", "list", "x")` against a new lab.db in the working folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LABDB_USER", "tech")
    command = Command()
    command("init")
    return command
