"""One census as a file gives it."""

import datetime as dt
from collections.abc import Mapping
from types import MappingProxyType

from labdb.experiment.census import Census
from labdb.experiment.estimates import EstimatedCount
from labdb.experiment.measurements import Measurement
from labdb.experiment.repeats import RepeatCount
from labdb.protocol.counts import Counts


class Row:
    """`time` is in the plan's unit, a date being its ordinal, and `index` is its first row in the table.

    `values` are the counts of `names`, which all rows of a file share. The rest are rare, so they are
    defaults of the class: that makes a row three times as quick to build.
    """

    day = 0
    date: dt.date | None = None
    note = ""
    counted_by = ""
    medium_g: float | None = None
    rates: Mapping[str, float] = MappingProxyType({})
    estimates: Mapping[str, EstimatedCount] = MappingProxyType({})
    measurements: Mapping[str, Measurement] = MappingProxyType({})
    repeats: tuple[RepeatCount, ...] = ()
    # The counts after a manipulation, where the census is listed twice.
    after: Counts | None = None
    # The whole census of an export, and what is wrong if its states do not add up.
    exact: Census | None = None
    mismatch = ""
    missed = False

    def __init__(
        self, culture: str, time: float, index: int, names: tuple[str, ...], values: tuple[int | None, ...]
    ) -> None:
        self.culture = culture
        self.time = time
        self.index = index
        self.names = names
        self.values = values

    @property
    def counts(self) -> Counts:
        """By stage; None where it is missing."""
        return dict(zip(self.names, self.values, strict=True))

    @property
    def is_blank(self) -> bool:
        """Whether it has no count at all."""
        return self.values.count(None) == len(self.values)
