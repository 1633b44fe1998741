"""One bottle at the terminal: count, look at the flags, do, confirm."""

import datetime as dt
from contextlib import suppress
from dataclasses import dataclass

import typer

from labdb.cli import entries, show
from labdb.cli.bench.counting import Missed, ask_counts
from labdb.cli.bench.prompts import Leave, Prompts, Undo
from labdb.errors import LabError
from labdb.experiment.agenda import EXTINCT, Task
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.experiment.typed import as_entered
from labdb.lab.census import flags
from labdb.lab.census.corrections import correct_census, correction_questions, recount_census
from labdb.lab.census.entry import add_census, confirm_census, get_census, miss_census
from labdb.lab.census.open_bottles import hand_over, open_bottle
from labdb.lab.census.recording import AlreadyEntered, Entry
from labdb.lab.census.repeating import choose_count, repeat_census
from labdb.lab.census.scanning import find_bottle
from labdb.lab.cultures import mark_culture
from labdb.lab.experiments import add_note
from labdb.lab.holidays import record_closure
from labdb.lab.inputs import parse_date
from labdb.lab.session import Lab
from labdb.protocol.counts import parse_pairs
from labdb.words import when

Typed = dict[str, str]
_CLEAR_SCREEN = "\033[2J\033[H"
_MARKS = {"l": "lost", "c": "contaminated", "s": "suspect"}


@dataclass
class Bottle:
    """The conversation about one culture at one census."""

    lab: Lab
    experiment: Experiment
    task: Task
    prompts: Prompts
    date: dt.date | None
    counted_by: str | None
    blind: bool
    said: set[str]

    @property
    def _place(self) -> tuple[Lab, str, str]:
        return self.lab, self.experiment.name, self.task.culture

    def work(self, *, may_undo: bool) -> Census | str | None:
        """Returns the census if it was confirmed, or else any culture that must be taken next."""
        if self.task.state == "confirm":
            entry = get_census(*self._place, day=self.task.day)
            whose = "" if entry.census.user == self.lab.user else f" by {entry.census.counted_by}"
            counts = "" if entry.repeat_wanted else f": {entry.census.counts_in_symbols()}"
            show.line(f"Counted earlier{whose}, and not yet confirmed{counts}")
            if whose:
                show.warning("Make sure that its instruction is not carried out twice.")
        elif self.task.overtaken_by is not None and self._was_missed():
            return self.task.culture
        else:
            try:
                entry = self._count(may_undo)
            except Missed:
                return self._mark()
        if (entry.census.culture, entry.census.day) != (self.task.culture, self.task.day):
            return entry.census.culture
        if entry.census.status == "done":
            show.line(show.fitted(entries.outcome(entry)))
            return None
        if entry.repeat_wanted:
            entry = self._repeat(entry, "This tray is drawn for a second count. Pass it to a colleague.")
        while True:
            changed = self._settle_flags(entry) or self._confirm(entry)
            if changed is None:
                return None
            if changed.census.status == "done":
                show.line(show.fitted(entries.outcome(changed)))
                return changed.census
            entry = changed

    def _was_missed(self) -> bool:
        """Once the next census's date has come, today's counts are more likely that one's."""
        show.warning(self.task.question or "")
        answer = self.prompts.choose("y missed, a missed for all: the lab was closed, n not missed", "yan")
        if answer == "n":
            self.date = self.date or self._ask_date()
            return False
        why = self.prompts.insist("  Why was it missed", "Say why, as in: lab closed.")
        if answer == "a":
            for line in record_closure(self.lab, why, experiment=self.experiment.name).summary():
                show.line(show.fitted(line))
        else:
            for day in self.task.skipped_days:
                miss_census(*self._place, why, day=day)
        return True

    def _ask_date(self) -> dt.date:
        while True:
            try:
                return parse_date(self.prompts.insist("  The date of the count", "Type it as 2026-01-19."))
            except LabError as error:
                show.line(show.fitted(error.message, "  "))

    def _count(self, may_undo: bool) -> Entry:
        """What is typed outlives leaving, quitting and a refusal: it waits with the bottle."""
        day = self.task.day
        opened = open_bottle(*self._place, day)
        if opened.holder != self.lab.user:
            show.warning(f"{opened.holder} has had this bottle open since {opened.at.astimezone():%H:%M}.")
            if self.prompts.choose("t take it over, or s leave it", "ts") == "s":
                raise Leave
            opened = open_bottle(*self._place, day, take_over=True)
        if self.task.extinct:
            show.warning(EXTINCT)
        if not self.blind:
            entries.show_forecast(flags.expected_counts(*self._place, day=day))
        typed = dict(opened.typed)
        if typed:
            show.line(f"{opened.typed_by} had counted so far: {_in_symbols(typed)}")
        try:
            while True:
                self._ask_counts(typed, "mu" if may_undo else "m")
                try:
                    return self._save(self.task.culture, day, typed, opened.credit(typed, self.lab.user))
                except AlreadyEntered as conflict:
                    return self._settle_conflict(conflict.census, typed)
                except LabError as error:
                    show.warning(error.message)
                    show.line(f"Not saved yet: {_in_symbols(typed)}. Change them, or s to leave them here.")
        except (Leave, Undo, Missed, typer.Abort, KeyboardInterrupt):
            self._leave_with_bottle(typed)
            raise

    def _leave_with_bottle(self, typed: Typed) -> None:
        try:
            hand_over(*self._place, self.task.day, typed)
        except LabError:
            show.warning(f"Not saved, so write them down: {_in_symbols(typed)}.")
            with suppress(LabError):
                self._note_unused(typed)

    def _ask_counts(self, typed: Typed, keys: str = "") -> Typed:
        protocol = self.experiment.version_on(self.task.day).protocol
        ask_counts(self.prompts, protocol, self.task.day, typed, keys)
        return typed

    def _save(self, culture: str, day: int, typed: Typed, note: str = "") -> Entry:
        name = self.experiment.name
        return add_census(
            self.lab, name, culture, typed, day=day, date=self.date, counted_by=self.counted_by, note=note
        )

    def _note_unused(self, typed: Typed) -> None:
        note = f"Also counted at {when(self.task.day)}, and not used: {_in_symbols(typed)}"
        add_note(self.lab, self.experiment.name, note, self.task.culture)

    def _settle_conflict(self, stored: Census, typed: Typed) -> Entry:
        day = self.task.day
        show.warning(f"{stored.user} has entered this bottle meanwhile. Check the label in your hand.")
        show.line(f"  Stored: {stored.counts_in_symbols()}\n  Yours:  {_in_symbols(typed)}")
        while True:
            choice = self.prompts.choose("k keep the stored, u use mine, a mine are another bottle's", "kua")
            try:
                if choice == "k":
                    self._note_unused(typed)
                    typed.clear()
                    raise Leave
                if choice == "a":
                    return self._save(self._other_bottle(), day, typed)
                if stored.status != "done":
                    return recount_census(*self._place, typed, day=day)
                reason = self.prompts.insist("  Why", "Say why, as in: counted the wrong bottle.")
                keep = entries.ask_which_held(correction_questions(*self._place, typed, day=day))
                return correct_census(*self._place, typed, reason=reason, keep=keep, day=day)
            except LabError as error:
                show.warning(error.message)

    def _other_bottle(self) -> str:
        try:
            text = self.prompts.insist("  Which bottle", "Type its name, or scan its label.")
        except Leave as scanned:
            text = scanned.wanted or ""
        scan = find_bottle(self.lab, text, self.experiment.name)
        if scan.experiment != self.experiment.name:
            raise LabError(f"That bottle belongs to {scan.experiment}. Enter its counts there.")
        return scan.culture

    def _mark(self) -> str | None:
        """Returns this culture if it is still to be counted."""
        prompt = "m missed this time, l lost, c contaminated, s suspect but keep counting, b back"
        choice = self.prompts.choose(prompt, "mlcsb")
        if choice == "m":
            why = self.prompts.insist("  Why was it missed", "Say why, as in: lab closed.")
            miss_census(*self._place, why, day=self.task.day)
            show.line("Marked missed.")
            raise Leave
        if choice != "b":
            note = self.prompts.insist("  What happened", "Say what you saw, as in: mites.")
            mark_culture(*self._place, _MARKS[choice], note)
            show.line(f"Marked {_MARKS[choice]}.")
        return self.task.culture if choice in "sb" else None

    def _repeat(self, entry: Entry, why: str) -> Entry:
        """The first counts are cleared from the screen, so that the second are blind."""
        typer.echo(_CLEAR_SCREEN, nl=False)
        show.heading(entries.bottle(self.experiment, self.task.culture, self.task.day))
        show.line(f"The first counts are saved. {why}")
        name = self.prompts.ask("  Who counts now (- if nobody can)")
        while not name:
            name = self.prompts.ask("  Their name, or -")
        if name == "-":
            return entry
        return repeat_census(*self._place, self._ask_counts({}), counted_by=name, day=self.task.day)

    def _recount(self, entry: Entry) -> Entry:
        return recount_census(*self._place, self._ask_counts(as_entered(entry.census)), day=self.task.day)

    def _settle_flags(self, entry: Entry) -> Entry | None:
        """Flags come before the instruction. Returns the census anew if its counts were changed."""
        if entry.assessment.forecast or entry.assessment.basis not in self.said:
            entries.show_forecast(entry.assessment)
            self.said.add(entry.assessment.basis)
        entries.show_remarks(entry)
        entries.show_flags(entry.assessment)
        doubts = [flag for flag in entry.assessment.flags if flag.about_counts]
        if not doubts:
            return None
        if any(flag.cause == "disagreement" for flag in doubts):
            choice = self.prompts.choose("r recount, 1 use the first count, 2 use the second", "r12")
        else:
            choice = self.prompts.choose("r recount, or k keep with a note", "rk")
        if choice == "r":
            return self._recount(entry)
        note = self.prompts.insist("  Note", "Say why the counts stand, as in: recounted, the same.")
        if choice != "k":
            use = 1 if choice == "1" else len(entry.census.repeats) + 1
            return choose_count(*self._place, use, reason=note, day=self.task.day)
        flags.accept_flag(self.lab, self.experiment.name, ids=[flag.id for flag in doubts], reason=note)
        return None

    def _confirm(self, entry: Entry) -> Entry | None:
        """Show the instruction, and take what was done. None if it waits for its ring."""
        census, day = entry.census, self.task.day
        show.line()
        entries.show_instruction(census)
        if census.status == "waiting":
            return None
        prescribed = census.instruction and census.instruction.adjust is not None
        while True:
            if prescribed:
                prompt = "Enter when done; o did something else, r recount, 2 second count, s later"
                choice = self.prompts.choose(prompt, "dor2s", "d")
            else:
                choice = self.prompts.choose("o say what you did, r recount, s later", "ors")
            if choice == "s":
                raise Leave
            if choice == "r":
                return self._recount(entry)
            if choice == "2":
                return self._repeat(entry, "Pass the tray to a colleague.")
            try:
                if choice == "d":
                    return confirm_census(*self._place, revision=census.revision, day=day)
                if done := self._did_otherwise(census):
                    return done
            except LabError as error:
                show.warning(error.message)
                if (now := get_census(*self._place, day=day)).census.revision != census.revision:
                    if now.census.status == "done":
                        raise Leave from None
                    return now

    def _did_otherwise(self, census: Census) -> Entry | None:
        medium = ", or medium=20 for the grams given" if census.medium_g else ""
        answer = self.prompts.ask(f"  What you did, as in A=-4 for 4 taken out, or A=0{medium}")
        adjust = parse_pairs(answer.split(), "A=-4")
        if not adjust:
            return None
        grams = adjust.pop("medium", None) if "medium" not in census.counted else None
        reason = self.prompts.insist("  Why", "Say why, as in: one flew off.")
        return confirm_census(
            *self._place,
            adjust=adjust,
            medium_g=grams,
            reason=reason,
            revision=census.revision,
            day=census.day,
        )


def _in_symbols(typed: Typed) -> str:
    return ", ".join(f"{name} {text}" for name, text in typed.items())
