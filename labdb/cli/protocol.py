"""labdb protocol."""

from json import dumps
from pathlib import Path
from textwrap import fill
from typing import Annotated

import typer

from labdb.cli import shared, show
from labdb.cli.shared import Json
from labdb.lab import protocols
from labdb.output import write_file
from labdb.protocol import describe
from labdb.protocol.json_schema import json_schema
from labdb.protocol.resolved import Protocol
from labdb.serialise import JsonObject
from labdb.words import amount, listing

app = typer.Typer()
commands = shared.group(app, "protocol", "List, read, copy and check protocols.")

_WIDTH = 80

Source = Annotated[str, typer.Argument(metavar="NAME|FILE", help="A shipped protocol, or a file.")]


def _summary(protocol: Protocol) -> JsonObject:
    return {
        **{key: getattr(protocol, key) for key in ("name", "title", "citation", "assumptions", "model")},
        "stages": list(protocol.stage_names),
        "cultures": protocol.cultures,
        "interval_days": protocol.interval_days,
        "censuses": protocol.last_census,
    }


@commands.command("list")
def list_all(json: Json = False) -> None:
    """List the published experiments that come with labdb.

    Example: labdb protocol list
    """
    found = protocols.list_protocols()
    if json:
        show.as_json([_summary(protocol) for protocol in found])
        return
    for protocol in found:
        size = f"{amount(protocol.cultures, 'cultures')}, {amount(protocol.last_census or 0, 'censuses')}"
        show.heading(f"{protocol.name} ({size})")
        show.line(f"  {protocol.title}")


@commands.command("show")
def show_one(source: Source, json: Json = False) -> None:
    """Say in plain sentences what a protocol does, week by week.

    Example: labdb protocol show chaos-control
    """
    protocol = protocols.read_protocol(source)
    # Treatments that are handled alike are told once.
    alike: dict[tuple[tuple[str, str], ...], list[str]] = {}
    for name, treatment in protocol.crossed.items():
        alike.setdefault(tuple(describe.timeline(protocol, treatment)), []).append(name)
    if json:
        groups = [{"treatments": names, "timeline": dict(lines)} for lines, names in alike.items()]
        show.as_json(_summary(protocol) | {"handling": groups})
        return
    show.heading(": ".join(filter(None, [protocol.name, protocol.title])))
    design = " ".join([*describe.design_in_words(protocol), describe.schedule_in_words(protocol)])
    for paragraph in filter(
        None, [protocol.description, protocol.citation and f"Source: {protocol.citation}.", design]
    ):
        show.line(fill(paragraph, _WIDTH))
    for lines, names in alike.items():
        show.line()
        cultures = amount(sum(protocol.crossed[name].replicates for name in names), "cultures")
        show.heading(fill(f"{listing(names)} ({cultures})", _WIDTH, break_on_hyphens=False))
        width = max(len(span) for span, _ in lines) + 2
        for span, work in lines:
            show.line(
                fill(work, _WIDTH, initial_indent=f"  {span:{width}}", subsequent_indent=" " * (width + 2))
            )
    if protocol.assumptions:
        show.line()
        show.heading("Assumed, not published")
        for assumption in protocol.assumptions:
            show.line(fill(assumption, _WIDTH, initial_indent="  - ", subsequent_indent="    "))


@commands.command()
def copy(
    source: Source,
    target: Annotated[Path | None, typer.Argument(metavar="FILE", help="By default NAME.toml.")] = None,
) -> None:
    """Copy a protocol to a file of your own, to edit.

    Example: labdb protocol copy hunt-for-chaos mine.toml
    """
    path = protocols.copy_protocol(source, target or f"{Path(source).stem}.toml")
    show.line(f"Wrote {path}. Edit it, then run labdb protocol check on it.")


@commands.command()
def check(source: Source, json: Json = False) -> None:
    """Check a protocol file, and sum it up.

    Example: labdb protocol check mine.toml
    """
    shared.load_models()
    protocol = protocols.read_protocol(source)
    warnings = protocols.protocol_warnings(protocol)
    if json:
        show.as_json(_summary(protocol) | {"warnings": warnings})
        return
    show.line(show.fitted(f"{protocol.name} is in order. {' '.join(describe.design_in_words(protocol))}"))
    show.line(show.fitted(describe.schedule_in_words(protocol)))
    for warning in warnings:
        show.warning(warning)


@commands.command()
def schema(
    output: Annotated[Path | None, typer.Option(metavar="FILE.json", help="Write it here.")] = None,
) -> None:
    """Print the JSON Schema of protocol files, for editors.

    Example: labdb protocol schema --output protocol.schema.json
    """
    if output:
        show.line(f"Wrote {write_file(output, dumps(json_schema(), indent=1))}.")
    else:
        show.as_json(json_schema())
