"""Slow use cases as the worker runs them, within the server's limits. Each imports only what it needs."""

from typing import Any, Literal

from labdb.errors import LabError
from labdb.lab.session import Lab
from labdb.serialise import JsonObject
from labdb.web.process import Progress

File = Literal[
    "report.html",
    "report.pdf",
    "sheet.pdf",
    "labels.pdf",
    "blank.xlsx",
    "data.csv",
    "plain.csv",
    "data.xlsx",
    "package.zip",
]
_FORMATS = {"data.csv": "csv", "data.xlsx": "xlsx", "package.zip": "package"}
# Cultures times censuses; for a forecast, times its paths too.
MAX_SIMULATED, MAX_FORECAST = 50_000, 20_000_000


def fit(lab: Lab, experiment: str, progress: Progress, **options: Any) -> None:
    """Fit a model, and store the fit."""
    from labdb.lab.analysis import fitting

    fitting.fit(lab, experiment, progress=progress, **options)


def make_file(lab: Lab, experiment: str, file: File, week: float | None, paper: str) -> bytes:
    """One of the files to download."""
    if file in ("report.html", "report.pdf"):
        from labdb.lab.analysis.reporting import report_html, report_pdf

        if file == "report.html":
            return report_html(lab, experiment).encode()
        return report_pdf(lab, experiment, paper=paper)
    if file in ("sheet.pdf", "labels.pdf"):
        from labdb.lab.census.paper import labels_pdf, sheet_pdf

        if file == "labels.pdf":
            return labels_pdf(lab, experiment, layout=paper)
        return sheet_pdf(lab, experiment, paper=paper, week=week)
    from labdb.lab.importing.exporting import blank_workbook, export_data

    if file == "blank.xlsx":
        return blank_workbook(lab, experiment, week=week)
    if file == "plain.csv":
        return export_data(lab, experiment, plain=True)
    return export_data(lab, experiment, format=_FORMATS[file])


def forecast(lab: Lab, experiment: str, censuses: int = 6, paths: int = 500, **options: Any) -> Any:
    """A forecast, if it is not too large."""
    from labdb.lab.analysis import forecasting
    from labdb.lab.experiments import get_experiment

    cultures = options.get("cultures") or get_experiment(lab, experiment).cultures
    if len(cultures) * censuses * paths > MAX_FORECAST:
        raise LabError(
            f"The server forecasts at most {MAX_FORECAST:,} censuses at once: cultures times censuses times "
            "paths. Ask for fewer, or run it in the terminal.",
            cause="too-large",
        )
    return forecasting.forecast(lab, experiment, censuses=censuses, paths=paths, **options)


def show_dynamics(lab: Lab, experiment: str | None = None, **subject: Any) -> Any:
    """Each treatment's prediction, or else the dynamics of one treatment, set or model."""
    from labdb.lab.analysis import dynamics

    if experiment and not subject.get("treatment"):
        return dynamics.predict_treatments(lab, experiment, **subject)
    return dynamics.get_dynamics(lab, experiment, **subject)


def rehearse(text: str, **options: Any) -> Any:
    """A simulated experiment, if it is not too large."""
    from labdb.lab.analysis import simulation
    from labdb.lab.protocols import protocol_from

    protocol = protocol_from(None, text)[1]
    if protocol.cultures * (options.get("censuses") or protocol.last_census or 0) > MAX_SIMULATED:
        raise LabError(
            f"The server simulates at most {MAX_SIMULATED:,} censuses at once. Ask for fewer, or run it in "
            "the terminal.",
            cause="too-large",
        )
    return simulation.rehearse(text=text, **options)


def simulate(lab: Lab, experiment: str | None = None, **options: Any) -> JsonObject:
    """Simulate a protocol, and store it if `experiment` gives it a name. `censuses` is its table."""
    from labdb.lab.analysis.simulation import Rehearsal, store_rehearsal

    rehearsal: Rehearsal = rehearse(**options)
    if experiment is not None:
        store_rehearsal(lab, rehearsal, experiment)
    columns, rows = rehearsal.rows()
    table = [dict(zip(columns, row, strict=True)) | {"simulated": True} for row in rows]
    return rehearsal.to_json() | {"experiment": experiment, "censuses": table}


def power(lab: Lab, **options: Any) -> Any:
    """A power analysis that leaves a core free, if it is not too large."""
    from labdb.lab.analysis import power

    workers = power.cores_under_server()
    return power.power(lab=lab, workers=workers, max_censuses=power.SERVER_MAX_CENSUSES, **options)
