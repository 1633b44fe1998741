"""labdb model: the catalogue and its parameter sets. No database is needed."""

from typing import TYPE_CHECKING, Annotated

import typer

from labdb.cli import shared, show
from labdb.cli.shared import Json
from labdb.words import number

if TYPE_CHECKING:
    from labdb.models.base import Model
    from labdb.models.sets import ParameterSet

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
        show.as_json(
            [
                (model_json(offer.model) if offer.model else {"name": None})
                | {"origin": offer.origin, "fault": offer.fault or None}
                for offer in offers
            ]
        )
        return
    models = [(offer.model, offer.origin) for offer in offers if offer.model]
    show.table(
        ["model", "stages", "parameters", "about"],
        (
            [model.name, ", ".join(model.stages), ", ".join(model.estimated), model.title or f"from {origin}"]
            for model, origin in models
        ),
    )
    show.line()
    sets = {model.name: [each.name for each in sets_of(model)] for model, _ in models}
    show.table(["model", "parameter sets"], ([name, ", ".join(each)] for name, each in sets.items() if each))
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
        show.as_json(values.to_json()) if json else _show_set(values, get_model(values.model))
        return
    try:
        found = get_model(model)
    except NotFound:
        if nearest(model, [*model_names(), *PARAMETER_SETS]) in PARAMETER_SETS:
            raise unknown("model or parameter set", model, PARAMETER_SETS) from None
        raise
    show.as_json(model_json(found)) if json else _show_model(found)


def _show_model(model: "Model") -> None:
    from labdb.models.describe import sets_of

    show.heading(f"{model.name}: {model.title}" if model.title else model.name)
    if model.equations:
        show.line("\n" + "\n".join(f"    {equation}" for equation in model.equations))
    stages = (f"{each} ({model.labels[each]})" if each in model.labels else each for each in model.stages)
    which = "one count, of any stage" if len(model.stages) == 1 else ", ".join(stages)
    step = f"{model.step_days} days" if model.step_days else "the census interval"
    show.line(f"\nStages: {which}. One step is {step}.\n")
    rows = []
    for each in model.parameters:
        limits = f"from {each.low:g}" + (f" to {each.high:g}" if each.high < float("inf") else "")
        setting = "" if each.setting is None else f" (not estimated; {number(each.setting)} unless set)"
        rows.append([each.name, limits, each.meaning + setting])
    show.table(["parameter", "range", "meaning"], rows)
    if sets := sets_of(model):
        show.line()
        names = [each.name for each in model.parameters]
        show.table(
            ["set", *names, "noise"],
            (
                [
                    each.name,
                    *(_marked(each, name, f"{each.values[name]:g}") for name in names),
                    _marked(each, "noise", each.noise.kind if each.noise else "none"),
                ]
                for each in sets
            ),
        )
        show.aside("* borrowed, † imposed by the study. For sources: labdb model show SET")
    show.line()
    for note in (*model.notes, *([f"Source: {model.source}."] if model.source else [])):
        show.line(note)


def _marked(values: "ParameterSet", name: str, text: str) -> str:
    return text + "*" * (name in values.borrowed) + "†" * (name in values.imposed)


def _show_set(values: "ParameterSet", model: "Model") -> None:
    show.heading(f"{values.name}: values for the {model.name} model")
    show.line()
    rows = []
    for name, value in values.values.items():
        origin = f" (borrowed from {values.borrowed[name]})" if name in values.borrowed else ""
        origin += " (imposed by the study)" if name in values.imposed else ""
        rows.append([name, str(value), model.parameter(name).meaning + origin])
    show.table(["parameter", "value", "meaning"], rows)
    if noise := values.noise:
        lent = f", borrowed from {values.borrowed['noise']}" if "noise" in values.borrowed else ""
        show.line(f"\nNoise: {noise.kind}{lent}")
        for group, sigma in (("unmanipulated", noise.control), ("manipulated", noise.manipulated)):
            if sigma:
                lines = zip(model.stages, sigma, strict=True)
                show.table([f"Σ, {group}", *model.stages], ([stage, *row] for stage, row in lines))
    show.line(f"\nSource: {values.source}.")
