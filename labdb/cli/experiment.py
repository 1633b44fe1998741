"""labdb experiment and labdb culture."""

from typing import Annotated

import typer

from labdb.cli import shared, show
from labdb.cli.shared import Culture, Day, Experiment, Json, Number, Reason, Seed, Week, moment
from labdb.experiment.culture import Culture as Bottle
from labdb.experiment.experiment import Experiment as Design
from labdb.lab import experiments
from labdb.protocol.describe import schedule_in_words
from labdb.words import amount, when

app = typer.Typer()
commands = shared.group(app, "experiment", "Create, show, amend and close experiments.")
cultures = shared.group(app, "culture", "Mark a culture lost, contaminated or ended.")

Source = Annotated[
    str, typer.Option("--protocol", metavar="NAME|FILE", help="A shipped protocol, or a file.")
]


def _show(experiment: Design, json: bool) -> None:
    if json:
        show.as_json(experiment.to_json())
        return
    protocol, version = experiment.protocol, experiment.versions[-1].number
    show.heading(experiment.title + (" (closed)" if experiment.closed else ""))
    started = f" Week 0 is {experiment.start}." if experiment.start else ""
    show.line(f"Protocol {protocol.name}, version {version}; seed {experiment.seed}.")
    show.line(f"{schedule_in_words(protocol)}{started}\n")
    show.table(
        ["culture", "treatment", "replicate", "notes"],
        ([each.id, each.treatment, each.replicate, _notes(each)] for each in experiment.cultures.values()),
    )


def _notes(culture: Bottle) -> str:
    notes = [
        culture.until_day is not None and f"{culture.status} from {when(culture.until_day)}",
        culture.withheld and "withheld from fits",
        culture.ring and f"ring {culture.ring}",
        culture.day_offset and f"counted {amount(culture.day_offset, 'days')} later",
    ]
    return ", ".join(note for note in notes if isinstance(note, str))


@commands.command()
def create(
    experiment: Experiment,
    protocol: Source,
    start: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="Week 0; today by default.")] = None,
    seed: Seed = None,
    json: Json = False,
) -> None:
    """Lay out an experiment's cultures, and store week 0.

    Example: labdb experiment create chaos --protocol hunt-for-chaos --start 2026-01-05
    """
    _show(experiments.create_experiment(shared.lab(), experiment, protocol, start=start, seed=seed), json)


@commands.command("show")
def show_one(experiment: Experiment, json: Json = False) -> None:
    """Show an experiment's schedule and cultures.

    Example: labdb experiment show chaos
    """
    _show(experiments.get_experiment(shared.lab(), experiment), json)


@commands.command("list")
def list_all(json: Json = False) -> None:
    """List the lab's experiments.

    Example: labdb experiment list
    """
    found = experiments.list_experiments(shared.lab())
    if json:
        show.as_json([each.to_json() for each in found])
        return
    show.table(
        ["experiment", "protocol", "cultures", "start", "state"],
        (
            [
                each.title,
                each.protocol.name,
                len(each.cultures),
                each.start,
                "closed" if each.closed else "open",
            ]
            for each in found
        ),
    )


@commands.command()
def amend(
    experiment: Experiment,
    protocol: Source,
    week: Week = None,
    day: Day = None,
    census: Number = None,
    reason: Reason = "",
) -> None:
    """Put a new version of the protocol in force from a coming census.

    Example: labdb experiment amend chaos --protocol longer.toml --week 42 --reason "funded for another year"
    """
    start = moment(week, day, census)
    version = experiments.amend_experiment(
        shared.lab(), experiment, protocol, reason=reason, **start
    ).versions[-1]
    show.line(
        f"Version {version.number} is in force from {when(version.from_day)}. Earlier instructions stand."
    )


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


@cultures.command()
def mark(
    experiment: Experiment,
    culture: Culture,
    status: Annotated[str, typer.Argument(metavar="STATUS", help="lost, contaminated, ended or active.")],
    note: Annotated[str, typer.Option(metavar="TEXT", help="What happened.")] = "",
    week: Week = None,
    day: Day = None,
    census: Number = None,
) -> None:
    """Stop a culture after its last census, or from the one given.

    Example: labdb culture mark chaos 7 contaminated --note "mites"
    """
    start = moment(week, day, census, required=False)
    marked = experiments.mark_culture(shared.lab(), experiment, culture, status, note, **start)
    since = "" if marked.until_day is None else f" from {when(marked.until_day)}"
    show.line(f"Culture {marked.id} is {marked.status}{since}.")
