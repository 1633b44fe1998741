"""The flags of a whole record that is in memory."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from labdb.analysis.flags.bad_days import BadDay, bad_days, day_flags
from labdb.analysis.flags.baseline import Baseline
from labdb.analysis.flags.flag import Flag
from labdb.analysis.flags.parameter_drift import Move, parameter_moves
from labdb.analysis.flags.predictive import Mask
from labdb.analysis.flags.raise_flags import Review
from labdb.analysis.flags.repeats import Key, Order, first_twin, is_telling, key_of
from labdb.analysis.flags.residuals import Checker, Survey
from labdb.analysis.flags.shared import SharedFault, faults_of, shared_faults, shared_flag
from labdb.experiment.census import Census
from labdb.experiment.lifecycle import Known
from labdb.experiment.record import Record


def look_alikes(record: Record) -> list[list[Census]]:
    """The groups of cultures that have the same counts at one census, where that could mean anything."""
    stages = record.experiment.protocol.stage_names
    groups: dict[tuple[int, Key], list[Census]] = {}
    for series in record.series.values():
        for census in series:
            groups.setdefault((census.day, key_of(census.counted, stages)), []).append(census)
    return [
        group
        for (day, _), group in groups.items()
        if len(group) > 1 and day and any(is_telling(census, stages, 1) for census in group)
    ]


class RecordReview(Review):
    """A review of a whole record, which can also see what its cultures have in common.

    `order` need cover only the look-alikes. Without it, cultures were counted as they are listed.
    """

    def __init__(
        self,
        checker: Checker,
        record: Record,
        today: dt.date,
        baselines: Sequence[Baseline] = (),
        order: Order | None = None,
    ) -> None:
        survey = Survey(checker, record.series.values())
        super().__init__(survey, _InMemory(survey, record, order or survey.place), today, baselines)

    def all_flags(self) -> list[Flag]:
        """Those of each census and those of several cultures. A finding replaces the flags it explains."""
        by_row = [self.flags_of(row) for row in range(len(self.survey.rows))]
        days = bad_days(self.survey)
        findings = []
        for drifts in self.drifts:
            for move in parameter_moves(drifts, days):
                left = {day.flag.id for day in bad_days(self.survey, self._errors_of(move))}
                explained = [day for day in days if day.flag.id not in left]
                days = [day for day in days if day.flag.id in left]
                runs = tuple(self._runs_within(move, by_row))
                # Where one culture is a group by itself, its own flag is the one that the bench has shown.
                if not (runs and move.cultures == 1):
                    findings.append(replace(move.flag, covers=(*runs, *(day.flag.id for day in explained))))
        findings += self._shared(by_row, days)
        findings += day_flags(self.survey, days)
        covered = {name for finding in findings for name in finding.covers}
        return [flag for flags in by_row for flag in flags if flag.id not in covered] + findings

    def _errors_of(self, move: Move) -> Mask:
        """The errors that a move explains: (rows, stages)."""
        begun = np.array([census.day >= (move.flag.since_day or 0) for census in self.survey.rows])
        return np.outer(move.rows & begun, move.stages)

    def _runs_within(self, move: Move, by_row: list[list[Flag]]) -> Iterator[str]:
        for row in np.flatnonzero(move.rows).tolist():
            runs = (flag for flag in by_row[row] if flag.kind == "drift")
            yield from (flag.id for flag in runs if flag.day >= (move.flag.since_day or 0))

    def _shared(self, by_row: list[list[Flag]], days: Sequence[BadDay]) -> Iterator[Flag]:
        """A bad day has its own flag, and the bottles that it touched keep theirs."""
        on_bad_days = {row for day in days for row in day.rows}
        faults = shared_faults(self.survey)
        known = {(shared.fault, row) for shared in faults for row in shared.rows}
        for fault, rows in faults:
            if fault.limit is None and on_bad_days.issuperset(rows):
                continue
            alone = [
                row for row in rows if all((own, row) in known for own, _ in faults_of(self.survey, row))
            ]
            covers = tuple(flag.id for row in alone for flag in by_row[row] if fault.explains(flag))
            if covers:
                yield shared_flag(self.survey, SharedFault(fault, rows), covers)


class _InMemory:
    def __init__(self, survey: Survey, record: Record, order: Order) -> None:
        self.survey, self.record, self.order = survey, record, order
        self.groups: dict[tuple[str, int], dict[str, Census]] = {}
        for group in look_alikes(record):
            members = {census.culture: census for census in group}
            self.groups.update(((census.culture, census.day), members) for census in group)

    def twin(self, census: Census, names: Sequence[str]) -> str | None:
        if (group := self.groups.get((census.culture, census.day))) is None:
            return None
        others = [group[name] for name in names if name in group]
        return first_twin(census, others, self.survey.stages, self.order)

    @cached_property
    def _known(self) -> Known:
        return dict(zip(self.survey.place, self.survey.rows, strict=True))

    def censuses(self, census: Census, names: Sequence[str]) -> Known:
        return self._known

    @cached_property
    def _upcoming(self) -> Survey:
        return Survey(self.survey.checker, self.record.series.values(), upcoming=True)

    def forecasts(self, census: Census, names: Sequence[str]) -> Survey:
        places = [self.survey.place.get((name, census.day)) for name in names]
        all_counted = all(row is not None and self.survey.rows[row].status != "missed" for row in places)
        return self.survey if all_counted else self._upcoming
