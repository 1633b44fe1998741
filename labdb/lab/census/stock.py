"""Forecasts and past censuses from which to work out the stock that an agenda needs."""

from functools import cache, partial

from labdb.analysis.forecast import ForecastParameters, stock_futures
from labdb.errors import LabError
from labdb.experiment.agenda import Agenda
from labdb.experiment.census import Census
from labdb.experiment.record import Record
from labdb.experiment.supplies import PAST_CENSUSES, StockEvidence
from labdb.lab.parameter_source import basis_for
from labdb.lab.session import Lab, reading
from labdb.store import censuses, fits

# With 400 futures, the share below the 95% figure has a standard error of about 1%.
PATHS = 400
# How far back a forecast may start, where the last censuses were missed or lack a count.
_LOOK_BACK = 2


def stock_evidence(lab: Lab, agenda: Agenda) -> StockEvidence:
    """Futures under the latest fit's values, or else the protocol's, for the treatments that have rules."""
    design = agenda.experiment
    with reading(lab, design.name) as transaction:
        fitted = fits.latest_sets(transaction)
    parameters = {}
    for name in {design.cultures[task.culture].treatment for task in agenda.tasks}:
        if not any(
            design.treatment_named(name, version.from_day).rules for version in design.standing_versions
        ):
            continue
        try:
            basis = basis_for(design.protocol, design.treatment_named(name), fitted)
        except LabError:
            continue  # With no model at hand, the past stands in.
        parameters[name] = ForecastParameters(basis.model, basis.values)

    past = cache(partial(_recent, lab, agenda, 2 * PAST_CENSUSES))
    if not parameters:
        return StockEvidence(past=past)
    lags = max(source.model.lags for source in parameters.values())
    record = Record(design, _recent(lab, agenda, lags + _LOOK_BACK))
    cultures = [
        task.culture for task in agenda.tasks if design.cultures[task.culture].treatment in parameters
    ]
    futures = stock_futures(record, parameters, cultures, censuses=2, paths=PATHS, seed=design.seed)
    return StockEvidence(futures, past)


def _recent(lab: Lab, agenda: Agenda, count: int) -> dict[str, list[Census]]:
    """The running cultures' series, from `count` censuses before the last of the one furthest behind."""
    design = agenda.experiment
    earliest = min((task.day for task in agenda.tasks), default=0)
    first_day = max(design.protocol.day_before(earliest, count + 1), 0)
    series: dict[str, list[Census]] = {name: [] for name in design.cultures}
    with reading(lab, design.name) as transaction:
        for census in censuses.current(transaction, None, first_day):
            if census.culture in series:
                series[census.culture].append(census)
    return series
