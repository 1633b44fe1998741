"""labdb demo."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labdb.cli import show
from labdb.errors import unknown

if TYPE_CHECKING:
    from labdb.lab.session import Lab

app = typer.Typer()


@app.command()
def demo(
    example: Annotated[
        str, typer.Option(metavar="NAME", help="beetles, which are simulated, or drosophila, which are real.")
    ] = "beetles",
    folder: Annotated[Path, typer.Option(metavar="FOLDER", help="The folder to make for it.")] = Path(
        "labdb-demo"
    ),
) -> None:
    """See labdb at work, in a new folder with a database of its own.

    Example: labdb demo
    """
    from labdb.lab.analysis.reporting import write_report
    from labdb.lab.demo import new_folder
    from labdb.lab.session import init_lab

    examples = {"beetles": _beetles, "drosophila": _flies}
    if example not in examples:
        raise unknown("example", example, examples)
    folder = new_folder(folder)
    with init_lab(folder / "lab.db", "demo") as lab:
        name = examples[example](lab)
        _step("The report")
        show.line(f"Open {write_report(lab, name, folder / 'report.html')} in a browser.")
    show.line(f"To go on with this lab:  labdb serve --db {folder / 'lab.db'}")


def _step(title: str) -> None:
    show.line()
    typer.secho(f"── {title} ".ljust(78, "─"), fg="cyan")


def _beetles(lab: "Lab") -> str:
    from labdb.cli import entries
    from labdb.cli.fit import show_fit
    from labdb.lab.analysis.fitting import fit
    from labdb.lab.census.corrections import recount_census
    from labdb.lab.census.entry import add_census, confirm_census
    from labdb.lab.demo import choose_examples, stage_demo

    experiment, trays = stage_demo(lab, "chaos")
    name, last = experiment.name, experiment.protocol.last_census
    clean, slip = choose_examples(experiment, trays)
    show.line(show.fitted("A simulated experiment: 24 bottles of flour beetles, with week 80 due today."))
    for culture in clean:
        _step("Count a bottle, and get its instruction")
        entries.show_entry(add_census(lab, name, culture, trays[culture], census=last, done=True))

    _step("A slip: larvae typed as pupae, and pupae as larvae")
    right = trays[slip]
    flagged = add_census(lab, name, slip, right | {"L": right["P"], "P": right["L"]}, census=last)
    show.heading(entries.bottle(experiment, slip, flagged.census.day))
    show.line(f"Counted: {flagged.census.counts_in_symbols()}")
    entries.show_flags(flagged.assessment)

    _step("Count again, while the animals are still on the tray")
    recounted = recount_census(lab, name, slip, right, census=last).census
    show.line(f"Counted: {recounted.counts_in_symbols()}\n")
    entries.show_instruction(recounted)
    show.line(f"\n{entries.outcome(confirm_census(lab, name, slip, census=last))}")

    _step("Fit the model")
    show_fit(fit(lab, name, ci="profile"))
    return name


def _flies(lab: "Lab") -> str:
    from labdb.cli.stability import show_stability
    from labdb.lab.analysis.stability import stability
    from labdb.lab.importing.examples import load_drosophila

    experiment = load_drosophila(lab)
    show.line("Real counts of Drosophila, from Mueller and Joshi, Stability in Model Populations.")
    _step("Are these populations stable?")
    show_stability(stability(lab, experiment.name, seed=1))
    return experiment.name
