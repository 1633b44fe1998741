"""Fitting a model to an experiment, and the fits that are stored."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import cast

from labdb.analysis.fitting.compare import Comparison, compare_fits, compare_record
from labdb.analysis.fitting.options import FitOptions, Progress
from labdb.analysis.fitting.result import Fit
from labdb.analysis.fitting.run import fit_record
from labdb.analysis.fitting.staleness import changes_since, checksums, in_scope
from labdb.errors import LabError, NotFound
from labdb.experiment.record import Record
from labdb.experiment.schedule import When, day_of
from labdb.lab.census.series import load_record
from labdb.lab.experiments import checked_seed
from labdb.lab.inputs import cultures_named
from labdb.lab.session import Lab, reading, writing
from labdb.report.document import Section
from labdb.report.folder import write_folder
from labdb.store import censuses
from labdb.store.fits import add_fit, fit_ids, read_fit, signature_of
from labdb.words import some_of

_CENSUS = re.compile(r"(.+):\s*(week|day|census)?[\s=]*([0-9]{1,9}(?:\.[0-9]{1,9})?)\s*")


def fit(
    lab: Lab,
    experiment: str,
    *,
    model: str | None = None,
    noise: str = "sqrt",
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
    refits: int = 2000,
    seed: int | None = None,
    checks: bool = True,
    store: bool = True,
    progress: Progress | None = None,
) -> Fit:
    """Fit a model to the transitions of an experiment, or of some `cultures`.

    `ci` is "profile" or "bootstrap". `fix` gives parameters their values; `by` fits them, or only those
    in `separate`, for each "treatment", "culture" or level of a factor. `exclude` names censuses to leave
    out, as "C:6" for a week or "C:day4". Withheld cultures, and those in `withhold`, only validate the
    fit. The seed is the experiment's unless one is given. Once stored, the fit is what forecasts and
    flags go by.
    """
    record = load_record(lab, experiment)
    options = FitOptions(
        model=model,
        noise=noise,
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
    )
    result = fit_record(record, options, progress=progress)
    if not store:
        return result
    parts = result.stored()
    with writing(lab, experiment, even_if_closed=True) as transaction:
        number = add_fit(transaction, result.model, stage, result.sets, *parts, result.sigma_transitions)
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
    fits: Sequence[int] | None = None,
) -> Comparison:
    """Rank each model with each noise by AIC on the same transitions; or else rank the stored `fits`."""
    if fits:
        if any((models, noises, cultures, stage, fix, exclude)):
            raise LabError("Stored fits are compared as they are. Give --fit by itself, or leave it out.")
        return compare_fits([get_fit(lab, experiment, number) for number in dict.fromkeys(fits)])
    record = load_record(lab, experiment)
    options = FitOptions(
        cultures=_cultures(record, cultures),
        stage=stage,
        fix=dict(fix or {}),
        exclude=excluded(record, exclude),
    )
    return compare_record(record, _names(models), _names(noises), options)


def _cultures(record: Record, names: Sequence[str] | None) -> tuple[str, ...]:
    return tuple(cultures_named(record.experiment, names) or ())


def _names(names: Sequence[str] | None) -> tuple[str, ...]:
    """One name by itself is not a list of its letters."""
    return (names,) if isinstance(names, str) else tuple(dict.fromkeys(map(str, names or ())))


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
    """The stored fits, oldest first. Each says in `outdated` whether the record has moved on."""
    return _stored(lab, experiment, slice(None))


def latest_fit(lab: Lab, experiment: str) -> Fit | None:
    return next(iter(_stored(lab, experiment, slice(-1, None))), None)


def get_fit(lab: Lab, experiment: str, number: int | None = None) -> Fit:
    """A stored fit by its number, or the latest."""
    found = _stored(lab, experiment, slice(-1, None) if number is None else number)
    if not found:
        raise NotFound(f"{experiment} has no stored fit. Make one with labdb fit.")
    return found[0]


def fit_sections(lab: Lab, experiment: str) -> list[Section]:
    """The report's account of the latest stored fit."""
    from labdb.report.sections.fit import sections

    return sections(latest_fit(lab, experiment))


def save_figures(result: Fit, folder: str | Path, form: str = "png") -> list[Path]:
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
        rows = [
            read_fit(transaction, each) for each in (numbers[which] if isinstance(which, slice) else [which])
        ]
        record = censuses.record(transaction)
    now, found = checksums(record), []
    for row in rows:
        each = Fit.restored(row.options, row.result, row.data)
        outdated = changes_since(each.seen, in_scope(now, each.options))
        found.append(
            replace(each, number=row.id, made_by=row.made_by, made_at=row.made_at, outdated=outdated)
        )
    return found
