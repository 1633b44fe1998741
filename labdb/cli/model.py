"""labdb model: the catalogue and its parameter sets. No database is needed."""

from collections.abc import Sequence
from math import isfinite
from textwrap import fill
from typing import TYPE_CHECKING, Annotated

import typer

from labdb.cli import shared, show
from labdb.cli.shared import Json
from labdb.words import number

if TYPE_CHECKING:
    from labdb.models.base import Model, Parameter
    from labdb.models.sets import ParameterSet

_WIDTH = 80
_MARKS = {
    "*": "borrowed",
    "†": "imposed by the study",
    "‡": "inferred from the source's results",
    "§": "assumed, not measured",
}

app = typer.Typer()
commands = shared.group(app, "model", "Describe the models and their published parameter sets.")


@commands.command("list")
def list_command(json: Json = False) -> None:
    """List the models, with any of the lab's own, and their parameter sets.

    Example: labdb model list
    """
    from labdb.models.describe import list_models, model_json, sets_of

    shared.load_models()
    offers = list_models()
    if json:
        listed = []
        for offer in offers:
            described = model_json(offer.model) if offer.model else {"name": None}
            listed.append(described | {"origin": offer.origin, "fault": offer.fault or None})
        show.as_json(listed)
        return
    usable = [(offer.model, offer.origin) for offer in offers if offer.model]
    width = max(len(model.name) for model, _ in usable) + 2
    for model, origin in usable:
        facts = [
            model.title or f"From {origin}",
            f"stages: {', '.join(model.stages)}; parameters: {', '.join(model.with_variation().estimated)}",
        ]
        if sets := sets_of(model):
            facts.append(f"sets: {', '.join(values.name for values in sets)}")
        _entry(model.name, width, *facts)
    for offer in offers:
        if offer.fault:
            show.warning(offer.fault)
    show.aside("\nFor equations and values: labdb model show NAME")


@commands.command("show")
def show_command(
    model: Annotated[str, typer.Argument(metavar="NAME", help="A model, a parameter set or a model's file.")],
    json: Json = False,
) -> None:
    """Show a model's equations, parameters, source and misprints, or a parameter set's values.

    Example: labdb model show ricker
    """
    from labdb.errors import NotFound, nearest, unknown
    from labdb.models.catalogue import get_model, model_names
    from labdb.models.describe import model_json
    from labdb.models.sets import PARAMETER_SETS

    shared.load_models()
    if values := PARAMETER_SETS.get(model):
        if json:
            show.as_json(values.to_json())
        else:
            _show_set(values, get_model(values.model))
        return
    try:
        found = get_model(model)
    except NotFound:
        if nearest(model, [*model_names(), *PARAMETER_SETS]) in PARAMETER_SETS:
            raise unknown("model or parameter set", model, PARAMETER_SETS) from None
        raise
    if json:
        show.as_json(model_json(found))
    else:
        _show_model(found)


def _entry(name: str, width: int, *paragraphs: str) -> None:
    """A name, with paragraphs in a column beside it."""
    for paragraph in paragraphs:
        lead, indent = name.ljust(width), " " * width
        show.line(
            fill(paragraph, _WIDTH, initial_indent=lead, subsequent_indent=indent, break_on_hyphens=False)
        )
        name = ""


def _points(title: str, points: Sequence[str]) -> None:
    if points:
        show.heading(f"\n{title}")
    for point in points:
        _entry("  -", 4, point)


def _show_model(model: "Model") -> None:
    from labdb.models.describe import sets_of

    show.heading(fill(f"{model.name}: {model.title}" if model.title else model.name, _WIDTH))
    if model.warning:
        show.line()
        show.warning(model.warning)
    if model.equations:
        show.line("\n" + "\n".join(f"    {equation}" for equation in model.equations))
    show.line(f"\n{fill(_stages_and_step(model), _WIDTH)}")

    show.heading("\nParameters")
    width = max(len(parameter.name) for parameter in model.parameters) + 4
    for parameter in model.parameters:
        _entry(f"  {parameter.name}", width, f"{parameter.meaning} ({_range(parameter, model)})".lstrip())
    if sets := sets_of(model):
        _show_sets(sets, model)
    _points("Assumptions", model.assumptions)
    _points("Notes", model.notes)
    _points("What the source misprints", model.misprints)
    if model.source:
        show.line("\n" + fill(f"Source: {model.source}.", _WIDTH))


def _stages_and_step(model: "Model") -> str:
    stages = []
    for stage in model.stages:
        stages.append(f"{stage} ({model.labels[stage]})" if stage in model.labels else stage)
    if len(stages) == 1:
        stages = [f"one count, usually {stages[0]}"]
    step = f"{model.step_days} days" if model.step_days else "the census interval"
    return f"Stages: {', '.join(stages)}. One step is {step}."


def _range(parameter: "Parameter", model: "Model") -> str:
    if isfinite(parameter.low) and isfinite(parameter.high):
        limits = f"{number(parameter.low, 12)} to {number(parameter.high)}"
    elif isfinite(parameter.low):
        limits = f"from {number(parameter.low, 12)}"
    else:
        limits = f"up to {number(parameter.high)}" if isfinite(parameter.high) else "any number"
    for source in model.distribution.sources if model.distribution else ():
        if source.parameter == parameter.name:
            return f"{limits}; with {source.name} variation"
    if parameter.setting is not None:
        return f"{limits}; not estimated; {number(parameter.setting)} unless set"
    return limits


def _show_sets(sets: Sequence["ParameterSet"], model: "Model") -> None:
    """A row for each set, or a column for each where the sets are fewer than the parameters."""
    names = [known.name for known in model.parameters if any(known.name in given.values for given in sets)]
    rows = [["set", *names, "noise"]]
    for given in sets:
        cells = [
            f"{given.values[name]:g}{_mark(given, name)}" if name in given.values else "-" for name in names
        ]
        noise = given.noise.kind + _mark(given, "noise") if given.noise else "none"
        rows.append([given.name, *cells, noise])
    if len(sets) < len(names):
        rows = [list(column) for column in zip(*rows, strict=True)]
    show.line()
    show.table(rows[0], rows[1:])
    used = {_mark(given, name) for given in sets for name in (*names, "noise")}
    if key := [f"{mark} {meaning}" for mark, meaning in _MARKS.items() if mark in used]:
        show.aside(fill("; ".join(key) + ".", _WIDTH))
    show.aside("For a set's source: labdb model show SET")


def _mark(given: "ParameterSet", name: str) -> str:
    """The sign, if any, that a value was not measured for this set."""
    if name in given.borrowed:
        return "*"
    if name in given.imposed:
        return "†"
    if name in given.inferred:
        return "‡"
    return "§" if given.example or name in given.assumed else ""


def _show_set(given: "ParameterSet", model: "Model") -> None:
    show.heading(f"{given.name}: values for the {model.name} model\n")
    if model.warning:
        show.warning(model.warning)
        show.line()
    settings = {name: f"{name} = {value}" for name, value in given.values.items()}
    width = max(map(len, settings.values())) + 2
    for name, setting in settings.items():
        origin = _MARKS.get(_mark(given, name), "")
        if name in given.borrowed:
            origin += f" from {given.borrowed[name]}"
        _entry(setting, width, model.parameter(name).meaning + (f" ({origin})" if origin else ""))
    if noise := given.noise:
        lent = f", borrowed from {given.borrowed['noise']}" if "noise" in given.borrowed else ""
        show.line(f"\nNoise: {noise.kind}{lent}")
        for group, sigma in (("unmanipulated", noise.control), ("manipulated", noise.manipulated)):
            if sigma:
                lines = zip(model.stages, sigma, strict=True)
                show.table([f"covariance, {group}", *model.stages], ([stage, *row] for stage, row in lines))
    show.line("\n" + fill(f"Source: {given.source}.", _WIDTH))
