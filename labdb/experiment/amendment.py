"""What a new version of the protocol would change, and whether it may."""

import datetime as dt
import tomllib
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from difflib import unified_diff

from labdb.advice import WayOut
from labdb.errors import Conflict, LabError
from labdb.experiment.census import Census
from labdb.experiment.culture import Culture
from labdb.experiment.experiment import Experiment, Version
from labdb.experiment.layout import added_cultures
from labdb.protocol.describe import rules_in_words, schedule_in_words
from labdb.protocol.resolved import Protocol
from labdb.protocol.treatment import Treatment
from labdb.serialise import Serialisable
from labdb.words import amount, in_runs, listing, number, some_of, when

# Keys of the file whose changes are told treatment by treatment, or in the schedule's sentence.
_TOLD_APART = {"rules", "factors", "treatments", "replicates", "medium_g", "parameters", "start", "tasks"}
_TOLD_APART |= {"weeks", "days", "censuses"}


@dataclass(frozen=True, repr=False)
class Amendment(Serialisable):
    """An amendment that is not yet stored.

    `changes` are sentences, and `diff` compares the two texts line by line. `date` is the first on
    which it applies. It takes the place of the versions in `replaces`, which had not begun, and the
    `dropped_cultures` that those had added go with them.
    """

    experiment: str
    from_day: int
    date: dt.date | None
    changes: list[str]
    diff: str
    new_cultures: list[Culture]
    replaces: list[int]
    dropped_cultures: list[str]

    def __repr__(self) -> str:
        changes = amount(len(self.changes), "changes")
        return f"<Amendment of {self.experiment} from {when(self.from_day)}: {changes}>"


def last_counted_day(latest: Mapping[str, Census]) -> int:
    """The day of the latest census of any culture. A start made from the protocol is not one."""
    return max((census.day for census in latest.values() if census.action != "started"), default=0)


def plan_amendment(
    experiment: Experiment, version: Version, counted_day: int, taken: Collection[str]
) -> Amendment:
    """Check a new version against the one before it, and work out what it changes.

    `counted_day` is that of the latest census made, and `taken` holds every culture's name ever used.
    """
    day, after = version.from_day, version.protocol
    base = experiment.version_on(day - 1)
    replaced = [standing for standing in experiment.standing_versions[1:] if standing.from_day >= day]
    if version.text == experiment.versions[-1].text == experiment.version_on(day).text:
        raise _already_in_force(experiment, counted_day)
    _check_design(base.protocol, after, day)
    _check_day(base, day, counted_day)

    new = list(added_cultures(experiment, base.protocol, after, day, taken).values())
    if new and after.last_day is not None and day >= after.last_day:
        raise LabError(f"Cultures set up at {when(day)} would never be counted. Lengthen the protocol too.")
    dropped = _dropped(experiment, day)
    changes = [
        f"It replaces version {old.number}, which was to begin at {when(old.from_day)}." for old in replaced
    ]
    if dropped:
        changes.append(f"No longer to be set up: {_named(dropped)}.")
    changes += _changes(base, version, new)
    dates = [experiment.due_date(name, day) for name in experiment.cultures]
    lines = unified_diff(
        base.text.splitlines(), version.text.splitlines(), f"version {base.number}", "new", n=1, lineterm=""
    )
    return Amendment(
        experiment.name,
        day,
        min(filter(None, dates), default=None),
        changes or ["Nothing that is done to the cultures changes."],
        "\n".join(lines),
        new,
        [old.number for old in replaced],
        dropped,
    )


def _already_in_force(experiment: Experiment, counted_day: int) -> LabError:
    standing = experiment.standing_versions[-1]
    if standing.from_day <= counted_day:
        return LabError(
            f"That is the protocol already in force, as version {standing.number}. Edit it first."
        )
    return LabError(
        f"That is the protocol already in force from {when(standing.from_day)}.",
        WayOut(
            "To begin it later, withdraw it first",
            "withdraw_amendment",
            experiment=experiment.name,
            reason=...,
        ),
    )


def _check_day(base: Version, day: int, counted_day: int) -> None:
    if day <= counted_day:
        free = when(base.protocol.day_after(counted_day))
        raise Conflict(f"What was prescribed before {free} stands. Amend from {free} or later.")
    # A version's rules end with it, so the censuses in between would have none.
    end = base.protocol.last_day
    if end and not base.protocol.uneven and day > base.protocol.day_after(end):
        latest = when(base.protocol.day_after(end))
        raise LabError(f"Version {base.number} ends at {when(end)}. Amend from {latest} or earlier.")


def _check_design(before: Protocol, after: Protocol, day: int) -> None:
    """Refuse a change to what was fixed when the bottles were set up."""
    old, new = _fixed(before, day), _fixed(after, day)
    for part in old:
        if old[part] != new[part]:
            raise LabError(f"An amendment cannot change the {part}. Keep that, or start a new experiment.")
    for name, was in before.crossed.items():
        now = after.crossed.get(name)
        if now is None:
            raise LabError(
                f"An amendment cannot change the treatments' names or take one away, and {name} is gone.",
                WayOut("To stop it, keep it in the protocol and mark its cultures ended", "mark_culture"),
            )
        if now.replicates < was.replicates:
            raise LabError(
                f"An amendment cannot change the replicates of {name} to fewer.",
                WayOut("Keep their number, and mark the spare cultures ended", "mark_culture"),
            )
        if not 0 <= now.withhold - was.withhold <= now.replicates - was.replicates:
            raise LabError(
                "An amendment cannot change the withheld cultures, except among those that it adds."
            )
        if _starts(before, was) != _starts(after, now):
            raise LabError("An amendment cannot change the start. Keep that, or start a new experiment.")


def _fixed(protocol: Protocol, day: int) -> dict[str, object]:
    earlier = protocol.days_between(0, min(day - 1, protocol.last_day or 0)) if protocol.uneven else ()
    return {
        "stages": protocol.stage_names,
        "interval": (protocol.interval_days, protocol.irregular, protocol.uneven),
        f"census days before {when(day)}": list(earlier),
        "rings": protocol.ring_size,
        "lines": protocol.line_size,
        "counting days": protocol.counting_days,
        "blocks": protocol.blocks,
    }


def _starts(protocol: Protocol, treatment: Treatment) -> list[Mapping[str, int] | None]:
    return [treatment.at_position(position).start for position in range(1, protocol.group_size + 1)]


def _dropped(experiment: Experiment, day: int) -> list[str]:
    """The cultures that amendments from `day` on had added, and any that were to replace those."""
    dropped: list[str] = []
    for name, culture in experiment.cultures.items():
        if culture.replaces in dropped or (culture.first_day >= day and not culture.replaces):
            dropped.append(name)
    return dropped


def _changes(base: Version, version: Version, new: list[Culture]) -> Iterator[str]:
    before, after = base.protocol, version.protocol
    if (old := schedule_in_words(before)) != (now := schedule_in_words(after)):
        yield f"The schedule was: {old} It becomes: {now}"

    sharing: dict[str, list[str]] = {}
    for name, treatment in after.crossed.items():
        for change in _treatment_changes(before, after, treatment):
            sharing.setdefault(change, []).append(name)
    for change, names in sharing.items():
        whose = "all treatments" if 1 < len(names) == len(after.crossed) else some_of(names)
        yield f"In {whose}, {change}"

    added: dict[str, list[str]] = {}
    for culture in new:
        added.setdefault(culture.treatment, []).append(culture.id)
    for name, cultures in added.items():
        yield f"To set up at {when(version.from_day)} in {name}: {_named(cultures)}."

    old_keys, new_keys = tomllib.loads(base.text), tomllib.loads(version.text)
    others = [key for key in old_keys | new_keys if old_keys.get(key) != new_keys.get(key)]
    if others := [key for key in others if key not in _TOLD_APART]:
        yield f"Also changed: {listing(others)}."


def _treatment_changes(before: Protocol, after: Protocol, now: Treatment) -> Iterator[str]:
    rules, was = rules_in_words(after, now, always=""), before.crossed.get(now.name)
    if was is None:
        yield f"which is new, the rules are: {' '.join(rules)}"
        return
    old_rules = rules_in_words(before, was, always="")
    gone = " ".join(line for line in old_rules if line not in rules)
    come = " ".join(line for line in rules if line not in old_rules)
    if gone and come:
        yield f"this ends: {gone} This begins: {come}"
    elif gone or come:
        yield f"this ends: {gone}" if gone else f"this begins: {come}"
    elif old_rules != rules:
        yield f"the rules change their order: {' '.join(rules)}"
    if was.medium_g != now.medium_g:
        old, new = (f"{number(grams)} g" if grams else "not set" for grams in (was.medium_g, now.medium_g))
        yield f"the medium was {old} and becomes {new}."
    if was.parameters != now.parameters:
        yield "the parameter values that flags and forecasts start from change."


def _named(cultures: list[str]) -> str:
    return f"{'culture' if len(cultures) == 1 else 'cultures'} {some_of(in_runs(cultures), 25)}"
