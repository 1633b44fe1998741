"""The likelihood of whole animals: births are Poisson, and each animal lives or matures by its own chance.

A stage fed by two flows has the convolution of the two. A flow whose rates were imposed is a known number.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import gammaln

from labdb.advice import WayOut
from labdb.analysis.fitting.objectives import Objective, Terms
from labdb.analysis.fitting.problem import Sample
from labdb.analysis.fitting.vessels import in_vessels
from labdb.analysis.transitions import Mask, Transitions, in_any_stage, typical_values
from labdb.errors import LabError
from labdb.models.base import Array, Model, whole

_EDGE = 1e-9


def _sure(model: Model, data: Transitions) -> Mask:
    """The flows that were set by hand: (flows, transitions)."""
    return np.array([data.all_imposed(set(flow.parameters) & set(model.estimated)) for flow in model.flows])


def _split(model: Model, x: Array, terms: Array, sure: Mask) -> tuple[Array, Array]:
    """The most animals that chance can put in each flow, and the animals of each stage set by hand."""
    caps = np.empty_like(terms)
    for index, flow in enumerate(model.flows):
        caps[index] = np.inf if flow.source is None else x[model.stages.index(flow.source)]
    return np.where(sure, 0, caps), model.gather(np.where(sure, whole(terms), 0))


def impossible(model: Model, data: Transitions, fixed: Mapping[str, float]) -> Mask:
    """Transitions with no chance under any values, such as more pupae than there were larvae."""
    for stage in model.stages:
        if sum(flow.stage == stage for flow in model.flows) > 2:
            raise LabError(
                f"The Poisson-binomial likelihood takes at most two terms for a stage, and {stage} has more "
                f"in the {model.name} model.",
                WayOut("Use the square-root scale", noise="sqrt"),
            )
    model = in_vessels(model, data)
    with np.errstate(all="ignore"):
        terms = model.terms(data.state, data.values(model, {**typical_values(model), **fixed}))
    caps, given = _split(model, data.state, terms, _sure(model, data))
    return in_any_stage(data.used & ((data.y < given) | (data.y > given + model.gather(caps))))


def draw_stages(
    model: Model, data: Transitions, x: Array, values: Mapping[str, Any], rng: np.random.Generator
) -> Array:
    """Random stages after each transition, from states of shape (size, refits, transitions)."""
    terms = np.nan_to_num(np.clip(model.terms(x, values), 0, 1e12))
    caps, given = _split(model, x, terms, _sure(model, data)[:, None])
    births = np.isinf(caps)
    trials = np.where(births, 0, caps).astype(np.int64)
    drawn = rng.binomial(trials, np.minimum(terms / np.maximum(trials, 1), 1)) + rng.poisson(terms * births)
    return given + model.gather(drawn.astype(float))


class PoissonBinomial(Objective):
    """Minus the log-likelihood of whole animals."""

    @cached_property
    def _by_flow(self) -> Model:
        """The model with each flow as a stage of its own, to have its slopes by flow."""
        model = self.problem.stepper
        return replace(model, stages=tuple(map(str, range(len(model.flows)))), flows=(), by_parameter=None)

    @property
    def footprint(self) -> int:
        data, model = self.problem.data, self.problem.model
        summed = len(model.flows) > len(model.stages)
        return super().footprint + summed * len(data) * int(np.nanmax(data.y)) // 4

    def terms(self, theta: Array, sample: Sample) -> Terms:
        problem, model = self.problem, self.problem.stepper
        values = problem.values(theta)
        terms = model.terms(sample.x, values)
        broken = ~np.isfinite(terms).all(axis=(0, 2))
        terms = np.nan_to_num(terms, posinf=0, neginf=0)
        caps, given = _split(model, sample.x, terms, _sure(model, problem.data)[:, None])
        slopes = problem.sensitivity(sample.x, values, self._by_flow)

        loglik, scores, informative = np.zeros(len(theta)), np.zeros_like(terms), []
        for index, stage in enumerate(model.stages):
            flows = [place for place, flow in enumerate(model.flows) if flow.stage == stage]
            used = np.broadcast_to(sample.used[index], terms.shape[1:])
            parts = [_Part(terms[place][used], caps[place][used]) for place in flows]
            chances, expected = _convolved(parts, (sample.y[index] - given[index])[used])
            loglik += np.bincount(np.nonzero(used)[0], chances, len(theta))
            variance = np.full(used.shape, np.inf)
            variance[used] = sum(part.variance for part in parts)
            for place, part, count in zip(flows, parts, expected, strict=True):
                scores[place][used] = (count - part.mean) / part.variance
            informative.append(slopes[:, flows].sum(axis=1) / np.sqrt(variance))
            if len(parts) > 1:
                # The spread of a sum tells its two parts apart as well, where their means cannot.
                widening = np.zeros((len(flows), *used.shape))
                widening[:, used] = [part.widening for part in parts]
                informative.append(
                    (slopes[:, flows] * widening).sum(axis=1) / np.sqrt(2 * variance**2 + variance)
                )
        scaled = np.stack(informative, axis=1)
        by_name = np.einsum("pfbn,fbn->pbn", slopes, scores)
        return Terms(np.where(broken, np.inf, -loglik), np.ones(len(theta)), by_name, scaled, scaled)

    def dispersion(self, theta: Array) -> float:
        """The mean squared error over the variance that the model allows: near 1 if the model holds."""
        problem, model, data = self.problem, self.problem.stepper, self.problem.data
        terms = model.terms(problem.sample.x, problem.values(theta))[:, 0]
        caps, given = _split(model, data.state, terms, _sure(model, data))
        part = _Part(terms, caps)
        squares = (data.y - given - model.gather(part.mean))[data.used] ** 2
        return float(squares.sum() / model.gather(part.variance)[data.used].sum())


class _Part:
    """One flow: ln P(k) = k × odds + base + ways(k). `widening` is d(variance)/d(mean)."""

    def __init__(self, mean: Array, cap: Array) -> None:
        births = np.isinf(cap)
        self.cap, self.births, self.trials = cap, births, np.where(births, 0, cap)
        chance = np.clip(mean / np.maximum(self.trials, 1), 1e-300, 1 - _EDGE)
        self.mean = np.where(births, np.maximum(mean, 1e-300), chance * self.trials)
        self.variance = np.maximum(self.mean * np.where(births, 1, 1 - chance), 1e-300)
        self.widening = np.where(births, 1, 1 - 2 * chance)
        self.odds = np.log(np.where(births, self.mean, chance / (1 - chance)))
        self.base = np.where(births, -self.mean, self.trials * np.log1p(-chance) + gammaln(self.trials + 1))

    def ways(self, count: Any, factorials: Array) -> Array:
        rest = np.maximum(self.trials.astype(np.intp) - count, 0)
        ways: Array = -factorials[count] - factorials[rest]
        return ways


def _convolved(parts: list[_Part], total: Array) -> tuple[Array, list[Array]]:
    """ln P(the parts add up to `total`), and the expected size of each part given that they do."""
    first, last = parts[0], parts[-1]
    most = max(total.max(initial=0), *(part.trials.max(initial=0) for part in parts))
    factorials = gammaln(np.arange(1, int(most) + 2))
    if len(parts) == 1:
        return total * first.odds + first.base + first.ways(total.astype(np.intp), factorials), [total]
    low, high = np.maximum(total - last.cap, 0).astype(np.intp), np.minimum(total, first.cap).astype(np.intp)
    splits = low + np.arange((high - low).max(initial=0) + 1)[:, None]
    counts = np.minimum(splits, high)
    logs = counts * (first.odds - last.odds) + first.ways(counts, factorials)
    logs += last.ways(total.astype(np.intp) - counts, factorials)
    peak = logs.max(axis=0)
    weights = np.exp(logs - peak) * (splits <= high)
    mass = weights.sum(axis=0)
    expected = (weights * counts).sum(axis=0) / mass
    return peak + np.log(mass) + total * last.odds + first.base + last.base, [expected, total - expected]
