"""The report: gathered from the record, the latest fit and the flags, and written out."""

import datetime as dt
import os
from collections.abc import Callable
from pathlib import Path

from labdb.errors import LabError
from labdb.exporter.csv_file import csv_text
from labdb.lab.analysis.dynamics import dynamics_sections
from labdb.lab.analysis.fitting import fit_sections
from labdb.lab.analysis.stability import stability_sections
from labdb.lab.census.flags import flag_sections, list_flags, one_step_forecasts
from labdb.lab.census.series import history_of
from labdb.lab.session import Lab, reading
from labdb.output import write_file
from labdb.report.document import Document, Points, Section, Table
from labdb.report.folder import write_folder
from labdb.report.html import to_html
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
    with reading(lab, experiment) as transaction:
        record, history = censuses.record(transaction), history_of(transaction)

    def gathered(title: str, gather: Callable[[Lab, str], list[Section]]) -> list[Section]:
        try:
            return gather(lab, experiment)
        except LabError as why:
            return [Section(title, [str(why)])]

    today, design = dt.date.today(), record.experiment
    flagged = {(flag.culture or "", flag.day) for flag in list_flags(lab, experiment) if flag.about_counts}
    opening = design_section(record, today)
    series = series_section(record, one_step_forecasts(lab, experiment), flagged)
    dynamics, fit = gathered("Dynamics", dynamics_sections), gathered("Fit", fit_sections)
    stability, periods = gathered("Stability", stability_sections), periods_section(record)
    attention = [deviations_section(record, history), *gathered("Flags", flag_sections)]
    # How good the fit is comes before what it predicts.
    telling = (opening, *attention, periods, *fit, *dynamics, *stability)
    body = [opening, series, *dynamics, *fit, *stability, periods, manipulations_section(record), *attention]
    empty = [f"{section.title}. {section.excuse}" for section in body if section.excuse]
    sections = [
        Section("Findings", [Points([line for section in telling for line in section.findings])]),
        *(section for section in body if not section.excuse),
        *([Section("Nothing to show", [Points(empty)])] if empty else []),
        provenance_section(record, history),
    ]
    subtitle = " · ".join(filter(None, [design.protocol.title, f"report of {today}"]))
    return Document(design.title, sentence(subtitle), design.simulated, sections)


def report_html(lab: Lab, experiment: str) -> str:
    """The report as one self-contained page."""
    return to_html(build_report(lab, experiment))


def report_pdf(lab: Lab, experiment: str, *, paper: str = "a4") -> bytes:
    """The report as a PDF, on a4 or letter paper."""
    return _pdf(build_report(lab, experiment), paper)


def _pdf(document: Document, paper: str) -> bytes:
    from labdb.report.pdf import to_pdf

    return to_pdf(document, paper)


def write_report(
    lab: Lab, experiment: str, output: Where, *, files: Where | None = None, paper: str = "a4"
) -> Path:
    """Write the report as HTML or PDF, by the ending of `output`.

    `files` is a folder for each figure as SVG and PNG, and each table, whole, as CSV.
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
    mark = "-simulated" if document.simulated else ""
    files: dict[str, str | bytes] = {}
    for part in document.parts():
        if isinstance(part, Plot):
            files |= {f"{part.name}{mark}.{form}": part.render(form, 300) for form in ("svg", "png")}
        elif isinstance(part, Table):
            files[f"{part.name}{mark}.csv"] = csv_text(part.columns, part.rows)
    write_folder(folder, files)
