"""Sharing a census day: who has which bottle, sending each person to a free one, and handing one over."""

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import replace

from labdb.errors import Conflict
from labdb.experiment.agenda import Agenda, Task
from labdb.experiment.open_bottle import OpenBottle
from labdb.lab.inputs import clean_text, culture_named
from labdb.lab.session import Lab, reading, writing
from labdb.store import censuses, open_bottles
from labdb.store.transaction import ExperimentTransaction


def list_open_bottles(lab: Lab, experiment: str) -> dict[tuple[str, int], OpenBottle]:
    """The bottles that someone has open or has left half counted, by culture and day."""
    with reading(lab, experiment) as transaction:
        return open_bottles.all_open(transaction)


def who_has_what(lab: Lab, agenda: Agenda) -> dict[str, str]:
    """By culture, the person who has it open, or whose counts of it await confirmation."""
    opened = list_open_bottles(lab, agenda.experiment.name)
    holders = {}
    for task in agenda.tasks:
        if task.state in ("confirm", "waiting"):
            census = agenda.standing[task.culture]
            holders[task.culture] = census.counted_by if census.action == "prescribed" else census.user
        elif (bottle := opened.get((task.culture, task.day))) and bottle.holder:
            holders[task.culture] = bottle.holder
    return holders


def open_bottle(lab: Lab, experiment: str, culture: str, day: int, *, take_over: bool = False) -> OpenBottle:
    """Begin to count a bottle. If a colleague has it, it stays theirs unless `take_over`: see `holder`."""
    with writing(lab, experiment) as transaction:
        return _open(transaction, culture_named(transaction.experiment, culture), day, take_over)


def open_first_free(lab: Lab, experiment: str, tasks: Iterable[Task]) -> Task | None:
    """Open the first of these bottles that no colleague has, in one step, so that no two get the same."""
    with writing(lab, experiment, even_if_closed=True) as transaction:
        opened = open_bottles.all_open(transaction)
        for task in tasks:
            bottle = opened.get((task.culture, task.day))
            if task.state == "confirm":
                return task
            if bottle is None or bottle.holder in (None, lab.user):
                _open(transaction, task.culture, task.day)
                return task
    return None


def hand_over(lab: Lab, experiment: str, culture: str, day: int, typed: Mapping[str, str]) -> None:
    """Let go of a bottle, leaving what was `typed` so far for whoever opens it next. It is no census yet."""
    counts = {clean_text(name, "stage"): clean_text(text, "count") for name, text in typed.items() if text}
    with writing(lab, experiment) as transaction:
        name = culture_named(transaction.experiment, culture)
        stored = censuses.current(transaction, [name], day, day)
        if counts and stored and stored[0].status != "missed":
            raise Conflict(
                f"{stored[0].user} has entered culture {name} meanwhile. Save yours to compare them."
            )
        before = open_bottles.all_open(transaction).get((name, day))
        if before and not counts and before.holder not in (None, lab.user):
            return
        bottle = OpenBottle(name, day, lab.user, dt.datetime.now(dt.UTC), True, counts, lab.user)
        if before and (not counts or before.typed == counts):
            bottle = replace(bottle, typed=before.typed, typed_by=before.typed_by)
        elif before and before.credit(counts, lab.user):
            bottle = replace(bottle, typed_by=f"{before.typed_by} or {lab.user}")
        open_bottles.put(transaction, bottle)


def _open(transaction: ExperimentTransaction, culture: str, day: int, take_over: bool = False) -> OpenBottle:
    before = open_bottles.all_open(transaction).get((culture, day))
    if before and before.holder and (before.holder == transaction.user or not take_over):
        return before
    bottle = OpenBottle(culture, day, transaction.user, dt.datetime.now(dt.UTC))
    if before:
        bottle = replace(bottle, typed=before.typed, typed_by=before.typed_by)
    open_bottles.put(transaction, bottle)
    return bottle
