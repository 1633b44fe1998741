"""How many bottles, for how long: the power and the cost of a protocol's designs, by simulation."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar, cast

from labdb.advice import Message, WayOut
from labdb.analysis.fitting.options import FitOptions, Progress
from labdb.analysis.fitting.result import FitResult
from labdb.analysis.power.posing import Posing
from labdb.analysis.power.result import DesignPower, PowerResult, summed_up
from labdb.analysis.power.trials import Scenario
from labdb.errors import LabError
from labdb.experiment.schedule import day_of
from labdb.experiment.simulation import draft_experiment
from labdb.lab.analysis.power_runs import all_cores, run_batches, split_into_batches
from labdb.lab.analysis.power_runs import cores_under_server as cores_under_server
from labdb.lab.analysis.power_truth import Truth, fit_for, truth_from_pilot, truth_from_values
from labdb.lab.experiments import checked_seed
from labdb.lab.notebook import Displayable
from labdb.lab.protocols import protocol_from
from labdb.lab.session import Lab
from labdb.models.noise import COUNT_NOISES, MODEL_NOISE, POISSON_BINOMIAL
from labdb.protocol.resolved import Protocol
from labdb.report.document import Section
from labdb.report.sections.power import advice, method_of, power_sections

Item = TypeVar("Item")

MIN_EXPERIMENTS, MAX_EXPERIMENTS = 20, 100_000
MAX_DESIGNS = 100
# Censuses simulated in all: in the terminal, and for one request to the server.
MAX_CENSUSES, SERVER_MAX_CENSUSES = 500_000_000, 10_000_000
# The censuses of one experiment, which must fit in memory many times over.
_MAX_EXPERIMENT_CENSUSES = 200_000
# Fitting a census by an exact count likelihood is as much work as this many on a Gaussian scale.
_EFFORT = {POISSON_BINOMIAL: 20, MODEL_NOISE: 100}
_STATE_SPACE_EFFORT = 5
_MIN_CENSUSES = 2
_USUAL_BETWEEN_BOTTLES = 0.1
_TOO_MANY_FAILED, _TOO_OFTEN_MISLED = 0.05, 0.1


@dataclass(frozen=True, repr=False)
class PowerAnalysis(Displayable, PowerResult):
    """The power and cost of each design; `cheapest` is the one to choose."""

    def headline(self) -> str:
        """Which design to choose."""
        return f"{self.protocol} (simulated). {advice(self)}".removesuffix(".")

    def sections(self) -> list[Section]:
        """The result in words, a table and a figure."""
        return power_sections(self)


def power(
    protocol: str | Path | None = None,
    *,
    text: str | None = None,
    question: str | None = None,
    parameter: str | None = None,
    difference: float | None = None,
    width: float | None = None,
    treatments: Sequence[str] | None = None,
    by: str | None = None,
    target: float = 0.8,
    replicates: Sequence[float] | None = None,
    weeks: Sequence[float] | None = None,
    censuses: Sequence[float] | None = None,
    between_bottles: float | None = None,
    counting_error: float = 0.0,
    lost: float = 0.0,
    lab: Lab | None = None,
    pilot: str | FitResult | None = None,
    model: str | None = None,
    parameters: str | None = None,
    values: Mapping[str, float] | None = None,
    fix: Mapping[str, float] | None = None,
    stage: str | None = None,
    noise: str | None = None,
    variances: Mapping[str, float] | None = None,
    fit_noise: str | None = None,
    allow_for_error: bool = False,
    experiments: int = 200,
    seed: int | None = None,
    workers: int | None = None,
    max_censuses: int = MAX_CENSUSES,
    progress: Progress | None = None,
) -> PowerAnalysis:
    """Simulate and fit a protocol at each number of `replicates` and length, and name the cheapest to do.

    The `question` is about a `parameter`, by default the model's first. It is one of:

    - "difference": finding that it differs by the share `difference` between two `treatments`, or two
      levels of the factor `by`. They are the first two unless named, and the later one differs.
    - "interval": a 95% interval no wider than the share `width` of its value.
    - "chaos": naming the attractor of a treatment rightly, by default the first that is chaotic.

    Lengths are in `weeks` or `censuses`. `target` is the power to reach, and `experiments` are simulated
    for each design. `between_bottles` is the parameter's coefficient of variation (the pilot's, or 0.1),
    `counting_error` that of a count, and `lost` the share of bottles lost in a year.

    True values come from a `pilot`, which is a fit or an experiment of the `lab`; or else as in
    `rehearse`. Those in `fix` are known to the fits too, whose noise is the true one unless `fit_noise`
    names another. They take the counts as exact, unless told to `allow_for_error`. The same `seed` gives
    the same result with any number of `workers`. More than `max_censuses` of simulation in all is refused.

    Example: `labdb.power("hunt-for-chaos", difference=-0.3, replicates=[3, 6], weeks=[40, 80]).cheapest`
    """
    text, plan = protocol_from(protocol, text)
    _check_settings(target, between_bottles or 0, counting_error, lost, experiments, workers)
    sizes, seed = _sizes(plan, replicates, weeks, censuses), checked_seed(seed)
    given = {**(values or {}), **(fix or {})}
    if pilot is None:
        truth = truth_from_values(plan, model, parameters, given, stage, noise, variances)
    elif model or parameters or stage or noise or variances:
        raise LabError("A pilot's fit gives the model, its values and its noise. Give it, or them.")
    else:
        truth = truth_from_pilot(plan, lab, pilot, given)

    fitted_model, options = fit_for(truth, fit_noise, fix or {})
    if allow_for_error:
        options = _allowing_for(counting_error, options)
    efforts = _efforts(plan, sizes, options, max_censuses // experiments)
    drafts = {size: draft_experiment(text, seed, replicates=size[0], censuses=size[1]) for size in sizes}
    posed = Posing(drafts[max(sizes)], fitted_model, truth.sets, options).pose(
        question,
        parameter=parameter,
        difference=difference,
        width=width,
        treatments=_listed(treatments),
        by=by,
    )
    variation, whence = _between_bottles(between_bottles, truth, posed.question.parameter)
    scenario = Scenario(text, posed, variation, counting_error, lost, seed)

    batches = [batch for size in sizes for batch in split_into_batches(*size, experiments, efforts[size])]
    finished = list(
        zip(batches, run_batches(scenario, batches, workers or all_cores(), progress), strict=True)
    )
    designs = [
        summed_up(drafts[size], *size, [trials for batch, trials in finished if batch[:2] == size])
        for size in sizes
    ]
    return PowerAnalysis(
        protocol=plan.name,
        question=posed.question,
        target=target,
        experiments=experiments,
        seed=seed,
        between_bottles=variation,
        counting_error=counting_error,
        lost=lost,
        designs=designs,
        method=method_of(scenario, truth.origin, whence),
        warnings=[
            *truth.warnings,
            *filter(None, [posed.warning]),
            *_warnings(designs, scenario),
        ],
    )


def _listed(given: Iterable[Item] | None) -> list[Item]:
    """One name or number by itself is a list of one."""
    if isinstance(given, str | int | float):
        return cast("list[Item]", [given])
    return [] if given is None else list(given)


def _check_settings(
    target: float,
    between_bottles: float,
    counting_error: float,
    lost: float,
    experiments: int,
    workers: int | None,
) -> None:
    if not 0 < target < 1:
        raise LabError("The power to reach is a share between 0 and 1, such as 0.8.")
    shares = {
        "variation between bottles": between_bottles,
        "counting error": counting_error,
        "loss in a year": lost,
    }
    for name, share in shares.items():
        if not 0 <= share < 1:
            raise LabError(f"The {name} is a share from 0 to below 1, not {share:g}: 0.1 is 10%.")
    if not MIN_EXPERIMENTS <= experiments <= MAX_EXPERIMENTS:
        raise LabError(f"The number of experiments must be from {MIN_EXPERIMENTS} to {MAX_EXPERIMENTS}.")
    if workers is not None and not 1 <= workers <= 1024:
        raise LabError("The number of workers must be from 1 to 1024.")


def _sizes(
    plan: Protocol,
    replicates: Sequence[float] | None,
    weeks: Sequence[float] | None,
    censuses: Sequence[float] | None,
) -> list[tuple[int, int]]:
    """Each design's replicates and censuses: by default 1, 2 and 4 times the plan's, by half and all."""
    numbers, lengths = _listed(replicates), _listed(censuses)
    if lengths and _listed(weeks):
        raise LabError("Give the lengths in weeks or in censuses, not both.")
    lengths += [plan.census_of(day_of(plan, {"week": week}, past_the_end=True)) for week in _listed(weeks)]
    if not lengths and plan.last_census is None:
        raise LabError(f"{plan.name} has no end.", WayOut("Give the lengths to try", censuses=...))
    if not lengths and plan.last_census:
        lengths = [max(plan.last_census // 2, _MIN_CENSUSES), max(plan.last_census, _MIN_CENSUSES)]
    if not numbers:
        own = max(treatment.replicates for treatment in plan.crossed.values()) // max(len(plan.blocks), 1)
        numbers = [own, 2 * own, 4 * own]
    for name, counts, least in (("replicates", numbers, 1), ("censuses", lengths, _MIN_CENSUSES)):
        for count in counts:
            if not least <= count <= _MAX_EXPERIMENT_CENSUSES or count % 1:
                raise LabError(
                    f"A design cannot have {count:g} {name}. Give a whole number, from {least} up."
                )
    if len(set(numbers)) * len(set(lengths)) > MAX_DESIGNS:
        raise LabError(f"That is over {MAX_DESIGNS} designs. Try fewer replicates or lengths.")
    return sorted({(int(number), int(length)) for number in numbers for length in lengths})


def _allowing_for(counting_error: float, options: FitOptions) -> FitOptions:
    if not counting_error:
        raise LabError(
            "There is no counting error for the fits to allow for.", WayOut("Give one", counting_error=0.05)
        )
    if options.noise in COUNT_NOISES:
        raise LabError(
            "Counting error is fitted with Gaussian noise, not with a likelihood of whole animals.",
            WayOut("Choose a scale for the fits", fit_noise="sqrt"),
        )
    return replace(options, method="ml", counting_error=float(counting_error))


def _efforts(
    plan: Protocol, sizes: Sequence[tuple[int, int]], options: FitOptions, most: int
) -> dict[tuple[int, int], int]:
    """The work of one experiment of each design, in censuses. More than `most` in all is refused."""
    weight = _EFFORT.get(options.noise, _STATE_SPACE_EFFORT if options.counting_error else 1)
    groups = len(plan.crossed) * max(len(plan.blocks), 1)
    censuses = {size: groups * size[0] * size[1] for size in sizes}
    if max(censuses.values()) > _MAX_EXPERIMENT_CENSUSES:
        raise LabError(
            f"The largest design has {max(censuses.values()):,} censuses, and the most that can be tried is "
            f"{_MAX_EXPERIMENT_CENSUSES:,}. Try fewer replicates or weeks."
        )
    if (asked := weight * sum(censuses.values())) > most:
        quicker = WayOut("Or fit by least squares, which is far quicker", fit_noise="raw")
        raise LabError(
            f"That is {asked / max(most, 1):.2g} times as much simulation as one run may take.",
            WayOut("Try fewer or smaller designs, or fewer experiments of each", experiments=...),
            quicker if options.noise in COUNT_NOISES else None,
            cause="too-much",
        )
    return {size: weight * count for size, count in censuses.items()}


def _between_bottles(given: float | None, truth: Truth, parameter: str) -> tuple[float, str]:
    """The coefficient of variation, and where it comes from."""
    if given is not None:
        return given, "as given"
    if parameter in truth.between_bottles:
        return truth.between_bottles[parameter], "as in the pilot"
    return _USUAL_BETWEEN_BOTTLES, "assumed"


def _warnings(designs: Sequence[DesignPower], scenario: Scenario) -> list[str]:
    warnings: list[str] = []
    if (failed := max(design.failed for design in designs)) > _TOO_MANY_FAILED:
        warnings.append(
            f"In up to {failed:.0%} of a design's experiments the fit did not converge, or a culture outgrew "
            "max_count. They count as giving no answer."
        )
    if any(design.misled > _TOO_OFTEN_MISLED + 2 * design.se for design in designs):
        options = scenario.posed.options
        ignored = scenario.counting_error and not options.counting_error and options.noise not in COUNT_NOISES
        warnings.append(
            Message(
                f"In some designs up to {max(design.misled for design in designs):.0%} of the answers are "
                "false. Counting error, variation between bottles or a short series can bias the estimates, "
                "and more bottles then narrow the interval round the wrong value.",
                WayOut("Have the fits allow for counting error", allow_for_error=True) if ignored else None,
                cause="misled",
            )
        )
    return warnings
