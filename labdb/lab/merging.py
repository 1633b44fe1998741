"""Setting a file's rows against the record: which are new, which are there already, and which differ."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from operator import attrgetter
from typing import Any

from labdb.errors import LabError
from labdb.files.reading import Reading
from labdb.files.rows import Row
from labdb.protocol import lifecycle
from labdb.protocol.counts import DEAD, Counts, in_symbols
from labdb.protocol.design import ring_of
from labdb.protocol.record import Census, Experiment
from labdb.protocol.rules.base import Phase
from labdb.protocol.schedule import day_of
from labdb.words import when

Place = tuple[str, int]


@dataclass
class Merge:
    """`known` is the record as it will be, and `revisions` what must be stored to make it so."""

    experiment: Experiment
    reading: Reading
    # Whether the engine is run on the counts, or they are taken as returned.
    run_engine: bool
    reason: str
    known: dict[Place, Census]
    voided: Mapping[Place, int]
    revisions: list[Census] = field(default_factory=list)
    corrected: int = 0
    unchanged: int = 0

    def __post_init__(self) -> None:
        self._open = {
            each.culture: each.day for each in self.known.values() if each.status in ("waiting", "pending")
        }
        self._stored: dict[str, list[Census]] = {}
        for census in reversed(self.known.values()):
            self._stored.setdefault(census.culture, []).append(census)
        self._last: dict[str, int] = {}
        self._rows: dict[Place, Row] = {}
        self._broken: set[str] = set()

    def run(self, progress: Callable[[int], None]) -> None:
        """In order of day, since an instruction depends on the census before."""
        reading, protocol = self.reading, self.experiment.protocol
        off_schedule = cache(lambda day: _refusal(lambda: day_of(protocol, {"day": day})))
        for row in reading.rows:
            first = self._rows.setdefault((row.culture, row.day), row)
            if first is not row:
                other = reading.table.lines[first.index]
                reading.refuse(
                    row, f"This falls on the same census as row {other}, at {when(row.day)}. Keep one."
                )
        for done, row in enumerate(sorted(self._rows.values(), key=attrgetter("day"))):
            if not done % 5_000:
                progress(done)
            old = self.known.get((row.culture, row.day))
            try:
                if old is not None and old.status != "missed":
                    self._compare(row, old)
                elif old is not None and row.exact and row.exact.status == "missed":
                    self.unchanged += 1
                elif not row.exact and (why := off_schedule(row.day)):
                    reading.refuse(row, why, reading.columns.time)
                else:
                    self._add(row, old)
            except LabError as error:
                self._broken.add(row.culture)
                reading.refuse(row, f"Culture {row.culture} at {when(row.day)}: {error}")

    def _add(self, row: Row, missed: Census | None) -> None:
        experiment, place = self.experiment, (row.culture, row.day)
        bottle = experiment.cultures[row.culture]
        # An export brings its own design, whose stopped cultures may well have later censuses.
        if not bottle.runs_on(row.day) and not (row.exact and not self._stored):
            raise LabError(f"The culture is marked {bottle.status}. If it is not, mark it active first.")
        if self._open and self._open.get(row.culture, row.day) < row.day:
            raise LabError(
                f"Its instruction at {when(self._open[row.culture])} is not confirmed. "
                "Confirm it first, or say what was really done (labdb census done)."
            )
        if row.mismatch:
            raise LabError(row.mismatch)
        census = row.exact or (self._counted(row) if self.run_engine else self._returned(row))
        if census is None:
            return
        changes = self._details(row) if not row.exact else self._exact_details(census)
        if experiment.protocol.irregular and not row.exact:
            changes["number"] = self._next_number(row)
        if last := missed.revision if missed else self.voided.get(place):
            changes["revision"] = last + 1
        if row.rates and row.rates != census.rates and not row.exact:
            if self._stored or not experiment.protocol.irregular:
                self._check_rates(row, census)
            changes["rates"] = census.rates | row.rates
        self.known[place] = census = replace(census, **changes) if changes else census
        self.revisions.append(census)

    def _exact_details(self, census: Census) -> dict[str, Any]:
        """An export may come into an experiment with other versions, or more stages."""
        stages, changes = self.experiment.protocol.stage_names, dict[str, Any]()
        if census.protocol_version > len(self.experiment.versions) or census.protocol_version < 1:
            changes["protocol_version"] = self.experiment.version_on(census.day).number
        if not self.experiment.protocol.irregular:
            number, extra = divmod(census.day, self.experiment.protocol.interval_days)
            if extra:
                day_of(self.experiment.protocol, {"day": census.day}, past_the_end=True)
            changes |= {"number": number} if number != census.number else {}
        if len(census.imposed) < len(stages):
            for state in ("counted", "imposed", "returned"):
                changes[state] = dict.fromkeys(stages) | getattr(census, state)
        return changes

    @staticmethod
    def _details(row: Row) -> dict[str, Any]:
        if not (row.date or row.note or row.counted_by or row.medium_g):
            return {}
        return {
            key: value for key in ("date", "note", "counted_by", "medium_g") if (value := getattr(row, key))
        }

    def _next_number(self, row: Row) -> int:
        earlier, last = self._stored.get(row.culture, []), self._last.get(row.culture, -1)
        while earlier and earlier[-1].day < row.day:
            last = max(last, earlier.pop().number)
        self._last[row.culture] = last + 1
        return last + 1

    @staticmethod
    def _check_rates(row: Row, census: Census) -> None:
        for name, value in (row.rates or {}).items():
            if row.day and census.rates.get(name) != value:
                raise LabError(
                    f"The file imposes {name} = {value:g}, but the protocol has "
                    f"{census.rates.get(name, 'none')}. "
                    "Correct the one or amend the other, or leave the column out with --ignore."
                )

    @staticmethod
    def _counts(counts: Counts) -> Counts:
        if DEAD in counts and counts[DEAD] is None:
            return {stage: count for stage, count in counts.items() if stage != DEAD}
        return counts

    def _returned(self, row: Row) -> Census:
        experiment, counts = self.experiment, self._counts(row.counts)
        census = lifecycle.as_returned(experiment, row.culture, row.day, counts)
        if row.after is None:
            return census
        # Both states are given, so nothing is hidden; the rates, if any, lie between the two.
        before = {stage: counts.get(stage) for stage in census.returned}
        census = lifecycle.confirmed(replace(census, counted=before | counts), _difference(row))
        rules = experiment.treatment(row.culture, row.day).rules_at(census.number)
        rated = {stage for rule in rules if rule.phase == Phase.RATE for stage in rule.changes()}
        later = lifecycle.as_returned(experiment, row.culture, row.day, census.returned).imposed
        return replace(
            census, imposed={stage: (later if stage in rated else before)[stage] for stage in before}
        )

    def _counted(self, row: Row) -> Census | None:
        """None after a refused census of the same culture, whose refusal says all there is to say."""
        experiment, ring = self.experiment, ring_of(self.experiment, row.culture, row.day)
        places = [
            (row.culture, row.day - experiment.protocol.interval_days),
            *((name, row.day) for name in ring),
        ]
        known = {place: self.known[place] for place in places if place in self.known}
        for place in places[1:]:
            if place in self._rows:
                # Of the other vials of a ring, only the counts are read.
                known[place] = Census(place[0], 0, row.day, "waiting", self._rows[place].counts, {}, {})
        census = lifecycle.prescribed(experiment, row.culture, row.day, self._counts(row.counts), known)
        adjust = census.instruction.adjust if census.instruction else None
        if row.after is not None:
            adjust = _difference(row)
        elif adjust is None:
            if row.culture in self._broken:
                return None
            why = census.instruction and census.instruction.order.partition(": ")[2].partition(". ")[0]
            raise LabError(
                f"No instruction can be worked out: {why}. Enter this census with labdb census add."
            )
        return replace(lifecycle.confirmed(census, adjust), action="imported")

    def _compare(self, row: Row, old: Census) -> None:
        """An empty cell says nothing, so it never takes a stored count away."""
        as_returned = not (self.run_engine or row.exact or row.after is not None) and old.status == "done"
        held = old.counted | old.returned if as_returned else old.counted
        counts = _differing(row.counts, held)
        after = _differing(
            row.after or (row.exact.returned if row.exact and not row.mismatch else {}), old.returned
        )
        details = {
            key: value
            for key in ("date", "medium_g")
            if (value := getattr(row, key))
            and getattr(old, key) not in (None, value)
            and old.action != "started"
        }
        if not (counts or after or details):
            self.unchanged += 1
            return
        if old.status != "done":
            raise LabError(
                "It is stored with other values, and not yet confirmed. Confirm it first (labdb census done)."
            )
        if not self.reason:
            found = (
                [f"{in_symbols(counts)}, where the record has {in_symbols(_of(held, counts))}"]
                if counts
                else []
            )
            found += (
                [f"{in_symbols(after)} returned, where the record has {in_symbols(_of(old.returned, after))}"]
                if after and not counts
                else []
            )
            found += [
                f"{key} {value}, where the record has {getattr(old, key)}" for key, value in details.items()
            ]
            message = f"Culture {row.culture} at {when(row.day)} has {'; '.join(found)}."
            self.reading.refuse(row, message, self._column_of(counts), conflict=True)
            return
        if as_returned and old.adjustment is None:
            hidden = {
                stage
                for stage, count in old.returned.items()
                if count is not None and old.counted[stage] is None
            }
            new = lifecycle.corrected(old, old.counted | {s: n for s, n in counts.items() if s not in hidden})
            new = replace(new, returned=new.returned | {s: n for s, n in counts.items() if s in hidden})
        else:
            done = old.adjustment or {} if as_returned else {}
            counted = old.counted | {stage: count - done.get(stage, 0) for stage, count in counts.items()}
            if any(count is not None and count < 0 for count in counted.values()):
                raise LabError("Fewer are returned than were added. Correct it with labdb census correct.")
            adjust = _difference(row) if row.after is not None else None
            if row.exact and row.exact.adjustment is not None:
                adjust = dict.fromkeys(old.returned, 0) | row.exact.adjustment
            new = lifecycle.corrected(old, counted, adjust)
        new = replace(new, revision=old.revision + 1, action="corrected", reason=self.reason, **details)
        self.known[row.culture, row.day] = new
        self.revisions.append(new)
        self.corrected += 1

    def _column_of(self, stages: Iterable[str]) -> int | None:
        roles = {f"count of {stage}" for stage in stages}
        return min((i for i, role in self.reading.columns.roles.items() if role in roles), default=None)


def _refusal(action: Callable[[], object]) -> str | None:
    try:
        action()
    except LabError as error:
        return str(error)
    return None


def _differing(given: Counts, held: Counts) -> dict[str, int]:
    return {stage: count for stage, count in given.items() if count is not None and count != held.get(stage)}


def _of(counts: Counts, stages: Iterable[str]) -> Counts:
    return {stage: counts.get(stage) for stage in stages}


def _difference(row: Row) -> dict[str, int]:
    """What was done between the two rows. A stage left empty in the second was not changed."""
    changes = {}
    for stage, after in (row.after or {}).items():
        if after is not None and stage != DEAD:
            if (before := row.counts.get(stage)) is None:
                raise LabError(
                    f"{stage} is given after the manipulation, but not before it. Give both, or neither."
                )
            changes[stage] = after - before
    return changes
