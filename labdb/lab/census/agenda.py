"""What is due, in one experiment or in the whole lab."""

import datetime as dt
from collections import Counter
from dataclasses import replace
from functools import partial

from labdb.advice import WayOut
from labdb.errors import LabError
from labdb.experiment.agenda import Agenda, agenda
from labdb.experiment.layout import counting_order
from labdb.experiment.overview import Overview, overview
from labdb.experiment.schedule import When, any_given, day_of
from labdb.experiment.supplies import StockEvidence
from labdb.lab.inputs import parse_date
from labdb.lab.session import Lab, reading
from labdb.store import censuses, chores, experiments
from labdb.store.transaction import ExperimentTransaction
from labdb.words import when


def get_agenda(lab: Lab, experiment: str, date: dt.date | str | None = None) -> Agenda:
    """The next task for each culture of an experiment, and the supplies, on a `date` (today by default).

    Example: `labdb.get_agenda(lab, "chaos").to_prepare()`
    """
    with reading(lab, experiment) as transaction:
        return _with_stock(lab, agenda_of(transaction, parse_date(date)))


def get_due(lab: Lab, date: dt.date | str | None = None) -> list[Agenda]:
    """The agenda, on a `date` (today by default), of each open experiment with anything left to do.

    Example: `[task.culture for agenda in labdb.get_due(lab) for task in agenda.to_do]`
    """
    today = parse_date(date)
    with lab.database.read() as connection:
        transactions = experiments.open_all(connection, lab.user, lab.database.memory, only_open=True)
        agendas = [agenda_of(transaction, today) for transaction in transactions]
    return [_with_stock(lab, plan) for plan in agendas if plan.busy or plan.next_date or plan.finished]


def get_overview(lab: Lab, experiment: str, date: dt.date | str | None = None) -> Overview:
    """How far an experiment has come on a `date`, and its overdue, suspect and extinct cultures.

    Example: `labdb.get_overview(lab, "chaos").overdue`
    """
    with reading(lab, experiment) as transaction:
        return overview(agenda_of(transaction, parse_date(date)))


def list_overviews(lab: Lab, date: dt.date | str | None = None) -> list[Overview]:
    """The overview of every experiment on a `date` (today by default), oldest first, closed ones too.

    Example: `[(row.name, row.progress_in_words) for row in labdb.list_overviews(lab)]`
    """
    today = parse_date(date)
    with lab.database.read() as connection:
        transactions = experiments.open_all(connection, lab.user, lab.database.memory)
        return [overview(agenda_of(transaction, today)) for transaction in transactions]


def calendar_ics(lab: Lab, experiment: str | None = None) -> bytes:
    """The censuses and other work still to come, of one `experiment` or of all, as an iCalendar file.

    Example: `Path("lab.ics").write_bytes(labdb.calendar_ics(lab))`
    """
    from labdb.report.calendar import calendar

    return calendar([get_agenda(lab, experiment)] if experiment else get_due(lab))


def agenda_of(transaction: ExperimentTransaction, date: dt.date) -> Agenda:
    """An experiment's agenda within a transaction. It takes no forecast or past need for its stock."""
    latest, ticked = censuses.latest(transaction), set()
    if transaction.experiment.has_chores:
        ticked = chores.ticked(transaction, min((census.day for census in latest.values()), default=0))
    missed = [census for census in latest.values() if census.status == "missed"]
    before_missed = (censuses.last_counted(transaction, census.culture, census.day) for census in missed)
    unconfirmed = censuses.unconfirmed(transaction)
    return agenda(transaction.experiment, latest, unconfirmed, date, ticked, filter(None, before_missed))


def days_to_count(transaction: ExperimentTransaction, moment: When) -> dict[str, int]:
    """The cultures to count, in order, each with the day of the census named, or else of its own next."""
    design = transaction.experiment
    if any_given(moment):
        day = day_of(design.protocol, moment)
        days = {name: day for name in counting_order(design, day) if design.cultures[name].counted_on(day)}
        if not days:
            raise LabError(f"No culture of {design.name} is running at {when(day)}. Give an earlier week.")
        return days
    plan = agenda_of(transaction, dt.date.today())
    coming = plan.having("overdue", "due", "upcoming")
    coming = [task for task in coming if task.culture not in plan.not_yet_set_up] or coming
    if not coming:
        raise LabError(
            f"{design.name} has no census ready to count.",
            WayOut("Confirm the last one, or name one", week=...),
        )
    return {task.culture: task.day for task in coming}


def day_to_count(transaction: ExperimentTransaction, moment: When) -> int:
    """The census named, or else the one that most cultures are to be counted at next."""
    return Counter(days_to_count(transaction, moment).values()).most_common(1)[0][0]


def _with_stock(lab: Lab, plan: Agenda) -> Agenda:
    return replace(plan, gather=partial(_stock_evidence, lab, plan))


def _stock_evidence(lab: Lab, plan: Agenda) -> StockEvidence:
    """The benches ask for many agendas and no stock, so the forecasts are imported only here."""
    from labdb.lab.census.stock import stock_evidence

    return stock_evidence(lab, plan)
