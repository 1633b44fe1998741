"""From a survey to flags: one for one slip, and none for the census after it."""

import datetime as dt
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import compress, product
from typing import Protocol

import numpy as np

from labdb.analysis.flags.balance import Limit
from labdb.analysis.flags.deviations import conduct_flags
from labdb.analysis.flags.drift import culture_drift, group_drifts, run_starts, signed_errors
from labdb.analysis.flags.flag import Flag, Level, flag_on
from labdb.analysis.flags.forecasting import Cases
from labdb.analysis.flags.predictive import INTERVAL
from labdb.analysis.flags.repeats import LOOK_BACK, earlier_copy, is_telling, key_of
from labdb.analysis.flags.residuals import MEMORY, Survey, Verdicts
from labdb.analysis.flags.slips import Slip, likeliest_slip, other_bottles
from labdb.experiment.census import Census
from labdb.experiment.lifecycle import Known
from labdb.protocol.counts import in_symbols
from labdb.words import when

# A bottle is compared with this many others, those nearest to it on the shelf.
NEIGHBOURS = 48
# The errors tried for a doubtful count, and how many of its stages are varied.
_TRIED, _VARIED = np.array([-2.0, -1.0, 0.0, 1.0, 2.0]), 4
# An error this large is a flag by itself.
_GROSS = 4.0
# A limit broken by this many allowances is an alert.
_FAR_BEYOND = 1.5


class Surroundings(Protocol):
    """What lies beyond one culture's censuses. At the bench each call is a query."""

    def twin(self, census: Census, names: Sequence[str]) -> str | None:
        """The named culture, if any, that was first given the same counts at that census, before its own."""

    def censuses(self, census: Census, names: Sequence[str]) -> Known:
        """At least those of the named cultures from one interval before a census to one after."""

    def forecasts(self, census: Census, names: Sequence[str]) -> Survey:
        """A survey that has the named cultures at that census, counted or upcoming."""


class Review:
    def __init__(self, survey: Survey, surroundings: Surroundings, today: dt.date) -> None:
        self.survey, self.surroundings, self.today = survey, surroundings, today
        self.experiment, self.verdicts = survey.experiment, survey.verdicts
        self._errors = signed_errors(survey)
        self._runs = run_starts(self._errors, survey.first)
        self._slips: dict[int, Slip | None] = {}

    def all_flags(self) -> Iterator[Flag]:
        """Those of each census, and those of treatments and whole days."""
        for row in range(len(self.survey.rows)):
            yield from self.flags_of(row)
        yield from group_drifts(self.survey, self._errors)

    def flags_of(self, row: int) -> list[Flag]:
        survey, census = self.survey, self.survey.rows[row]
        flags = self.count_flags(row)
        if row in self._runs:
            flags.append(culture_drift(survey, self._errors, row, self._runs[row]))
        after = survey.place.get((census.culture, census.day + self.experiment.protocol.interval_days))
        return flags + conduct_flags(
            self.experiment,
            census,
            survey.before(row, MEMORY),
            None if after is None else survey.rows[after],
            self.surroundings.censuses,
            self.neighbours,
            self.today,
        )

    @cached_property
    def _shelf(self) -> tuple[list[str], dict[str, int]]:
        names = list(self.experiment.cultures)
        return names, dict(zip(names, range(len(names)), strict=True))

    def neighbours(self, culture: str) -> list[str]:
        names, places = self._shelf
        start = max(min(places[culture] - NEIGHBOURS // 2, len(names) - NEIGHBOURS - 1), 0)
        return [name for name in names[start : start + NEIGHBOURS + 1] if name != culture]

    def count_flags(self, row: int) -> list[Flag]:
        """A copy explains all else, and an impossible count explains its own miss of the forecast."""
        census, original = self.survey.rows[row], self._original(row)
        # The census after a slip is let off if it fits what the bottle may really have held.
        rejudged = self._rejudged(row) if self.verdicts.off[row] else None
        miss = rejudged if rejudged and rejudged.off.all() else None
        if original is None:
            return self._misses(row, miss) if miss else []
        name, day = original
        counts = in_symbols({stage: census.counted.get(stage) for stage in self.survey.stages})
        source = f"at {when(day)}" if name == census.culture else f"bottle {name} at this census"
        message = f"The same counts as {source} ({counts}), which is unlikely by chance: they may be a copy."
        level = self._level(row) if miss else "check"
        repeat = flag_on(self.experiment, census, "repeat", level, message, cause="copy")
        if miss and name != census.culture:
            # Counts that suit neither bottle are not explained by the copying.
            peers = self.surroundings.forecasts(census, [name])
            if peers.verdicts.off[peers.place[original]]:
                return [repeat, *self._misses(row, miss)]
        return [repeat]

    def _original(self, row: int) -> tuple[str, int] | None:
        """The culture and day whose counts a census repeats. Cultures may well start alike."""
        census, stages, before = self.survey.rows[row], self.survey.stages, self.survey.before(row, LOOK_BACK)
        if not before:
            return None
        if earlier := earlier_copy(census, before, stages):
            return earlier.culture, earlier.day
        # About half of the neighbours are counted before this one, and at most half are in a like state.
        rivals = min(len(self.experiment.cultures) - 1, NEIGHBOURS) / 4
        if rivals and is_telling(key_of(census.counted, stages), max(rivals, 1)):
            twin = self.surroundings.twin(census, self.neighbours(census.culture))
            return None if twin is None else (twin, census.day)
        return None

    def _broken(self, row: int) -> dict[Limit, float]:
        """The limits that a census breaks, each with its excess."""
        found = zip(
            self.survey.checker.limits, self.verdicts.broken[row], self.verdicts.excess[row], strict=True
        )
        return {limit: excess for limit, broken, excess in found if broken}

    def _level(self, row: int) -> Level:
        census, previous = self.survey.rows[row], self.survey.cases.previous[row]
        impossible = previous is not None and any(
            excess > _FAR_BEYOND and not limit.could_be_haste(census, previous)
            for limit, excess in self._broken(row).items()
        )
        return "alert" if impossible or self.verdicts.severity[row] > 1 else "check"

    def _slip(self, row: int) -> Slip | None:
        if row not in self._slips and self.verdicts.severity[row]:
            census = self.survey.rows[row]
            names = self.neighbours(census.culture)
            bottles = other_bottles(self.survey, row, self.surroundings.forecasts(census, names), names)
            self._slips[row] = likeliest_slip(self.survey, row, bottles)
        return self._slips.get(row)

    def _misses(self, row: int, rejudged: Verdicts) -> list[Flag]:
        survey = self.survey
        census, previous, slip = survey.rows[row], survey.cases.previous[row], self._slip(row)
        assert previous is not None
        # Only what stays amiss, whatever a doubtful census behind it held, is laid at this one's door.
        limits = list(compress(survey.checker.limits, map(all, rejudged.broken.T)))
        limits = limits if limits or self.verdicts.severity[row] else list(self._broken(row))
        impossible = [limit.describe(self.experiment.protocol, census, previous) for limit in limits]
        least = np.nan_to_num(np.abs(rejudged.errors)).min(axis=0)
        errors = dict(zip(survey.stages, least.tolist(), strict=True))
        odd = [stage for stage, error in errors.items() if error > INTERVAL]
        rest = [stage for stage in odd if not any(stage in limit.stages for limit in limits)]
        opening = [f"{slip.words}."] if slip else []

        def flag(kind: str, *sentences: str) -> Flag:
            message, cause = " ".join(filter(None, sentences)), slip.cause if slip else None
            return flag_on(self.experiment, census, kind, self._level(row), message, cause=cause)

        if not limits:
            return [flag("forecast", *opening, self._comparison(row, odd or survey.stages))]
        # Numbers that were never on this tray say nothing of the balance of its animals.
        if slip and rest and slip.cause in ("swap", "other-bottle"):
            return [flag("forecast", *opening, *impossible, self._comparison(row, odd))]
        apart = [stage for stage in rest if errors[stage] > _GROSS]
        within = self._comparison(row, [stage for stage in odd if stage not in rest])
        balance = flag("balance", *opening, *impossible, within or "The slip may be in either census.")
        return [balance, flag("forecast", self._comparison(row, apart))] if apart else [balance]

    def _comparison(self, row: int, stages: Sequence[str]) -> str:
        (bands,), counted = self.survey.bands([row]), self.survey.rows[row].counted
        parts = [
            f"{stage} {counted[stage]} counted, {b.expected:.0f} expected ({b.low:.0f} to {b.high:.0f})"
            for stage, b in bands.items()
            if stage in stages and counted.get(stage) is not None
        ]
        return f"{'; '.join(parts)}. {self.survey.origin(row)}" if parts else ""

    def _rejudged(self, row: int) -> Verdicts:
        """A census judged from the record, and from all else that a doubtful one behind it may have held."""
        survey = self.survey
        states = [recorded := survey.cases.states[row : row + 1]]
        for lag, earlier in enumerate(survey.earlier[row].tolist()):
            if earlier >= 0 and (self.verdicts.off[earlier] or self._original(earlier)):
                choices = list(product(*self._could_have_held(earlier)))
                states.append(np.repeat(recorded, len(choices), axis=0))
                states[-1][:, lag] = choices
        if len(states) == 1:
            return self.verdicts.take([row])
        every = np.concatenate(states)
        censuses, previous = [survey.rows[row]] * len(every), [survey.cases.previous[row]] * len(every)
        return survey.checker.judge(Cases(censuses, previous, every))

    def _could_have_held(self, row: int) -> Iterator[set[float]]:
        """For each stage, what may really have been returned at a doubtful census.

        The hands may have made the adjustment that a wrong count called for, or returned the number told.
        """
        survey, verdicts, census = self.survey, self.verdicts, self.survey.rows[row]
        likely = verdicts.outlook.take([row]).counts_at(_TRIED[:, None])
        if (slip := self._slip(row)) and slip.counts is not None:
            likely = np.vstack([likely, slip.counts])
        accused = {stage for limit in self._broken(row) for stage in limit.stages}
        worst = np.argsort(-np.nan_to_num(np.abs(verdicts.errors[row])))[:_VARIED]
        for column, stage in enumerate(survey.stages):
            recorded = census.returned.get(stage)
            if recorded is None:
                yield {np.nan}
            elif np.isnan(likely[0, column]):
                yield {np.nan if stage in accused or self._original(row) else recorded}
            else:
                held = np.maximum(likely[:, column] + (census.adjustment or {}).get(stage, 0), 0)
                yield {recorded, *(held.tolist() if column in worst else ())}
