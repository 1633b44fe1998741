"""labdb flags and labdb flag."""

from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated

import typer

from labdb.cli import shared, show
from labdb.cli.shared import Cultures, Day, Experiment, Json, Number, Reason, Week, moment
from labdb.words import amount, listing, when

if TYPE_CHECKING:
    from labdb.analysis.flags.flag import Flag

app = typer.Typer()
commands = shared.group(app, "flag", "Accept or resolve flags, with a reason.")

Kind = Annotated[
    str | None,
    typer.Option(
        "--kind", metavar="KIND", help="Only forecast, balance, repeat, counting, drift or protocol."
    ),
]
Bottle = Annotated[
    str | None, typer.Argument(metavar="CULTURE", help="The bottle; if left out, all at that census.")
]
Ids = Annotated[
    list[str] | None, typer.Option("--id", metavar="ID", help="Or the flag with this id; may be repeated.")
]


@app.command()
def flags(
    experiment: Experiment,
    cultures: Cultures = None,
    kind: Kind = None,
    everything: Annotated[bool, typer.Option("--all", help="Decided flags too.")] = False,
    decided: Annotated[bool, typer.Option("--decided", help="Only those accepted or resolved.")] = False,
    json: Json = False,
) -> None:
    """List the open flags: counts to doubt, drifts, and departures from the protocol.

    Example: labdb flags chaos --kind forecast
    """
    from labdb.lab.census.flags import list_flags, missing_basis
    from labdb.lab.experiments import get_experiment

    if everything and decided:
        raise typer.BadParameter("Give --all or --decided, not both.")
    lab, status = shared.lab(), "all" if everything else "decided" if decided else "open"
    design = get_experiment(lab, experiment)
    found = list_flags(lab, experiment, status=status, cultures=cultures, kind=kind)
    if json:
        show.as_json([flag.to_json() | {"simulated": design.simulated} for flag in found])
        return
    kinds = listing(f"{count} {name}" for name, count in Counter(flag.kind for flag in found).most_common())
    what = "flags" if everything else f"{status} flags"
    show.heading(
        f"{design.title}: {amount(len(found), what)} ({kinds})" if found else f"{design.title}: no {what}"
    )
    _show(found)
    if why := missing_basis(lab, experiment):
        show.line()
        show.aside(why)
    if any(flag.status == "open" for flag in found):
        show.line()
        show.aside(
            "Put a count right with labdb census correct; close a flag with labdb flag accept or resolve."
        )


def _show(found: "list[Flag]") -> None:
    for flag in found:
        subject = flag.subject if flag.culture is None else f"culture {flag.culture} ({flag.treatment})"
        colour = None if flag.status != "open" else "red" if flag.level == "alert" else "yellow"
        show.line()
        typer.secho(f"{flag.level.upper()} ({flag.kind})", fg=colour, bold=True, nl=False)
        show.line(f" · {subject} · {when(flag.day)} · id {flag.id}")
        show.line(show.fitted(flag.message, "  "))
        if flag.decided_at:
            date = f"{flag.decided_at.astimezone():%Y-%m-%d}"
            show.line(f"  {flag.status.capitalize()} by {flag.decided_by} on {date}: {flag.reason}")


def _deciding(name: str, about: str) -> None:
    @commands.command(name, help=about)
    def decide(
        experiment: Experiment,
        culture: Bottle = None,
        week: Week = None,
        day: Day = None,
        census: Number = None,
        kind: Kind = None,
        ids: Ids = None,
        reason: Reason = "",
        json: Json = False,
    ) -> None:
        from labdb.lab.census.flags import accept_flag, resolve_flag
        from labdb.lab.experiments import get_experiment

        use_case: Callable[..., list[Flag]] = accept_flag if name == "accept" else resolve_flag
        at, lab = moment(week, day, census, required=not ids), shared.lab()
        found = use_case(lab, experiment, culture, reason=reason, kind=kind, ids=ids or (), **at)
        design = get_experiment(lab, experiment)
        if json:
            show.as_json([flag.to_json() | {"simulated": design.simulated} for flag in found])
        else:
            show.heading(f"{design.title}: {amount(len(found), 'flags')} {found[0].status}")
            _show(found)


_deciding(
    "accept",
    "Keep the record as it is: the count is right, or the departure was meant.\n\n"
    'Example: labdb flag accept chaos 7 --week 2 --reason "counted twice, the same both times"',
)
_deciding(
    "resolve",
    "Record that something was wrong, and what was done about it.\n\n"
    'Example: labdb flag resolve chaos --week 8 --kind drift --reason "thermostat replaced"',
)
