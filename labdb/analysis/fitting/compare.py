"""Ranking models and noise scales by AIC, where that is a fair contest."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from labdb.analysis.fitting.estimation import in_words, usable
from labdb.analysis.fitting.options import FitOptions, usual_model
from labdb.analysis.fitting.result import Fit
from labdb.analysis.fitting.run import fit_transitions
from labdb.analysis.transitions import Transitions, in_any_stage, leave_out
from labdb.errors import LabError
from labdb.experiment.record import Record
from labdb.models.base import Model
from labdb.models.catalogue import get_model, model_names
from labdb.models.noise import POISSON_BINOMIAL, SCALES
from labdb.words import amount, listing


@dataclass(frozen=True)
class Candidate:
    """`loglik` is that of the counts themselves. `weight` is the share of the evidence, after Akaike."""

    model: str
    noise: str
    fit: int | None
    free: int
    loglik: float
    aic: float
    delta: float
    weight: float


@dataclass(frozen=True)
class Comparison:
    """`ranking` has the best first."""

    experiment: str
    simulated: bool
    stages: tuple[str, ...]
    transitions: int
    ranking: list[Candidate]
    warnings: list[str]

    @property
    def verdict(self) -> str:
        best, second = self.ranking[:2]
        name = f"fit {best.fit}" if best.fit else f"{best.model} with {best.noise} noise"
        if second.delta < 2:
            return f"The best is {name}, but the next is within 2 of its AIC: the data do not choose."
        return f"The best is {name}, ahead of the next by {second.delta:.1f} in AIC."

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


def compare_record(
    record: Record, models: Sequence[str], noises: Sequence[str], options: FitOptions
) -> Comparison:
    """Fit each model with each noise by maximum likelihood, to the transitions that all of them can take."""
    entries: list[tuple[FitOptions, Model]] = []
    names: list[str | None] = [*(models or _usual_rivals(record, options.stage))] or [None]
    for name in names:
        own = get_model(name).parameters if name else None
        fix = {
            key: value for key, value in options.fix.items() if not own or key in {each.name for each in own}
        }
        # The dead are not among the counts that are compared, so no candidate may draw on them.
        asked = replace(options, model=name, method="ml", use_dead=False, fix=fix)
        entries += [replace(asked, noise=noise).settled(record) for noise in noises or SCALES]
    if unused := [name for name in options.fix if all(name not in each.fix for each, _ in entries)]:
        raise LabError(f"None of these models has {listing(unused, 'or')}. Check the name given to --fix.")
    _require_rivals([(each, model.stages) for each, model in entries])

    sets = [usable(record, model, each) for each, model in entries]
    if any(each.noise == "sqrt" for each, _ in entries):
        sets = [
            (leave_out(data, in_any_stage(data.used & (data.y == 0)), "root", lost), lost)
            for data, lost in sets
        ]
    keys = [_keys(data, model.stages) for (data, _), (_, model) in zip(sets, entries, strict=True)]
    common = set.intersection(*map(set, keys)) - {None}
    fits: list[Fit] = []
    left_out: Counter[str] = Counter()
    for (each, model), (data, lost), own_keys in zip(entries, sets, keys, strict=True):
        shared = np.array([key in common for key in own_keys], dtype=bool)
        data = leave_out(data, ~shared, "unshared", lost)
        # The candidate that lost the most by itself gives the reasons best.
        left_out = lost if not fits or lost["unshared"] < left_out["unshared"] else left_out
        fits.append(fit_transitions(record, model, each, data, lost)[0])
    warnings = [f"Transitions left out of every candidate: {in_words(left_out)}."] if +left_out else []
    warnings += filter(None, dict.fromkeys(model.interval_warning(each.fix) for each, model in entries))
    return _ranked(fits, warnings)


def _usual_rivals(record: Record, stage: str | None) -> list[str]:
    """For one stage with no model of its own, every one-count model that needs no delay to be given."""
    single = len(record.experiment.protocol.stage_names) == 1 and not usual_model(record.experiment)
    if not (stage or single):
        return []
    return [each.name for each in map(get_model, model_names()) if len(each.stages) == 1 and not each.delay]


def compare_fits(fits: Sequence[Fit]) -> Comparison:
    """Rank fits that were made already. Refuses unless all are likelihoods of the very same counts."""
    _require_rivals([(each.options, each.stages) for each in fits])
    advice = "Without --fit, labdb compare fits every candidate anew to the same transitions."
    for each in fits:
        if each.options.method != "ml":
            raise LabError(
                f"Fit {each.number} is by least squares, and AIC needs a maximum likelihood. {advice}"
            )
        if each.aic is None:
            raise LabError(f"Fit {each.number} has counts of 0, whose square roots have no density. {advice}")
        if set(_keys(each.data, each.stages)) - {None} != set(_keys(fits[0].data, fits[0].stages)) - {None}:
            raise LabError(f"Fits {fits[0].number} and {each.number} are not of the same counts. {advice}")
    if len({any(one.status == "from the dead" for one in each.parameters.values()) for each in fits}) > 1:
        raise LabError(f"Some of these fits draw on the dead and others do not. {advice}")
    return _ranked(fits, [f"Fit {each.number} is outdated." for each in fits if each.outdated])


def _require_rivals(entries: Sequence[tuple[FitOptions, tuple[str, ...]]]) -> None:
    if len(entries) < 2:
        raise LabError("A comparison takes two or more candidates. Give another --model, --noise or --fit.")
    first, stages = entries[0]
    for options, own in entries:
        if set(own) != set(stages):
            raise LabError(
                f"{first.model} predicts {listing(stages)} and {options.model} predicts {listing(own)}, "
                "so their likelihoods are of different counts. Compare models of the same stages."
            )
        if (options.noise == POISSON_BINOMIAL) != (first.noise == POISSON_BINOMIAL):
            raise LabError(
                "A Poisson-binomial likelihood is a probability and a Gaussian one a density, "
                "so AIC cannot rank the two. Compare models under either; "
                "a Poisson-binomial fit warns if its noise is too small."
            )


def _keys(data: Transitions, stages: tuple[str, ...]) -> list[tuple[Any, ...] | None]:
    """What each transition's likelihood is of: where, when and which counts. None if it is withheld."""
    counts = np.where(data.used, data.y, -1)[np.argsort(stages)].T.tolist()
    places = zip(data.culture.tolist(), data.day.tolist(), counts, data.withheld.tolist(), strict=True)
    return [None if withheld else (name, day, *each) for name, day, each, withheld in places]


def _ranked(fits: Sequence[Fit], warnings: list[str]) -> Comparison:
    fits = sorted(fits, key=lambda each: each.aic or 0)
    aics = np.array([each.aic for each in fits], dtype=float)
    weights = np.exp((aics[0] - aics) / 2)
    rows = zip(
        fits, aics.tolist(), (aics - aics[0]).tolist(), (weights / weights.sum()).tolist(), strict=True
    )
    ranking = [
        Candidate(each.model, each.options.noise, each.number, each.free, each.loglik_counts or 0, *scores)
        for each, *scores in rows
    ]
    for each in fits:
        name = f"{each.model} with {each.options.noise} noise"
        if not each.converged:
            warnings.append(f"The fit of {name} did not converge, so its AIC may be too high.")
        if bound := [label for label, one in each.parameters.items() if one.status == "on a bound"]:
            warnings.append(
                f"The fit of {name} has {amount(len(bound), 'estimates')} on a bound: {listing(bound)}."
            )
    best = fits[0]
    return Comparison(
        best.experiment, best.simulated, best.stages, best.transitions + best.partial, ranking, warnings
    )
