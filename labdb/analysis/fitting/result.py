"""A finished fit: plain values, which can be stored, shown and drawn without the model at hand."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from labdb.advice import Message
from labdb.analysis.fitting import stored_form
from labdb.analysis.fitting.bootstrap import Bootstrap
from labdb.analysis.fitting.checks import MIN_RESIDUALS, ResidualCheck, misfit
from labdb.analysis.fitting.contrasts import BottleSpread, Contrast
from labdb.analysis.fitting.draws import student_draws
from labdb.analysis.fitting.estimates import Estimate, FittedCountingError, Uncertainty
from labdb.analysis.fitting.options import METHODS, FitOptions
from labdb.analysis.fitting.profile import Profile
from labdb.analysis.fitting.sharing import SharingTest
from labdb.analysis.fitting.validation import Score
from labdb.analysis.transitions import Transitions, in_any_stage
from labdb.models.base import Array, Model
from labdb.models.catalogue import get_model
from labdb.models.editions import edition_name
from labdb.models.noise import MODEL_NOISE, POISSON_BINOMIAL, SCALES, Noise
from labdb.models.sets import ParameterSet
from labdb.serialise import JsonObject, plain
from labdb.version import __version__
from labdb.words import amount, when

# The degrees of freedom of a fit that was stored without them: in effect, normal.
_NORMAL = 1e9


@dataclass(frozen=True, repr=False)
class FitResult:
    """`transitions` were used whole, and `partial` more in the equations whose counts they had.

    `loglik` is that of the counts on the noise scale; `loglik_counts` adds the Jacobian, and `aic`
    follows from it. `sigma` is the plain covariance, and the noise in `sets` the robust one. `theta`
    is where the search ended, in the order of `unknowns`, even for those that are not identifiable.
    `seen` holds a checksum of each census, by culture and day. `edition` is that of the model's
    `equations`, and `variant` the name of the model with its sources of variation.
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
    data: Transitions = field(compare=False)
    predicted: Array = field(compare=False)
    seen: dict[str, dict[str, int]]
    warnings: list[str] = field(default_factory=list)
    profiles: dict[str, Profile] = field(default_factory=dict)
    bootstrap: Bootstrap | None = None
    checks: list[ResidualCheck] = field(default_factory=list)
    withheld_scores: list[Score] = field(default_factory=list)
    one_out_scores: list[Score] = field(default_factory=list)
    sharing: SharingTest | None = None
    version: str = __version__
    # What the store adds.
    number: int | None = None
    made_by: str | None = None
    made_at: dt.datetime | None = None
    outdated: str | None = None
    # What the first release's fits lack.
    contrasts: list[Contrast] = field(default_factory=list)
    between_bottles: list[BottleSpread] = field(default_factory=list)
    counting_error: FittedCountingError | None = None
    equations: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    edition: int = 1
    variant: str = ""
    replicates: str = "cultures"
    uncertainty: Uncertainty | None = None
    pooled_uncertainty: Uncertainty | None = None
    normal_scores: Array | None = field(default=None, compare=False)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.description}>"

    @property
    def model(self) -> str:
        """The model's name."""
        return self.options.model or ""

    @property
    def aic(self) -> float | None:
        """Akaike's criterion, for the counts themselves; lower is better."""
        return None if self.loglik_counts is None else 2 * (self.free - self.loglik_counts)

    @property
    def cultures(self) -> list[str]:
        """The cultures that were fitted. A landscape goes by its first patch."""
        return list(dict.fromkeys(self.data.culture[~self.data.withheld].tolist()))

    @property
    def sigma_transitions(self) -> dict[str, int]:
        """How many transitions each Σ rests on."""
        used = in_any_stage(self.data.used) & ~self.data.withheld
        pooled = self.sigma.control == self.sigma.manipulated
        sides = {"control": ~self.data.manipulated, "manipulated": self.data.manipulated}
        return {name: int((used & (side | pooled)).sum()) for name, side in sides.items()}

    @property
    def scale(self) -> str:
        """The scale of the residuals."""
        return self.options.noise if self.options.noise in SCALES else "sqrt"

    @property
    def misfit(self) -> str | None:
        """A clause that says so, if the fit fails its checks as a whole."""
        if not self.converged:
            return "its search did not converge"
        if any(Message(warning).cause == "overdispersed" for warning in self.warnings):
            return "its counts vary more than its noise allows"
        return misfit(self.checks)

    @property
    def description(self) -> str:
        """What was fitted, how and to what, without a full stop."""
        options = self.options
        noises = {POISSON_BINOMIAL: "with Poisson-binomial noise", MODEL_NOISE: "of whole animals"}
        noise = noises.get(options.noise, f"on the {self.scale} scale")
        words = [
            f"The {self.model} model",
            f" ({self.variant})" * bool(self.variant),
            f" for {options.stage}" * bool(options.stage),
            f", fitted by {METHODS[options.method]} {noise}",
            " with counting error" * (options.counting_error is not None),
            f" to {amount(self.transitions, 'transitions')}",
            f", and {self.partial} more in part," * bool(self.partial),
            f" of {amount(len(self.cultures), self.replicates)}",
        ]
        for word, day in (("from", options.from_day), ("up to", options.to_day)):
            words += [] if day is None else [f" {word} {when(day)}"]
        return "".join(words)

    def bound_model(self) -> Model:
        """The model as it was fitted: with the equations that it had then, its stage and its interval."""
        model = get_model(edition_name(self.model, self.edition))
        if len(self.stages) == 1:
            model = model.counting(self.stages[0])
        return self.options.adapted(model.at_interval(self.interval_days, self.options.fix))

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
                pool = row[fitted & members] if (fitted & members).sum() >= MIN_RESIDUALS else row[fitted]
                spread[stage, members] = np.sqrt(np.mean(pool**2)) if pool.any() else 1
        return spread

    def standardised(self) -> Array:
        """The residuals in standard deviations: standard normal, if the model holds."""
        return self.residuals() / self.spread() if self.normal_scores is None else self.normal_scores

    def values(self, treatment: str | None = None) -> dict[str, float]:
        """The values for a treatment, or for any; without those that could not be estimated."""
        return dict(self.sets.get(treatment or "", self.sets[""]).values)

    def _level(self, treatment: str | None) -> str | None:
        """The group whose values a treatment has; None if it has those that all share, or pooled ones."""
        cultures = self.data.culture[self.data.treatment == treatment].tolist()
        levels = {self.levels.get(name) for name in cultures}
        return levels.pop() if len(levels) == 1 and treatment in self.sets else None

    def whose(self, treatment: str | None = None) -> str:
        """Which values a treatment gets: 'fit 3', 'fit 3, for RR' or 'fit 3, pooled over its cultures'."""
        name = f"fit {self.number}" if self.number else "the fit"
        if not self.levels:
            return name
        level = self._level(treatment)
        return f"{name}, pooled over its cultures" if level is None else f"{name}, for {level}"

    def _places(self, treatment: str | None) -> dict[str, int]:
        """The unknown behind each estimated value. A pooled stand-in for separate ones has none."""
        estimates, level = [self.parameters[label] for label in self.unknowns], self._level(treatment)
        return {
            estimate.name: place
            for place, estimate in enumerate(estimates)
            if estimate.level in (None, level) and estimate.estimate is not None
        }

    def _uncertainty(self, treatment: str | None) -> tuple[Uncertainty, dict[str, int]]:
        """That of a treatment's values, and the place of each in it."""
        if (pooled := self.pooled_uncertainty) and self._level(treatment) is None:
            known = self.values(treatment)
            return pooled, {name: place for place, name in enumerate(pooled.labels) if name in known}
        first = Uncertainty(self.unknowns, self.theta, self.theta_covariance, [_NORMAL] * len(self.theta))
        return self.uncertainty or first, self._places(treatment)

    def draws(self, treatment: str | None = None) -> dict[str, Array]:
        """The bootstrap's values for each name in `values`; empty without a bootstrap."""
        if self.bootstrap is None or not self.bootstrap.draws:
            return {}
        return self._by_name(treatment, np.array(self.bootstrap.draws), self._places(treatment))

    def plausible(self, treatment: str | None = None, count: int = 200, seed: int = 0) -> dict[str, Array]:
        """`count` plausible values for each name in `values`, with or without a bootstrap.

        They are the bootstrap's if it has a treatment's values, and else from Student's t distribution.
        """
        spread, places = self._uncertainty(treatment)
        if spread is not self.pooled_uncertainty and self.bootstrap and self.bootstrap.draws:
            draws = np.array(self.bootstrap.draws)
            chosen = np.random.default_rng(seed).choice(len(draws), count, replace=count > len(draws))
            return self._by_name(treatment, draws[chosen], places)
        model, own = self.bound_model(), list(places.values())
        centre, freedom = np.array(spread.centre)[own], np.array(spread.freedom)[own]
        parameters, covariance = [model.parameter(name) for name in places], self.covariance(treatment)[1]
        draws = student_draws(parameters, model, centre, covariance, freedom, count=count, seed=seed)
        return self._by_name(treatment, draws, {name: column for column, name in enumerate(places)})

    def _by_name(self, treatment: str | None, draws: Array, columns: Mapping[str, int]) -> dict[str, Array]:
        return {
            name: draws[:, columns[name]] if name in columns else np.full(len(draws), value)
            for name, value in self.values(treatment).items()
        }

    def covariance(self, treatment: str | None = None) -> tuple[list[str], Array]:
        """The estimated parameters of a treatment, and their covariance."""
        spread, places = self._uncertainty(treatment)
        chosen = np.array(list(places.values()), dtype=np.intp)
        return list(places), np.array(spread.covariance)[np.ix_(chosen, chosen)]

    def to_json(self) -> JsonObject:
        """The fit as the terminal and the API give it."""
        options, refits = self.options, self.bootstrap
        own = "stages cultures loglik loglik_counts aic converged transitions partial left_out warnings"
        more = "checks sharing contrasts between_bottles counting_error equations assumptions options"
        summary: JsonObject = {
            "fit": self.number,
            "experiment": self.experiment,
            "simulated": self.simulated,
            **{key: getattr(options, key) for key in ("model", "noise", "method", "ci")},
            "parameters": {
                label: {key: getattr(estimate, key) for key in ("estimate", "low", "high", "se", "status")}
                for label, estimate in self.parameters.items()
            },
            **{key: plain(getattr(self, key)) for key in own.split()},
            "sigma": {"control": self.sigma.control, "manipulated": self.sigma.manipulated},
            "bootstrap": refits and {"refits": refits.refits, "failed": refits.failed, "seed": refits.seed},
            "validation": plain({"withheld": self.withheld_scores, "leave_one_out": self.one_out_scores}),
            **{key: plain(getattr(self, key)) for key in more.split()},
            "labdb_version": self.version,
        }
        return summary | {key: plain(getattr(self, key)) for key in ("made_by", "made_at", "outdated")}

    def stored(self) -> tuple[Any, Any, Any]:
        """Its options, its result and the data that it saw, as JSON can hold them."""
        return stored_form.write(self)

    @classmethod
    def restored(cls, options: Any, result: Mapping[str, Any], data: Mapping[str, Any]) -> Self:
        """The fit whose `stored` form this is, from this release or an earlier one."""
        return cls(**stored_form.read(cls, options, result, data))
