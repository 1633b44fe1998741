"""An experiment: its cultures, the versions of its protocol, and the dates of its censuses."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from labdb.errors import unknown
from labdb.experiment.culture import Culture
from labdb.protocol.resolved import Protocol
from labdb.protocol.treatment import Treatment
from labdb.serialise import JsonObject, Serialisable
from labdb.words import amount


@dataclass(frozen=True, slots=True, repr=False)
class Version:
    """One version of an experiment's protocol, in force from `from_day`.

    Versions are only ever added, and a later one overrides an earlier one from its own `from_day`.
    So an amendment is replaced by one that starts no later, and withdrawn by one with the former text.
    """

    number: int
    from_day: int
    text: str
    protocol: Protocol
    reason: str = ""
    user: str = ""
    at: dt.datetime | None = None

    def __repr__(self) -> str:
        return f"<Version {self.number} of {self.protocol.name}, from day {self.from_day}>"


@dataclass(frozen=True, slots=True)
class Shift(Serialisable):
    """Every census that fell on or after `from_date` moved by `days`: in one `block`, or in all."""

    from_date: dt.date
    days: int
    block: str | None = None
    reason: str = ""
    user: str = ""
    at: dt.datetime | None = None

    def __str__(self) -> str:
        whose = f" of block {self.block}" if self.block else ""
        direction = "later" if self.days > 0 else "earlier"
        return f"censuses{whose} due from {self.from_date} moved {amount(abs(self.days), 'days')} {direction}"


@dataclass(frozen=True, repr=False)
class Experiment:
    """An experiment's design. `start` is None for imported series without dates."""

    name: str
    versions: tuple[Version, ...]
    cultures: Mapping[str, Culture]
    seed: int = 0
    start: dt.date | None = None
    simulated: bool = False
    closed: bool = False
    shifts: tuple[Shift, ...] = ()

    def __repr__(self) -> str:
        cultures = amount(len(self.cultures), "cultures")
        return f"<Experiment {self.title}: {cultures}, protocol {self.protocol.name}>"

    @property
    def protocol(self) -> Protocol:
        """The latest version. It has every treatment, and all versions have the same stages and interval."""
        return self.versions[-1].protocol

    @property
    def title(self) -> str:
        """The name to show to people: simulated data says so wherever it appears."""
        return f"{self.name} (simulated)" if self.simulated else self.name

    @cached_property
    def standing_versions(self) -> tuple[Version, ...]:
        """The versions that change the protocol, in order: none that was replaced or withdrawn."""
        standing: list[Version] = []
        for version in self.versions:
            standing = [earlier for earlier in standing if earlier.from_day < version.from_day]
            if not standing or standing[-1].text != version.text:
                standing.append(version)
        return tuple(standing)

    def version_on(self, day: int) -> Version:
        """The version in force on an elapsed day."""
        for version in reversed(self.versions):
            if version.from_day <= day:
                return version
        return self.versions[0]

    def culture(self, name: str) -> Culture:
        """A culture by the name on its label. An unknown name is refused."""
        if name not in self.cultures:
            raise unknown("culture", name, self.cultures)
        return self.cultures[name]

    def treatment(self, culture: str, day: int | None = None) -> Treatment:
        """A culture's treatment on `day`, or its latest, with the rules of its place in a ring or line."""
        bottle = self.culture(culture)
        position = bottle.patch or self.protocol.position_of(bottle.replicate)
        return self.treatment_named(bottle.treatment, day).at_position(position)

    def treatment_named(self, name: str, day: int | None = None) -> Treatment:
        """A treatment as it was on `day`, or as it is last. One that was added later is as it began."""
        if day is None:
            return self.protocol.treatment(name)
        if treatment := self.version_on(day).protocol.crossed.get(name):
            return treatment
        for version in self.standing_versions:
            if name in version.protocol.crossed:
                return version.protocol.crossed[name]
        return self.protocol.treatment(name)

    @cached_property
    def units(self) -> dict[tuple[str, str], list[Culture]]:
        """The members of each `Culture.unit`, in their places. A replacement stands after its forerunner."""
        units: dict[tuple[str, str], list[Culture]] = {}
        for culture in self.cultures.values():
            members = units.setdefault(culture.unit, [])
            forerunner = self.cultures.get(culture.replaces or "")
            if forerunner and forerunner in members:
                members.insert(members.index(forerunner) + 1, culture)
            else:
                members.append(culture)
        for members in units.values():
            members.sort(key=lambda culture: culture.patch or 0)
        return units

    @cached_property
    def landscapes(self) -> dict[str, list[Culture]]:
        """The patches of each landscape, in order along the line."""
        return {name: members for (kind, name), members in self.units.items() if kind == "landscape"}

    @cached_property
    def blocks(self) -> list[str]:
        """The names of the blocks, if there are any."""
        return list(dict.fromkeys(culture.block for culture in self.cultures.values() if culture.block))

    @cached_property
    def has_chores(self) -> bool:
        """Whether any version plans work between censuses."""
        return any(version.protocol.has_chores for version in self.standing_versions)

    def due_date(self, culture: str, day: int) -> dt.date | None:
        """The date of a culture's census, allowing for its block or counting day, and for every shift."""
        if self.start is None:
            return None
        bottle = self.cultures[culture]
        date = self.start + dt.timedelta(days=day + bottle.day_offset)
        for shift in self.shifts:
            if date >= shift.from_date and shift.block in (None, bottle.block):
                date += dt.timedelta(days=shift.days)
        return date

    def to_json(self) -> JsonObject:
        """The design as plain values."""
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
            "shifts": [shift.to_json() for shift in self.shifts],
            "cultures": [
                culture.to_json() | {"factors": dict(self.treatment(culture.id).factors)}
                for culture in self.cultures.values()
            ],
        }
