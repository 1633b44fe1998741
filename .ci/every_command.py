"""Import every module, show every command's help, and take one small experiment from count to report."""

import pkgutil
from importlib import import_module

import typer
from typer.testing import CliRunner

import labdb
from labdb.cli.main import app
from labdb.web.app import create_app
from labdb.web.worker import Worker

JOURNEY = """
    init
    simulate jillson --seed 1 --censuses 8 --experiment trial
    census add trial 1 --week 18 L=4 P=130 A=110 dead=9 --done
    export trial --output trial.xlsx
    import trial.xlsx --experiment copy
    fit trial
    labels trial
    report trial --output report.pdf
    check
"""


def run(*words: str) -> None:
    result = CliRunner().invoke(app, [*words], env={"LABDB_USER": "ci"}, catch_exceptions=False)
    assert result.exit_code == 0, f"labdb {' '.join(words)}\n{result.output}"


def show_help(command, *words: str) -> None:
    run(*words, "--help")
    for name in command.list_commands(None) if hasattr(command, "list_commands") else ():
        show_help(command.get_command(None, name), *words, name)


if __name__ == "__main__":
    for module in pkgutil.walk_packages(labdb.__path__, "labdb."):
        if not module.name.endswith("__main__"):
            import_module(module.name)
    show_help(typer.main.get_command(app))
    for line in JOURNEY.strip().splitlines():
        run(*line.split())
    with labdb.open_lab(user="ci") as lab:
        assert create_app(lab, Worker("lab.db")).openapi()["paths"]
