"""Arithmetic for one culture or an array of cultures alike, so that a rule is written once."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from labdb.protocol.counts import nearest_animal

# A whole number of animals, or a flat integer array with one number for each of many cultures.
Animals = Any

# With counts of up to 10^12, a larger denominator could overflow 64 bits.
_MAX_DENOMINATOR = 10**6


def is_many(value: object) -> bool:
    """Whether a value is an array of cultures."""
    return isinstance(value, np.ndarray)


def choose(condition: Any, if_true: Animals, if_false: Animals) -> Animals:
    """One value or the other, for each culture."""
    if is_many(condition):
        return np.where(condition, if_true, if_false)
    return if_true if condition else if_false


def larger(first: Animals, second: Animals) -> Animals:
    """The larger value, for each culture."""
    return choose(first > second, first, second)


def smaller(first: Animals, second: Animals) -> Animals:
    """The smaller value, for each culture."""
    return choose(first < second, first, second)


def share_of(share: Decimal, count: Animals) -> Animals:
    """A share of a count to the nearest animal, halves up, on the exact decimal value."""
    if not is_many(count):
        return nearest_animal(share * count)
    top, bottom = share.as_integer_ratio()
    if bottom > _MAX_DENOMINATOR:
        return for_each_distinct(lambda animals: [nearest_animal(share * animals)], [count])[0]
    return (2 * top * count + bottom) // (2 * bottom)


def decayed(count: Animals, rate: Decimal, exposure: Animals) -> Animals:
    """count × exp(-rate × exposure) to the nearest animal.

    Floats will do for arrays: the value is irrational unless it is whole, so it never lies on a half.
    """
    if is_many(count):
        return np.floor(count * np.exp(-float(rate) * exposure) + 0.5).astype(np.int64)
    return nearest_animal(count * (-rate * exposure).exp())


def for_each_distinct(function: Callable[..., Sequence[int]], arrays: Sequence[Animals]) -> Animals:
    """Apply a function of whole numbers to many cultures, once for each distinct set of arguments.

    The result has a row for each number that the function returns.
    """
    arguments = list(zip(*(array.tolist() for array in arrays), strict=True))
    results = {values: function(*values) for values in dict.fromkeys(arguments)}
    return np.array([results[values] for values in arguments], dtype=np.int64).T
