"""What drift is judged against: values that were fixed before the counts were made."""

import datetime as dt
from collections.abc import Mapping
from typing import NamedTuple

from labdb.analysis.flags.residuals import Checker
from labdb.experiment.census import Census
from labdb.serialise import JsonObject


class Seal(NamedTuple):
    """A stored `fit` that was sealed as a prediction. `seen` is each culture's last day on record then."""

    fit: int
    made_by: str
    made_at: dt.datetime
    reason: str
    seen: Mapping[str, int]

    def __repr__(self) -> str:
        return f"<Seal: {self.name}, by {self.made_by}>"

    @property
    def name(self) -> str:
        """'fit 2, sealed on 2026-03-02'."""
        return f"fit {self.fit}, sealed on {self.made_at.astimezone():%Y-%m-%d}"

    def predicts(self, census: Census) -> bool:
        """Whether a census came after it."""
        return census.day > self.seen.get(census.culture, -1)

    def to_json(self) -> JsonObject:
        """As plain values."""
        return self._asdict() | {"made_at": self.made_at.isoformat(), "seen": dict(self.seen)}


class Baseline(NamedTuple):
    """A sealed fit or, with no `seal`, the protocol's parameters. It holds `until` the next seal."""

    checker: Checker
    seal: Seal | None = None
    until: Seal | None = None

    def covers(self, census: Census) -> bool:
        """Whether a census is judged against it."""
        begun = self.seal is None or self.seal.predicts(census)
        return begun and not (self.until and self.until.predicts(census))
