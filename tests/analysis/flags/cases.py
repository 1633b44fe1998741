"""Records written out by hand, and what the checks make of them."""

import datetime as dt

from labdb.analysis.flags.record_scan import RecordReview
from labdb.analysis.flags.residuals import Survey
from labdb.experiment.layout import starting_censuses
from labdb.experiment.lifecycle import confirmed, prescribed
from labdb.experiment.record import Record
from labdb.experiment.simulation import draft_experiment
from labdb.lab.census.flag_context import checker_for, standards_for
from tests.builders import protocol_text

CHAOS = 'parameters = "chaos-2001-cls"'
TODAY = dt.date(2026, 1, 1)
# From L 250, P 5, A 100 under chaos-2001-cls, by hand: 1045 exp(-5.6375) = 3.72, 0.8 × 250 = 200,
# and 5 exp(-0.47) + 99.24 = 102.36. From these: 1065.9 exp(-1.4054) = 261.4, 3.2, and 123.8 + 101.2.
WEEK_2, WEEK_4 = (4, 200, 102, 1), (261, 3, 225, 1)


def record_of(*cultures, text=None, rules="", extra=CHAOS, **design):
    """Each culture is a list of counts from census 1 on, in the order asked; None leaves a gap."""
    experiment = draft_experiment(
        text or protocol_text(rules, replicates=len(cultures), extra=extra, **design), 1
    )
    protocol, series = experiment.protocol, {each.culture: [each] for each in starting_censuses(experiment)}
    for (name, own), rows in zip(series.items(), cultures, strict=True):
        for number, row in enumerate(rows, 1):
            if row is not None:
                counts = dict(zip((*protocol.stage_names, "dead"), row, strict=False))
                known = {(name, own[-1].day): own[-1]}
                census = prescribed(experiment, name, number * protocol.interval_days, counts, known)
                own.append(confirmed(census, census.instruction.adjust or {}))
    return Record(experiment, series)


def flags_in(record, fitted=None, sealed=()):
    checker, baselines = standards_for(record.experiment, fitted, sealed)
    return RecordReview(checker, record, TODAY, baselines).all_flags()


def flags_of(*cultures, **design):
    return flags_in(record_of(*cultures, **design))


def places(flags):
    return [(flag.culture, flag.week, flag.kind) for flag in flags]


def bands_of(record, row=1, fitted=None):
    return Survey(checker_for(record.experiment, fitted), record.series.values()).bands([row])[0]
