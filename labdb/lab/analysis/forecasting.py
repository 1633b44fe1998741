"""Forecasts of the coming censuses."""

from collections.abc import Sequence

from labdb.analysis.fitting.run import with_bootstrap
from labdb.analysis.forecast import Forecast, ForecastParameters, outlooks
from labdb.errors import LabError
from labdb.lab.analysis.fitting import latest_fit
from labdb.lab.analysis.parameter_source import basis_for
from labdb.lab.census.series import load_record
from labdb.lab.experiments import checked_seed
from labdb.lab.inputs import cultures_named
from labdb.lab.session import Lab
from labdb.store.fits import FittedSets
from labdb.words import listing

MAX_AHEAD, MIN_PATHS, MAX_PATHS = 1000, 40, 100_000
# For a fit that has no bootstrap of its own.
_REFITS = 200


def forecast(
    lab: Lab,
    experiment: str,
    *,
    cultures: Sequence[str] | None = None,
    censuses: int = 6,
    paths: int = 500,
    seed: int | None = None,
) -> Forecast:
    """Bands for the next `censuses` of each active culture, and its chance of extinction.

    Each of the `paths` is one future under the protocol's rules, with its own noise and its own
    bootstrap values of the latest fit's parameters. Before any fit, the protocol's values are used.
    """
    if not 1 <= censuses <= MAX_AHEAD:
        raise LabError(f"The number of censuses to forecast must be from 1 to {MAX_AHEAD}.")
    if not MIN_PATHS <= paths <= MAX_PATHS:
        raise LabError(f"The number of paths must be from {MIN_PATHS} to {MAX_PATHS}.")
    record, fit = load_record(lab, experiment), latest_fit(lab, experiment)
    design = record.experiment
    seed = design.seed if seed is None else checked_seed(seed)
    names = cultures_named(design, cultures)
    names = names or [each.id for each in design.cultures.values() if each.status == "active"]
    fitted = FittedSets(fit.number or 0, fit.model, fit.options.stage, fit.sets) if fit else None
    treatments = {design.cultures[name].treatment: design.treatment(name) for name in names}
    bases = {name: basis_for(design.protocol, each, fitted) for name, each in treatments.items()}

    warnings = []
    if fit is None:
        warnings.append("There is no fit yet, so the bands allow for noise but take the parameters as known.")
    else:
        fit = with_bootstrap(fit, _REFITS, seed)
        warnings += filter(None, [fit.outdated])
        if fit.bootstrap and fit.bootstrap.failed:
            warnings.append(
                f"{fit.bootstrap.failed} of {fit.bootstrap.refits} bootstrap refits failed, "
                "so the bands may be too narrow."
            )
    for name, basis in bases.items():
        borrowed = [
            f"{key} from {lender}"
            for key, lender in basis.values.borrowed.items()
            if not any(key in rule.rates() for rule in treatments[name].rules)
        ]
        warnings += [f"Borrowed, not estimated from these cultures: {listing(borrowed)}."] if borrowed else []
        warnings += filter(None, [basis.model.interval_warning(basis.values.values)])

    footings = {
        name: ForecastParameters(each.model, each.values, fit.draws(name) if fit else {})
        for name, each in bases.items()
    }
    found, more = outlooks(record, footings, names, censuses, paths, seed)
    origin = listing(dict.fromkeys(each.origin for each in bases.values()))
    return Forecast(
        design.name, design.simulated, origin, paths, seed, found, [*dict.fromkeys(warnings), *more]
    )
