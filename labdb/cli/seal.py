"""labdb seal."""

from dataclasses import replace
from typing import Annotated

import typer

from labdb.cli import shared, show
from labdb.cli.sections import Outputs, check_outputs, deliver
from labdb.cli.shared import Experiment, Json, Reason

app = typer.Typer()
commands = shared.group(app, "seal", "Fix a fit as the prediction, and score later censuses against it.")


@commands.command()
def add(
    experiment: Experiment,
    fit: Annotated[int | None, typer.Option(metavar="N", help="The stored fit; else the latest.")] = None,
    reason: Reason = "",
    json: Json = False,
) -> None:
    """Seal a fit as the prediction for the censuses to come. It cannot be undone.

    Example: labdb seal add chaos --reason "the prediction for weeks 22 to 80"
    """
    from labdb.lab.analysis.sealing import seal_fit

    seal = seal_fit(shared.lab(), experiment, fit, reason=reason)
    if json:
        show.as_json(seal.to_json())
    else:
        show.line(
            show.fitted(
                f"The prediction is now {seal.name}. Drift is judged against it from the next census."
            )
        )


@commands.command("list")
def list_all(experiment: Experiment, json: Json = False) -> None:
    """List the seals, oldest first.

    Example: labdb seal list chaos
    """
    from labdb.lab.analysis.sealing import list_seals

    seals = list_seals(shared.lab(), experiment)
    if json:
        show.as_json([seal.to_json() for seal in seals])
    elif seals:
        rows = (
            [seal.fit, f"{seal.made_at.astimezone():%Y-%m-%d}", seal.made_by, seal.reason] for seal in seals
        )
        show.table(["fit", "sealed on", "by", "reason"], rows)
    else:
        show.line(f"{experiment} has no sealed fit.")


@commands.command()
def score(experiment: Experiment, output: Outputs = None, json: Json = False) -> None:
    """Score the censuses made since the latest seal against the sealed fit.

    Example: labdb seal score chaos --output score.svg
    """
    from labdb.lab.analysis.sealing import score_seal

    check_outputs(output)
    result = score_seal(shared.lab(), experiment)
    (section,) = result.sections()
    title = f"{result.experiment}{' (simulated)' * result.simulated}. {section.title}"
    deliver(
        [replace(section, title=title, findings=())],
        result.to_json() if json else None,
        output,
        result.simulated,
    )
