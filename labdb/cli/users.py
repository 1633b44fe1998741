"""labdb user: accounts for the server."""

import sys
from typing import Annotated

import typer

from labdb.cli import shared, show
from labdb.cli.shared import Json
from labdb.errors import LabError

app = typer.Typer()
commands = shared.group(app, "user", "Accounts and tokens for the server.")

Name = Annotated[str, typer.Argument(metavar="NAME", help="The name that goes in the trail.")]
Label = Annotated[str, typer.Argument(metavar="LABEL", help="What the token is for.")]
FromStdin = Annotated[bool, typer.Option("--password-stdin", help="Read the password from standard input.")]
_ROLES = "viewer, technician, scientist or admin."


def _password(from_stdin: bool) -> str:
    if from_stdin:
        try:
            return sys.stdin.buffer.readline().decode("utf-8-sig").rstrip("\r\n")
        except UnicodeError:
            raise LabError("The password on standard input is not UTF-8 text. Send it as UTF-8.") from None
    if not sys.stdin.isatty():
        raise LabError(
            "There is no terminal at which to ask for a password. Pipe it in with --password-stdin."
        )
    return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True))


@commands.command()
def add(
    name: Name,
    role: Annotated[str, typer.Option("--role", metavar="ROLE", help=_ROLES)] = "technician",
    password_stdin: FromStdin = False,
) -> None:
    """Make an account. From the first one on, the server asks everyone to log in.

    Example: labdb user add maria --role scientist
    """
    from labdb.lab.maintenance.accounts import add_user, with_article

    account = add_user(shared.lab(), name, _password(password_stdin), role)
    show.line(f"{account.name} can log in, as {with_article(account.role)}.")


@commands.command("list")
def list_all(json: Json = False) -> None:
    """List the accounts, with their roles and tokens.

    Example: labdb user list
    """
    from labdb.lab.maintenance.accounts import list_users

    found = list_users(shared.lab())
    if json:
        show.as_json([account.to_json() for account in found])
    elif found:
        show.table(
            ["name", "role", "state", "tokens"],
            (
                [
                    account.name,
                    account.role,
                    "active" if account.active else "disabled",
                    ", ".join(account.tokens),
                ]
                for account in found
            ),
        )
    else:
        show.line(
            "There are no accounts, so the server works on this computer only.\nMake one with labdb user add."
        )


@commands.command()
def password(name: Name, password_stdin: FromStdin = False) -> None:
    """Give an account a new password, and end its logins.

    Example: labdb user password maria
    """
    from labdb.lab.maintenance.accounts import change_user

    account = change_user(shared.lab(), name, password=_password(password_stdin))
    show.line(f"{account.name} has a new password.")


@commands.command()
def role(name: Name, role: Annotated[str, typer.Argument(metavar="ROLE", help=_ROLES)]) -> None:
    """Change what an account may do.

    Example: labdb user role maria viewer
    """
    from labdb.lab.maintenance.accounts import change_user, with_article

    account = change_user(shared.lab(), name, role=role)
    show.line(f"{account.name} is {with_article(account.role)}.")


@commands.command()
def disable(name: Name) -> None:
    """Shut an account out, ending its logins and tokens. Its name stays in the trail.

    Example: labdb user disable maria
    """
    from labdb.lab.maintenance.accounts import change_user

    show.line(f"{change_user(shared.lab(), name, active=False).name} can no longer log in.")


@commands.command()
def enable(name: Name) -> None:
    """Let a disabled account log in again.

    Example: labdb user enable maria
    """
    from labdb.lab.maintenance.accounts import change_user

    show.line(f"{change_user(shared.lab(), name, active=True).name} can log in.")


@commands.command()
def token(
    name: Name,
    label: Label,
    days: Annotated[
        int | None, typer.Option(metavar="N", help="How long it lasts; else until revoked.")
    ] = None,
) -> None:
    """Print a new token, by which a script acts as this account. It is shown only once.

    Example: labdb user token maria counting-machine
    """
    from labdb.lab.maintenance.accounts import add_token

    show.line(add_token(shared.lab(), name, label, days))


@commands.command()
def revoke(name: Name, label: Label) -> None:
    """End a token.

    Example: labdb user revoke maria counting-machine
    """
    from labdb.lab.maintenance.accounts import revoke_token

    show.line(f"The token '{label}' of {revoke_token(shared.lab(), name, label).name} no longer works.")
