"""The analyses that have a page. A line of the table gives any result with sections its page and its form."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from labdb.errors import LabError
from labdb.lab.analysis import dynamics, extinction, fitting, reporting, sealing, stability, stationary
from labdb.lab.census.repeating import get_counting_error
from labdb.lab.experiments import get_experiment
from labdb.lab.session import Lab
from labdb.report.document import Section
from labdb.report.sections.fit import differences_title
from labdb.web import jobs, options
from labdb.web.options import Option
from labdb.web.process import Progress, with_progress_argument
from labdb.web.results import ShownSection, drawn


@dataclass(frozen=True)
class Analysis:
    """`make(lab, experiment, **options)` gives sections, or a result that has them.

    `call` is the public function whose ways out the page can take.
    """

    title: str
    about: str
    make: Callable[..., Any]
    options: Sequence[Option] = ()
    call: str | None = None


def _report(lab: Lab, experiment: str) -> Sequence[Section]:
    return reporting.build_report(lab, experiment).sections


def _contrasts(lab: Lab, experiment: str, progress: Progress, by: str = "treatment", **options: Any) -> Any:
    fit = fitting.fit(lab, experiment, by=by, store=False, progress=progress, **options)
    # The answer comes before the fit that it rests on.
    return sorted(fit.sections(), key=lambda section: section.title != differences_title(fit))


def _dynamics(lab: Lab, experiment: str, treatment: str | None = None, stage: str | None = None) -> Any:
    if treatment or stage:
        return jobs.show_dynamics(lab, experiment, treatment=treatment, stage=stage)
    return dynamics.dynamics_sections(lab, experiment)


def _bifurcation(
    lab: Lab, experiment: str, low: float | None = None, high: float | None = None, **options: Any
) -> Any:
    if (low is None) != (high is None):
        raise LabError("Give both ends of the range, or neither.")
    ends = None if low is None or high is None else (low, high)
    return dynamics.scan_dynamics(lab, experiment, ends=ends, **options)


ANALYSES = {
    "report": Analysis("Report", "The findings, methods, series and fit, as they stand today.", _report),
    "fit": Analysis(
        "Fit",
        "The latest stored fit: its estimates and their meanings, and how well it holds.",
        fitting.get_fit,
        [Option("number", "Fit number", "whole", "the latest if empty")],
        "fit",
    ),
    "forecast": Analysis(
        "Forecast",
        "The coming censuses under the protocol’s rules, and the chance that a culture dies out.",
        jobs.forecast,
        [options.CULTURES, Option("censuses", "Censuses ahead", "whole", "6 if empty")],
        "forecast",
    ),
    "compare": Analysis(
        "Compare models",
        "Models and kinds of noise, ranked on the same censuses. Nothing is stored.",
        fitting.compare,
        [
            Option("models", "Models", "names", "such as ricker, hassell"),
            Option("noises", "Noises", "names", "such as log, sqrt"),
            *(options.STAGE, options.CULTURES, options.FROM_WEEK, options.TO_WEEK),
        ],
        "compare",
    ),
    "contrasts": Analysis(
        "Treatment contrasts",
        "Whether the treatments differ in the model’s values, with the bottle as the unit.",
        _contrasts,
        [
            options.BY,
            Option("separate", "Parameters that may differ", "names", "all, or such as b, c_el"),
            *(options.MODEL, options.NOISE, options.STAGE, options.FROM_WEEK, options.TO_WEEK),
        ],
    ),
    "dynamics": Analysis(
        "Predicted dynamics",
        "Equilibrium, cycle or chaos: what the model predicts for each treatment, and what the counts show.",
        _dynamics,
        [options.TREATMENT, options.STAGE],
        "get_dynamics",
    ),
    "bifurcation": Analysis(
        "Bifurcation diagram",
        "How the model’s long-run behaviour changes along one parameter.",
        _bifurcation,
        [
            Option("over", "Parameter", hint="if empty, the one that the treatments vary"),
            *(Option("low", "From", "number"), Option("high", "To", "number")),
            *(options.TREATMENT, options.STAGE),
        ],
        "scan_dynamics",
    ),
    "stability": Analysis(
        "Stability",
        "Whether the counts themselves show a return to equilibrium, with no model assumed.",
        stability.stability,
        [options.STAGE, options.CULTURES, options.FROM_WEEK],
        "stability",
    ),
    "extinction": Analysis(
        "Extinction",
        "The chance that a population left alone dies out, under a model of one count.",
        extinction.extinction,
        [
            Option("censuses", "Censuses ahead", "whole"),
            Option("start", "Starting number", "number", "the protocol’s if empty"),
            Option("threshold", "Counts as extinct at", "whole", "0 if empty"),
        ],
        "extinction",
    ),
    "stationary": Analysis(
        "Stationary distribution",
        "How the counts scatter once they have settled: the gamma distribution beside its rivals.",
        stationary.stationary,
        [options.STAGE, options.CULTURES, options.FROM_WEEK],
        "stationary",
    ),
    "prediction": Analysis(
        "Sealed prediction", "The later censuses, scored against the fit that was sealed.", sealing.score_seal
    ),
    "counting": Analysis(
        "Counting error", "How far two people’s counts of one tray differ.", get_counting_error
    ),
}


def analyse(
    lab: Lab, name: str, experiment: str, progress: Progress, **chosen: Any
) -> list[ShownSection] | str:
    """An analysis as its page shows it; or why it was refused, which the page shows beside the options."""
    make = ANALYSES[name].make
    try:
        result = make(lab, experiment, **with_progress_argument(make, chosen, progress))
        sections = result.sections() if hasattr(result, "sections") else result
        return drawn(sections, simulated=get_experiment(lab, experiment).simulated)
    except LabError as error:
        return error.message
