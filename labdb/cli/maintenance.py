"""labdb backup, restore, check and db."""

from collections.abc import Mapping
from typing import Annotated

import typer

from labdb.cli import shared, show
from labdb.cli.shared import Json
from labdb.words import amount, listing

app = typer.Typer()
commands = shared.group(app, "db", "Look at, move and upgrade the database.")

_MAX_SHOWN = 40


def _holding(rows: Mapping[str, int]) -> str:
    parts = [amount(rows[table], table) for table in ("experiments", "cultures")]
    return listing([*parts, amount(rows["revisions"], "census revisions")])


@app.command()
def backup(
    path: Annotated[
        str | None, typer.Argument(metavar="[FILE|FOLDER]", help="By default, the lab's folder of backups.")
    ] = None,
    json: Json = False,
) -> None:
    """Write a verified copy of the lab. Others may go on working.

    Example: labdb backup before-the-move.db
    """
    from labdb.lab.maintenance.database import backup_lab

    copy = backup_lab(shared.lab(), path)
    if json:
        show.as_json(copy.to_json())
    else:
        show.line(f"Backed up to {copy.database}, and verified: {_holding(copy.rows)}.")


@app.command()
def restore(
    path: Annotated[str, typer.Argument(metavar="FILE", help="The backup.")], json: Json = False
) -> None:
    """Bring back a backup. The file that it replaces is kept.

    Example: labdb restore before-the-move.db
    """
    from labdb.lab.maintenance.database import restore_lab

    copy = restore_lab(path, shared.setting("db"))
    if json:
        show.as_json(copy.to_json())
        return
    show.line(f"{copy.database} is restored: {_holding(copy.rows)}.")
    if copy.kept:
        show.line(f"What it held before is kept as {copy.kept}.")


@app.command()
def check(
    experiment: Annotated[
        str | None, typer.Argument(metavar="[EXP]", help="Replay only this experiment.")
    ] = None,
    json: Json = False,
) -> None:
    """Verify the database and the trail, and work out every instruction again. Exits with 1 on damage.

    Example: labdb check
    """
    from labdb.lab.maintenance.integrity import check_lab

    result = check_lab(shared.lab(), experiment)
    if json:
        show.as_json(result.to_json())
    elif result.ok:
        for warning in result.warnings:
            show.warning(warning)
        show.line(
            f"{result.database} is sound: {amount(result.revisions, 'census revisions')} verified "
            f"in {amount(result.experiments, 'experiments')}, "
            f"and {amount(result.replayed, 'instructions')} replayed."
        )
    else:
        for problem in result.problems[:_MAX_SHOWN]:
            show.line(str(problem))
        if len(result.problems) > _MAX_SHOWN:
            show.aside(f"And {len(result.problems) - _MAX_SHOWN} more; --json lists them all.")
    if not result.ok:
        typer.echo(
            f"{result.database} has {amount(len(result.problems), 'problems')}. Check your backups "
            "(labdb check --db FILE), and bring back the newest sound one with labdb restore.",
            err=True,
        )
        raise typer.Exit(1)


@commands.command()
def copy(
    to: Annotated[str, typer.Argument(metavar="PATH|URL", help="A new file, or an empty database.")],
    json: Json = False,
) -> None:
    """Copy the lab to PostgreSQL, or back to a file, and verify the copy.

    Example: labdb db copy postgresql://beetles@dbhost/lab
    """
    from labdb.lab.maintenance.database import copy_lab

    made = copy_lab(shared.lab(), to)
    if json:
        show.as_json(made.to_json())
        return
    show.line(f"Copied to {made.database}, and verified: {_holding(made.rows)}.")
    show.line("To work there from now on, point LABDB_DB at it on every computer.")


@commands.command()
def info(json: Json = False) -> None:
    """Show which database this is, what it holds, and where its backups are.

    Example: labdb db info
    """
    from labdb.lab.maintenance.database import lab_info

    about = lab_info(shared.lab())
    if json:
        show.as_json(about.to_json())
        return
    show.heading(about.database)
    show.line(f"{about.engine}, schema {about.revision}: {_holding(about.rows)}.")
    newest = f"; the newest is {about.backups[-1].name}" if about.backups else ""
    show.line(f"{amount(len(about.backups), 'backups')} in {about.backup_folder}{newest}.")
    if about.backup_failure:
        show.warning(about.backup_failure)


@commands.command()
def upgrade() -> None:
    """Upgrade the database now, after a backup, and put back any missing triggers.

    Example: labdb db upgrade
    """
    from labdb.lab.maintenance.database import upgrade_lab

    kept = upgrade_lab(shared.setting("db"))
    show.line(f"Upgraded. The old database is kept as {kept}." if kept else "The database is up to date.")
