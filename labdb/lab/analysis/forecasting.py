"""Forecasts of the coming censuses."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, ClassVar

from labdb.analysis.fitting.result import FitResult
from labdb.analysis.fitting.run import with_bootstrap
from labdb.analysis.forecast import ForecastCensus, ForecastParameters, forecast_censuses
from labdb.errors import LabError
from labdb.experiment.record import Record
from labdb.lab.analysis.fitting import fitted_sets, latest_fit
from labdb.lab.census.series import load_record
from labdb.lab.experiments import checked_seed
from labdb.lab.inputs import cultures_named
from labdb.lab.notebook import Displayable
from labdb.lab.parameter_source import Basis, basis_for
from labdb.lab.session import Lab
from labdb.protocol.treatment import Treatment
from labdb.serialise import Serialisable
from labdb.words import amount, listing

if TYPE_CHECKING:
    import pandas as pd

    from labdb.report.document import Section

MAX_AHEAD, MIN_PATHS, MAX_PATHS = 1000, 40, 100_000
# For a fit that has no bootstrap of its own.
_REFITS = 200


@dataclass(frozen=True, repr=False)
class Forecast(Displayable, Serialisable):
    """The coming `censuses` of some cultures. `basis` says whose parameters they rest on."""

    json_omit: ClassVar = ("record",)

    experiment: str
    simulated: bool
    basis: str
    paths: int
    seed: int
    censuses: list[ForecastCensus]
    warnings: list[str]
    record: Record

    def table(self) -> "pd.DataFrame":
        """One row for each stage of each coming census."""
        import pandas as pd

        rows = []
        for census in self.censuses:
            place = {
                "culture": census.culture,
                "treatment": census.treatment,
                "week": census.week,
                "day": census.day,
            }
            rest = {"extinction": census.extinction, "simulated": self.simulated}
            rows += [place | {"stage": stage, **asdict(band)} | rest for stage, band in census.stages.items()]
        return pd.DataFrame(rows)

    def to_frame(self, name: str | None = None) -> "pd.DataFrame":
        """One row for each stage of each coming census, or else the table called `name`."""
        return self.table() if name is None else super().to_frame(name)

    @property
    def method(self) -> str:
        """What the bands are, in a sentence."""
        return f"The median and 95% band of {self.paths} futures, after any imposed rates (seed {self.seed})."

    def headline(self) -> str:
        cultures = amount(len({census.culture for census in self.censuses}), "cultures")
        return f"{self.record.experiment.title}: forecast of {cultures} from {self.basis}"

    def sections(self) -> Sequence["Section"]:
        from labdb.report.sections.forecast import forecast_section

        return [forecast_section(self.record, self.censuses, self.method, self.warnings)]


def forecast(
    lab: Lab,
    experiment: str,
    *,
    cultures: Sequence[str] | None = None,
    censuses: int = 6,
    paths: int = 500,
    seed: int | None = None,
) -> Forecast:
    """Bands for the coming censuses of each active culture, and its chance of extinction.

    Each path is one future under the protocol's rules, with its own noise and its own plausible values of
    the latest fit's parameters. Before any fit, the protocol's values are used.

    Args:
        lab, experiment: The lab, and the experiment's name.
        cultures: Only these.
        censuses: How many censuses ahead.
        paths: How many futures to draw.
        seed: Fixes the draws; by default the experiment's own.

    Example: `labdb.forecast(lab, "chaos", cultures=["7"], censuses=10).plot()`
    """
    if not 1 <= censuses <= MAX_AHEAD:
        raise LabError(f"The number of censuses to forecast must be from 1 to {MAX_AHEAD}.")
    if not MIN_PATHS <= paths <= MAX_PATHS:
        raise LabError(f"The number of paths must be from {MIN_PATHS} to {MAX_PATHS}.")
    record, fit = load_record(lab, experiment), latest_fit(lab, experiment)
    design = record.experiment
    seed = design.seed if seed is None else checked_seed(seed)
    active = [culture.id for culture in design.cultures.values() if culture.status == "active"]
    names = cultures_named(design, cultures) or active
    treatments = {design.cultures[name].treatment: design.treatment(name) for name in names}
    fitted = fitted_sets(fit) if fit else None
    bases = {name: basis_for(design.protocol, treatment, fitted) for name, treatment in treatments.items()}

    refitted = with_bootstrap(fit, _REFITS, seed) if fit else None
    parameters = {}
    for name, basis in bases.items():
        draws = refitted.plausible(name, paths, seed) if refitted and basis.fit is not None else {}
        parameters[name] = ForecastParameters(basis.model, basis.values, draws)
    coming, more = forecast_censuses(record, parameters, names, censuses, paths, seed)
    warnings = [*_about_the_fit(refitted), *_about_the_values(bases, treatments), *more]
    origin = listing(dict.fromkeys(basis.origin for basis in bases.values()))
    return Forecast(design.name, design.simulated, origin, paths, seed, coming, warnings, record)


def _about_the_fit(fit: FitResult | None) -> list[str]:
    if fit is None:
        return ["There is no fit yet, so the bands allow for noise but take the parameters as known."]
    warnings = [fit.outdated] if fit.outdated else []
    if fit.misfit:
        warnings.append(f"The bands are only as good as the fit, and {fit.misfit}.")
    if fit.bootstrap and fit.bootstrap.failed:
        failed = f"{fit.bootstrap.failed} of {fit.bootstrap.refits}"
        warnings.append(f"{failed} bootstrap refits failed, so the bands may be too narrow.")
    return warnings


def _about_the_values(bases: Mapping[str, Basis], treatments: Mapping[str, Treatment]) -> list[str]:
    warnings = []
    for name, basis in bases.items():
        imposed = {rate for rule in treatments[name].rules for rate in rule.rates()}
        lenders = basis.values.borrowed.items()
        if borrowed := [f"{value} from {lender}" for value, lender in lenders if value not in imposed]:
            warnings.append(f"Borrowed, not estimated from these cultures: {listing(borrowed)}.")
        if basis.values.example:
            warnings.append(f"The values of {basis.values.name} are an example, which nobody measured.")
        warnings += filter(None, [basis.model.warning, basis.model.interval_warning(basis.values.values)])
    return list(dict.fromkeys(warnings))
