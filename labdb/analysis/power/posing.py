"""From what a scientist asks to a question, the true values that go with it, and the fit that answers it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from labdb.advice import WayOut
from labdb.analysis.fitting.options import FitOptions
from labdb.analysis.orbits.regime import Regime, regime_of_treatment
from labdb.analysis.power.questions import (
    QUESTIONS,
    ChaosQuestion,
    DifferenceQuestion,
    IntervalQuestion,
    Question,
)
from labdb.dynamics.plausible import kind_at, over_fits
from labdb.errors import LabError, unknown
from labdb.experiment.experiment import Experiment
from labdb.experiment.record import Record
from labdb.models.base import Model
from labdb.models.sets import ParameterSet
from labdb.words import listing

USUAL_WIDTH = 0.2
_TREATMENT = "treatment"
# The chaos question looks for its treatment among this many.
_MAX_TRIED = 50


class Posed(NamedTuple):
    """`sets` are the true values by treatment. The fit takes `options`, and only the treatments `fitted`."""

    question: Question
    sets: Mapping[str, ParameterSet]
    options: FitOptions
    fitted: tuple[str, ...]
    warning: str = ""


@dataclass(frozen=True)
class Posing:
    """An experiment as it is planned, with the model and values that stand in for its animals."""

    experiment: Experiment
    model: Model
    sets: Mapping[str, ParameterSet]
    options: FitOptions

    def pose(
        self,
        kind: str | None,
        *,
        parameter: str | None,
        difference: float | None,
        width: float | None,
        treatments: Sequence[str],
        by: str | None,
    ) -> Posed:
        """The question of that kind. Without a kind it is a difference if one is given, else an interval."""
        kind = kind or (DifferenceQuestion.kind if difference is not None else IntervalQuestion.kind)
        if kind not in QUESTIONS:
            raise unknown("question", kind, QUESTIONS)
        for name, given, owner in (("difference", difference, "difference"), ("width", width, "interval")):
            if given is not None and kind != owner:
                raise LabError(
                    f"A {name} goes with the {owner} question, not the {kind} one. Ask one at a time."
                )
        parameter = self._free(parameter)
        if kind == DifferenceQuestion.kind:
            return self._difference(parameter, difference, treatments, self._factor(by, treatments))
        if by or len(treatments) > 1:
            raise LabError(f"The {kind} question is about one treatment. Only a difference compares groups.")
        for name in treatments:
            self.experiment.protocol.treatment(name)
        if kind == IntervalQuestion.kind:
            return self._interval(parameter, USUAL_WIDTH if width is None else width, treatments)
        return self._chaos(parameter, treatments)

    def _free(self, parameter: str | None) -> str:
        free = [name for name in self.model.estimated if name not in self.options.fix]
        if not free:
            raise LabError("Every parameter is fixed, so there is nothing to fit. Leave one free.")
        if parameter is not None and self.model.parameter(parameter).name not in free:
            raise LabError(f"{parameter} is not estimated. Ask about {listing(free, 'or')}.")
        return parameter or free[0]

    def _imposes(self, treatment: str, parameter: str) -> bool:
        protocol = self.experiment.protocol
        plan, censuses = protocol.treatment(treatment), range(1, (protocol.last_census or 1) + 1)
        return all(parameter in plan.rates_at(census) for census in censuses)

    def _true_value(self, treatment: str, parameter: str) -> float:
        if self._imposes(treatment, parameter):
            raise LabError(
                f"{parameter} is imposed in {treatment}, so the counts there say nothing of it.",
                WayOut("Ask about another parameter", parameter=...),
            )
        if not (value := self.sets[treatment].values[parameter]):
            raise LabError(
                f"{parameter} is 0, so no share of it can be asked for.", WayOut("Set it", values=...)
            )
        return value

    def _differing(self, treatments: Sequence[str]) -> list[str]:
        """The estimated parameters whose true values are not the same in all these treatments."""
        free = [name for name in self.model.estimated if name not in self.options.fix]
        return [name for name in free if len({self.sets[key].values[name] for key in treatments}) > 1]

    @cached_property
    def _groupings(self) -> dict[str, dict[str, list[str]]]:
        """The treatments at each level of each factor that a fit can go by, the coarse factors first."""
        crossed = self.experiment.protocol.crossed
        factors = [name for treatment in crossed.values() for name in treatment.factors]
        groupings: dict[str, dict[str, list[str]]] = {}
        for by in dict.fromkeys([*factors, _TREATMENT]):
            levels = groupings[by] = {}
            for culture, level in replace(self.options, by=by).levels(self.experiment).items():
                treatment = self.experiment.cultures[culture].treatment
                if treatment not in levels.setdefault(level, []):
                    levels[level].append(treatment)
        return groupings

    def _factor(self, by: str | None, named: Sequence[str]) -> str:
        """The factor asked for; else that which has the levels named; else the protocol's treatments."""
        if by is not None:
            if by not in self._groupings:
                raise unknown("factor", by, self._groupings)
            return by
        if named:
            holders = (name for name, levels in self._groupings.items() if named[0] in levels)
            return next(holders, _TREATMENT)
        factors = next(iter(self.experiment.protocol.crossed.values())).factors
        return _TREATMENT if _TREATMENT in factors else next(iter(self._groupings))

    def _difference(self, parameter: str, difference: float | None, named: Sequence[str], by: str) -> Posed:
        levels = self._groupings[by]
        against, level = _compared(list(levels), named, by)
        value = self._true_value(levels[against][0], parameter)
        other = self._true_value(levels[level][0], parameter)
        if difference is None and other == value:
            raise LabError(
                f"{parameter} is the same in {level} and {against}.",
                WayOut("Say by what share it differs", difference=-0.2),
            )
        sets = dict(self.sets)
        if difference is None:
            difference = other / value - 1
        else:
            self.model.check({parameter: value * (1 + difference)}, complete=False)
            for name in levels[level]:
                own = sets[name].values[parameter] / other * value * (1 + difference)
                sets[name] = replace(sets[name], values={**sets[name].values, parameter: own})
        # A fit's contrasts are against its first level, so another reference is fitted with its rival alone.
        fitted = list(sets) if against == next(iter(levels)) else [*levels[against], *levels[level]]
        firsts = [members[0] for members in levels.values() if members[0] in fitted]
        separate = tuple(dict.fromkeys([parameter, *self._differing(firsts)]))
        question = DifferenceQuestion(parameter, value, difference, level, against)
        posed = Posed(question, sets, replace(self.options, by=by, separate=separate), tuple(fitted))
        if mixed := self._differing(levels[against]) or self._differing(levels[level]):
            warning = (
                f"Within a {by} the true {listing(mixed)} vary with another factor, which the fit ignores."
            )
            return posed._replace(warning=warning)
        return posed

    def _whole_fit(self) -> FitOptions:
        """One fit to all the treatments, by the first factor that accounts for how their values differ."""
        separate = tuple(self._differing(list(self.sets)))
        if not separate:
            return self.options
        for by, levels in self._groupings.items():
            if not any(map(self._differing, levels.values())):
                return replace(self.options, by=by, separate=separate)
        raise LabError(
            f"{listing(separate)} vary with more than one factor, and a fit can go by only one.",
            WayOut("Give one set of values for all", parameters=...),
        )

    def _label(self, parameter: str, treatment: str, options: FitOptions) -> str:
        """The name of a treatment's estimate of a parameter."""
        if options.by is None or parameter not in options.separate:
            return parameter
        levels = self._groupings[options.by]
        return f"{parameter}[{next(level for level in levels if treatment in levels[level])}]"

    def _interval(self, parameter: str, width: float, named: Sequence[str]) -> Posed:
        if not 0 < width <= 10:
            raise LabError("The width is a share of the value, above 0 and at most 10: 0.2 is ±10%.")
        natural = [name for name in self.sets if not self._imposes(name, parameter)]
        treatment, options = [*named, *natural, *self.sets][0], self._whole_fit()
        value = self._true_value(treatment, parameter)
        question = IntervalQuestion(parameter, value, width, self._label(parameter, treatment, options))
        return Posed(question, self.sets, options, tuple(self.sets))

    def _chaos(self, parameter: str, named: Sequence[str]) -> Posed:
        """Of the treatment named; else of the most strongly chaotic; else of the first that cycles."""
        options, unstarted = self._whole_fit(), Record(self.experiment, {})
        names = named or list(self.sets)[:_MAX_TRIED]
        regimes = [regime_of_treatment(unstarted, name, self.model, self.sets[name], "") for name in names]
        regime = max(regimes, key=self._interest)
        name, truth = regime.treatments[0], kind_at(self.model, regime.values, regime.start)
        if truth is None:
            raise LabError(f"With these values {name} grows without bound, and has no attractor.")
        free = [key for key in self.model.estimated if key not in {*regime.rates, *options.fix}]
        labels = {key: self._label(key, name, options) for key in free}
        question = ChaosQuestion(parameter, name, truth, regime.values, labels, regime.start)
        return Posed(question, self.sets, options, tuple(self.sets))

    def _interest(self, regime: Regime) -> tuple[float, bool]:
        """How chaotic a treatment is, and failing that whether it cycles."""
        values = {name: np.full((1, 1), value) for name, value in regime.values.items()}
        orbit = over_fits(self.model, values, regime.start)[0]
        return (orbit.high or 0) * (orbit.verdict == "chaos"), orbit.verdict == "cycle"


def _compared(levels: Sequence[str], named: Sequence[str], by: str) -> tuple[str, str]:
    """The reference, and the level that differs from it. They are kept in the protocol's order."""
    if len(levels) < 2:
        raise LabError(f"A difference takes two groups, and this protocol has one {by}. Add another to it.")
    for name in named:
        if name not in levels:
            raise unknown(by if by == _TREATMENT else f"level of {by}", name, levels)
    pair = list(named) if len(named) > 1 else list(dict.fromkeys([levels[0], *named, levels[1]]))[:2]
    if len(set(pair)) != 2 or len(pair) != 2:
        raise LabError("Name two different groups to compare, or one to compare with the first.")
    against, level = sorted(pair, key=levels.index)
    return against, level
