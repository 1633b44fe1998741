"""Where each of many orbits ends up.

Orbits are followed in rounds of growing length. One that repeats itself is a cycle, and drops out. For the
rest the stretch of a tangent vector decides: it grows without bound in chaos, stays bounded on a loop, and
shrinks on the way to a cycle, which Newton's method then finds long before the orbit gets there.
"""

from dataclasses import dataclass, fields

import numpy as np

from labdb.dynamics.lyapunov import FLOOR, any_direction, stretch
from labdb.dynamics.newton import EMPTY, Mask, Whole, cycle_exponents, solve
from labdb.dynamics.stepper import UNBOUNDED, Stepper, quietly, scatter
from labdb.models.base import Array

# An orbit that grows without bound has no attractor, and so no kind.
KINDS = ("extinction", "equilibrium", "cycle", "loop", "chaos", None)
EXTINCTION, EQUILIBRIUM, CYCLE, LOOP, CHAOS, ESCAPE = range(len(KINDS))

LONGEST_PERIOD = 1024
# So many orbits are followed at a time, and each round in so many parts, whose scatter gives the error.
_MAX_TOGETHER, _PARTS = 4000, 8
# Distances, as shares of an orbit's size: back at the same state; and at what is the same but for rounding.
_SAME, _ALIKE = 1e-9, 1e-6
# Logarithms of the stretch over a round: within which it is bounded, and beyond which it surely grows.
_BOUNDED, _GROWING = 8.0, 20.0


@dataclass(frozen=True)
class Effort:
    """The steps in each round. `extra` rounds are only for orbits that the others leave unsettled.

    Newton's method looks for cycles up to `max_solved` steps long, with so many `tries`.
    """

    rounds: tuple[int, ...]
    extra: tuple[int, ...] = ()
    max_solved: int = 64
    tries: int = 12


# For shares of many draws, in which a few unsettled orbits matter little.
BRIEF = Effort((320, 1600), max_solved=24, tries=6)
QUICK = Effort((400, 3000), (10_000,))
STANDARD = Effort((400, 2000, 10_000))
THOROUGH = Effort(STANDARD.rounds, (50_000,))


@dataclass(frozen=True)
class Fates:
    """One entry for each orbit. `kind` indexes KINDS; where not `settled` it is the likeliest.

    `period` is 0 where there is none or it is not known. `state` is on the attractor. `error` is the
    exponent's standard error, and 0 for a cycle's, which is exact.
    """

    kind: Whole
    period: Whole
    exponent: Array
    settled: Mask
    state: Array
    error: Array

    def take(self, orbits: Whole | slice) -> "Fates":
        """Those of some orbits."""
        return Fates(*(getattr(self, field.name)[..., orbits] for field in fields(self)))

    def put(self, orbits: Whole, other: "Fates") -> None:
        """Replace those of some orbits."""
        for field in fields(self):
            getattr(self, field.name)[..., orbits] = getattr(other, field.name)


def settle(stepper: Stepper, starts: Array, effort: Effort = STANDARD) -> Fates:
    """The fate of the orbit from each start."""
    count = starts.shape[1]
    fates = Fates(
        kind=np.zeros(count, np.int64),
        period=np.zeros(count, np.int64),
        exponent=np.zeros(count),
        settled=np.zeros(count, bool),
        state=starts.copy(),
        error=np.zeros(count),
    )
    # The nudge takes an orbit off an unstable cycle that it starts exactly on.
    x = starts * (1 - 1e-7 * scatter(len(starts), 1))
    for first in range(0, count, _MAX_TOGETHER):
        going = np.arange(first, min(first + _MAX_TOGETHER, count))
        _follow(stepper, x[:, going], going, effort, fates)
    return fates


def _follow(stepper: Stepper, x: Array, going: Whole, effort: Effort, fates: Fates) -> None:
    vector = any_direction(x)
    for number, steps in enumerate((*effort.rounds, *effort.extra), 1):
        if not len(going):
            break
        last = number >= len(effort.rounds)
        verdicts, x, vector = _round(stepper.take(going), x, vector, steps, effort if last else None)
        fates.put(going, verdicts)
        done = verdicts.settled & (last | ~np.isin(verdicts.kind, (LOOP, CHAOS)))
        going, x, vector = going[~done], x[:, ~done], vector[:, ~done]


def _round(
    stepper: Stepper, x: Array, vector: Array, steps: int, solving: Effort | None
) -> tuple[Fates, Array, Array]:
    """Follow the orbits for one round. Returns their fates so far, and their last states and vectors.

    Only the last rounds go on to `solving` for the cycles that orbits are still approaching.
    """
    parts = np.empty((_PARTS, x.shape[1]))
    part_steps = steps // _PARTS
    for part in range(_PARTS):
        parts[part], x, vector = stretch(stepper, x, vector, part_steps)
        if part == _PARTS // 2 - 1:
            size_midway = np.abs(stepper.orbit(x, 32)).max(axis=(0, 1))
    gaps, size = _returns(stepper, x, min(steps // 4 if steps < 10_000 else steps, LONGEST_PERIOD))
    with quietly():
        fates = _by_stretch(parts, part_steps, x)
        _mark_creeping(fates, gaps)
        receding = (gaps.argmax(axis=0) == len(gaps) - 1) & (gaps.argmin(axis=0) == 0)
        _mark_escapes(fates, receding & (size > size_midway), settled=False)

        escaped, empty = ~(size < UNBOUNDED), size < EMPTY
        fates.state[:, empty | escaped] = 0
        gaps[:, empty] = 0
        repeating = _mark_repeating(stepper, fates, gaps, empty)
        if solving:
            slow = np.flatnonzero(~repeating & ~escaped & (parts.sum(axis=0) < _BOUNDED))
            _mark_approaching(stepper, fates, slow, gaps, size, steps, solving)
    _mark_escapes(fates, escaped, settled=True)
    fates.exponent[escaped] = fates.error[escaped] = 0
    return fates, x, vector


def _by_stretch(parts: Array, part_steps: int, x: Array) -> Fates:
    """Chaos, a loop or some cycle, by the logarithm of the stretch in each part of a round."""
    early, late = parts.reshape(2, _PARTS // 2, -1).sum(axis=1)
    total, can_loop = early + late, len(x) > 1
    kind = np.select([total >= _BOUNDED, (total > -_BOUNDED) & can_loop], [CHAOS, LOOP], CYCLE)
    steady = (kind == LOOP) & (np.abs([early, late, total]).max(axis=0) < _BOUNDED / 2)
    growing = (total > _GROWING) & (np.minimum(early, late) > 0)
    exponent = np.fmax(parts.mean(axis=0) / part_steps, FLOOR)
    error = np.nan_to_num(parts.std(axis=0, ddof=1)) / part_steps / np.sqrt(_PARTS)
    return Fates(kind, np.zeros_like(kind), exponent, steady | growing, x.copy(), error)


def _mark_creeping(fates: Fates, gaps: Array) -> None:
    """On a loop, late returns are as close as early ones. If not, the orbit is creeping towards a cycle."""
    early, late = gaps[:32], gaps[len(gaps) // 2 :]
    creeping = (fates.kind != CHAOS) & (late.min(axis=0) > 10 * early.min(axis=0))
    _mark_cycles(fates, np.flatnonzero(creeping), early.argmin(axis=0)[creeping] + 1, False)


def _mark_escapes(fates: Fates, orbits: Mask, *, settled: bool) -> None:
    fates.kind[orbits], fates.settled[orbits], fates.period[orbits] = ESCAPE, settled, 0


def _returns(stepper: Stepper, x: Array, steps: int) -> tuple[Array, Array]:
    """How far each orbit is from `x` after 1, 2, ... steps, as a share of its size; and that size."""
    gaps, size = [], np.zeros(x.shape[1])
    with quietly():
        for path in stepper.blocks(x, steps):
            gaps.append(np.abs(path[:, 1:] - x[:, None]).max(axis=0))
            size = np.maximum(size, np.abs(path).max(axis=(0, 1)))
        return np.concatenate(gaps) / size, size


def _mark_cycles(fates: Fates, orbits: Whole, periods: Whole, settled: Mask | bool) -> None:
    still = np.where(fates.state[:, orbits].any(axis=0), EQUILIBRIUM, EXTINCTION)
    fates.kind[orbits] = np.where(periods == 1, still, CYCLE)
    fates.period[orbits], fates.settled[orbits] = periods, settled


def _mark_repeating(stepper: Stepper, fates: Fates, gaps: Array, empty: Mask) -> Mask:
    """Orbits that are back where they were. One closing in from both sides shows twice its period first."""
    orbits = np.flatnonzero((gaps < _SAME).any(axis=0))
    first = (gaps[:, orbits] < _SAME).argmax(axis=0) + 1
    divides = first % np.arange(1, len(gaps) + 1)[:, None] == 0
    periods = (divides & (gaps[:, orbits] < _ALIKE)).argmax(axis=0) + 1
    exponents = cycle_exponents(stepper.take(orbits), fates.state[:, orbits], periods)[:, 0]
    # Chaos can brush an unstable cycle. An orbit that stays on one is held there by rounding, as when a
    # stage has run down to exactly 0; and from the empty state there is no way back.
    stays = gaps[len(gaps) // first * first - 1, orbits] < _SAME
    real = (exponents <= 1e-9) | stays
    _mark_cycles(fates, orbits[real], periods[real], ((exponents < -1e-9) | empty[orbits])[real])
    fates.exponent[orbits[real]], fates.error[orbits[real]] = exponents[real], 0
    return np.isin(np.arange(len(empty)), orbits[real])


def _mark_approaching(
    stepper: Stepper, fates: Fates, slow: Whole, gaps: Array, size: Array, steps: int, effort: Effort
) -> None:
    """Orbits near a stable cycle, whose period must divide the time of their closest return.

    It is settled if the orbit shrank at half the cycle's own rate or more, and by enough to be seen.
    """
    lengths = np.arange(1, min(len(gaps), effort.max_solved) + 1)[:, None]
    fits = ((gaps[:, slow].argmin(axis=0) + 1) % lengths == 0) & (gaps[: len(lengths), slow] < 0.1)
    rows, columns = np.nonzero(fits | (lengths == 1))
    orbits, periods = slow[columns], rows + 1
    guesses = fates.state[:, orbits]
    states, found = solve(stepper.take(orbits), guesses, periods, effort.tries)
    orbits, periods, guesses, states = orbits[found], periods[found], guesses[:, found], states[:, found]
    exponents = cycle_exponents(stepper.take(orbits), states, periods)[:, 0]
    close = (np.abs(states - guesses).max(axis=0) < 0.05 * size[orbits]) | ~states.any(axis=0)
    measured = fates.exponent[orbits]
    seen = (measured < exponents / 2) & (exponents * steps < -3)
    likely = np.flatnonzero(close & (exponents < 1e-9) & (seen | (exponents * steps >= -_BOUNDED)))
    # The candidates are in order of period, so an orbit's first is its least.
    chosen = likely[np.unique(orbits[likely], return_index=True)[1]]
    fates.state[:, orbits[chosen]], fates.exponent[orbits[chosen]] = states[:, chosen], exponents[chosen]
    fates.error[orbits[chosen]] = 0
    _mark_cycles(fates, orbits[chosen], periods[chosen], seen[chosen])


def kind_in_words(kind: str | None, period: int | None, settled: bool = True) -> str:
    """'a stable 3-cycle', 'probably chaos'."""
    words = {
        "extinction": "extinction",
        "equilibrium": "a stable equilibrium",
        "cycle": f"a stable {period}-cycle" if period else "a long or slowly approached cycle",
        "loop": "an invariant loop",
        "chaos": "chaos",
        None: "growth without bound",
    }[kind]
    return words if settled else f"probably {words}"
