"""On the command line, and only there, a model may be named by its file: --model mine.py."""

from typing import Any


def accept_model_files(command: Any) -> None:
    """Let each `model` or `models` parameter of a command take files as well as names."""
    for parameter in command.params:
        if parameter.name in ("model", "models"):
            parameter.callback = lambda context, parameter, value: _named(value)


def _named(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return type(value)(map(_named, value))
    if not (isinstance(value, str) and value.lower().endswith(".py")):
        return value
    from labdb.models.own import name_in_file

    return name_in_file(value)
