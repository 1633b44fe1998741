import typer

from labdb.cli.main import app


def all_commands():
    """Each command that can be run, by its whole name: 'census add'."""

    def under(group, prefix):
        for name in group.list_commands(None):
            command = group.get_command(None, name)
            if hasattr(command, "list_commands"):
                yield from under(command, f"{prefix}{name} ")
            else:
                yield prefix + name, command

    return dict(under(typer.main.get_command(app), ""))
