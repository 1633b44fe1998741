"""A finished fit: plain values, which can be stored, shown and drawn without the model at hand."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from functools import cache
from typing import Any, Literal, Self

import numpy as np
from pydantic import TypeAdapter

from labdb.analysis.fitting.bootstrap import Bootstrap
from labdb.analysis.fitting.checks import FEWEST, Check
from labdb.analysis.fitting.options import METHODS, FitOptions
from labdb.analysis.fitting.profile import Profile
from labdb.analysis.fitting.validation import Score, SharingTest
from labdb.analysis.transitions import Transitions, listed
from labdb.models.base import Array, Model
from labdb.models.catalogue import get_model
from labdb.models.noise import POISSON_BINOMIAL, SCALES, Noise
from labdb.models.sets import ParameterSet
from labdb.version import __version__
from labdb.words import amount

Status = Literal["estimated", "on a bound", "from the dead", "fixed", "always imposed", "not identifiable"]


@dataclass(frozen=True)
class Estimate:
    """`level` is the group that it holds for, if not for all. `low` and `high` bound a 95% interval."""

    name: str
    level: str | None
    status: Status
    estimate: float | None
    se: float | None = None
    low: float | None = None
    high: float | None = None
    meaning: str = ""


@dataclass(frozen=True)
class Fit:
    """`transitions` were used whole, and `partial` more in the equations whose counts they had.

    `loglik` is that of the counts on the noise scale; `loglik_counts` adds the Jacobian, and `aic`
    follows from it. `sigma` is the plain covariance, and the noise in `sets` the robust one. `theta`
    is where the search ended, in the order of `unknowns`, even for those that are not identifiable.
    `seen` holds a checksum of each census, by culture and day.
    """

    experiment: str
    simulated: bool
    options: FitOptions
    stages: tuple[str, ...]
    interval_days: float
    parameters: dict[str, Estimate]
    loglik: float
    loglik_counts: float | None
    free: int
    converged: bool
    transitions: int
    partial: int
    left_out: dict[str, int]
    sigma: Noise
    sets: dict[str, ParameterSet]
    unknowns: tuple[str, ...]
    theta: list[float]
    theta_covariance: list[list[float]]
    levels: dict[str, str]
    data: Transitions = field(repr=False, compare=False)
    predicted: Array = field(repr=False, compare=False)
    seen: dict[str, dict[str, int]] = field(repr=False)
    warnings: list[str] = field(default_factory=list)
    profiles: dict[str, Profile] = field(default_factory=dict, repr=False)
    bootstrap: Bootstrap | None = field(default=None, repr=False)
    checks: list[Check] = field(default_factory=list, repr=False)
    withheld_scores: list[Score] = field(default_factory=list, repr=False)
    one_out_scores: list[Score] = field(default_factory=list, repr=False)
    sharing: SharingTest | None = None
    version: str = __version__
    # What the store adds.
    number: int | None = None
    made_by: str | None = None
    made_at: dt.datetime | None = None
    outdated: str | None = None

    @property
    def model(self) -> str:
        return self.options.model or ""

    @property
    def aic(self) -> float | None:
        return None if self.loglik_counts is None else 2 * (self.free - self.loglik_counts)

    @property
    def cultures(self) -> list[str]:
        return list(dict.fromkeys(self.data.culture[~self.data.withheld].tolist()))

    @property
    def sigma_transitions(self) -> dict[str, int]:
        """How many transitions each Σ rests on."""
        used = self.data.used.any(axis=0) & ~self.data.withheld
        pooled = self.sigma.control == self.sigma.manipulated
        sides = {"control": ~self.data.manipulated, "manipulated": self.data.manipulated}
        return {name: int((used & (side | pooled)).sum()) for name, side in sides.items()}

    @property
    def scale(self) -> str:
        """The scale of the residuals."""
        return self.options.noise if self.options.noise in SCALES else "sqrt"

    @property
    def description(self) -> str:
        options = self.options
        noise = (
            "with Poisson-binomial noise"
            if options.noise == POISSON_BINOMIAL
            else f"on the {self.scale} scale"
        )
        return (
            f"The {self.model} model{f' for {options.stage}' if options.stage else ''}, "
            f"fitted by {METHODS[options.method]} {noise} to {amount(self.transitions, 'transitions')}"
            f"{f', and {self.partial} more in part,' if self.partial else ''} "
            f"of {amount(len(self.cultures), 'cultures')}"
        )

    def bound_model(self) -> Model:
        model = get_model(self.model)
        model = model.counting(self.stages[0]) if len(self.stages) == 1 else model
        return model.at_interval(self.interval_days, self.options.fix)

    def residuals(self) -> Array:
        """Observed less predicted on the noise scale, by stage and transition; NaN where there is none."""
        forward = SCALES[self.scale].forward
        with np.errstate(all="ignore"):
            predicted = self.predicted if self.scale == "raw" else np.maximum(self.predicted, 0)
            errors = forward(self.data.y) - forward(predicted)
        return np.where(np.isfinite(errors), errors, np.nan)

    def spread(self) -> Array:
        """For each residual, the root mean square of the fitted ones of its stage and Σ group."""
        errors, data = self.residuals(), self.data
        spread = np.ones_like(errors)
        for stage, row in enumerate(errors):
            fitted = ~np.isnan(row) & ~data.withheld
            for members in (data.manipulated, ~data.manipulated):
                pool = row[fitted & members] if (fitted & members).sum() >= FEWEST else row[fitted]
                spread[stage, members] = np.sqrt(np.mean(pool**2)) if pool.any() else 1
        return spread

    def values(self, treatment: str | None = None) -> dict[str, float]:
        """The values for a treatment, or for any; without those that could not be estimated."""
        return dict(self.sets.get(treatment or "", self.sets[""]).values)

    def _places(self, treatment: str | None) -> dict[str, int]:
        """The unknown behind each estimated value. A pooled stand-in for separate ones has none."""
        levels = {
            self.levels.get(name) for name in self.data.culture[self.data.treatment == treatment].tolist()
        }
        level = levels.pop() if len(levels) == 1 and treatment in self.sets else None
        estimates = (self.parameters[label] for label in self.unknowns)
        return {
            each.name: place
            for place, each in enumerate(estimates)
            if each.level in (None, level) and each.estimate is not None
        }

    def draws(self, treatment: str | None = None) -> dict[str, Array]:
        """The bootstrap's values for each name in `values`; empty without a bootstrap."""
        if self.bootstrap is None or not self.bootstrap.draws:
            return {}
        draws, places = np.array(self.bootstrap.draws), self._places(treatment)
        return {
            name: draws[:, places[name]] if name in places else np.full(len(draws), value)
            for name, value in self.values(treatment).items()
        }

    def covariance(self, treatment: str | None = None) -> tuple[list[str], Array]:
        """The estimated parameters, and their covariance in large samples."""
        places = self._places(treatment)
        chosen = np.array(list(places.values()), dtype=np.intp)
        return list(places), np.array(self.theta_covariance)[np.ix_(chosen, chosen)]

    def to_json(self) -> dict[str, Any]:
        options, refits = self.options, self.bootstrap
        return {
            "fit": self.number,
            "experiment": self.experiment,
            "simulated": self.simulated,
            **{key: getattr(options, key) for key in ("model", "noise", "method", "ci")},
            "stages": list(self.stages),
            "cultures": self.cultures,
            "parameters": {
                label: {key: getattr(each, key) for key in ("estimate", "low", "high", "se", "status")}
                for label, each in self.parameters.items()
            },
            **{key: getattr(self, key) for key in ("loglik", "loglik_counts", "aic", "converged")},
            **{key: getattr(self, key) for key in ("transitions", "partial", "left_out", "warnings")},
            "sigma": {"control": self.sigma.control, "manipulated": self.sigma.manipulated},
            "bootstrap": refits and {"refits": refits.refits, "failed": refits.failed, "seed": refits.seed},
            "checks": [asdict(each) for each in self.checks],
            "validation": {
                "withheld": [asdict(each) for each in self.withheld_scores],
                "leave_one_out": [asdict(each) for each in self.one_out_scores],
            },
            "sharing": self.sharing and asdict(self.sharing),
            "options": asdict(options),
            "labdb_version": self.version,
            "made_by": self.made_by,
            "made_at": self.made_at and self.made_at.isoformat(),
            "outdated": self.outdated,
        }

    def stored(self) -> tuple[Any, Any, Any]:
        """Its options, its result and the data that it saw, as JSON can hold them."""
        plain = {name: _adapter(name).dump_python(getattr(self, name), mode="json") for name in _PLAIN}
        data = {"transitions": self.data.to_json(), "censuses": self.seen}
        return plain.pop("options"), plain | {"predicted": listed(self.predicted)}, data

    @classmethod
    def restored(cls, options: Any, result: Mapping[str, Any], data: Mapping[str, Any]) -> Self:
        plain = {**result, "options": options}
        return cls(
            **{name: _adapter(name).validate_python(plain[name]) for name in _PLAIN if name in plain},
            data=Transitions.from_json(data["transitions"]),
            predicted=np.array(result["predicted"], dtype=float),
            seen=data["censuses"],
        )


_APART = ("data", "predicted", "seen", "number", "made_by", "made_at", "outdated")
_PLAIN: dict[str, Any] = {each.name: each.type for each in fields(Fit) if each.name not in _APART}


@cache
def _adapter(name: str) -> TypeAdapter[Any]:
    return TypeAdapter(_PLAIN[name])
