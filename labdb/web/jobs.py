"""The slow use cases, as the worker runs them. Each imports only what it needs, to start quickly."""

from typing import Any, Literal

from labdb.importer.summary import ImportSummary
from labdb.lab.session import Lab
from labdb.web.process import Progress

File = Literal[
    "report.html",
    "report.pdf",
    "sheet.pdf",
    "labels.pdf",
    "blank.xlsx",
    "data.csv",
    "data.xlsx",
    "package.zip",
]
_FORMATS = {"data.csv": "csv", "data.xlsx": "xlsx", "package.zip": "package"}


def fit(lab: Lab, experiment: str, progress: Progress, **options: Any) -> dict[str, Any]:
    from labdb.lab.analysis import fitting

    return fitting.fit(lab, experiment, progress=progress, **options).to_json()


def import_upload(lab: Lab, experiment: str, data: bytes, **options: Any) -> ImportSummary:
    from labdb.lab.importing.import_file import import_file

    return import_file(lab, experiment, data, **options)


def make_file(lab: Lab, experiment: str, file: File, week: float | None, paper: str) -> bytes:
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
    return export_data(lab, experiment, format=_FORMATS[file])
