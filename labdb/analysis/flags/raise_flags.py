"""From a survey to the flags of one census."""

import datetime as dt
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Protocol

import numpy as np

from labdb.analysis.flags.baseline import Baseline
from labdb.analysis.flags.deviations import conduct_flags
from labdb.analysis.flags.drift import Drifts
from labdb.analysis.flags.flag import Flag, flag_on
from labdb.analysis.flags.repeats import LOOK_BACK, earlier_copy, is_telling
from labdb.analysis.flags.residuals import MEMORY, Survey
from labdb.analysis.flags.unusual import out_of_proportion
from labdb.experiment.census import Census
from labdb.experiment.lifecycle import Known

if TYPE_CHECKING:
    from labdb.analysis.flags.misses import Misses

# A bottle is compared with this many others, those nearest to it on the shelf.
NEIGHBOURS = 48


class Surroundings(Protocol):
    """What lies beyond one culture's censuses. At the bench each call is a query."""

    def twin(self, census: Census, names: Sequence[str]) -> str | None:
        """The named culture, if any, that was first given the same counts at that census, before its own."""

    def censuses(self, census: Census, names: Sequence[str]) -> Known:
        """At least those of the named cultures from the census before one to the census after."""

    def forecasts(self, census: Census, names: Sequence[str]) -> Survey:
        """A survey that has the named cultures at that census, counted or upcoming."""


class Review:
    """The flags of a survey's rows. Drift is judged against the `baselines`, and the rest by the survey."""

    def __init__(
        self, survey: Survey, surroundings: Surroundings, today: dt.date, baselines: Sequence[Baseline] = ()
    ) -> None:
        self.survey, self.surroundings, self.today = survey, surroundings, today
        self.experiment = survey.experiment
        self.drifts = [Drifts(survey, baseline) for baseline in baselines]
        self._unforecast = np.isnan(survey.verdicts.errors).tolist()

    def flags_of(self, row: int) -> list[Flag]:
        """Those about its counts, then drift, then conduct."""
        drift = [flag for drifts in self.drifts for flag in drifts.flags_of(row)]
        return self.count_flags(row) + drift + self.conduct_flags(row)

    def conduct_flags(self, row: int) -> list[Flag]:
        """Those about how a census was made."""
        survey, census = self.survey, self.survey.rows[row]
        after = survey.place.get((census.culture, self.experiment.protocol.day_after(census.day)))
        return conduct_flags(
            self.experiment,
            census,
            survey.before(row, MEMORY),
            None if after is None else survey.rows[after],
            self.surroundings.censuses,
            self.neighbours,
            self.today,
        )

    def count_flags(self, row: int) -> list[Flag]:
        """Those that say the counts are copied, impossible or unlikely."""
        doubtful = self.survey.verdicts.off[row] or self.original(row)
        return (self.misses.flags_of(row) if doubtful else []) or self._unusual(row)

    @cached_property
    def misses(self) -> "Misses":
        """What explains doubtful counts. Most censuses have none, and need not wait for its import."""
        from labdb.analysis.flags.misses import Misses

        return Misses(self.survey, self.original, self._peers)

    def _peers(self, census: Census) -> tuple[Survey, list[str]]:
        names = self.neighbours(census.culture)
        return self.surroundings.forecasts(census, names), names

    @cached_property
    def _shelf(self) -> tuple[list[str], dict[str, int]]:
        names = list(self.experiment.cultures)
        return names, dict(zip(names, range(len(names)), strict=True))

    def neighbours(self, culture: str) -> list[str]:
        """The cultures nearest to one on the shelf."""
        names, places = self._shelf
        start = max(min(places[culture] - NEIGHBOURS // 2, len(names) - NEIGHBOURS - 1), 0)
        return [name for name in names[start : start + NEIGHBOURS + 1] if name != culture]

    def original(self, row: int) -> tuple[str, int] | None:
        """The culture and day whose counts a census repeats. Cultures may well start alike."""
        census, stages, before = self.survey.rows[row], self.survey.stages, self.survey.before(row, LOOK_BACK)
        if not before:
            return None
        if earlier := earlier_copy(census, before, stages):
            return earlier.culture, earlier.day
        # About half of the neighbours are counted before this one, and at most half are in a like state.
        rivals = min(len(self.experiment.cultures) - 1, NEIGHBOURS) / 4
        if rivals and is_telling(census, stages, max(rivals, 1)):
            twin = self.surroundings.twin(census, self.neighbours(census.culture))
            return None if twin is None else (twin, census.day)
        return None

    def _unusual(self, row: int) -> list[Flag]:
        survey, census = self.survey, self.survey.rows[row]
        protocol = self.experiment.version_on(census.day).protocol
        unforecast = [
            stage for stage, lacks in zip(survey.stages, self._unforecast[row], strict=True) if lacks
        ]
        if not (unforecast or protocol.usual_max):
            return []

        def others() -> list[Census]:
            names, days = self.neighbours(census.culture), (protocol.day_before(census.day), census.day)
            known = self.surroundings.censuses(census, names)
            return [known[name, day] for name in names for day in days if (name, day) in known]

        found = " ".join(out_of_proportion(protocol, census, survey.before(row, MEMORY), unforecast, others))
        return (
            [flag_on(self.experiment, census, "forecast", "check", found, cause="unusual")] if found else []
        )
