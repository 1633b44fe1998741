"""Flags for counts that are copied, impossible or far from their forecast: one for one slip, and none for
the census after it.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import compress, product

import numpy as np

from labdb.analysis.flags.balance import Limit
from labdb.analysis.flags.flag import Flag, Level, flag_on
from labdb.analysis.flags.forecasting import Cases
from labdb.analysis.flags.predictive import INTERVAL
from labdb.analysis.flags.residuals import Survey, Verdicts
from labdb.analysis.flags.slips import Slip, likeliest_slip, other_bottles
from labdb.experiment.census import Census
from labdb.protocol.counts import in_symbols
from labdb.words import when

# The errors tried for a doubtful count, and how many of its stages are varied.
_TRIED, _VARIED = np.array([-2.0, -1.0, 0.0, 1.0, 2.0]), 4
# An error this large is a flag by itself.
_GROSS = 4.0
# A limit broken by this many allowances is an alert.
_FAR_BEYOND = 1.5


class Misses:
    """`original` gives the culture and day that a row repeats, if any.

    `peers` gives the bottles near a census's own, and a survey that has them at that census.
    """

    def __init__(
        self,
        survey: Survey,
        original: Callable[[int], tuple[str, int] | None],
        peers: Callable[[Census], tuple[Survey, list[str]]],
    ) -> None:
        self.survey, self.verdicts, self.experiment = survey, survey.verdicts, survey.experiment
        self.original, self.peers = original, peers
        self._slips: dict[int, Slip | None] = {}

    def flags_of(self, row: int) -> list[Flag]:
        """A copy explains all but the dead, and an impossible count explains its own miss of the forecast."""
        census, original = self.survey.rows[row], self.original(row)
        # The census after a slip is let off if it fits what the bottle may really have held.
        rejudged = self._rejudged(row) if self.verdicts.off[row] else None
        miss = rejudged if rejudged is not None and rejudged.off.all() else None
        if original is None:
            return [] if miss is None else self._misses(row, miss)
        name, day = original
        counts = in_symbols({stage: census.counted.get(stage) for stage in self.survey.stages})
        source = f"at {when(day)}" if name == census.culture else f"bottle {name} at this census"
        message = f"The same counts as {source} ({counts}), which is unlikely by chance: they may be a copy."
        level = "check" if miss is None else self._level(row)
        repeat = flag_on(self.experiment, census, "repeat", level, message, cause="copy")
        if miss is None:
            return [repeat]
        survey = self.survey if name == census.culture else self.peers(census)[0]
        copied = survey.place[original]
        # Counts that suit neither bottle are not explained by the copying.
        if name != census.culture and survey.verdicts.off[copied]:
            return [repeat, *self._misses(row, miss)]
        return [repeat, *self._impossible_dead(row, survey.rows[copied])]

    def _impossible_dead(self, row: int, copied: Census) -> list[Flag]:
        """A flag for a limit that is broken by dead that were not copied, or that outnumber their source."""
        census, previous = self.survey.rows[row], self.survey.cases.previous[row]
        assert previous is not None
        sentences = []
        for limit in self._broken(row):
            dead, original = (own.counted.get(limit.dead or "") or 0 for own in (census, copied))
            held = sum(previous.returned.get(stage) or 0 for stage in limit.sources)
            added = not limit.floor and dead - original > limit.allowance * np.sqrt(held)
            if added or limit.too_many_dead(census, previous):
                sentences.append(limit.describe(self.experiment.protocol, census, previous))
        if not sentences:
            return []
        message = " ".join([*sentences, "A copy would not explain so many dead."])
        return [flag_on(self.experiment, census, "balance", self._level(row), message)]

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
            bottles = other_bottles(self.survey, row, *self.peers(self.survey.rows[row]))
            self._slips[row] = likeliest_slip(self.survey, row, bottles)
        return self._slips.get(row)

    def _misses(self, row: int, rejudged: Verdicts) -> list[Flag]:
        survey = self.survey
        census, previous, slip = survey.rows[row], survey.cases.previous[row], self._slip(row)
        assert previous is not None
        # Report only the limits broken under every plausible value of the previous, suspect census.
        limits = list(compress(survey.checker.limits, np.asarray(rejudged.broken.all(axis=0))))
        if not (limits or self.verdicts.severity[row]):
            limits = list(self._broken(row))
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
        (bands,), census = self.survey.bands([row]), self.survey.rows[row]
        parts = [
            f"{stage} {census.counted[stage]} {'estimated' if stage in census.estimates else 'counted'}, "
            f"{band.expected:.0f} expected ({band.low:.0f} to {band.high:.0f})"
            for stage, band in bands.items()
            if stage in stages and census.counted.get(stage) is not None
        ]
        return f"{'; '.join(parts)}. {self.survey.origin(row)}" if parts else ""

    def _rejudged(self, row: int) -> Verdicts:
        """A census judged from the record, and from all else that a doubtful one behind it may have held."""
        survey, cases = self.survey, self.survey.cases
        states = [recorded := cases.states[row : row + 1]]
        for lag, earlier in enumerate(survey.earlier[row].tolist()):
            if earlier >= 0 and (self.verdicts.off[earlier] or self.original(earlier)):
                choices = list(product(*self._could_have_held(earlier)))
                states.append(np.repeat(recorded, len(choices), axis=0))
                states[-1][:, lag] = choices
        if len(states) == 1:
            return self.verdicts.take([row])
        every = np.concatenate(states)
        censuses, previous = [survey.rows[row]] * len(every), [cases.previous[row]] * len(every)
        return survey.checker.judge(Cases(censuses, previous, every, cases.one_step[[row] * len(every)]))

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
                yield {np.nan if stage in accused or self.original(row) else recorded}
            else:
                held = np.maximum(likely[:, column] + (census.adjustment or {}).get(stage, 0), 0)
                yield {recorded, *(held.tolist() if column in worst else ())}
