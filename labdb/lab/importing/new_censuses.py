"""Making the census that a file's row stands for, where the record has none."""

from collections import ChainMap
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import repeat
from operator import attrgetter, itemgetter

from labdb.advice import WayOut
from labdb.errors import LabError
from labdb.experiment import lifecycle
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.experiment.layout import ring_of
from labdb.importer.changes import difference, place_of
from labdb.importer.plan.plan import is_dead
from labdb.importer.rows.row import Row
from labdb.protocol.counts import DEAD, Counts
from labdb.protocol.rules.base import Phase
from labdb.store.census_rows import PlainRow

CultureDay = tuple[str, int]
Values = tuple[int | None, ...]


@dataclass(slots=True)
class _Past:
    """What a culture's next census follows. `ahead` holds the days of its stored ones, the latest first."""

    ahead: list[int]
    number: int = -1
    medium_g: float | None = None


class CensusMaker:
    """Each culture's rows must come in order of day, since a census depends on the one before.

    `known` holds the current censuses by place, and the caller keeps it up to date. `rows` are the file's.
    """

    def __init__(
        self,
        experiment: Experiment,
        known: dict[CultureDay, Census],
        rows: Callable[[], Mapping[CultureDay, Row]],
        names: Iterable[str],
    ) -> None:
        self.experiment, self._known, self._rows = experiment, known, rows
        self._is_first, self._irregular = not known, experiment.protocol.irregular
        self._nothing: Counts = dict.fromkeys(experiment.protocol.stage_names)
        self._pasts = {name: _Past([]) for name in experiment.cultures}
        for culture, day in sorted(known, reverse=True):
            self._pasts[culture].ahead.append(day)
        # Cultures that share a treatment share their patterns, by day.
        shared: dict[int, dict[int, Census]] = {}
        treatments = {name: experiment.treatment(name) for name in experiment.cultures}
        self._patterns = {name: shared.setdefault(id(own), {}) for name, own in treatments.items()}
        self._in_order = _in_the_protocols_order(tuple(names), tuple(self._nothing))

    def plain(self, row: Row) -> PlainRow | None:
        """The row taken as returned, for the store's quick path; None if it holds more than numbers."""
        if row.estimates or row.repeats or row.measurements or row.missed or self._in_order is None:
            return None
        pattern = self._patterns[row.culture].get(row.day) or self._new_pattern(row)
        if row.rates and self._rates(row, pattern) != pattern.rates:
            return None
        number, medium_g = self._advance(row, pattern)
        counts = self._in_order(row.values)
        return pattern, row.culture, number, counts, medium_g, row.date, row.counted_by, row.note

    def all_plain(self, rows: list[Row]) -> list[PlainRow]:
        """As `plain`, for rows that have only counts and depend on no other. It works by columns."""
        assert self._in_order is not None
        patterns = [self._patterns[row.culture].get(row.day) or self._new_pattern(row) for row in rows]
        cultures, counts = map(attrgetter("culture"), rows), map(attrgetter("values"), rows)
        numbers, media = map(attrgetter("number"), patterns), map(attrgetter("medium_g"), patterns)
        nothing = repeat(None), repeat(""), repeat("")
        return list(
            zip(patterns, cultures, numbers, map(self._in_order, counts), media, *nothing, strict=False)
        )

    def as_returned(self, row: Row) -> Census:
        """The row taken as already manipulated, or as missed, or with both its states if it has two."""
        pattern = self._patterns[row.culture].get(row.day) or self._new_pattern(row)
        number, medium_g = self._advance(row, pattern)
        counts = row.counts
        returned = self._nothing | {name: n for name, n in counts.items() if name in self._nothing}
        imposed = returned | {stage: None for stage, n in pattern.imposed.items() if n is None}
        dead = {name: n for name, n in counts.items() if name not in self._nothing and n is not None}
        census = replace(
            pattern,
            culture=row.culture,
            number=number,
            counted=imposed | dead,
            imposed=imposed,
            returned=returned,
            rates=self._rates(row, pattern),
            medium_g=medium_g,
            date=row.date,
            counted_by=row.counted_by,
            note=row.note,
            estimates=dict(row.estimates),
            repeats=row.repeats,
            measurements=dict(row.measurements),
        )
        if row.missed:
            return replace(census, status="missed", adjustment=None, rates={}, medium_g=None)
        return census if row.after is None else self._manipulated(row, census)

    def as_counted(self, row: Row) -> Census:
        """The row as found on the tray: the engine is run, and its instruction is taken as done."""
        experiment = self.experiment
        known = ChainMap(self._ring(row), self._known)
        listed = self.as_returned(row)
        counts = {name: count for name, count in row.counts.items() if count is not None}
        census = lifecycle.instructed(experiment, replace(listed, counted=self._nothing | counts), known)
        assert census.instruction is not None
        order = census.instruction.order
        census = replace(census, rates=listed.rates | census.rates, medium_g=row.medium_g or census.medium_g)
        if row.after is not None:
            return lifecycle.confirmed(census, difference(row))
        if census.prescribed is None:
            raise LabError(
                order,
                WayOut("Enter such a census by itself", "add_census", **place_of(experiment, census)),
                cause="no-instruction",
            )
        return lifecycle.carried_out(census)

    def as_exported(self, row: Row, census: Census) -> Census:
        """An export may come into an experiment with other versions, or more stages."""
        experiment, nothing = self.experiment, self._nothing
        is_known = 1 <= census.protocol_version <= len(experiment.versions)
        past = self._past(row)
        if census.status == "done":
            past.medium_g = census.medium_g
        past.number = census.number
        return replace(
            census,
            culture=row.culture,
            number=census.number if self._irregular else experiment.protocol.census_of(census.day),
            protocol_version=census.protocol_version
            if is_known
            else experiment.version_on(census.day).number,
            counted=nothing | census.counted,
            imposed=nothing | census.imposed,
            returned=nothing | census.returned,
        )

    def _new_pattern(self, row: Row) -> Census:
        """What the protocol adds to a row is the same for a treatment and a day."""
        zeros: Counts = dict.fromkeys(self._nothing, 0)
        pattern = lifecycle.as_returned(self.experiment, row.culture, row.day, zeros)
        self._patterns[row.culture][row.day] = pattern
        return pattern

    def _past(self, row: Row) -> _Past:
        """The culture's past, brought up to the row's day."""
        past = self._pasts[row.culture]
        while past.ahead and past.ahead[-1] < row.day:
            stored = self._known[row.culture, past.ahead.pop()]
            past.number = max(past.number, stored.number)
            if stored.status == "done":
                past.medium_g = stored.medium_g or past.medium_g
        return past

    def _advance(self, row: Row, pattern: Census) -> tuple[int, float | None]:
        """The row's number and its medium, which lasts until the file or the protocol gives another."""
        past = self._pasts[row.culture]
        if past.ahead:
            self._past(row)
        past.number += 1
        if not row.missed:
            past.medium_g = row.medium_g or pattern.medium_g or past.medium_g
        return past.number if self._irregular else pattern.number, past.medium_g

    def _rates(self, row: Row, pattern: Census) -> dict[str, float]:
        """Rules follow a schedule, so they only approach the rates of an irregular file that made them."""
        given = dict(row.rates) if row.day else {}
        for name, value in given.items():
            if pattern.rates.get(name) != value and not (self._is_first and self._irregular):
                planned = pattern.rates.get(name, "none")
                raise LabError(
                    f"The file imposes {name} = {value:g}, but the protocol has {planned}.",
                    WayOut("Correct the one or amend the other, or leave the column out", ignore=...),
                    cause="rates",
                )
        return pattern.rates | given

    def _manipulated(self, row: Row, plain: Census) -> Census:
        """Both states are given, so nothing is hidden; any rates were imposed between the two."""
        experiment = self.experiment
        done = lifecycle.confirmed(replace(plain, counted=plain.counted | plain.returned), difference(row))
        rules = experiment.treatment(row.culture, row.day).rules_at(experiment.protocol.census_of(row.day))
        rated = {stage for rule in rules if rule.phase == Phase.RATE for stage in rule.changes()}
        later = lifecycle.as_returned(experiment, row.culture, row.day, done.returned).imposed
        return replace(done, imposed=plain.returned | {stage: later[stage] for stage in rated})

    def _ring(self, row: Row) -> dict[CultureDay, Census]:
        """The other vials at this census. Of those in the file, only the counts are read."""
        mates = {}
        for place in ((name, row.day) for name in ring_of(self.experiment, row.culture, row.day)):
            stored, listed = self._known.get(place), self._rows().get(place)
            is_settled = stored and stored.at and stored.instruction and stored.status == "done"
            if stored and (listed is None or is_settled):
                mates[place] = stored
            elif listed:
                counts = self._nothing | (stored.counted if stored else {})
                counts |= {stage: n for stage, n in listed.counts.items() if n is not None}
                is_absent = all(count is None for count in counts.values())
                mates[place] = Census(
                    place[0], 0, row.day, "missed" if is_absent else "waiting", counts, {}, {}
                )
        return mates


def _in_the_protocols_order(
    names: tuple[str, ...], stages: tuple[str, ...]
) -> Callable[[Values], Values] | None:
    """What puts a row's values as the quick path takes them: the stages, and then the dead."""
    if any(is_dead(name) and name not in (DEAD, *stages) for name in names):
        return None
    if names in (stages, (*stages, DEAD)):
        return tuple
    pick = itemgetter(*(names.index(name) if name in names else -1 for name in (*stages, DEAD)))
    return lambda values: pick((*values, None))
