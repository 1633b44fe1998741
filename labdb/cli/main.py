"""The `labdb` command. A command's module is imported only when it is run, which keeps the bench quick."""

import atexit
import gc
import io
import os
import sys
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from labdb.cli import shared, show
from labdb.cli.help import usage_pieces, use_plain_help, write_help
from labdb.cli.model_option import accept_model_files
from labdb.errors import LabError
from labdb.version import __version__

# By heading in the help: each module of labdb.cli, and the commands that its `app` holds.
COMMANDS = {
    "Set up": {"init": "init", "demo": "demo", "protocol": "protocol", "experiment": "experiment"},
    "At the bench": {
        "due": "due task closed",
        "bench": "bench",
        "serve": "serve",
        "census": "census",
        "culture": "culture",
        "paper": "sheet labels",
        "flags": "flags flag",
        "events": "event",
        "history": "history note",
        "search": "search",
    },
    "Data in and out": {"importing": "import", "exporting": "export"},
    "Planning": {"simulate": "simulate", "power": "power", "model": "model"},
    "Analysis": {
        "fit": "fit fits",
        "compare": "compare",
        "seal": "seal",
        "forecast": "forecast",
        "dynamics": "dynamics",
        "stability": "stability",
        "persistence": "extinction stationary",
        "report": "report",
    },
    "Looking after the lab": {"maintenance": "backup restore check db", "users": "user"},
}
_PLACES = {
    name: (heading, module)
    for heading, modules in COMMANDS.items()
    for module, names in modules.items()
    for name in names.split()
}


class _Commands(TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        return list(_PLACES)

    def format_help(self, ctx: Any, formatter: Any) -> None:
        write_help(self, ctx, formatter)

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return usage_pieces(self, ctx)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name not in _PLACES:
            # Typer suggests the nearest of these.
            self.commands = dict.fromkeys(_PLACES, self)
            return None
        heading, module = _PLACES[cmd_name]
        command: Any = typer.main.get_group(import_module(f"labdb.cli.{module}").app).commands[cmd_name]
        command.rich_help_panel = heading
        self._share_options(command)
        return command

    def _share_options(self, command: Any) -> None:
        """--db and its kin may stand before the command or after it."""
        for child in getattr(command, "commands", {}).values():
            self._share_options(child)
        accept_model_files(command)
        use_plain_help(command)
        _expand_home_in_paths(command)
        command.params += [each for each in self.params if each.name in shared.SETTINGS]

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except LabError as error:
            typer.echo(show.as_text(error.message), err=True)
            raise typer.Exit(1) from None
        finally:
            shared.finish()


def _expand_home_in_paths(command: Any) -> None:
    """Windows shells leave ~ to the program. It is expanded in file names, and in nothing else."""
    names = [parameter.name for parameter in command.params if _names_a_file(parameter)]
    run = command.callback

    def with_home(**values: Any) -> Any:
        return run(**values | {name: _expanded(values[name]) for name in names})

    if names:
        command.callback = with_home


def _names_a_file(parameter: Any) -> bool:
    return parameter.expose_value and any(word in (parameter.metavar or "") for word in ("FILE", "FOLDER"))


def _expanded(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_expanded(item) for item in value]
    return value and type(value)(os.path.expanduser(value))  # noqa: PTH111 - Path's own may raise


app = typer.Typer(
    cls=_Commands,
    rich_markup_mode=None,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


def _setting(*names: str, **details: Any) -> Any:
    return typer.Option(
        *names, callback=shared.remember, expose_value=False, rich_help_panel="Where and who", **details
    )


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"labdb {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    db: Annotated[
        str | None, _setting(metavar="PATH|URL", help="The database; else LABDB_DB, or lab.db.")
    ] = None,
    user: Annotated[
        str | None, _setting(metavar="NAME", help="Who you are; else LABDB_USER, or your login.")
    ] = None,
    model_file: Annotated[
        list[Path] | None, _setting(metavar="FILE.py", help="Load a lab's own model; else LABDB_MODEL_FILE.")
    ] = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Keep the record of a population experiment, and say what to do to each bottle.

    Example: labdb census add chaos 7 --week 2 L=113 P=40 A=17 dead=1
    """


def main() -> None:
    """Run the `labdb` command as a process of its own."""
    # Windows gives pipes a code page that lacks ≤ and ×.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    # The matrices here are small: starting a thread for each core costs more than it saves.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # pydantic would search every installed package for plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    # Imports make many objects and no garbage. Looking for it so often, and again at the end, is a
    # quarter of a short command's time.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # On Windows, Typer would turn --reason "~20 escaped" into a path, and expand %NAME% and * in notes.
    app(prog_name="labdb", windows_expand_args=False)
