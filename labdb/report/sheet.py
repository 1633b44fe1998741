"""The paper sheet for a census day. It shows no forecast or earlier count, which would bias the counter."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from reportlab.lib.units import mm
from reportlab.platypus import PageBreak, Spacer, Table

from labdb.experiment.agenda import EXTINCT, Agenda
from labdb.experiment.experiment import Experiment
from labdb.experiment.layout import ring_of
from labdb.experiment.lifecycle import Known, previous_of
from labdb.experiment.remarks import drawn_for_repeat
from labdb.protocol.engine import medium_to_tell, plan
from labdb.protocol.resolved import Protocol
from labdb.protocol.tray import either_side
from labdb.report.pdf_base import BOLD, build_pdf, paper_size, paragraph, text_style
from labdb.report.style import INK, MUTED
from labdb.words import in_runs, listing, number, sentence, some_of, when

_MARGIN, _ROW = 12 * mm, 8.5 * mm
_NAME, _BOX, _DONE, _NOTES = 36 * mm, 21 * mm, 27 * mm, 24 * mm
# Past this many boxes, each culture's are stacked in lines, with their names in them.
_MAX_COLUMNS, _IN_A_LINE = 8, 6
_BLANK = "_" * 28
_GRID = ("GRID", (0, 0), (-1, -1), 0.4, MUTED)


@dataclass(frozen=True)
class _Page:
    """The cultures that are due at one census on one date. A long list runs over several sheets of paper."""

    agenda: Agenda
    day: int
    date: dt.date | None
    cultures: list[str]
    known: Known
    width: float

    @property
    def protocol(self) -> Protocol:
        return self.agenda.experiment.version_on(self.day).protocol


def sheet(
    agenda: Agenda, days: Mapping[str, int], known: Known, paper: str = "a4", *, repeat: bool = False
) -> bytes:
    """A row for each culture in `days`, at its own census. Each census and each date starts a new page.

    The trays drawn for a second count follow on a page of their own, so that it is blind. With `repeat`,
    there is only that page, for every tray.
    """
    experiment, (short, long) = agenda.experiment, paper_size(paper)
    groups: dict[tuple[dt.date | None, int], list[str]] = {}
    for name, day in days.items():
        groups.setdefault((experiment.due_date(name, day), day), []).append(name)

    parts: list[Any] = []
    for date, day in sorted(groups, key=lambda group: (group[0] or agenda.date, group[1])):
        page = _Page(agenda, day, date, groups[date, day], known, long - 2 * _MARGIN)
        if not repeat:
            parts += [*_heading(page), _census_table(page), PageBreak()]
        if again := [name for name in page.cultures if repeat or drawn_for_repeat(experiment, name, day)]:
            parts += [*_repeat_heading(page), _repeat_table(page, again), PageBreak()]

    censuses = sorted(set(days.values()))
    versions = dict.fromkeys(str(experiment.version_on(day).number) for day in censuses)
    footer = f"{experiment.title} · {some_of(map(when, censuses), 4)} · protocol version {listing(versions)}"
    return build_pdf(parts[:-1], (long, short), _MARGIN, f"{footer} · round halves up")


def what_to_do(experiment: Experiment, culture: str, day: int, known: Known) -> list[str]:
    """All that can be worked out for a culture before it is counted."""
    protocol, treatment = experiment.version_on(day).protocol, experiment.treatment(culture, day)
    census, previous = protocol.census_of(day), previous_of(experiment, culture, day, known)
    lines = plan(protocol, treatment, census, previous, experiment.seed) or ["Return all."]
    if len(vials := ring_of(experiment, culture, day)) > 1:
        ring, beside = experiment.cultures[culture].ring, listing(either_side(vials, culture))
        lines.append(f"Count all of ring {ring} first. Neighbours: {beside}.")
    if grams := medium_to_tell(treatment, census, previous, experiment.seed):
        lines.append(f"Medium: {number(grams)} g.")
    return lines


def _heading(page: _Page) -> list[Any]:
    agenda = page.agenda
    overdue = [task for task in agenda.having("overdue") if task.day == page.day and task.date == page.date]
    title = f"{agenda.experiment.title} · {when(page.day)}" + (" · overdue" if overdue else "")
    due = f"Due {page.date:%A %Y-%m-%d}.   " if page.date else ""
    lines = [f"{due}Counted on {_BLANK} by {_BLANK} Typed in by {_BLANK}", *_how_to_count(page)]
    if later := max((task.overtaken_by or 0 for task in overdue), default=0):
        lines.append(
            f"{sentence(when(later))} is due already. If {when(page.day)} was missed, record that first and "
            "print the sheet again. Do not work on a bottle twice in one day."
        )
    if held := [
        task.culture for task in agenda.having("confirm", "waiting") if task.culture not in page.cultures
    ]:
        lines.append(f"Left off until their instructions are confirmed: {some_of(in_runs(held), 25)}.")
    return _headed(title, lines)


def _repeat_heading(page: _Page) -> list[Any]:
    title = f"{page.agenda.experiment.title} · {when(page.day)} · second count"
    blind = "Count each tray without seeing the first count, before anything is taken out or added."
    return _headed(title, [f"Counted on {_BLANK} by {_BLANK} Typed in by {_BLANK}", blind])


def _headed(title: str, lines: Sequence[str]) -> list[Any]:
    parts = [paragraph(title, text_style(14, BOLD)), Spacer(0, 3 * mm)]
    return [*parts, *(paragraph(line, text_style(9, spaceAfter=2)) for line in lines), Spacer(0, 2 * mm)]


def _how_to_count(page: _Page) -> list[str]:
    lines = []
    for stage in page.protocol.asked_at(page.protocol.census_of(page.day)):
        how, label = page.protocol.counting_of(stage), page.protocol.label[stage]
        many = f"Above {how.above} {label}" if how.above else sentence(label)
        if how.method == "weight":
            lines.append(
                f"{many}: weigh them all, and {how.reference} of them. "
                f"Their number is {how.reference} × the first weight ÷ the second."
            )
        elif how.method == "fraction":
            share = f"{number(how.share * 100)}%" if how.share else "a share"
            lines.append(f"{many}: mix well, count {share} of them, and write the share beside the count.")
    return lines


def _boxes(page: _Page, *, with_measurements: bool) -> list[str]:
    """The name of each thing to write down for a culture."""
    protocol, boxes = page.protocol, []
    census = protocol.census_of(page.day)
    for stage in protocol.asked_at(census):
        how = protocol.counting_of(stage)
        boxes.append(sentence(protocol.label[stage]))
        if how.method == "weight":
            boxes += [f"or: all {stage} weigh (g)", f"{how.reference} {stage} weigh (g)"]
        elif how.method == "fraction":
            boxes.append(f"Share of {stage} counted (%)")
    for measurement in protocol.measurements_at(census) if with_measurements else ():
        boxes.append(f"{sentence(measurement.label or measurement.name)} ({measurement.unit})")
    return boxes


def _census_table(page: _Page) -> Any:
    experiment, small = page.agenda.experiment, text_style(8.5)
    tasks = {task.culture: task for task in page.agenda.tasks if task.day == page.day}
    cells = {}
    for name in page.cultures:
        lines, task = what_to_do(experiment, name, page.day, page.known), tasks.get(name)
        if drawn_for_repeat(experiment, name, page.day):
            lines.insert(0, "First have a second person count this tray.")
        if task and task.extinct and not experiment.cultures[name].landscape:
            lines.insert(0, EXTINCT)
        cells[name] = [paragraph("\n".join(lines), small), Spacer(0, _ROW), ""]
    marks = {name: "Overdue" for name, task in tasks.items() if task.state == "overdue"}
    columns = {"What to do": 0.0, "Taken out (-) or added (+)": _DONE, "Notes": _NOTES}
    return _table(page, _boxes(page, with_measurements=True), columns, cells, marks)


def _repeat_table(page: _Page, cultures: Sequence[str]) -> Any:
    cells = {name: [Spacer(0, _ROW)] for name in cultures}
    return _table(page, _boxes(page, with_measurements=False), {"Notes": 0.0}, cells, {})


def _table(
    page: _Page,
    boxes: Sequence[str],
    columns: Mapping[str, float],
    cells: Mapping[str, list[Any]],
    marks: Mapping[str, str],
) -> Any:
    """For each culture its name, its `boxes` and its `cells`. The column of width 0 takes what is left."""
    stacked = len(boxes) > _MAX_COLUMNS
    box = min(_BOX, 0.47 * page.width / min(len(boxes), _MAX_COLUMNS))
    box_widths = [_IN_A_LINE * _BOX] if stacked else [box] * len(boxes)
    head = text_style(8 if box == _BOX or stacked else 6.5, BOLD)
    rows = [[paragraph(name, head) for name in ("Culture", *(["Counts"] if stacked else boxes), *columns)]]
    for name, own in cells.items():
        blanks = [_stacked(boxes)] if stacked else [""] * len(boxes)
        rows.append([_bottle(page.agenda.experiment, name, marks.get(name)), *blanks, *own])

    widths = [_NAME, *box_widths, *columns.values()]
    style: list[Any] = [
        _GRID,
        ("LINEBELOW", (0, 0), (-1, 0), 1, INK),
        ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
        ("BACKGROUND", (0, 0), (-1, 0), "#eef1f2"),
    ]
    if stacked:
        style += [(f"{side}PADDING", (1, 1), (1, -1), 0) for side in ("LEFT", "RIGHT", "TOP", "BOTTOM")]
    else:
        style += [(f"{side}PADDING", (1, 0), (len(boxes), -1), 3) for side in ("LEFT", "RIGHT")]
    return Table(rows, [width or page.width - sum(widths) for width in widths], repeatRows=1, style=style)


def _stacked(boxes: Sequence[str]) -> Any:
    cells = [paragraph(name, text_style(5.5, colour=MUTED)) for name in boxes]
    cells += [""] * (-len(cells) % _IN_A_LINE)
    lines = [cells[first : first + _IN_A_LINE] for first in range(0, len(cells), _IN_A_LINE)]
    style = [_GRID, ("VALIGN", (0, 0), (-1, -1), "TOP"), ("LEFTPADDING", (0, 0), (-1, -1), 2)]
    return Table(lines, _BOX, 1.3 * _ROW, style=style)


def _bottle(experiment: Experiment, name: str, mark: str | None) -> list[Any]:
    culture = experiment.cultures[name]
    about = [culture.treatment]
    if culture.landscape:
        about.append(f"landscape {culture.landscape}, patch {culture.patch}")
    parts = [
        paragraph(name, text_style(12 if len(name) < 12 else 8, BOLD)),
        paragraph("\n".join(about), text_style(7, colour=MUTED)),
    ]
    if marks := [word for word in (mark, "Suspect" if culture.suspect else None) if word]:
        parts.append(paragraph(" · ".join(marks), text_style(7.5, BOLD)))
    return parts
