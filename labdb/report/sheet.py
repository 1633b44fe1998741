"""The paper sheet for a census day. It shows no forecast or earlier count, which would bias the counter."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from reportlab.lib.units import mm
from reportlab.platypus import PageBreak, Spacer, Table

from labdb.experiment.experiment import Experiment
from labdb.experiment.layout import counting_order, ring_of
from labdb.experiment.lifecycle import Known, previous_of
from labdb.protocol.engine import plan
from labdb.protocol.tray import either_side
from labdb.report.pdf_base import BOLD, build_pdf, paper_size, paragraph, text_style
from labdb.report.style import INK, MUTED
from labdb.words import listing, number, sentence, when

_MARGIN = 12 * mm


def what_to_do(experiment: Experiment, culture: str, day: int, known: Known) -> list[str]:
    """All that can be worked out for a culture before it is counted."""
    protocol, treatment = experiment.version_on(day).protocol, experiment.treatment(culture, day)
    census = day // protocol.interval_days
    lines = plan(protocol, treatment, census, previous_of(experiment, culture, day, known)) or ["Return all."]
    if len(vials := ring_of(experiment, culture, day)) > 1:
        ring, beside = experiment.cultures[culture].ring, listing(either_side(vials, culture))
        lines.append(f"Count all of ring {ring} first. Neighbours: {beside}.")
    if treatment.medium_varies and (grams := treatment.medium_after(census, experiment.seed)):
        lines.append(f"Medium: {number(grams)} g.")
    return lines


def sheet(experiment: Experiment, day: int, known: Known, paper: str = "a4") -> bytes:
    """A row for each running culture, in counting order; each counting day starts a new page."""
    short, long = paper_size(paper)
    names = [name for name in counting_order(experiment, day) if experiment.cultures[name].runs_on(day)]
    names.sort(key=lambda name: experiment.cultures[name].day_offset)
    title, parts = f"{experiment.title} · {when(day)}", list[Any]()
    for date, group in groupby(names, key=lambda name: experiment.due_date(name, day)):
        blank = "_" * 28
        due = f"Due {date:%A %Y-%m-%d}.   " if date else ""
        parts += [
            paragraph(title, text_style(14, BOLD)),
            Spacer(0, 3 * mm),
            paragraph(f"{due}Counted on {blank} by {blank} Typed in by {blank}", text_style(9)),
            Spacer(0, 3 * mm),
            _table(experiment, day, known, list(group), long - 2 * _MARGIN),
            PageBreak(),
        ]
    footer = f"{title} · protocol version {experiment.version_on(day).number} · round halves up"
    return build_pdf(parts[:-1], (long, short), _MARGIN, footer)


def _table(experiment: Experiment, day: int, known: Known, names: Sequence[str], width: float) -> Any:
    protocol = experiment.version_on(day).protocol
    head, large, small, grey = (
        text_style(8, BOLD),
        text_style(12, BOLD),
        text_style(8.5),
        text_style(7, colour=MUTED),
    )
    counts = [sentence(protocol.label[stage]) for stage in protocol.asked]
    rows: list[list[Any]] = [
        [
            paragraph(each, head)
            for each in ("Culture", *counts, "What to do", "Taken out (-) or added (+)", "Notes")
        ]
    ]
    for name in names:
        bottle = [
            paragraph(name, large if len(name) < 12 else head),
            paragraph(experiment.cultures[name].treatment, grey),
        ]
        work = paragraph("\n".join(what_to_do(experiment, name, day, known)), small)
        rows.append([bottle, *[""] * len(counts), work, Spacer(0, 8.5 * mm), ""])
    box = min(21 * mm, 0.42 * width / len(counts))
    fixed = [36 * mm, *[box] * len(counts), 0, 27 * mm, 24 * mm]
    style = [
        ("GRID", (0, 0), (-1, -1), 0.4, MUTED),
        ("LINEBELOW", (0, 0), (-1, 0), 1, INK),
        ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
        ("BACKGROUND", (0, 0), (-1, 0), "#eef1f2"),
    ]
    return Table(rows, [each or width - sum(fixed) for each in fixed], repeatRows=1, style=style)
