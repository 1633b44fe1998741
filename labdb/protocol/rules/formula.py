"""A lab's own rule in one line: the number to return, as a formula."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from labdb.errors import LabError, unknown
from labdb.protocol.arithmetic import Animals, choose, for_each_distinct, is_many
from labdb.protocol.counts import DEAD
from labdb.protocol.fields import Name, refusal, required_key
from labdb.protocol.formula.evaluator import FormulaFailure, evaluate, nearest_whole
from labdb.protocol.formula.parser import Expression, parse_formula
from labdb.protocol.rules.base import Labels, Rule
from labdb.protocol.tray import Blocked, CannotPrescribe, Tray
from labdb.words import amount, listing, number

if TYPE_CHECKING:
    from labdb.protocol.resolved import Protocol
    from labdb.protocol.treatment import Treatment

_Constant = Annotated[Decimal, Field(ge=-(10**12), le=10**12, max_digits=24)]
_TIMES = ("week", "day", "census")
_MEDIA = ("medium_g", "previous.medium_g")
_FAILED = -1


class Formula(Rule):
    """Return as many of a stage as a formula gives, rounded once, halves up.

    A stage's name is its number after the rules before this one; counted.A is what was on the tray, and
    previous.A what was returned last time. medium_g, week, day and census are there too.
    """

    rule: Literal["formula"]
    stage: Name = required_key("The stage whose number the formula gives.")
    returned: str = required_key("The formula, such as max(A, c * previous.A).")
    constants: dict[Name, _Constant] = Field(
        default={}, alias="with", max_length=50, description="Values for the formula's own names."
    )

    @model_validator(mode="after")
    def _well_formed(self) -> Self:
        try:
            parse_formula(self.returned)
        except LabError as error:
            raise refusal(error, "returned") from None
        return self

    @property
    def expression(self) -> Expression:
        """The parsed formula."""
        return parse_formula(self.returned)

    def describe(self, labels: Labels) -> str:
        given = listing(f"{name} = {value:f}" for name, value in self.constants.items())
        formula = " ".join(self.returned.split())
        return f"bring the {labels[self.stage]} to {formula}{f', with {given}' if given else ''}"

    def changes(self) -> list[str]:
        return [self.stage]

    def check(self, protocol: "Protocol", treatment: "Treatment") -> None:
        for name in self.constants:
            if name in (*protocol.count_names, *_TIMES, *_MEDIA) or not name.isidentifier():
                raise refusal(f"'{name}' cannot name a constant. Choose a plain word of its own.", "with")
        for name in self.expression.names:
            if name not in self.constants and not _is_known(protocol, name):
                counts = [*protocol.stage_names, f"counted.{self.stage}", f"previous.{self.stage}"]
                missing = unknown("symbol", name, [*self.constants, *counts, "medium_g", *_TIMES])
                raise refusal(f"{missing.message} Give a constant its value under with.", "returned")
            if name.removeprefix("counted.") == DEAD and DEAD not in protocol.asked:
                raise refusal("The formula uses the dead, so they must be counted. Set count_dead = true.")

    def cautions(self, protocol: "Protocol") -> list[str]:
        for case, values in self._trials(protocol):
            try:
                self._result(values.__getitem__, protocol.max_count)
            except FormulaFailure as why:
                return [
                    f"With {case}, the formula {' '.join(self.returned.split())} {why}. "
                    "The counts would be saved, and a person would have to decide."
                ]
        return []

    def _trials(self, protocol: "Protocol") -> Iterator[tuple[str, dict[str, Fraction]]]:
        """No animals and very many, now and last time, at the first census of the window."""
        census = next((census for census in protocol.window(self) if census), 1)
        day, large = protocol.day_of(census), max(protocol.max_count // 10, 1)
        fixed = {"week": Fraction(day, 7), "day": Fraction(day), "census": Fraction(census)}
        fixed |= dict.fromkeys(_MEDIA, Fraction(protocol.medium_g or protocol.volume_g))
        fixed |= {name: Fraction(value) for name, value in self.constants.items()}
        counts = [name for name in self.expression.names if name not in fixed]
        cases = [("counts of 0", 0, 0), (f"counts of {large}", large, large)]
        if any(name.startswith("previous.") for name in counts):
            cases += [(f"counts of 0 after {large}", 0, large), (f"counts of {large} after 0", large, 0)]
        for case, now, before in cases:
            yield case, fixed | {name: Fraction(before if "previous." in name else now) for name in counts}

    def apply(self, tray: Tray) -> None:
        count = self._own_count(tray)
        if tray.many:
            self._apply_to_many(tray, count)
            return
        filled = self._filled_in(tray)
        try:
            exact, target = self._result(
                lambda name: Fraction(self._value(tray, name)), tray.protocol.max_count
            )
        except FormulaFailure as why:
            raise CannotPrescribe(f"the formula {filled} {why}") from None
        rounding = "" if exact == target else f"{_shown(exact, target)}, rounded to "
        outcome = f"{rounding}{amount(target, tray.label(self.stage))}"
        tray.steps.append(f"Formula: {' '.join(self.returned.split())} = {filled} = {outcome}")
        if self.stage in tray.unresolved:
            tray.start_again(self.stage)
        tray.put(self.stage, target)

    def _own_count(self, tray: Tray) -> Animals:
        """None where an earlier rule could not work it out; the formula may not need it."""
        try:
            return tray.need(self.stage, self.rule)
        except Blocked:
            return None

    def _apply_to_many(self, tray: Tray, count: Animals) -> None:
        values = {name: self._value(tray, name) for name in self.expression.names}
        varying = [name for name, value in values.items() if is_many(value)]
        fixed = {name: Fraction(value) for name, value in values.items() if name not in varying}

        def for_one(*numbers: int) -> list[int]:
            own = fixed | dict(zip(varying, map(Fraction, numbers), strict=False))
            try:
                return [self._result(own.__getitem__, tray.protocol.max_count)[1]]
            except FormulaFailure:
                return [_FAILED]

        (target,) = for_each_distinct(for_one, [values[name] for name in varying] or [count * 0])
        tray.fail_if(
            target == _FAILED, f"the formula {' '.join(self.returned.split())} fails for some counts"
        )
        tray.put(self.stage, choose(target == _FAILED, count, target))

    def plan(self, tray: Tray) -> str:
        label, filled = tray.label(self.stage), self._filled_in(tray)
        for name in self.expression.names:
            if name.startswith("previous."):
                self._value(tray, name)
        tray.counts[self.stage] = None
        return f"bring the {label} to {filled}, rounded"

    def _result(self, value_of: Callable[[str], Fraction], most: int) -> tuple[Fraction, int]:
        """The formula's exact value, and that in whole animals."""
        exact = evaluate(self.expression.root, value_of)
        if exact < 0:
            raise FormulaFailure(f"gives {_shown(exact)}, which is below zero")
        if (target := nearest_whole(exact)) > most:
            raise FormulaFailure(f"gives more than a bottle holds ({most})")
        return exact, target

    def _value(self, tray: Tray, name: str) -> Animals | Decimal | Fraction:
        if name in self.constants:
            return self.constants[name]
        state, _, stage = name.rpartition(".")
        if stage not in tray.protocol.count_names:
            return _setting(tray, name)
        if state == "previous":
            return tray.before(stage)
        if state == "counted" and tray.counted.get(stage) is not None:
            return tray.counted[stage]
        return tray.need(stage, self.rule)

    def _filled_in(self, tray: Tray) -> str:
        """The formula with the numbers put in, as far as they are known."""

        def shown(name: str) -> str:
            try:
                value = tray.counts.get(name)
                value = self._value(tray, name) if value is None else value
            except (CannotPrescribe, LabError):
                return name
            text = f"{value:f}" if isinstance(value, Decimal) else _shown(Fraction(value))
            return f"({text})" if value < 0 else text

        return self.expression.filled_in(shown)


def _is_known(protocol: "Protocol", name: str) -> bool:
    state, _, stage = name.rpartition(".")
    if state == "previous" and stage in protocol.stage_names:
        return True
    return name in (*_TIMES, *_MEDIA) or (state in ("", "counted") and stage in protocol.count_names)


def _setting(tray: Tray, name: str) -> Fraction | Decimal:
    """The time, or the medium."""
    if name in _TIMES:
        return {"week": Fraction(tray.day, 7), "day": Fraction(tray.day), "census": Fraction(tray.number)}[
            name
        ]
    before = tray.previous.medium_g if tray.previous else None
    grams = tray.medium_g if name == "medium_g" else before
    if grams is None:
        raise CannotPrescribe(f"the formula needs {name}, and the amount of medium is not known")
    return Decimal(number(grams, 9))


def _shown(exact: Fraction, rounded: int | None = None) -> str:
    """With enough digits that 2.49996 is never shown as 2.5 and then rounded down, nor -0.00001 as 0."""
    for places in range(4, 16):
        short = round(exact, places)
        if (short or not exact) and rounded in (None, nearest_whole(short)):
            break
    return number(Decimal(short.numerator) / short.denominator, places)
