"""Ranking models and noises by AIC, where that is a fair contest."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from labdb.advice import WayOut
from labdb.analysis.fitting.options import FitOptions, Progress, usual_model
from labdb.analysis.fitting.result import FitResult
from labdb.analysis.fitting.run import fit_selection
from labdb.analysis.fitting.selection import Selection, places_of, select
from labdb.analysis.transitions import Mask, Transitions, in_any_stage, in_words, leave_out
from labdb.errors import LabError
from labdb.experiment.record import Record
from labdb.models.base import Model
from labdb.models.catalogue import get_model
from labdb.models.noise import COUNT_NOISES, MODEL_NOISE, SCALES
from labdb.serialise import Serialisable
from labdb.words import amount, listing

# What a single stage is compared under when no model is named: the maps of one count and nothing else.
USUAL_RIVALS = ("logistic", "hyperbolic", "ricker", "theta-logistic", "hassell")
# Candidates whose AIC is this near the best's are as well supported.
_AS_GOOD = 2


@dataclass(frozen=True)
class Candidate:
    """`loglik` is that of the counts themselves. `weight` is the share of the evidence, after Akaike.

    `variant` names a model with the sources of `variation` that were chosen for it.
    """

    model: str
    noise: str
    fit: int | None
    free: int
    loglik: float
    aic: float
    delta: float
    weight: float
    variation: tuple[str, ...] | None
    variant: str
    parameters: dict[str, float | None]

    @property
    def name(self) -> str:
        """What to call it in a sentence."""
        if self.fit:
            return f"fit {self.fit}"
        return f"{self.model} ({self.variant})" if self.variant else f"{self.model} with {self.noise} noise"


@dataclass(frozen=True, repr=False)
class ComparisonResult(Serialisable):
    """`ranking` has the best first."""

    experiment: str
    simulated: bool
    stages: tuple[str, ...]
    transitions: int
    ranking: list[Candidate]
    warnings: list[str]

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.verdict}>"

    @property
    def verdict(self) -> str:
        """Which is best, and whether the data choose it."""
        best, second = self.ranking[:2]
        if second.delta < _AS_GOOD:
            return f"The best is {best.name}, but the next is within 2 of its AIC: the data do not choose."
        return f"The best is {best.name}, ahead of the next by {second.delta:.1f} in AIC."


class _Rival(NamedTuple):
    options: FitOptions
    model: Model


def compare_record(
    record: Record,
    models: Sequence[str],
    noises: Sequence[str],
    options: FitOptions,
    progress: Progress | None = None,
) -> ComparisonResult:
    """Fit each model with each noise by maximum likelihood, to the transitions that all of them can take."""
    rivals = list(_rivals(record, models, noises, options))
    if unused := [name for name in options.fix if all(name not in rival.options.fix for rival in rivals)]:
        raise LabError(f"None of these models has {listing(unused, 'or')}. Check the name that is fixed.")
    _require_rivals([(rival.options, rival.model.stages) for rival in rivals])

    selections, fits = _in_common(record, rivals), []
    for done, (rival, selection) in enumerate(zip(rivals, selections, strict=True), 1):
        fits.append(fit_selection(record, rival.model, rival.options, selection).fit)
        if progress:
            progress(done, len(rivals))
    # The candidate that lost the most by itself gives the reasons best.
    lost = min((selection.left_out for selection in selections), key=lambda counts: counts["unshared"])
    warnings = [f"Transitions left out of every candidate: {in_words(lost)}."] if +lost else []
    for rival in rivals:
        warnings += filter(None, [rival.model.interval_warning(rival.options.fix), rival.model.warning])
    if rivals[0].options.noise in COUNT_NOISES and any(census.estimates for census in record.censuses()):
        warnings.append("These likelihoods are of whole animals, so estimated counts were rounded.")
    return _ranked(fits, list(dict.fromkeys(warnings)))


def _rivals(
    record: Record, models: Sequence[str], noises: Sequence[str], options: FitOptions
) -> Iterator[_Rival]:
    """Each model with each noise. A model with a law of its own comes with each choice of its sources."""
    experiment = record.experiment
    names: Sequence[str | None] = models or [usual_model(experiment)]
    single = len(experiment.protocol.stage_names) == 1 and names == [None]
    if not models and (options.stage or single):
        names = USUAL_RIVALS
    for name in names:
        model = get_model(name) if name else options.settled(record)[1]
        own = {parameter.name for parameter in model.parameters}
        fix = {key: value for key, value in options.fix.items() if key in own}
        # The dead are not among the counts that are compared, so no candidate may draw on them.
        asked = replace(options, model=name, method="ml", use_dead=False, fix=fix)
        for noise in noises or ([MODEL_NOISE] if model.distribution else SCALES):
            choices = model.variations() if noise == MODEL_NOISE and model.sources_of_variation else [None]
            for variation in choices:
                yield _Rival(*replace(asked, noise=noise, variation=variation).settled(record))


def _in_common(record: Record, rivals: Sequence[_Rival]) -> list[Selection]:
    """Each rival's transitions, without those that any other cannot take."""
    selections = [select(record, rival.model, rival.options) for rival in rivals]
    if any(rival.options.noise == "sqrt" for rival in rivals):
        selections = [
            _without(own, in_any_stage(own.data.used & (own.data.y == 0)), "root") for own in selections
        ]
    keys = [_keys(own.data, rival.model.stages) for own, rival in zip(selections, rivals, strict=True)]
    common = set.intersection(*map(set, keys)) - {None}
    return [
        _without(selection, np.array([key not in common for key in own], dtype=bool), "unshared")
        for selection, own in zip(selections, keys, strict=True)
    ]


def _without(selection: Selection, flawed: Mask, reason: str) -> Selection:
    left_out = Counter(selection.left_out)
    return replace(selection, data=leave_out(selection.data, flawed, reason, left_out), left_out=left_out)


def compare_fits(fits: Sequence[FitResult]) -> ComparisonResult:
    """Rank fits that were made already. Refuses unless all are likelihoods of the very same counts."""
    _require_rivals([(fit.options, fit.stages) for fit in fits])
    anew = WayOut(
        "Have every candidate fitted anew to the same transitions", "compare", experiment=fits[0].experiment
    )
    counts = [set(_keys(fit.data, fit.stages)) - {None} for fit in fits]
    for fit, own in zip(fits, counts, strict=True):
        if fit.options.method != "ml":
            raise LabError(f"Fit {fit.number} is by least squares, and AIC needs a maximum likelihood.", anew)
        if fit.aic is None:
            raise LabError(f"Fit {fit.number} has counts of 0, whose square roots have no density.", anew)
        if own != counts[0]:
            raise LabError(f"Fits {fits[0].number} and {fit.number} are not of the same counts.", anew)
    if len({any(own.status == "from the dead" for own in fit.parameters.values()) for fit in fits}) > 1:
        raise LabError("Some of these fits draw on the dead and others do not.", anew)
    has_zero = (fits[0].data.used & (fits[0].data.y == 0)).any()
    if has_zero and len({fit.options.counting_error is None for fit in fits}) > 1:
        raise LabError("With counting error a count of 0 has a probability, and without it a density.", anew)
    return _ranked(fits, [f"Fit {fit.number} is outdated." for fit in fits if fit.outdated])


def _require_rivals(entries: Sequence[tuple[FitOptions, tuple[str, ...]]]) -> None:
    if len(entries) < 2:
        raise LabError("A comparison takes two or more candidates. Give another model, noise or stored fit.")
    first, stages = entries[0]
    for options, own in entries:
        if set(own) != set(stages):
            raise LabError(
                f"{first.model} predicts {listing(stages)} and {options.model} predicts {listing(own)}, "
                "so their likelihoods are of different counts. Compare models of the same stages."
            )
        if (options.noise in COUNT_NOISES) != (first.noise in COUNT_NOISES):
            whole, gaussian = (options, first) if options.noise in COUNT_NOISES else (first, options)
            raise LabError(
                f"The likelihood of {whole.model} with {whole.noise} noise is a probability, and that of "
                f"{gaussian.model} with {gaussian.noise} noise a density, so AIC cannot rank the two. "
                "Compare likelihoods of whole animals with each other, and Gaussian ones with each other.",
                cause="probability-and-density",
            )


def _keys(data: Transitions, stages: tuple[str, ...]) -> list[tuple[object, ...] | None]:
    """What each transition's likelihood is of: where, when and which counts. None if it is withheld."""
    counts = np.where(data.used, data.y, -1)[np.argsort(stages)].T.tolist()
    rows = zip(places_of(data), counts, data.withheld.tolist(), strict=True)
    return [None if withheld else (*place, *own) for place, own, withheld in rows]


def _ranked(fits: Sequence[FitResult], warnings: list[str]) -> ComparisonResult:
    fits = sorted(fits, key=lambda fit: fit.aic or 0)
    deltas = np.array([fit.aic for fit in fits], dtype=float) - (fits[0].aic or 0)
    weights = np.exp(-deltas / 2) / np.exp(-deltas / 2).sum()
    ranking = []
    for fit, delta, weight in zip(fits, deltas.tolist(), weights.tolist(), strict=True):
        candidate = Candidate(
            model=fit.model,
            noise=fit.options.noise,
            fit=fit.number,
            free=fit.free,
            loglik=fit.loglik_counts or 0,
            aic=fit.aic or 0,
            delta=delta,
            weight=weight,
            variation=fit.options.variation,
            variant=fit.variant,
            parameters={label: estimate.estimate for label, estimate in fit.parameters.items()},
        )
        ranking.append(candidate)
        name = replace(candidate, fit=None).name
        if not fit.converged:
            warnings.append(f"The fit of {name} did not converge, so its AIC may be too high.")
        if bound := [label for label, estimate in fit.parameters.items() if estimate.status == "on a bound"]:
            warnings.append(
                f"The fit of {name} has {amount(len(bound), 'estimates')} on a bound: {listing(bound)}."
            )
    best = fits[0]
    return ComparisonResult(
        best.experiment, best.simulated, best.stages, best.transitions + best.partial, ranking, warnings
    )
