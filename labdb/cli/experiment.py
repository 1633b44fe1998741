"""labdb experiment: create, show, amend, shift and close."""

from typing import Annotated

import typer

from labdb.cli import shared, show
from labdb.cli.shared import Day, Experiment, Json, Number, Reason, Seed, Week, moment
from labdb.experiment.amendment import Amendment
from labdb.experiment.experiment import Experiment as Design
from labdb.lab import amendments, experiments, holidays
from labdb.lab.census.agenda import get_overview, list_overviews
from labdb.protocol.counts import parse_pairs
from labdb.protocol.describe import schedule_in_words
from labdb.words import sentence, when

app = typer.Typer()
commands = shared.group(app, "experiment", "Create, show, amend, shift and close experiments.")

ProtocolOption = Annotated[
    str, typer.Option("--protocol", metavar="NAME|FILE", help="A shipped protocol, or a file.")
]


@commands.command()
def create(
    experiment: Experiment,
    protocol: ProtocolOption,
    start: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="Week 0; today by default.")] = None,
    block_start: Annotated[
        list[str] | None, typer.Option(metavar="BLOCK=DATE", help="A block's own week 0; may be repeated.")
    ] = None,
    seed: Seed = None,
    json: Json = False,
) -> None:
    """Lay out an experiment's cultures, and store week 0.

    Example: labdb experiment create chaos --protocol hunt-for-chaos --start 2026-01-05
    """
    block_starts = parse_pairs(block_start or [], "2=2026-01-12")
    design = experiments.create_experiment(
        shared.lab(), experiment, protocol, start=start, seed=seed, block_starts=block_starts
    )
    if json:
        show.as_json(design.to_json())
    else:
        _show(design)


@commands.command("show")
def show_one(experiment: Experiment, json: Json = False) -> None:
    """Show an experiment's schedule and cultures.

    Example: labdb experiment show chaos
    """
    overview = get_overview(shared.lab(), experiment)
    if json:
        show.as_json(overview.experiment.to_json())
    else:
        _show(overview.experiment, set(overview.extinct))


def _show(design: Design, extinct: set[str] | None = None) -> None:
    protocol = design.protocol
    show.heading(design.title + (" (closed)" if design.closed else ""))
    show.line(f"Protocol {protocol.name}, version {design.versions[-1].number}; seed {design.seed}.")
    lines = [schedule_in_words(protocol) + (f" Week 0 is {design.start}." if design.start else "")]
    for block in design.blocks if design.start else ():
        member = next(culture for culture in design.cultures.values() if culture.block == block)
        lines.append(f"Block {block} starts on {design.due_date(member.id, 0)}.")
    lines += [
        f"Amended from {when(version.from_day)}: {version.reason}."
        for version in design.standing_versions[1:]
    ]
    lines += [f"{sentence(str(shift))}: {shift.reason}." for shift in design.shifts]
    for line in lines:
        show.line(show.fitted(line))
    show.line()

    rows = []
    for name, culture in design.cultures.items():
        notes = culture.notes() + (["died out"] if name in (extinct or ()) else [])
        rows.append([name, culture.treatment, culture.replicate, ", ".join(notes)])
    show.table(["culture", "treatment", "replicate", "notes"], rows)


@commands.command("list")
def list_all(json: Json = False) -> None:
    """List the lab's experiments.

    Example: labdb experiment list
    """
    overviews = list_overviews(shared.lab())
    if json:
        show.as_json([overview.experiment.to_json() for overview in overviews])
        return
    rows = []
    for overview in overviews:
        design, state = overview.experiment, "closed" if overview.closed else "open"
        rows.append(
            [
                design.title,
                design.protocol.name,
                len(design.cultures),
                design.start,
                state,
                overview.progress_in_words,
            ]
        )
    show.table(["experiment", "protocol", "cultures", "start", "state", "reached"], rows)


@commands.command()
def amend(
    experiment: Experiment,
    protocol: ProtocolOption,
    week: Week = None,
    day: Day = None,
    census: Number = None,
    reason: Reason = "",
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what would change, and store nothing.")
    ] = False,
    json: Json = False,
) -> None:
    """Put a new version of the protocol in force from a coming census.

    It may add treatments or replicates, which are set up at that census.

    Example: labdb experiment amend chaos --protocol longer.toml --week 42 --reason "funded for another year"
    """
    lab, start = shared.lab(), moment(week, day, census)
    amendment = amendments.preview_amendment(lab, experiment, protocol, **start)
    version = None
    if not dry_run:
        version = amendments.amend_experiment(lab, experiment, protocol, reason=reason, **start).versions[-1]
    if json:
        show.as_json(amendment.to_json() | {"version": version and version.number, "dry_run": dry_run})
        return
    _show_changes(amendment)
    if version is None:
        show.line(f"\n{amendment.diff}\n\nNothing is stored. Run it without --dry-run to amend.")
    else:
        since = when(version.from_day)
        show.line(f"Version {version.number} is in force from {since}. Earlier instructions stand.")


def _show_changes(amendment: Amendment) -> None:
    date = f" ({amendment.date})" if amendment.date else ""
    show.heading(f"From {when(amendment.from_day)}{date}")
    for change in amendment.changes:
        show.line(show.fitted(change, "- "))


@commands.command()
def withdraw(experiment: Experiment, reason: Reason = "") -> None:
    """Take back the last amendment, if it has not begun.

    Example: labdb experiment withdraw chaos --reason "meant for another experiment"
    """
    design = amendments.withdraw_amendment(shared.lab(), experiment, reason)
    since, former = when(design.versions[-1].from_day), design.standing_versions[-1].number
    show.line(f"The amendment from {since} is withdrawn. The rules of version {former} go on.")


@commands.command()
def shift(
    experiment: Experiment,
    days: Annotated[int, typer.Option("--days", metavar="N", help="So many days later; below 0, earlier.")],
    reason: Reason = "",
    date: Annotated[
        str | None, typer.Option(metavar="YYYY-MM-DD", help="All that is due from this date.")
    ] = None,
    week: Week = None,
    day: Day = None,
    census: Number = None,
    block: Annotated[str | None, typer.Option(metavar="NAME", help="Only this block.")] = None,
    json: Json = False,
) -> None:
    """Move the rest of the schedule; by default all that is not yet counted.

    Example: labdb experiment shift chaos --days 7 --week 52 --reason "the building is shut"
    """
    lab, start = shared.lab(), moment(week, day, census, required=False)
    design = holidays.shift_schedule(lab, experiment, days, reason, date=date, block=block, **start)
    if json:
        show.as_json(design.to_json())
        return
    show.line(show.fitted(f"{sentence(str(design.shifts[-1]))}."))
    if coming := get_overview(lab, experiment).next_date:
        show.line(f"Next census: {coming:%A %Y-%m-%d}")


@commands.command()
def close(experiment: Experiment, reason: Reason = "") -> None:
    """Close an experiment to all changes.

    Example: labdb experiment close chaos
    """
    show.line(f"{experiments.close_experiment(shared.lab(), experiment, reason).title} is closed.")


@commands.command()
def reopen(experiment: Experiment, reason: Reason = "") -> None:
    """Open a closed experiment again.

    Example: labdb experiment reopen chaos --reason "a sheet turned up"
    """
    show.line(f"{experiments.reopen_experiment(shared.lab(), experiment, reason).title} is open.")
