"""Work between censuses that was ticked off."""

from sqlalchemy import select

from labdb.experiment.chores import DatedChore, Tick
from labdb.store.tables.experiments import chores_done
from labdb.store.transaction import ExperimentTransaction


def add(transaction: ExperimentTransaction, chore: DatedChore) -> None:
    """Store that a chore was done on its date, or skipped, for each of its cultures."""
    row = transaction.signed(
        day=chore.day, chore=chore.name, date=chore.date, skipped=chore.state == "skipped"
    )
    rows = [row | {"culture_id": transaction.culture_ids[culture]} for culture in chore.cultures]
    transaction.connection.execute(chores_done.insert(), rows)


def ticked(transaction: ExperimentTransaction, first_day: int = 0) -> set[Tick]:
    """The chores ticked off from an elapsed day on."""
    column = chores_done.c
    query = select(column.culture_id, column.day, column.chore).where(
        column.experiment_id == transaction.id, column.day >= first_day
    )
    rows = transaction.connection.execute(query)
    return {(transaction.culture_names[culture], day, chore) for culture, day, chore in rows}
