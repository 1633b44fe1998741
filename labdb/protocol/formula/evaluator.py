"""A formula's value, in exact fractions. Only `exp` and awkward powers are rounded, to 60 digits."""

import operator
from collections.abc import Callable
from decimal import Context, Decimal
from fractions import Fraction
from math import ceil, floor, log

from labdb.protocol.formula.parser import Node, Operation, Symbol

_DIGITS = Context(prec=60)
_MAX_POWER_OF_TEN = 100
_MAX_VALUE = 10**_MAX_POWER_OF_TEN
_MAX_EXPONENT = _MAX_POWER_OF_TEN * log(10)
# Stands for any smaller value above zero, so that ceil(exp(-1000)) is still 1.
_TINY = Fraction(1, _MAX_VALUE**2)
# A fraction with a longer denominator is rounded, so that no formula takes long.
_MAX_BITS = 2000


class FormulaFailure(ArithmeticError):
    """The formula has no value for these numbers. The message can follow 'the formula'."""


def nearest_whole(value: Fraction) -> int:
    """Halves go up."""
    return (2 * value.numerator + value.denominator) // (2 * value.denominator)


def evaluate(node: Node, value_of: Callable[[str], Fraction]) -> Fraction:
    """The value of a tree. A test gives 1 or 0, and a branch that is not taken is never worked out."""
    known: dict[int, Fraction] = {}

    def value(part: Node) -> Fraction:
        if isinstance(part, Symbol):
            return value_of(part.name)
        if not isinstance(part, Operation):
            return part
        # The middle of `a < b < c` is in the tree twice.
        if id(part) not in known:
            known[id(part)] = _within_limits(Fraction(_operate(part, value)))
        return known[id(part)]

    return value(node)


def _operate(operation: Operation, value: Callable[[Node], Fraction]) -> Fraction | int:
    if operation.name == "if":
        test, if_true, if_false = operation.arguments
        return value(if_true if value(test) else if_false)
    try:
        if operation.name in ("and", "or"):
            combined = all if operation.name == "and" else any
            return combined(map(value, operation.arguments))
        return _OPERATIONS[operation.name](*map(value, operation.arguments))
    except ZeroDivisionError:
        raise FormulaFailure("divides by zero") from None


def _within_limits(value: Fraction) -> Fraction:
    if abs(value.numerator) > _MAX_VALUE * value.denominator:
        raise _too_large()
    if value.denominator.bit_length() <= _MAX_BITS:
        return value
    if abs(value) < _TINY:
        return _TINY if value > 0 else -_TINY
    return Fraction(_decimal(value))


def _too_large() -> FormulaFailure:
    return FormulaFailure(f"reaches a number above 10^{_MAX_POWER_OF_TEN}")


def _decimal(value: Fraction) -> Decimal:
    return _DIGITS.divide(value.numerator, value.denominator)


def _exp(exponent: Fraction) -> Fraction:
    if exponent > _MAX_EXPONENT:
        raise _too_large()
    return _TINY if exponent < -2 * _MAX_EXPONENT else Fraction(_DIGITS.exp(_decimal(exponent)))


def _power(base: Fraction, exponent: Fraction) -> Fraction:
    is_whole = exponent.denominator == 1
    bits = max(base.numerator.bit_length(), base.denominator.bit_length())
    if is_whole and abs(exponent) * bits <= _MAX_BITS:
        return base**exponent.numerator
    if base == 0:
        return base ** (1 if exponent > 0 else -1)
    if base < 0 and not is_whole:
        raise FormulaFailure("takes a root of a negative number")
    size = _exp(exponent * Fraction(_DIGITS.ln(_decimal(abs(base)))))
    # Dropping the last digits makes a root such as 2.25 ^ 0.5 come out exact.
    size = Fraction(Context(prec=50).plus(_decimal(size)))
    return -size if base < 0 and exponent.numerator % 2 else size


_OPERATIONS: dict[str, Callable[..., Fraction | int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%": operator.mod,
    "^": _power,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "not": operator.not_,
    "min": min,
    "max": max,
    "abs": abs,
    "round": nearest_whole,
    "floor": floor,
    "ceil": ceil,
    "exp": _exp,
}
