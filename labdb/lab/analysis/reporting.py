"""The report: gathered from the record, the latest fit and the flags, and written out."""

import datetime as dt
import os
from collections.abc import Callable
from pathlib import Path

from labdb.errors import LabError
from labdb.exporter.csv_file import csv_text
from labdb.lab.analysis.dynamics import dynamics_sections
from labdb.lab.analysis.extinction import extinction_sections
from labdb.lab.analysis.fitting import fit_sections
from labdb.lab.analysis.sealing import seal_sections
from labdb.lab.analysis.stability import stability_sections
from labdb.lab.analysis.stationary import stationary_sections
from labdb.lab.census.flags import flags_for_report, one_step_forecasts
from labdb.lab.census.series import history_of
from labdb.lab.session import Lab, reading
from labdb.output import write_file
from labdb.report.document import Document, Points, Section, Table
from labdb.report.folder import write_folder
from labdb.report.html import to_html
from labdb.report.sections.counting import counting_sections
from labdb.report.sections.design import design_section
from labdb.report.sections.handling import deviations_section, manipulations_section
from labdb.report.sections.periods import periods_section
from labdb.report.sections.provenance import provenance_section
from labdb.report.sections.series import series_section
from labdb.report.style import Plot
from labdb.store import censuses
from labdb.words import sentence

Where = str | os.PathLike[str]


def build_report(lab: Lab, experiment: str) -> Document:
    """Gather every section that has something to show, with their findings in front."""
    with reading(lab, experiment) as transaction:
        record, history = censuses.record(transaction), history_of(transaction)
    today, design = dt.date.today(), record.experiment

    def gathered(title: str, gather: Callable[[Lab, str], list[Section]]) -> list[Section]:
        try:
            return gather(lab, experiment)
        except LabError as error:
            return [Section(title, [error.message])]

    flagged, flag_sections = flags_for_report(lab, experiment)
    forecasts = {} if design.landscapes else one_step_forecasts(lab, experiment)
    opening = design_section(record, today, history)
    series = series_section(record, forecasts, flagged)
    fit = [*gathered("Fit", fit_sections), *gathered("Sealed prediction", seal_sections)]
    dynamics = gathered("Dynamics", dynamics_sections)
    from_counts = [
        *gathered("Stability", stability_sections),
        *gathered("Extinction", extinction_sections),
        *gathered("Stationary distribution", stationary_sections),
    ]
    periods = periods_section(record)
    handling = [manipulations_section(record), *counting_sections(record)]
    attention = [deviations_section(record, history), *flag_sections]

    # How good the fit is comes before what it predicts.
    by_importance = [opening, *attention, series, periods, *fit, *dynamics, *from_counts, *handling]
    findings = [finding for section in by_importance for finding in section.findings]
    body = [opening, series, *dynamics, *fit, *from_counts, periods, *handling, *attention]
    sections = [
        Section("Findings", [Points(findings)]),
        *(section for section in body if section.parts and not section.excuse),
        provenance_section(record, history),
    ]
    subtitle = " · ".join(filter(None, [design.protocol.title, f"report of {today}"]))
    return Document(design.title, sentence(subtitle), design.simulated, sections)


def report_html(lab: Lab, experiment: str) -> str:
    """The report as one self-contained page.

    Example: `page = labdb.report_html(lab, "chaos")`
    """
    return to_html(build_report(lab, experiment))


def report_pdf(lab: Lab, experiment: str, *, paper: str = "a4") -> bytes:
    """The report as a PDF, on a4 or letter `paper`.

    Example: `Path("report.pdf").write_bytes(labdb.report_pdf(lab, "chaos", paper="letter"))`
    """
    return _pdf(build_report(lab, experiment), paper)


def _pdf(document: Document, paper: str) -> bytes:
    from labdb.report.pdf import to_pdf

    return to_pdf(document, paper)


def write_report(
    lab: Lab, experiment: str, output: Where, *, files: Where | None = None, paper: str = "a4"
) -> Path:
    """Write the report as HTML or PDF, by the ending of `output`.

    `files` is a folder for each figure as SVG and PNG, and each table, whole, as CSV. `paper` is a4 or
    letter, for a PDF.

    Example: `labdb.write_report(lab, "chaos", "report.html", files="figures")`
    """
    ending = Path(output).suffix.lower()
    if ending not in (".html", ".htm", ".pdf"):
        raise LabError(f"A report is HTML or PDF. End the name {output} in .html or .pdf.")
    document = build_report(lab, experiment)
    path = write_file(output, _pdf(document, paper) if ending == ".pdf" else to_html(document))
    if files is not None:
        write_parts(document, files)
    return path


def write_parts(document: Document, folder: Where) -> None:
    """Save each figure and each table of a report as files in a folder."""
    mark = "-simulated" if document.simulated else ""
    files: dict[str, str | bytes] = {}
    for part in document.parts():
        if isinstance(part, Plot):
            files |= {f"{part.name}{mark}.{form}": part.render(form, 300) for form in ("svg", "png")}
        elif isinstance(part, Table) and not part.rounded:
            files[f"{part.name}{mark}.csv"] = csv_text(part.columns, part.rows)
    write_folder(folder, files)
