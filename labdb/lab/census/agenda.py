"""What do I do today?"""

import datetime as dt

from labdb.errors import LabError
from labdb.experiment.agenda import Agenda, agenda
from labdb.experiment.schedule import When, any_given, day_of
from labdb.lab.inputs import parse_date
from labdb.lab.session import Lab, reading
from labdb.store import censuses, experiments
from labdb.store.transaction import ExperimentTransaction
from labdb.words import when


def get_agenda(lab: Lab, experiment: str, date: dt.date | str | None = None) -> Agenda:
    """The next task for each culture of an experiment, as seen from a date (today by default)."""
    with reading(lab, experiment) as transaction:
        return agenda_of(transaction, parse_date(date))


def get_due(lab: Lab, date: dt.date | str | None = None) -> list[Agenda]:
    """The agenda of each open experiment that has anything left to do, now or later."""
    day = parse_date(date)
    with lab.database.read() as connection:
        names = experiments.names(connection, only_open=True)
        books = (
            experiments.open_experiment(connection, name, lab.user, lab.database.memory) for name in names
        )
        agendas = [agenda_of(transaction, day) for transaction in books]
    return [each for each in agendas if each.to_do or each.next_date or each.finished]


def calendar_ics(lab: Lab, experiment: str | None = None) -> bytes:
    """The census days still to come, of one experiment or of all, as an iCalendar file."""
    from labdb.report.calendar import calendar

    return calendar([get_agenda(lab, experiment)] if experiment else get_due(lab))


def agenda_of(transaction: ExperimentTransaction, date: dt.date) -> Agenda:
    return agenda(
        transaction.experiment, censuses.latest(transaction), censuses.unconfirmed(transaction), date
    )


def day_to_count(transaction: ExperimentTransaction, moment: When) -> int:
    """The census named, or else the next to be counted."""
    design = transaction.experiment
    if any_given(moment):
        day = day_of(design.protocol, moment)
    elif coming := agenda_of(transaction, dt.date.today()).having("overdue", "due", "upcoming"):
        day = min(task.day for task in coming)
    else:
        raise LabError(f"{design.name} has no census ready to count. Confirm the last one, or give --week.")
    if not any(culture.runs_on(day) for culture in design.cultures.values()):
        raise LabError(f"No culture of {design.name} is running at {when(day)}. Give an earlier week.")
    return day
