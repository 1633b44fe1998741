"""Setting a file's rows against the record: which are new, which are there already, and which differ."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cache
from operator import attrgetter

from labdb.errors import LabError
from labdb.experiment import lifecycle
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.experiment.layout import ring_of
from labdb.experiment.schedule import day_of
from labdb.importer.changes import change_in, difference
from labdb.importer.reading import Reading
from labdb.importer.rows import Row
from labdb.protocol.counts import DEAD, Counts
from labdb.protocol.rules.base import Phase
from labdb.words import when

Place = tuple[str, int]


class Merge:
    """Works out the `revisions` that bring a file into the record, and adds to the file's problems.

    `stored` is by culture and day, and `voided` holds the last revision of each emptied place.
    """

    def __init__(
        self,
        experiment: Experiment,
        reading: Reading,
        stored: Iterable[Census],
        voided: Mapping[Place, int],
        *,
        as_returned: bool,
        reason: str,
    ) -> None:
        self.experiment, self.reading, self.reason = experiment, reading, reason
        self.revisions: list[Census] = []
        self.corrected = self.unchanged = 0
        self._known = {(each.culture, each.day): each for each in stored}
        self._voided, self._as_returned, self._is_first = voided, as_returned, not self._known
        self._runs_engine = experiment.protocol.has_rules and not as_returned
        self._irregular = experiment.protocol.irregular
        self._nothing: Counts = dict.fromkeys(experiment.protocol.stage_names)
        self._open: dict[str, int] = {}
        self._ahead: dict[str, list[Census]] = {}
        for census in reversed(self._known.values()):
            self._ahead.setdefault(census.culture, []).append(census)
            if census.status in ("waiting", "pending"):
                self._open[census.culture] = census.day
        self._numbers: dict[str, int] = {}
        self._rows: dict[Place, Row] = {}
        self._broken: set[str] = set()
        self._patterns: dict[tuple[str, int], tuple[Census, Counts]] = {}

    def run(self, progress: Callable[[int], None]) -> None:
        """In order of day, since an instruction depends on the census before."""
        reading, off_schedule = self.reading, cache(self._off_schedule)
        for row in reading.rows:
            first = self._rows.setdefault((row.culture, row.day), row)
            if first is not row:
                other = reading.table.lines[first.index]
                reading.refuse(
                    row, f"This falls on the same census as row {other}, {when(row.day)}. Keep one."
                )
        order = attrgetter("day") if self._runs_engine else attrgetter("culture", "day")
        for done, row in enumerate(sorted(self._rows.values(), key=order)):
            if not done % 5_000:
                progress(done)
            old = self._known.get((row.culture, row.day))
            try:
                if old is not None and old.status != "missed":
                    self._compare(row, old)
                elif old is not None and (row.missed or (row.exact and row.exact.status == "missed")):
                    self.unchanged += 1
                elif why := off_schedule(row.day, row.exact is not None):
                    reading.refuse(row, why, reading.columns.time)
                else:
                    self._add(row, old)
            except LabError as error:
                self._broken.add(row.culture)
                reading.refuse(row, f"Culture {row.culture} at {when(row.day)}: {error}")

    def _off_schedule(self, day: int, past_the_end: bool) -> str | None:
        week = self.reading.columns.unit == "week"
        try:
            day_of(
                self.experiment.protocol,
                {"week": day / 7} if week else {"day": day},
                past_the_end=past_the_end,
            )
        except LabError as error:
            return str(error)
        return None

    def _compare(self, row: Row, old: Census) -> None:
        change = change_in(row, old, as_returned=self._as_returned)
        if change is None:
            self.unchanged += 1
        elif old.status != "done":
            raise LabError(f"It has {change}, and is not confirmed. Confirm it first (labdb census done).")
        elif not self.reason:
            roles = {f"count of {stage}" for stage in (*change.counted, *change.returned)}
            column = min((i for i, role in self.reading.columns.roles.items() if role in roles), default=None)
            self.reading.refuse(
                row, f"Culture {row.culture} at {when(row.day)} has {change}.", column, conflict=True
            )
        else:
            new = lifecycle.reimposed(self.experiment, change.corrected(self.experiment), self._known)
            self._keep(replace(new, revision=old.revision + 1, action="corrected", reason=self.reason))
            self.corrected += 1

    def _keep(self, census: Census) -> None:
        self.revisions.append(census)
        if self._runs_engine or census.action == "corrected":
            self._known[census.culture, census.day] = census

    def _add(self, row: Row, missed: Census | None) -> None:
        bottle = self.experiment.cultures[row.culture]
        # An export brings its own design, whose stopped cultures may well have later censuses.
        if not bottle.runs_on(row.day) and not (row.exact and self._is_first):
            raise LabError(f"The culture is marked {bottle.status}. If it is not, mark it active first.")
        if self._open and self._open.get(row.culture, row.day) < row.day:
            raise LabError(
                f"Its instruction at {when(self._open[row.culture])} is not confirmed. "
                "Confirm it first, or say what was really done (labdb census done)."
            )
        if row.mismatch:
            raise LabError(row.mismatch)
        census = self._exported(row.exact) if row.exact else self._plain(row, bottle.treatment)
        if row.missed:
            census = replace(census, status="missed", adjustment=None, rates={}, medium_g=None)
        elif self._runs_engine and not row.exact:
            if (worked := self._worked_out(row)) is None:
                return
            states = ("counted", "imposed", "returned", "adjustment", "instruction")
            census = replace(census, **{name: getattr(worked, name) for name in states})
        elif row.after is not None and not row.exact:
            census = self._manipulated(row, census)
        if last := missed.revision if missed else self._voided and self._voided.get((row.culture, row.day)):
            census = replace(census, revision=last + 1)
        self._keep(census)

    def _plain(self, row: Row, treatment: str) -> Census:
        """The row taken as returned. What the protocol adds to it is the same for a treatment and a day."""
        if (treatment, row.day) not in self._patterns:
            sample = lifecycle.as_returned(
                self.experiment, row.culture, row.day, dict.fromkeys(self._nothing, 0)
            )
            self._patterns[treatment, row.day] = (
                sample,
                {s: None for s, n in sample.imposed.items() if n is None},
            )
        pattern, hidden = self._patterns[treatment, row.day]
        returned = self._nothing | row.counts
        dead = returned.pop(DEAD, None)
        imposed = returned | hidden if hidden else returned
        return Census(
            row.culture,
            self._next_number(row) if self._irregular else pattern.number,
            row.day,
            pattern.status,
            imposed if dead is None else imposed | {DEAD: dead},
            imposed,
            returned,
            pattern.adjustment,
            None,
            self._rates(row, pattern) if row.rates else pattern.rates,
            row.medium_g or pattern.medium_g,
            row.date,
            row.counted_by,
            row.note,
            pattern.protocol_version,
            action=pattern.action,
        )

    def _next_number(self, row: Row) -> int:
        stored, last = self._ahead.get(row.culture), self._numbers.get(row.culture, -1)
        while stored and stored[-1].day < row.day:
            last = max(last, stored.pop().number)
        self._numbers[row.culture] = last + 1
        return last + 1

    def _rates(self, row: Row, pattern: Census) -> dict[str, float]:
        """Rules follow a schedule, so they only approach the rates of an irregular file that made them."""
        given = row.rates if row.rates and row.day else {}
        for name, value in given.items():
            if pattern.rates.get(name) != value and not (self._is_first and self._irregular):
                raise LabError(
                    f"The file imposes {name} = {value:g}, but the protocol has "
                    f"{pattern.rates.get(name, 'none')}. Correct the one or amend the other, "
                    "or leave the column out with --ignore."
                )
        return pattern.rates | given

    def _manipulated(self, row: Row, plain: Census) -> Census:
        """Both states are given, so nothing is hidden; any rates were imposed between the two."""
        done = lifecycle.confirmed(replace(plain, counted=plain.counted | plain.returned), difference(row))
        rules = self.experiment.treatment(row.culture, row.day).rules_at(
            row.day // self.experiment.protocol.interval_days
        )
        rated = {stage for rule in rules if rule.phase == Phase.RATE for stage in rule.changes()}
        later = lifecycle.as_returned(self.experiment, row.culture, row.day, done.returned).imposed
        return replace(done, imposed=plain.returned | {stage: later[stage] for stage in rated})

    def _worked_out(self, row: Row) -> Census | None:
        """None after a refused census of the same culture, whose refusal says all there is to say."""
        experiment = self.experiment
        ring = [(name, row.day) for name in ring_of(experiment, row.culture, row.day)]
        before = (row.culture, row.day - experiment.protocol.interval_days)
        known = {place: self._known[place] for place in (before, *ring) if place in self._known}
        for place in ring:
            if place in self._rows:
                # Of the other vials of a ring, only the counts are read.
                counts = self._nothing | (known[place].counted if place in known else {})
                counts |= {stage: n for stage, n in self._rows[place].counts.items() if n is not None}
                absent = all(count is None for count in counts.values())
                known[place] = Census(place[0], 0, row.day, "missed" if absent else "waiting", counts, {}, {})
        counts = {stage: count for stage, count in row.counts.items() if count is not None}
        census = lifecycle.prescribed(experiment, row.culture, row.day, counts, known)
        assert census.instruction is not None
        adjust = census.instruction.adjust if row.after is None else difference(row)
        if adjust is not None:
            return lifecycle.confirmed(census, adjust)
        if row.culture in self._broken:
            return None
        why = census.instruction.order.partition(": ")[2].partition(". ")[0]
        raise LabError(f"No instruction can be worked out: {why}. Enter this census with labdb census add.")

    def _exported(self, census: Census) -> Census:
        """An export may come into an experiment with other versions, or more stages."""
        experiment, nothing = self.experiment, self._nothing
        known = 1 <= census.protocol_version <= len(experiment.versions)
        return replace(
            census,
            number=census.number if self._irregular else census.day // experiment.protocol.interval_days,
            protocol_version=census.protocol_version if known else experiment.version_on(census.day).number,
            counted=nothing | census.counted,
            imposed=nothing | census.imposed,
            returned=nothing | census.returned,
        )
