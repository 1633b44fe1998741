"""A parameter that has moved from its baseline in cultures that share a factor: which, where and when."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from labdb.advice import Message, WayOut
from labdb.analysis.flags.bad_days import BadDay
from labdb.analysis.flags.change_point import Evidence, Known, evidence_of
from labdb.analysis.flags.drift import Drifts
from labdb.analysis.flags.flag import Flag, fingerprint
from labdb.analysis.flags.forecasting import Forecaster, batches
from labdb.analysis.flags.groups import CultureGroup, groups_of
from labdb.analysis.flags.predictive import Mask
from labdb.models.base import Array
from labdb.words import amount, listing, when

# The likelihood ratio at which a move is flagged. Set by simulation, for false flags in 1 experiment in 15.
# Against a sealed fit, whose own uncertainty is allowed for, the ratio is lower, and the rate about 1 in 10.
_LIMIT, _SEALED_LIMIT = 3.4, 2.0
# That rate is for the planned length, or for so many censuses where there is none; never for under the least.
_USUAL_LENGTH, _MIN_LENGTH = 50, 20
# No error counts for more than this, so that slips make no drift.
_CAP = 3.0
# A move is described from the counts up to so many censuses after it was found.
_HINDSIGHT = 10
# A parameter that has this share of the evidence is named beside the likeliest.
_RIVAL_SHARE = 0.15
_MAX_MOVES = 8
# A model's first parameter is its rate of increase, which every part of the life cycle bears on. It is
# taken to be this many times as likely to move as any other.
_FIRST_WEIGHT = 3


class Move(NamedTuple):
    """A flag, with the rows and the stages that it explains, and the number of its cultures."""

    flag: Flag
    rows: Mask
    stages: Mask
    cultures: int


def parameter_moves(drifts: Drifts, bad: Sequence[BadDay]) -> Iterator[Move]:
    """Each move once. Its cultures are then left out, in the stages that it touches, from the next search."""
    if not np.isfinite(drifts.errors).any():
        return
    search = _Search(drifts)
    search.leave_out_accidents(bad)
    for number in range(_MAX_MOVES):
        if (move := search.first_move(number)) is None:
            return
        yield move
        search.leave_out(np.ix_(move.rows, move.stages))


class _Search:
    """`errors` is (rows, stages), and `slopes` their change with the logarithm of each of the parameters."""

    def __init__(self, drifts: Drifts) -> None:
        self.drifts, self.survey = drifts, drifts.survey
        survey, experiment = self.survey, self.survey.experiment
        numbers = np.array([census.number for census in survey.rows])
        self.first = int(numbers[np.isfinite(drifts.errors).any(axis=1)].min())
        self.times = (numbers - self.first).clip(0)
        self.length = int(self.times[drifts.covered].max()) + 1
        planned = (experiment.protocol.last_census or self.first + _USUAL_LENGTH) - self.first + 1
        self.log_chance_of_start = -np.log(max(planned, _MIN_LENGTH))

        self.forecasters: dict[str, Forecaster] = {}
        self.names, slopes = self._slopes()
        self.cultures = np.array([census.culture for census in survey.rows])
        self.groups = groups_of(experiment, list(self.forecasters))
        self.seen = slopes * ~drifts.covered[:, None, None]
        usable, scale = np.isfinite(drifts.errors), self._extra_scatter()
        self.errors = np.where(usable, np.clip(drifts.errors / scale, -_CAP, _CAP), 0)
        self.slopes = slopes * (usable / scale)[..., None]
        touched = np.maximum((self.slopes != 0).sum(axis=(0, 1)), 1)
        self.sizes = np.sqrt((self.slopes**2).sum(axis=(0, 1)) / touched)

    def _slopes(self) -> tuple[list[str], Array]:
        survey, outlook = self.survey, self.survey.verdicts.outlook
        columns: dict[str, Array] = {}
        for batch in batches(survey.experiment, survey.checker.forecasters, survey.cases):
            self.forecasters |= {census.culture: batch.forecaster for census in batch.censuses}
            # A lab's own model may fail in any way, and the other flags must still be listed.
            with np.errstate(all="ignore"), suppress(Exception):
                for name, change in batch.elasticities().items():
                    column = columns.setdefault(name, np.zeros(outlook.mean.shape))
                    column[np.ix_(batch.rows, batch.columns)] = change.T
        to_errors = np.maximum(outlook.mean, 1) ** (outlook.power - 1) / outlook.sd * ~outlook.natural
        slopes = np.nan_to_num(
            np.array([column * to_errors for column in columns.values()]), posinf=0, neginf=0
        )
        return list(columns), np.moveaxis(slopes.reshape(-1, *to_errors.shape), 0, -1)

    def _extra_scatter(self) -> Array:
        """By row and stage, how much more the errors so far scatter than the baseline says, beyond chance."""
        errors = self.drifts.errors
        squares = self._by_census(np.nan_to_num(np.minimum(errors**2, 25)), self.drifts.covered).cumsum(
            axis=0
        )
        counts = np.maximum(self._by_census(np.isfinite(errors) * 1.0, self.drifts.covered).cumsum(axis=0), 1)
        variance = squares / counts / (1 + 2 * np.sqrt(2 / counts))
        scatter: Array = np.sqrt(np.maximum(variance, 1))[np.minimum(self.times, self.length - 1)]
        return scatter

    def _by_census(self, values: Array, rows: Mask) -> Array:
        sums = np.zeros((self.length, *values.shape[1:]))
        np.add.at(sums, self.times[rows], values[rows])
        return sums

    def leave_out(self, cells: tuple[object, ...]) -> None:
        """Take some rows and stages out of the evidence."""
        self.errors[cells] = self.slopes[cells] = 0  # type: ignore[index]

    def leave_out_accidents(self, bad: Sequence[BadDay]) -> None:
        """A bad day that stands alone has its own flag, and is no drift."""
        times = [int(self.times[day.rows[0]]) for day in bad]
        for day, time in zip(bad, times, strict=True):
            if time - 1 not in times and time + 1 not in times:
                self.leave_out(np.ix_(day.rows, day.columns))

    def first_move(self, number: int) -> Move | None:
        """The move that the evidence shows first, if it shows any."""
        if not self.names:
            return None
        scores = np.einsum("rsp,rs->rp", self.slopes, self.errors)
        information = np.einsum("rsp,rsq->rpq", self.slopes, self.slopes)
        total = np.full(self.length, -np.inf)
        for group in self.groups:
            log_ratio = self._evidence(group, scores, information).log_ratio.reshape(self.length, -1)
            total = np.logaddexp(total, _log_sum(log_ratio))
        limit = _LIMIT if self.drifts.baseline.seal is None else _SEALED_LIMIT
        if not (found := np.flatnonzero(total > np.log(limit))).size:
            return None
        end = min(int(found[0]) + _HINDSIGHT, self.length - 1)
        end = end if total[end] >= total[found[0]] else int(found[0])
        at_end = [
            [array[end] for array in self._evidence(group, scores, information)] for group in self.groups
        ]
        log_ratio, change = np.array(at_end).swapaxes(0, 1)
        return self._described(np.exp(log_ratio - log_ratio.max()), change, int(found[0]), end, number)

    def _evidence(self, group: CultureGroup, scores: Array, information: Array) -> Evidence:
        """With each move's ratio multiplied by its chance beforehand."""
        rows = np.isin(self.cultures, group.cultures) & self.drifts.covered
        own = self._by_census(information, rows)
        known = self._known(group, scores, information)
        found = evidence_of(self._by_census(scores, rows), own, self.sizes, known)
        # A parameter that these counts say next to nothing about takes no share of the chances.
        weights = np.array([_FIRST_WEIGHT] + [1] * (len(self.names) - 1)) * (own.sum(axis=0).diagonal() > 1)
        with np.errstate(divide="ignore"):
            chances = np.log(group.share * weights / max(weights.sum(), 1))
        return found._replace(log_ratio=found.log_ratio + chances + self.log_chance_of_start)

    def _known(self, group: CultureGroup, scores: Array, information: Array) -> Known | None:
        """What a sealed fit knew of a group's values, and what others that share them have shown since."""
        seal = self.drifts.baseline.seal
        if seal is None:
            return None
        own = [self.forecasters[name].values.values for name in group.cultures]
        sharing = [name for name, forecaster in self.forecasters.items() if forecaster.values.values in own]
        earlier = (
            np.array([not seal.predicts(census) for census in self.survey.rows]) & self.survey.cases.one_step
        )
        seen = self.seen[earlier & np.isin(self.cultures, sharing)]
        # The fit may be older than its seal, or have been given only some of the cultures.
        fitted = sum(set(self.forecasters[group.cultures[0]].transitions.values()))
        sealed = np.einsum("rsp,rsq->pq", seen, seen) * min(fitted / max(earlier.sum(), 1), 1)
        since = self.drifts.covered & np.isin(self.cultures, [*set(sharing) - set(group.cultures)])
        return Known(
            self._by_census(scores, since).cumsum(axis=0),
            sealed + self._by_census(information, since).cumsum(axis=0),
        )

    def _described(self, weights: Array, change: Array, found: int, end: int, number: int) -> Move:
        """`weights` and `change` are (groups, ages, shapes, parameters), as they stand at census `end`."""
        index = int(weights.sum(axis=(1, 2, 3)).argmax())
        group, weights, change = self.groups[index], weights[index], change[index]
        shares = weights.sum(axis=(0, 1)) / weights.sum()
        best, *others = np.argsort(-shares).tolist()
        own = weights[..., best]
        size = float(np.expm1((own * change[..., best]).sum() / own.sum()))
        age = int(np.searchsorted(own.sum(axis=1).cumsum(), own.sum() / 2))
        began, protocol = min(end - age, found), self.survey.experiment.protocol
        day, since = (protocol.day_of(self.first + time) for time in (found, began))

        forecaster, name = self.forecasters[group.cultures[0]], self.names[best]
        meanings = {parameter.name: parameter.meaning for parameter in forecaster.model.parameters}
        named = f"{name} ({meanings[name]})" if meanings.get(name) else name
        rivals = [self.names[other] for other in others if shares[other] >= _RIVAL_SHARE]
        timing = (
            f"It began to move at about {when(since)}." if began > 1 else "It may have differed all along."
        )
        message = Message(
            f"{named} has {'risen' if size > 0 else 'fallen'} by about {abs(size):.0%} in {group.name} "
            f"({amount(len(group.cultures), 'bottles')}), against {forecaster.origin}. {timing}",
            f"A change in {listing(rivals, 'or')} would explain it too." if rivals else None,
            WayOut(
                "To judge later censuses against other values, seal a fit",
                "seal_fit",
                experiment=self.survey.experiment.name,
            ),
        )
        flag = Flag(
            None,
            day,
            "drift",
            "check",
            message,
            fingerprint(day, "parameter", number),
            group.treatment,
            since_day=since,
            parameter=name,
            group=group.name,
        )
        rows = (
            np.isin(self.cultures, group.cultures) & self.drifts.covered & (self.times >= began - _HINDSIGHT)
        )
        return Move(flag, rows, np.asarray(self.slopes[..., best].any(axis=0)), len(group.cultures))


def _log_sum(logs: Array) -> Array:
    """The logarithm of each row's sum, from the logarithms of its terms."""
    highest = np.maximum(logs.max(axis=1), -1e300)
    with np.errstate(divide="ignore"):
        total: Array = highest + np.log(np.exp(logs - highest[:, None]).sum(axis=1))
    return total
