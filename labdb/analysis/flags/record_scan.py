"""The flags of a whole record that is in memory."""

import datetime as dt
from collections.abc import Sequence
from functools import cached_property

from labdb.analysis.flags.raise_flags import Review
from labdb.analysis.flags.repeats import Key, Order, first_twin, is_telling, key_of
from labdb.analysis.flags.residuals import Checker, Survey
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
    return [group for (day, key), group in groups.items() if len(group) > 1 and day and is_telling(key, 1)]


def review_record(checker: Checker, record: Record, today: dt.date, order: Order | None = None) -> Review:
    """`order` need cover only the look-alikes. Without it, cultures were counted as they are listed."""
    survey = Survey(checker, record.series.values())
    return Review(survey, _InMemory(survey, record, order or survey.place), today)


class _InMemory:
    def __init__(self, survey: Survey, record: Record, order: Order) -> None:
        self.survey, self.record, self.order = survey, record, order
        self.groups: dict[tuple[str, int], dict[str, Census]] = {}
        for group in look_alikes(record):
            members = {each.culture: each for each in group}
            self.groups.update(((each.culture, each.day), members) for each in group)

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
