"""From what a scientist asks to a question, the true values that go with it, and the fit that answers it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from labdb.advice import WayOut
from labdb.analysis.fitting.options import FitOptions
from labdb.analysis.orbits.regime import regime_of_treatment
from labdb.analysis.power.questions import (
    QUESTIONS,
    ChaosQuestion,
    DifferenceQuestion,
    IntervalQuestion,
    Question,
)
from labdb.dynamics.plausible import kind_at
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
            return self._difference(parameter, difference, treatments, by or _TREATMENT)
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
        """The parameters that a fit must let differ between these treatments, since they truly do."""
        free = [name for name in self.model.estimated if name not in self.options.fix]
        return [name for name in free if len({self.sets[key].values[name] for key in treatments}) > 1]

    def _levels(self, by: str) -> dict[str, list[str]]:
        """The treatments at each level of a factor, in the protocol's order."""
        crossed = self.experiment.protocol.crossed
        factors = dict.fromkeys(name for treatment in crossed.values() for name in treatment.factors)
        if by != _TREATMENT and by not in factors:
            raise unknown("factor", by, [_TREATMENT, *factors])
        levels: dict[str, list[str]] = {}
        for name, treatment in crossed.items():
            levels.setdefault(name if by == _TREATMENT else treatment.factors.get(by, "other"), []).append(
                name
            )
        return levels

    def _difference(self, parameter: str, difference: float | None, named: Sequence[str], by: str) -> Posed:
        levels = self._levels(by)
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
        separate = tuple(dict.fromkeys([parameter, *self._differing(fitted)]))
        question = DifferenceQuestion(parameter, value, difference, level, against)
        return Posed(question, sets, replace(self.options, by=by, separate=separate), tuple(fitted))

    def _whole_fit(self) -> FitOptions:
        separate = tuple(self._differing(list(self.sets)))
        return replace(self.options, by=_TREATMENT if separate else None, separate=separate)

    def _interval(self, parameter: str, width: float, named: Sequence[str]) -> Posed:
        if not 0 < width <= 10:
            raise LabError("The width is a share of the value, above 0 and at most 10: 0.2 is ±10%.")
        natural = [name for name in self.sets if not self._imposes(name, parameter)]
        treatment, options = [*named, *natural, *self.sets][0], self._whole_fit()
        value = self._true_value(treatment, parameter)
        question = IntervalQuestion(parameter, value, width, _label(parameter, treatment, options))
        return Posed(question, self.sets, options, tuple(self.sets))

    def _chaos(self, parameter: str, named: Sequence[str]) -> Posed:
        """Of the treatment named; else of the first that is chaotic; else of the first that cycles."""
        options, questions = self._whole_fit(), []
        unstarted = Record(self.experiment, {})
        for name in named or list(self.sets)[:_MAX_TRIED]:
            regime = regime_of_treatment(unstarted, name, self.model, self.sets[name], "")
            truth = kind_at(self.model, regime.values, regime.start)
            free = [key for key in self.model.estimated if key not in {*regime.rates, *options.fix}]
            labels = {key: _label(key, name, options) for key in free}
            if truth is not None:
                questions.append(ChaosQuestion(parameter, name, truth, regime.values, labels, regime.start))
            if truth == "chaos":
                break
        if not questions:
            raise LabError("With these values the population grows without bound, and has no attractor.")
        question = min(questions, key=lambda asked: (asked.truth != "chaos", asked.truth != "cycle"))
        return Posed(question, self.sets, options, tuple(self.sets))


def _label(parameter: str, treatment: str, options: FitOptions) -> str:
    return f"{parameter}[{treatment}]" if parameter in options.separate else parameter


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
