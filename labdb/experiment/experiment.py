"""An experiment: its cultures, and the versions of its protocol."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from labdb.errors import unknown
from labdb.experiment.culture import Culture
from labdb.protocol.resolved import Protocol, Treatment


@dataclass(frozen=True, slots=True)
class Version:
    """One version of an experiment's protocol, in force from `from_day`."""

    number: int
    from_day: int
    text: str
    protocol: Protocol
    reason: str = ""
    user: str = ""
    at: dt.datetime | None = None


@dataclass(frozen=True)
class Experiment:
    """An experiment's design. `start` is None for imported series without dates."""

    name: str
    versions: tuple[Version, ...]
    cultures: Mapping[str, Culture]
    seed: int = 0
    start: dt.date | None = None
    simulated: bool = False
    closed: bool = False

    @property
    def protocol(self) -> Protocol:
        """The latest version. Stages, interval, treatments and design are the same in all versions."""
        return self.versions[-1].protocol

    @property
    def title(self) -> str:
        """The name to show to people: simulated data says so wherever it appears."""
        return f"{self.name} (simulated)" if self.simulated else self.name

    def version_on(self, day: int) -> Version:
        return next((each for each in reversed(self.versions) if each.from_day <= day), self.versions[0])

    def culture(self, name: str) -> Culture:
        if name not in self.cultures:
            raise unknown("culture", name, self.cultures)
        return self.cultures[name]

    def treatment(self, culture: str, day: int | None = None) -> Treatment:
        """A culture's treatment under the version in force on `day`, or the latest."""
        protocol = self.protocol if day is None else self.version_on(day).protocol
        return protocol.treatment(self.culture(culture).treatment)

    def due_date(self, culture: str, day: int) -> dt.date | None:
        if self.start is None:
            return None
        return self.start + dt.timedelta(days=day + self.cultures[culture].day_offset)

    def to_json(self) -> dict[str, Any]:
        protocol = self.protocol
        return {
            "name": self.name,
            "simulated": self.simulated,
            "closed": self.closed,
            "start": self.start and self.start.isoformat(),
            "seed": self.seed,
            "protocol": protocol.name,
            "protocol_version": self.versions[-1].number,
            "model": protocol.model,
            "stages": list(protocol.stage_names),
            "interval_days": protocol.interval_days,
            "censuses": protocol.last_census,
            "cultures": [
                asdict(each) | {"factors": dict(self.treatment(each.id).factors)}
                for each in self.cultures.values()
            ],
        }
