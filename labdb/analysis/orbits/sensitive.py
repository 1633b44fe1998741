"""Where on an attractor a few animals matter most, and the box rule that would act there."""

from dataclasses import dataclass

import numpy as np

from labdb.dynamics.lyapunov import local_exponents
from labdb.dynamics.stepper import Stepper
from labdb.models.base import Array
from labdb.serialise import Serialisable

# A state is hot if its local exponent is above this share of the highest.
HOT = 0.75


@dataclass(frozen=True)
class Sensitive(Serialisable):
    """Local exponents on the attractor run from `low` to `high`, and `hot_share` of it is above `hot`.

    `box` gives upper limits that hold every hot state, and `box_share` of the attractor in all. It is
    empty where such limits would hold over half of the attractor, and so single nothing out.
    """

    low: float
    high: float
    hot: float
    hot_share: float
    box: dict[str, int]
    box_share: float | None


def sensitive_region(stepper: Stepper, attractor: Array) -> Sensitive | None:
    """None where nearby states part nowhere on the attractor."""
    exponents = local_exponents(stepper, attractor)
    if exponents.max() <= 0:
        return None
    hot, stages = exponents > HOT * exponents.max(), stepper.model.stages
    limits = np.ceil(attractor[:, hot].max(axis=1))

    def share(rows: list[int]) -> float:
        return float((attractor[rows] <= limits[rows, None]).all(axis=0).mean())

    rows = list(range(len(stages)))
    for row in sorted(rows, key=lambda row: -share([row])):
        # A limit that shuts out next to nothing is one more number for the technician to check.
        if share(others := [other for other in rows if other != row]) < share(rows) + 0.01:
            rows = others
    useful = share(rows) <= 0.5
    return Sensitive(
        float(exponents.min()),
        float(exponents.max()),
        float(HOT * exponents.max()),
        float(hot.mean()),
        {stages[row]: int(limits[row]) for row in rows} if useful else {},
        share(rows) if useful else None,
    )
