"""--help in plain words. Typer's own shows Python's types, and changes from version to version."""

import inspect
from functools import partial
from typing import Any

import typer

Rows = dict[str, list[tuple[str, str]]]


def use_plain_help(command: Any) -> None:
    """Make a Click command describe itself with `write_help`."""
    command.format_help = partial(write_help, command)
    command.collect_usage_pieces = partial(usage_pieces, command)


def usage_pieces(command: Any, context: Any) -> list[str]:
    """What follows a command's name in its usage line: ['EXP', '[STAGE=N]...', '[OPTIONS]']."""
    if hasattr(command, "list_commands"):
        return ["COMMAND", "..."]
    pieces = []
    for argument in command.params:
        if argument.param_type_name == "argument":
            piece = _placeholder(argument) if argument.required else f"[{_placeholder(argument)}]"
            pieces.append(f"{piece}..." if argument.nargs == -1 else piece)
    return [*pieces, "[OPTIONS]"]


def write_help(command: Any, context: Any, formatter: Any) -> None:
    """Write the usage, what the command does, its subcommands and its options."""
    formatter.write_usage(context.command_path, " ".join(usage_pieces(command, context)))
    for paragraph in inspect.cleandoc(command.help or "").split("\n\n"):
        formatter.write_paragraph()
        if paragraph.startswith("Example:"):
            formatter.write(f"{paragraph}\n")  # Unbroken, so that it can be pasted.
        else:
            formatter.write_text(paragraph)
    for heading, rows in (_subcommands(command, context) | _parameters(command, context)).items():
        with formatter.section(typer.style(heading, bold=True)):
            formatter.write_dl(rows, col_max=24)


def _subcommands(command: Any, context: Any) -> Rows:
    rows: Rows = {}
    for name in command.list_commands(context) if hasattr(command, "list_commands") else ():
        child = command.get_command(context, name)
        summary = " ".join(inspect.cleandoc(child.help or "").split("\n\n")[0].split())
        rows.setdefault(_heading(child, "Commands"), []).append((name, summary))
    return rows


def _parameters(command: Any, context: Any) -> Rows:
    rows: Rows = {}
    for parameter in command.get_params(context):
        if getattr(parameter, "hidden", False):
            continue
        about = parameter.help or ""
        if parameter.param_type_name == "argument":
            rows.setdefault("Arguments", []).append((_placeholder(parameter), about))
            continue
        names = " / ".join([*parameter.opts, *parameter.secondary_opts])
        if not parameter.is_flag:
            names += f" {_placeholder(parameter)}"
            if parameter.required:
                about += " Required."
            elif parameter.default not in (None, "", (), []):
                about += f" Default: {parameter.default}."
        rows.setdefault(_heading(parameter, "Options"), []).append((names, about.strip()))
    return rows


def _heading(item: Any, otherwise: str) -> str:
    heading = getattr(item, "rich_help_panel", None)
    return heading if isinstance(heading, str) else otherwise


def _placeholder(parameter: Any) -> str:
    text: str = parameter.metavar or parameter.name.upper()
    return text[1:-1] if text.startswith("[") and text.endswith("]") else text
