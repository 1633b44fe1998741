"""What the commands share: the lab that they work in, and their common arguments."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from labdb.experiment.schedule import When
    from labdb.lab.session import Lab

SETTINGS = ("db", "user", "model_file")
_given: dict[str, Any] = {}
_opened: list["Lab"] = []

Experiment = Annotated[str, typer.Argument(metavar="EXP", help="The experiment's name.")]
Culture = Annotated[str, typer.Argument(metavar="CULTURE", help="The name on the bottle.")]
Cultures = Annotated[
    list[str] | None, typer.Option("--culture", metavar="ID", help="Only this culture; may be repeated.")
]
Week = Annotated[float | None, typer.Option("--week", metavar="W", help="The census, by its week.")]
Day = Annotated[int | None, typer.Option("--day", metavar="D", help="Or by its elapsed day.")]
Number = Annotated[int | None, typer.Option("--census", metavar="N", help="Or by its number.")]
Reason = Annotated[str, typer.Option("--reason", metavar="TEXT", help="Why; it stays in the trail.")]
Seed = Annotated[int | None, typer.Option("--seed", metavar="N", help="Fixes all that is drawn at random.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def group(app: typer.Typer, name: str, about: str) -> typer.Typer:
    """A command with subcommands."""
    commands = typer.Typer(name=name, help=about, no_args_is_help=True)
    app.add_typer(commands)
    return commands


def remember(param: typer.CallbackParam, value: Any) -> None:
    if value and param.name:
        _given[param.name] = value


def setting(name: str) -> Any:
    return _given.get(name)


def lab(*, create: bool = False) -> "Lab":
    """The lab named by --db, with any model files loaded. It is closed when the command ends."""
    from labdb.lab.session import init_lab, open_lab

    load_models()
    _opened.append((init_lab if create else open_lab)(setting("db"), setting("user")))
    return _opened[-1]


def model_files() -> list[Path]:
    """Only the command line and LABDB_MODEL_FILE can name a lab's code to be run."""
    listed = os.environ.get("LABDB_MODEL_FILE", "").split(os.pathsep)
    return [Path(each) for each in setting("model_file") or listed if each]


def load_models() -> None:
    for path in model_files():
        from labdb.models.own import offer_model_file

        offer_model_file(path)


def finish() -> None:
    _given.clear()
    if own_models := sys.modules.get("labdb.models.own"):
        own_models.forget_model_files()
    while _opened:
        _opened.pop().close()


def moment(week: float | None, day: int | None, census: int | None, *, required: bool = True) -> "When":
    given = sum(value is not None for value in (week, day, census))
    if given > 1 or (required and not given):
        raise typer.BadParameter("Give one of --week, --day and --census.")
    return {"week": week, "day": day, "census": census}


def values(pairs: list[str] | None) -> dict[str, float]:
    """--set NAME=NUMBER options as a dictionary."""
    from labdb.errors import LabError
    from labdb.protocol.counts import parse_pairs

    numbers = {}
    for name, text in parse_pairs(pairs or [], "c_pa=0.35").items():
        try:
            numbers[name] = float(text)
        except ValueError:
            raise LabError(f"{name} = {text} is not a number. Write it as in {name}=0.35.") from None
    return numbers
