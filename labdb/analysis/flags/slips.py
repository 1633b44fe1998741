"""Which of the usual slips explains counts that miss their forecast.

Each slip is undone in every way that it could have been made. Its weight is how often it happens,
times the chance of the counts so restored, times the chance that it turned them into those typed.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from labdb.analysis.flags.residuals import Survey
from labdb.models.base import Array
from labdb.words import listing

# How often each slip is taken to happen in one census. Only the orders of magnitude matter.
_SWAP, _DIGIT, _REVERSED, _BOTTLE = 2e-3, 2e-3, 3e-4, 3e-3
# A slip is named only if it is this much likelier than the counts being right, or wrong in some other way.
_ODDS = math.log(3)
_OTHER_WAY = math.log(2e-11)


class Slip(NamedTuple):
    """`counts` are the culture's as they should have been, where the slip tells."""

    cause: str
    words: str
    weight: float
    counts: Array | None = None


def likeliest_slip(survey: Survey, row: int, others: Sequence[Slip] = ()) -> Slip | None:
    """The slip that best explains a census, of those in typing and the `others`; None if none does."""
    outlook, counts = survey.verdicts.outlook.take([row]), survey.verdicts.counts[row]
    judged = np.flatnonzero(~np.isnan(survey.verdicts.errors[row])).tolist()
    trials = list(_undone(counts, judged))
    chance, passes = outlook.log_chance(np.array([counts, *(restored for *_, restored in trials)]))
    found: dict[tuple[str, tuple[int, ...]], list[tuple[float, Array]]] = {}
    for index in np.flatnonzero(passes[1:]).tolist():
        cause, columns, prior, restored = trials[index]
        found.setdefault((cause, columns), []).append((math.log(prior) + chance[index + 1], restored))
    slips = [*others, *(_worded(survey.stages, counts, *key, ways) for key, ways in found.items())]
    best = max(slips, key=lambda slip: slip.weight, default=None)
    if best and best.weight > max(chance[0], _OTHER_WAY) + _ODDS:
        return best
    errors = survey.verdicts.errors[[row]]
    distance = outlook.distance(errors)
    for left in np.flatnonzero(outlook.better_swapped(counts[None], errors, distance)).tolist():
        return Slip("swap", f"{listing(survey.stages[left : left + 2])} would fit better swapped", -math.inf)
    for column in np.flatnonzero(outlook.better_with_hundreds(counts[None], errors, distance)).tolist():
        words = f"{survey.stages[column]} {counts[column]:.0f} would fit better with another digit before it"
        return Slip("digit-dropped", words, -math.inf)
    return None


def _undone(counts: Array, judged: list[int]) -> Iterator[tuple[str, tuple[int, ...], float, Array]]:
    def changed(columns: list[int], values: Array | int) -> Array:
        restored = counts.copy()
        restored[columns] = values
        return restored

    for i, j in combinations(judged, 2):
        if counts[i] != counts[j]:
            # Fields that stand side by side are the ones most often swapped.
            yield "swap", (i, j), _SWAP / (j - i) ** 2, changed([i, j], counts[[j, i]])
    for column in judged:
        for cause, prior, text in _retyped(str(int(counts[column]))):
            if text and (text == "0" or text[0] != "0") and int(text) != counts[column]:
                yield cause, (column,), prior, changed([column], int(text))


def _retyped(typed: str) -> Iterator[tuple[str, float, str]]:
    size = len(typed)
    for at in range(size):
        # The extra digit is most often a doubled one, or a 0 at the end.
        usual = typed[at] == typed[at - 1 : at] or (at == size - 1 and typed[at] == "0")
        yield "digit-added", _DIGIT * (0.25 if usual else 0.1 / size), typed[:at] + typed[at + 1 :]
    for at in range(size + 1):
        for digit in "0123456789":
            yield "digit-dropped", _DIGIT / (size + 1), typed[:at] + digit + typed[at:]
    for at in range(size - 1):
        yield "digits-reversed", _REVERSED / size, typed[:at] + typed[at + 1] + typed[at] + typed[at + 2 :]


def _worded(
    stages: Sequence[str],
    counts: Array,
    cause: str,
    columns: tuple[int, ...],
    ways: list[tuple[float, Array]],
) -> Slip:
    ways.sort(key=lambda way: -way[0])
    (top, restored), column = ways[0], columns[0]
    typed, best = f"{stages[column]} {counts[column]:.0f}", f"{restored[column]:.0f}"
    near = dict.fromkeys(f"{way[column]:.0f}" for weight, way in ways if weight > top - 1)
    words = {
        "swap": f"{listing(stages[place] for place in columns)} look swapped",
        "digit-added": f"{typed} may be {listing(near, 'or')}, with a digit too many",
        "digit-dropped": f"{typed} may have lost a digit ({best} would fit)",
        "digits-reversed": f"{typed} may be {best}, with two digits reversed",
    }
    return Slip(
        cause, words[cause], top + math.log(sum(math.exp(weight - top) for weight, _ in ways)), restored
    )


def other_bottles(survey: Survey, row: int, peers: Survey, names: Sequence[str]) -> list[Slip]:
    """The slip of having taken down one of the named cultures instead, if the counts fit any."""
    census, counts = survey.rows[row], survey.verdicts.counts[row]
    rows = np.array(
        [peers.place[name, census.day] for name in names if (name, census.day) in peers.place], int
    )
    unjudged = np.isnan(survey.verdicts.errors[row])
    # To be compared, forecasts must cover the same counts.
    rows = rows[(unjudged | ~np.isnan(peers.verdicts.outlook.mean[rows])).all(axis=1)]
    if not len(rows):
        return []
    chance, fits = peers.verdicts.outlook.take(rows).log_chance(np.where(unjudged, np.nan, counts)[None])
    if not fits.any():
        return []
    theirs = peers.verdicts.counts[rows]
    uncounted = np.isnan(theirs).all(axis=1)
    _, fit_ours = survey.verdicts.outlook.take([row]).log_chance(theirs)
    exchanged = ~uncounted & fit_ours & peers.verdicts.off[rows]
    # A bottle whose own counts are in, and look right, would have had to be counted twice.
    prior = _BOTTLE / len(rows) * np.select([exchanged, uncounted], [30, 1], 0.1)
    weights = np.where(fits, np.log(prior) + chance, -np.inf)
    order = np.argsort(-weights, kind="stable")
    best = order[0]
    alike = [i for i in order[:3] if weights[i] > weights[best] - 1 and uncounted[i] == uncounted[best]]
    name, *_ = named = [peers.rows[rows[i]].culture for i in alike]
    if exchanged[best]:
        words = f"These counts fit bottle {name}, and its counts fit this one: the two look exchanged"
    elif uncounted[best]:
        none = "which has not" if len(named) == 1 else "none of which has"
        words = f"These counts fit bottle {listing(named, 'or')}, {none} been counted at this census"
    else:
        words = f"These counts fit bottle {listing(named, 'or')}, counted already: check the label"
    total = float(np.logaddexp.reduce(weights))
    return [Slip("other-bottle", words, total, theirs[best] if exchanged[best] else None)]
