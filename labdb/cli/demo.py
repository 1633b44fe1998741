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
    folder: Annotated[Path, typer.Option(metavar="NEW", help="The folder to make for it.")] = Path(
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
    from labdb.cli.entries import outcome, show_entry
    from labdb.cli.fit import show_fit
    from labdb.lab.analysis.fitting import fit
    from labdb.lab.census.corrections import recount_census
    from labdb.lab.census.entry import add_census, confirm_census
    from labdb.lab.demo import stage_demo

    experiment, trays = stage_demo(lab, "chaos")
    name, last = experiment.name, experiment.protocol.last_census
    show.line("A simulated experiment: 24 bottles of flour beetles, whose census of week 80 is due today.")
    ruled = {
        each: [n or 0 for n in trays[each].values()] for each in trays if experiment.treatment(each).rules
    }
    # Bottles with animals in every stage make the best examples; the slip is clearest where L and P differ.
    slip = max(ruled, key=lambda each: abs(ruled[each][0] - ruled[each][1]))
    for culture in sorted(ruled.keys() - {slip}, key=lambda each: (-min(ruled[each][:3]), each))[:2]:
        _step("Count a bottle, and get its instruction")
        show_entry(add_census(lab, name, culture, trays[culture], census=last, done=True))

    _step("A slip: larvae typed as pupae, and pupae as larvae")
    right = trays[slip]
    show_entry(add_census(lab, name, slip, right | {"L": right["P"], "P": right["L"]}, census=last))
    _step("Count again, while the animals are still on the tray")
    show_entry(recount_census(lab, name, slip, right, census=last))
    show.line(outcome(confirm_census(lab, name, slip, census=last)))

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
