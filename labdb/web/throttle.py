"""Slowing the guessing of passwords."""

import math
import time
from collections.abc import Callable
from threading import Lock

# An address gets more tries than a name, since a whole lab may share one.
_FREE_TRIES = {"name": 5, "address": 20}
_MAX_WAIT, _FORGET_AFTER = 300, 3600


class Throttle:
    """After the free tries, each one doubles the wait before the next, up to five minutes."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._lock = clock, Lock()
        self._tries: dict[tuple[str, str], tuple[int, float]] = {}

    def wait(self, name: str, address: str) -> int:
        """The seconds still to wait. At 0 the try is counted, before it is judged, so none can race."""
        keys, now = [("name", name.casefold()), ("address", address)], self._clock()
        with self._lock:
            self._tries = {key: seen for key, seen in self._tries.items() if now - seen[1] < _FORGET_AFTER}
            seen = {key: self._tries.get(key, (0, now)) for key in keys}
            until = max(last + _pause(count - _FREE_TRIES[kind]) for (kind, _), (count, last) in seen.items())
            if until > now:
                return math.ceil(until - now)
            self._tries |= {key: (count + 1, now) for key, (count, _) in seen.items()}
        return 0

    def succeeded(self, name: str, address: str) -> None:
        """The address is forgiven this try alone, or one good account would buy guesses at the others."""
        with self._lock:
            self._tries.pop(("name", name.casefold()), None)
            count, last = self._tries.get(("address", address), (1, self._clock()))
            self._tries["address", address] = count - 1, last


def _pause(excess: int) -> float:
    return 0 if excess < 0 else min(_MAX_WAIT, 5 << min(excess, 10))
