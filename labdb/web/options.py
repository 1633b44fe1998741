"""The options of an analysis, declared once for its form and for reading what the form sends."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from labdb.errors import LabError
from labdb.experiment.experiment import Experiment
from labdb.models.catalogue import model_names
from labdb.web.forms import Fields

Choices = Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Option:
    """`name` is the use case's own argument, which keeps its default if the field is left empty.

    `kind` is "text", "whole", "number", "percent", "names" or "wholes". With `choices` it is picked from a
    list, whose empty choice says what the default is.
    """

    name: str
    label: str
    kind: str = "text"
    hint: str = ""
    choices: Choices | Callable[[Experiment], Choices] = ()

    def choices_for(self, experiment: Experiment | None) -> Choices:
        if not callable(self.choices):
            return self.choices
        return self.choices(experiment) if experiment else ()


def read_options(options: Iterable[Option], sent: Fields, prefix: str = "") -> dict[str, Any]:
    """The arguments that were filled in."""
    return {
        option.name: _value(option, sent, prefix + option.name)
        for option in options
        if sent[prefix + option.name].strip()
    }


def _value(option: Option, sent: Fields, field: str) -> Any:
    text = sent[field].strip()
    if option.kind == "whole":
        return sent.whole(field, f"field “{option.label}”")
    if option.kind in ("number", "percent"):
        return sent.number(field) / (100 if option.kind == "percent" else 1)
    if option.kind == "text":
        return text
    items = [item.strip() for item in text.split(",") if item.strip()]
    if option.kind == "names":
        return items
    if not all(item.isascii() and item.isdecimal() and len(item) < 9 for item in items):
        raise LabError(f"The field “{option.label}” takes whole numbers with commas between, as in 3, 6, 12.")
    return [int(item) for item in items]


def _same(names: Iterable[str]) -> Choices:
    return [(name, name) for name in names]


def _models(experiment: Experiment) -> Choices:
    own = experiment.protocol.model
    return [("", f"{own}, as in the protocol" if own else "one that suits the stages"), *_same(model_names())]


def _stages(experiment: Experiment) -> Choices:
    protocol = experiment.protocol
    return [("", "not chosen"), *((stage, protocol.label[stage]) for stage in protocol.stage_names)]


def _treatments(experiment: Experiment) -> Choices:
    return [("", "all"), *_same(experiment.protocol.crossed)]


def _groupings(experiment: Experiment) -> Choices:
    return _same(["treatment", *(factor.name for factor in experiment.protocol.factors)])


_NOISES = [
    ("", "the model’s own, or else square root"),
    ("sqrt", "square root: births and deaths by chance"),
    ("log", "log: a changing environment"),
    ("raw", "raw: the same at any number"),
    ("poisson-binomial", "Poisson and binomial: whole animals"),
]
MODEL = Option("model", "Model", choices=_models)
NOISE = Option("noise", "Noise", choices=_NOISES)
STAGE = Option("stage", "Stage", hint="for a model of one count", choices=_stages)
TREATMENT = Option("treatment", "Treatment", choices=_treatments)
CULTURES = Option("cultures", "Cultures", "names", "all, or such as 7, 12")
FROM_WEEK = Option("from_week", "From week", "number", "the first if empty")
TO_WEEK = Option("to_week", "To week", "number", "the last if empty")
BY = Option("by", "Compare by", choices=_groupings)

FIT = (
    MODEL,
    NOISE,
    Option("method", "Method", choices=[("cls", "least squares"), ("ml", "maximum likelihood")]),
    Option("ci", "Intervals", choices=[("profile", "profile"), ("bootstrap", "bootstrap"), ("", "none")]),
    STAGE,
    Option("by", "Separate values for", choices=lambda design: [("", "none"), *_groupings(design)]),
    Option(
        "counting_error",
        "Counting error",
        choices=[("", "take counts as exact"), ("estimate", "estimate it")],
    ),
    Option("variation", "Sources of variation", hint="for stochastic-ricker, as in sex,demographic"),
    CULTURES,
    FROM_WEEK,
    TO_WEEK,
)
POWER = (
    Option(
        "question",
        "Question",
        choices=[
            ("difference", "Would a difference show?"),
            ("interval", "How well is a value pinned down?"),
            ("chaos", "Can chaos be told from a cycle?"),
        ],
    ),
    Option("parameter", "Parameter", hint="the model’s first if empty"),
    Option("difference", "Difference, %", "percent", "such as -20"),
    Option("width", "Or the interval’s width, %", "percent", "of the value"),
    Option("treatments", "Treatments", "names", "the first two if empty"),
    Option("replicates", "Replicates to try", "wholes", "such as 3, 6, 12"),
    Option("censuses", "Censuses to try", "wholes", "such as 20, 40"),
    Option("target", "Power wanted, %", "percent", "80 if empty"),
    Option("between_bottles", "Variation between bottles, %", "percent", "10 if empty"),
    Option("counting_error", "Counting error, %", "percent", "0 if empty"),
    Option("lost", "Bottles lost in a year, %", "percent", "0 if empty"),
    Option("by", "Compare the levels of", hint="a factor, in place of treatments"),
    Option("pilot", "Pilot experiment", hint="to use its fit’s values"),
    Option("experiments", "Simulated experiments", "whole", "200 if empty"),
)
