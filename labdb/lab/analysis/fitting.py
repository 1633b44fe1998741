"""Fitting a model to an experiment, comparing models, and the fits that are stored."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, cast

from labdb.advice import WayOut
from labdb.analysis.fitting.compare import ComparisonResult, compare_fits, compare_record
from labdb.analysis.fitting.options import FitOptions, Progress
from labdb.analysis.fitting.result import FitResult
from labdb.analysis.fitting.run import fit_record
from labdb.analysis.fitting.staleness import changes_since, checksums, in_scope
from labdb.errors import LabError, NotFound
from labdb.experiment.record import Record
from labdb.experiment.schedule import When, day_of
from labdb.lab.census.series import load_record
from labdb.lab.experiments import checked_seed
from labdb.lab.inputs import cultures_named
from labdb.lab.notebook import Displayable
from labdb.lab.session import Lab, reading, writing
from labdb.models.editions import edition_name
from labdb.report.document import Section
from labdb.report.folder import write_folder
from labdb.store import censuses
from labdb.store.fits import FittedSets, add_fit, fit_ids, read_fit, signature_of
from labdb.words import some_of

_CENSUS = re.compile(r"(.+):\s*(week|day|census)?[\s=]*([0-9]{1,9}(?:\.[0-9]{1,9})?)\s*")
_MAX_WEEKS = 1e6


@dataclass(frozen=True, repr=False)
class Fit(Displayable, FitResult):
    """A model fitted to an experiment: its `parameters`, `contrasts`, `checks` and `warnings`.

    `to_frame()` gives the estimates, `to_frame("fit-contrasts")` the differences between groups, and
    `plot()` the counts against their predictions.
    """

    def headline(self) -> str:
        """The experiment, and what was fitted to it."""
        name = f"fit {self.number}" if self.number else "a fit that is not stored"
        return f"{self.experiment}{' (simulated)' * self.simulated}, {name}. {self.description}"

    def sections(self) -> list[Section]:
        """The fit's methods, estimates, contrasts, checks and validation."""
        from labdb.report.sections.fit import sections

        return sections(self)


@dataclass(frozen=True, repr=False)
class Comparison(Displayable, ComparisonResult):
    """Models ranked by AIC: the `ranking`, best first, and a `verdict`. `to_frame()` gives the table."""

    def headline(self) -> str:
        """The experiment, and the verdict."""
        return f"{self.experiment}{' (simulated)' * self.simulated}. {self.verdict}"

    def sections(self) -> list[Section]:
        """The ranking, the verdict and the warnings."""
        from labdb.report.sections.fit_comparison import sections

        return sections(self)


def fit(
    lab: Lab,
    experiment: str,
    *,
    model: str | None = None,
    noise: str | None = None,
    method: str = "cls",
    cultures: Sequence[str] | None = None,
    ci: str | None = None,
    stage: str | None = None,
    fix: Mapping[str, float] | None = None,
    by: str | None = None,
    separate: Sequence[str] | None = None,
    exclude: Sequence[str] | None = None,
    withhold: Sequence[str] | None = None,
    use_withheld: bool = False,
    use_dead: bool = True,
    from_week: float | None = None,
    to_week: float | None = None,
    counting_error: float | str | None = None,
    variation: str | Sequence[str] | None = None,
    estimate_delay: bool = False,
    refits: int = 2000,
    seed: int | None = None,
    checks: bool = True,
    store: bool = True,
    progress: Progress | None = None,
) -> Fit:
    """Fit a model to an experiment's counts, check it, and store it for forecasts, flags and the report.

    - `model`: by default the protocol's. `stage` is the one that a one-count model is for.
    - `noise`: "sqrt", "log", "raw", "poisson-binomial", or "model" for the model's own law. By default
      that law if it has one, and else "sqrt". `variation` chooses its sources, as in "sex,demographic".
    - `method`: "cls" for conditional least squares, or "ml" for maximum likelihood.
    - `ci`: "profile" or "bootstrap", for 95% intervals. The bootstrap makes `refits` refits from `seed`,
      which is the experiment's unless one is given.
    - `by`: "treatment", "culture", "block" or a factor, to give each group its own values of all the
      parameters, or of those in `separate`. Groups are contrasted with the bottle as the unit.
    - `fix`: values to hold. `estimate_delay` frees a model's delay.
    - `counting_error`: "estimate", or the standard deviation of a count as a share of it, such as 0.05.
      Without it, counts are taken as exact.
    - `cultures`, `from_week`, `to_week`: what to fit. `exclude` names censuses to leave out, as "C:6"
      for a week or "C:day4".
    - `withhold`: cultures that only validate the fit, like those that the design withholds unless
      `use_withheld` is set.
    - `use_dead`: take mortality from the dead, where they were counted.
    - `checks`, `store`: whether to test the residuals, and whether to keep the fit.
    - `progress`: called with the work done and the work in all.

    Example: `labdb.fit(lab, "chaos", ci="profile").parameters["b"].low`
    """
    record = load_record(lab, experiment)
    options = FitOptions(
        model=model,
        noise=noise or "",
        method=method,
        cultures=_cultures(record, cultures),
        ci=ci,
        stage=stage,
        fix={name: float(value) for name, value in (fix or {}).items()},
        by=by,
        separate=_names(separate),
        exclude=excluded(record, exclude),
        withhold=_cultures(record, withhold),
        use_withheld=use_withheld,
        use_dead=use_dead,
        refits=refits,
        seed=record.experiment.seed if seed is None else checked_seed(seed),
        checks=checks,
        from_day=_day(from_week),
        to_day=_day(to_week),
        counting_error=_counting_error(counting_error),
        variation=None if variation is None else _names(",".join(_names(variation) or ["none"]).split(",")),
        estimate_delay=estimate_delay,
    )
    result = Fit(**vars(fit_record(record, options, progress=progress)))
    if not store:
        return result
    parts = (*result.stored(), result.sigma_transitions, result.edition)
    with writing(lab, experiment, even_if_closed=True) as transaction:
        number = add_fit(transaction, result.model, stage, result.sets, *parts)
        made_by, made_at = signature_of(transaction, number)
    return replace(result, number=number, made_by=made_by, made_at=made_at)


def compare(
    lab: Lab,
    experiment: str,
    *,
    models: Sequence[str] | None = None,
    noises: Sequence[str] | None = None,
    cultures: Sequence[str] | None = None,
    stage: str | None = None,
    fix: Mapping[str, float] | None = None,
    exclude: Sequence[str] | None = None,
    from_week: float | None = None,
    to_week: float | None = None,
    fits: Sequence[int] | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Rank each of `models` with each of `noises` by AIC, on the same transitions. Nothing is stored.

    A model with sources of variation is tried with every choice of them. `fits` ranks stored fits
    instead, by their numbers. The other arguments are as for `fit`.

    Example: `labdb.compare(lab, "flies", models=["ricker", "hassell"]).verdict`
    """
    if fits:
        if any((models, noises, cultures, stage, fix, exclude, from_week, to_week)):
            raise LabError(
                "Stored fits are compared as they are. Give the list of them by itself, or leave it out."
            )
        stored = [get_fit(lab, experiment, number) for number in dict.fromkeys(fits)]
        return Comparison(**vars(compare_fits(stored)))
    record = load_record(lab, experiment)
    options = FitOptions(
        cultures=_cultures(record, cultures),
        stage=stage,
        fix=dict(fix or {}),
        exclude=excluded(record, exclude),
        from_day=_day(from_week),
        to_day=_day(to_week),
    )
    return Comparison(**vars(compare_record(record, _names(models), _names(noises), options, progress)))


def _cultures(record: Record, names: Sequence[str] | None) -> tuple[str, ...]:
    return tuple(cultures_named(record.experiment, names) or ())


def _names(names: Sequence[str] | None) -> tuple[str, ...]:
    """One name by itself is not a list of its letters."""
    return (names,) if isinstance(names, str) else tuple(dict.fromkeys(map(str, names or ())))


def _day(week: float | None) -> int | None:
    if week is not None and not 0 <= week < _MAX_WEEKS:
        raise LabError(f"Week {week:g} is not on the schedule: it must be a number from 0 up.")
    return None if week is None else round(7 * week)


def _counting_error(given: float | str | None) -> Literal["estimate"] | float | None:
    if given is None:
        return None
    text = str(given).strip().lower()
    if text == "estimate":
        return "estimate"
    try:
        return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise LabError(
            f"'{str(given)[:40]}' is not a counting error. Give a share of the count, such as 0.05.",
            WayOut("Or have it estimated", counting_error="estimate"),
        ) from None


def excluded(record: Record, given: Sequence[str] | None) -> tuple[tuple[str, int], ...]:
    """Censuses written as CULTURE:WEEK, as cultures and days."""
    places = []
    for text in _names(given):
        if not (match := _CENSUS.fullmatch(text)):
            raise LabError(f"'{text}' does not name a census. Write CULTURE:WEEK, as in C:6, or C:day4.")
        moment = cast(When, {match[2] or "week": float(match[3])})
        places.append((match[1].strip(), day_of(record.experiment.protocol, moment, past_the_end=True)))
    return tuple(dict.fromkeys(places))


def list_fits(lab: Lab, experiment: str) -> list[Fit]:
    """An experiment's stored fits, oldest first. Each says in `outdated` whether the record has moved on.

    Example: `[fit.aic for fit in labdb.list_fits(lab, "chaos")]`
    """
    return _stored(lab, experiment, slice(None))


def latest_fit(lab: Lab, experiment: str) -> Fit | None:
    """The stored fit that an experiment's forecasts and flags go by, or None if it has none.

    Example: `labdb.latest_fit(lab, "chaos")`
    """
    return next(iter(_stored(lab, experiment, slice(-1, None))), None)


def get_fit(lab: Lab, experiment: str, number: int | None = None) -> Fit:
    """An experiment's stored fit, by its `number` or else the latest. Refuses if there is none.

    Example: `labdb.get_fit(lab, "chaos", 1).values()`
    """
    found = _stored(lab, experiment, slice(-1, None) if number is None else number)
    if not found:
        way_out = WayOut("Make one", "fit", experiment=experiment)
        raise NotFound(f"{experiment} has no stored fit.", way_out, cause="no-fit")
    return found[0]


def fitted_sets(result: FitResult) -> FittedSets:
    """What forecasts need of a fit, as the store would give it."""
    model = edition_name(result.model, result.edition)
    return FittedSets(result.number or 0, model, result.options.stage, result.sets, result.sigma_transitions)


def fit_sections(lab: Lab, experiment: str) -> list[Section]:
    """The report's account of the latest stored fit; nothing if there is none."""
    latest = latest_fit(lab, experiment)
    return latest.sections() if latest else []


def save_figures(result: FitResult, folder: str | Path, form: str = "png") -> list[Path]:
    """Write a fit's figures into a folder, which is made if need be."""
    from labdb.report.sections.fit_figures import plots

    return write_folder(folder, {f"{plot.name}.{form}": plot.render(form) for plot in plots(result)})


def _stored(lab: Lab, experiment: str, which: slice | int) -> list[Fit]:
    with reading(lab, experiment) as transaction:
        numbers = fit_ids(transaction)
        if not numbers:
            return []
        if isinstance(which, int) and which not in numbers:
            raise NotFound(f"{experiment} has no fit {which}. Its fits are {some_of(map(str, numbers))}.")
        chosen = numbers[which] if isinstance(which, slice) else [which]
        rows = [read_fit(transaction, number) for number in chosen]
        record = censuses.record(transaction)
    now, found = checksums(record), []
    for row in rows:
        stored = Fit.restored(row.options, row.result, row.data)
        outdated = changes_since(stored.seen, in_scope(now, stored.options, record.experiment), experiment)
        found.append(
            replace(stored, number=row.id, made_by=row.made_by, made_at=row.made_at, outdated=outdated)
        )
    return found
