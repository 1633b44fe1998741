"""QR labels for the bottles, on common sheets of adhesive labels."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import segno
from reportlab.lib.units import inch, mm
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Frame, KeepInFrame

from labdb.advice import WayOut
from labdb.errors import LabError, unknown
from labdb.experiment.experiment import Experiment
from labdb.protocol.label_codes import label_code
from labdb.report.pdf_base import BOLD, paper_size, paragraph, text_style


@dataclass(frozen=True)
class LabelSheet:
    """A sheet of labels, centred on its paper, with no gap between rows."""

    paper: str
    columns: int
    rows: int
    width: float
    height: float
    gap: float


LAYOUTS = {
    "L7160": LabelSheet("a4", 3, 7, 63.5 * mm, 38.1 * mm, 2.54 * mm),
    "L7651": LabelSheet("a4", 5, 13, 38.1 * mm, 21.2 * mm, 2.54 * mm),
    "5160": LabelSheet("letter", 3, 10, 2.625 * inch, 1 * inch, 0.125 * inch),
    "5163": LabelSheet("letter", 2, 5, 4 * inch, 2 * inch, 0.1875 * inch),
}
_BY_PAPER = {"A4": "L7160", "LETTER": "5160"}
# Office printers and cheap scanners fail on smaller squares.
_MIN_SQUARE = 0.3 * mm


def labels(experiment: Experiment, names: Sequence[str], layout: str = "a4", skip: int = 0) -> bytes:
    """One label for each culture named, leaving the first `skip` places of a part-used sheet empty."""
    sheet = LAYOUTS.get(_BY_PAPER.get(layout.upper(), layout.upper()))
    if sheet is None:
        raise unknown("label sheet", layout, ["a4", "letter", *LAYOUTS])
    places = sheet.columns * sheet.rows
    if not 0 <= skip < places:
        raise LabError(f"This sheet has {places} labels, so from 0 to {places - 1} can be skipped.")
    page, output = paper_size(sheet.paper), io.BytesIO()
    left = (page[0] - sheet.columns * (sheet.width + sheet.gap) + sheet.gap) / 2
    top = (page[1] + sheet.rows * sheet.height) / 2
    canvas = Canvas(output, pagesize=page)
    canvas.setTitle(f"Labels: {experiment.title}")
    for place, name in enumerate(names, skip):
        if place % places == 0 and place > 0:
            canvas.showPage()
        row, column = divmod(place % places, sheet.columns)
        x, y = left + column * (sheet.width + sheet.gap), top - (row + 1) * sheet.height
        _label(canvas, experiment, name, x, y, sheet)
    canvas.save()
    return output.getvalue()


def _label(canvas: Any, experiment: Experiment, name: str, x: float, y: float, sheet: LabelSheet) -> None:
    side = min(sheet.height - 1 * mm, 0.46 * sheet.width)
    _code(canvas, label_code(experiment.name, name), x + 0.5 * mm, y + (sheet.height - side) / 2, side)
    culture, size = experiment.cultures[name], min(sheet.height / 9, 10)
    place = culture.place_in_words()
    if not culture.landscape:
        place.insert(0, f"replicate {culture.replicate}")
    if culture.replaces:
        place.append(f"replaces {culture.replaces}")
    unbroken = " · ".join(phrase.replace(" ", "\N{NO-BREAK SPACE}") for phrase in place)
    lines = [
        paragraph(name, text_style(size * (2.6 if len(name) < 5 else 1.3), BOLD)),
        paragraph(experiment.title, text_style(0.85 * size, BOLD)),
        paragraph(f"{culture.treatment}\n{unbroken}", text_style(0.8 * size)),
    ]
    width, height = sheet.width - side - 2.5 * mm, min(side, sheet.height - 4 * mm)
    frame = Frame(x + side + 0.5 * mm, y + (sheet.height - height) / 2, width, height, 0, 0, 0, 0)
    frame.addFromList([KeepInFrame(width, height, lines, mode="shrink", fakeWidth=False)], canvas)


def _code(canvas: Any, text: str, x: float, y: float, side: float) -> None:
    matrix = segno.make_qr(text, error="l").matrix
    # The standard's quiet zone is four squares; labels have white round them, so three are kept within.
    square = side / (len(matrix) + 6)
    if square < _MIN_SQUARE:
        raise LabError(
            "These names make a code too fine to scan on this label.",
            WayOut("Use a larger one", layout="5163"),
        )
    path = canvas.beginPath()
    for row, line in enumerate(matrix):
        for column, dark in enumerate(line):
            if dark:
                path.rect(x + (column + 3) * square, y + side - (row + 4) * square, square, square)
    canvas.setFillColor("black")
    canvas.drawPath(path, stroke=0, fill=1)
