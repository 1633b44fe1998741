"""Setting a file's rows against the record: which are new, which are there already, and which differ."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from operator import attrgetter

from labdb.advice import Message, WayOut
from labdb.errors import LabError
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.experiment.schedule import When, day_of
from labdb.importer.changes import Change, change_in, is_same_count, place_of, with_additions
from labdb.importer.reading import Reading
from labdb.importer.rows.row import Row
from labdb.lab.importing.new_censuses import CensusMaker, CultureDay
from labdb.store.census_rows import PlainRow
from labdb.words import amount, some_of, when

_STEP = 5_000
_GIVE_A_REASON = WayOut("If the file is right, give a reason, and it is stored as a correction", reason=...)


class Merge:
    """Works out what brings a file into the record, and adds to the file's problems.

    The result is `revisions` and `plain`, the new censuses that have only numbers. `stored` is by
    culture and day, and `struck_out` holds every revision of each place that was once voided.
    """

    def __init__(
        self,
        experiment: Experiment,
        reading: Reading,
        stored: Iterable[Census],
        struck_out: Mapping[CultureDay, Sequence[Census]],
        *,
        as_returned: bool,
        reason: str,
    ) -> None:
        self.experiment, self.reading, self.reason = experiment, reading, reason
        self.revisions: list[Census] = []
        self.plain: list[PlainRow] = []
        self.corrected = self.unchanged = 0
        self._known = {(census.culture, census.day): census for census in stored}
        self._open = {census.culture: census for census in reversed(self._known.values()) if census.is_open}
        self._struck_out, self._as_returned, self._is_first = struck_out, as_returned, not self._known
        self._runs_engine = experiment.protocol.has_rules and not as_returned
        self._maker = CensusMaker(experiment, self._known, cache(partial(_by_place, reading)), reading.counts)
        self._broken: set[str] = set()
        self._revived: list[str] = []
        self._assumed = 0

    @property
    def added(self) -> int:
        """The number of new censuses."""
        return len(self.plain) + len(self.revisions) - self.corrected

    def run(self, progress: Callable[[int], None]) -> None:
        """In order of day, since an instruction depends on the census before."""
        rows = self._on_the_schedule(self._each_place_once())
        if self._is_simple():
            self.plain = self._maker.all_plain(rows)
            return
        rows.sort(key=attrgetter("day"))
        if not self._runs_engine:
            rows.sort(key=attrgetter("culture"))
        for start in range(0, len(rows), _STEP):
            progress(start)
            for row in rows[start : start + _STEP]:
                try:
                    self._place(row)
                except LabError as error:
                    self._refuse(row, error)
        if self._assumed:
            self.reading.table.remarks.append(
                f"In {amount(self._assumed, 'corrected censuses')}, the number taken out or added is assumed "
                "to hold, so the number returned has changed."
            )
        if self._revived:
            self.reading.table.remarks.append(
                f"Back, though once voided or moved: {some_of(self._revived, 4)}."
            )

    def _is_simple(self) -> bool:
        """Whether every row is new, has only numbers, and depends on no other."""
        is_empty = self._is_first and not self._struck_out
        cultures = self.experiment.cultures.values()
        all_run = all(culture.until_day is None and not culture.first_day for culture in cultures)
        is_independent = not (self._runs_engine or self.experiment.protocol.irregular)
        return is_empty and all_run and is_independent and self.reading.has_only_counts

    def _each_place_once(self) -> list[Row]:
        """Two dates may be put at the same census, and two names may mean the same bottle."""
        reading = self.reading
        if reading.plan.unit != "date" and not reading.renamed:
            return list(reading.rows)
        first = _by_place(reading)
        for row in reading.rows:
            if (other := first[row.culture, row.day]) is not row:
                line = reading.table.lines[other.index]
                message = f"This falls on the same census as row {line}, {when(row.day)}. Keep one."
                reading.refuse(row, message, "twice")
        return list(first.values())

    def _on_the_schedule(self, rows: list[Row]) -> list[Row]:
        """A census that is stored already, or that an export holds, may lie past the end."""
        off = {day for day in set(map(attrgetter("day"), rows)) if self._why_off(day, past_the_end=False)}
        if not off:
            return rows
        kept = []
        for row in rows:
            is_new = row.day in off and (row.culture, row.day) not in self._known
            if is_new and (why := self._why_off(row.day, past_the_end=row.exact is not None)):
                self.reading.refuse(row, Message(why, cause="schedule"), "schedule", self.reading.plan.time)
            else:
                kept.append(row)
        return kept

    def _why_off(self, day: int, *, past_the_end: bool) -> str | None:
        moment: When = {"week": day / 7} if self.reading.plan.unit == "week" else {"day": day}
        try:
            day_of(self.experiment.protocol, moment, past_the_end=past_the_end)
        except LabError as error:
            return error.message
        return None

    def _refuse(self, row: Row, error: LabError, column: int | None = None) -> None:
        # After one refused census, the engine's refusals of the culture's later ones say nothing new.
        if not (error.cause == "no-instruction" and row.culture in self._broken):
            # The bench's own ways out, such as another adjustment, are not open to an import.
            parts = [part for part in error.message.parts if isinstance(part, str) or _is_open_to_us(part)]
            message = Message(f"Culture {row.culture} at {when(row.day)}:", *parts, cause=error.cause)
            self.reading.refuse(row, message, "record", column)
        self._broken.add(row.culture)

    def _place(self, row: Row) -> None:
        old = self._known.get((row.culture, row.day))
        history = self._struck_out.get((row.culture, row.day), ())
        has_counts = not (row.missed or (row.exact and row.exact.status == "missed"))
        if old is not None and old.status != "missed":
            self._compare(row, old)
        elif not has_counts and (old is not None or (history and not self.reason)):
            self.unchanged += 1
        else:
            self._add(row, old, history)

    def _compare(self, row: Row, old: Census) -> None:
        change = change_in(row, old, as_returned=self._as_returned)
        if self._is_in_the_other_sense(row, old, change):
            self._restate(row, old)
        elif change is None:
            self._add_details(row, old)
        elif old.status != "done":
            way_out = WayOut("Confirm it first", "confirm_census", **place_of(self.experiment, old))
            raise LabError(f"It has {change}, and is not confirmed.", way_out, cause="unconfirmed")
        else:
            new = change.corrected(self.experiment, self._known)
            if self.reason:
                self._revise(old, replace(new, action="corrected", reason=self.reason))
                self._assumed += any(kept.assumed for s, kept in new.kept.items() if s in change.counted)
            else:
                message = Message(f"Culture {row.culture} at {when(row.day)} has {change}.", _GIVE_A_REASON)
                self.reading.refuse(row, message, "differs", self._column_of(change))

    def _column_of(self, change: Change) -> int | None:
        plan, stages = self.reading.plan, {*change.counted, *change.returned}
        if plan.stage_column is not None or plan.moments:
            return None
        return min((i for i, key in plan.counts.items() if plan.slots[key].stage in stages), default=None)

    def _add_details(self, row: Row, old: Census) -> None:
        """A repeat count or a measurement that the record lacks changes nothing that it has."""
        fuller = with_additions(row, old) if row.repeats or row.measurements else old
        if fuller == old or old.status != "done":
            self.unchanged += 1
        else:
            reason = self.reason or f"repeat counts or measurements from {self.reading.table.file}"
            self._revise(old, replace(fuller, action="corrected", reason=reason))

    def _is_in_the_other_sense(self, row: Row, old: Census, change: Change | None) -> bool:
        """Whether numbers that were imported as counted are now said to be returned, or the reverse."""
        if row.exact or row.missed or row.after is not None:
            return False
        if self._runs_engine:
            return old.as_returned
        is_imported = old.action == "imported" and old.instruction is not None
        return is_imported and change is not None and change_in(row, old, as_returned=False) is None

    def _restate(self, row: Row, old: Census) -> None:
        was, now = ("returned", "counted") if old.as_returned else ("counted", "returned")
        if not self.reason:
            text = f"Culture {row.culture} at {when(row.day)} was imported as {was}, not as {now}."
            self.reading.refuse(row, Message(text, _GIVE_A_REASON), "restated")
            return
        new = self._maker.as_counted(row) if self._runs_engine else self._maker.as_returned(row)
        new = replace(new, date=new.date or old.date, counted_by=new.counted_by or old.counted_by)
        self._revise(old, replace(new, number=old.number, note=new.note or old.note, reason=self.reason))

    def _revise(self, old: Census, new: Census) -> None:
        self._keep(replace(new, revision=old.revision + 1))
        self.corrected += 1

    def _keep(self, census: Census) -> None:
        self.revisions.append(census)
        self._known[census.culture, census.day] = census

    def _add(self, row: Row, missed: Census | None, history: Sequence[Census]) -> None:
        self._check_open(row)
        reason = self._reason_to_revive(row, history)
        revision = max((census.revision for census in (*history, missed) if census), default=0) + 1
        is_plain = revision == 1 and not (row.exact or self._runs_engine) and row.after is None
        if is_plain and (plain := self._maker.plain(row)):
            self.plain.append(plain)
            return
        if row.exact:
            census = self._maker.as_exported(row, row.exact)
        elif self._runs_engine and not row.missed:
            census = self._maker.as_counted(row)
        else:
            census = self._maker.as_returned(row)
        if revision > 1:
            census = replace(census, revision=revision, reason=census.reason or reason)
        self._keep(census)

    def _check_open(self, row: Row) -> None:
        """Refuse a census that the culture cannot have just now."""
        bottle, pending = self.experiment.cultures[row.culture], self._open.get(row.culture)
        # An export brings its own design, whose stopped cultures may well have later censuses.
        if not bottle.runs_on(row.day) and not (row.exact and self._is_first):
            if row.day < bottle.first_day:
                raise LabError(f"The culture starts only at {when(bottle.first_day)}.", cause="stopped")
            place = {"experiment": self.experiment.name, "culture": bottle.id, "status": "active"}
            way_out = WayOut("If it is not, mark it active first", "mark_culture", **place, note=...)
            raise LabError(f"The culture is marked {bottle.status}.", way_out, cause="stopped")
        if pending and pending.day < row.day:
            raise LabError(
                f"Its instruction at {when(pending.day)} is not confirmed.",
                WayOut(
                    "Confirm it first, or say what was done",
                    "confirm_census",
                    **place_of(self.experiment, pending),
                ),
                cause="unconfirmed",
            )
        if row.mismatch:
            raise LabError(row.mismatch, cause="export")

    def _reason_to_revive(self, row: Row, history: Sequence[Census]) -> str:
        """What a person voided or moved needs a reason to come back. Other counts may fill its place."""
        if not any(is_same_count(row, census) for census in history):
            return ""
        void = next(census for census in reversed(history) if census.status == "void")
        if not self.reason:
            what = "voided" if void.action == "voided" else "moved away"
            raise LabError(
                f"these counts were {what} by {void.user} ({void.reason[:80]}).",
                WayOut("Take such rows out of the file; or, to bring them back, give a reason", reason=...),
                cause="struck-out",
            )
        self._revived.append(f"culture {row.culture} at {when(row.day)}")
        return self.reason


def _by_place(reading: Reading) -> dict[CultureDay, Row]:
    return {(row.culture, row.day): row for row in reversed(reading.rows)}


def _is_open_to_us(way_out: WayOut) -> bool:
    return way_out.action is not None or way_out.arguments.keys() <= {"reason", "ignore"}
