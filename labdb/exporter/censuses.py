"""The censuses as a table: whole, for scripts and for importing again, or plain, for people."""

import json
from collections.abc import Callable, Iterator
from dataclasses import replace

from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.experiment.record import Record
from labdb.exporter.tables import design_json
from labdb.exporter.tidy import PLACES, SIMULATED, WHEN, Column, Tidy, design_columns, in_use
from labdb.importer.rows.own_export import implied_instruction
from labdb.protocol.counts import DEAD

_CENSUS = [
    Column("census", "integer", "The census's number; the start is 0."),
    *WHEN,
    Column("date", "date", "The day on which it was really counted."),
    Column("status", "string", "done; pending or waiting if not yet confirmed; or missed."),
]
_REST = [
    Column("medium_g", "number", "Grams of medium for the interval that starts here."),
    Column("counted_by", "string", "Who counted."),
    Column("note", "string", "The counter's note."),
    SIMULATED,
    Column("protocol_version", "integer", "The version of the protocol in force."),
    Column("instruction", "string", "What the technician was told to do."),
    Column("working", "string", "The arithmetic and other details of the census, as JSON."),
]
_STATES = {
    "imposed": "The {} after the imposed rates: what a model predicts.",
    "returned": "The {} put back in the bottle.",
    "adjust": "The {} really added, or if negative taken out.",
    "prescribed": "The {} that the instruction said to add, or if negative to take out.",
}
_NOT_PLAIN = ("imposed_", "adjust_", "prescribed_", "rate_")
# A column that not every experiment has, and what reads its value from a census.
Extra = tuple[Column, Callable[[Census], object]]


def census_table(record: Record) -> Tidy:
    """One row a census. The columns that only some experiments have come last, so the others never move."""
    experiment, censuses = record.experiment, list(record.censuses())
    stages = experiment.protocol.stage_names
    rates = list(dict.fromkeys(name for census in censuses for name in census.rates))
    optional = list(_optional(experiment, censuses))
    design, cultures = design_columns(experiment)
    states = _state_columns(experiment, rates)
    counted = _counted_columns(experiment, [*design, *_CENSUS, *states, *_REST])

    def changes(adjust: dict[str, int] | None) -> list[int | None]:
        return [None if adjust is None else adjust.get(stage, 0) for stage in stages]

    def row(census: Census) -> list[object]:
        return [
            *cultures[census.culture],
            *(census.number, census.week, census.day, census.date, census.status),
            *map(census.counted.get, (*stages, DEAD)),
            *map(census.imposed.get, stages),
            *map(census.returned.get, stages),
            *changes(census.adjustment),
            *changes(census.prescribed),
            *map(census.rates.get, rates),
            *(census.medium_g, census.counted_by, census.note, experiment.simulated, census.protocol_version),
            *(census.instruction and census.instruction.order, _working(census)),
            *[value_of(census) for _, value_of in optional],
        ]

    fields = [*design, *_CENSUS, *counted, *states, *_REST, *(field for field, _ in optional)]
    about = "One row a census, as counted, as imposed and as returned."
    return Tidy("censuses", about, fields, list(map(row, censuses)), len(optional))


def _state_columns(experiment: Experiment, rates: list[str]) -> list[Column]:
    protocol = experiment.protocol
    fields = [
        Column(f"{state}_{stage}", "integer", about.format(protocol.label[stage]))
        for state, about in _STATES.items()
        for stage in protocol.stage_names
    ]
    about = "{}, imposed over the interval that ends here."
    return fields + [Column(f"rate_{name}", "number", about.format(name)) for name in rates]


def _counted_columns(experiment: Experiment, others: list[Column]) -> list[Column]:
    """A stage whose name is another column's, or like one, is called counted_NAME."""
    protocol = experiment.protocol
    taken = {"design", *(field.name for field in (*others, *in_use(experiment, PLACES)))}
    prefixes = tuple(f"{word}_" for word in (*_STATES, "counted", "factor", "rate"))
    fields = []
    for stage in (*protocol.stage_names, DEAD):
        name = f"counted_{stage}" if stage in taken or stage.startswith(prefixes) else stage
        fields.append(
            Column(name, "integer", f"The {protocol.label[stage]} on the tray; empty if not counted.")
        )
    return fields


def _optional(experiment: Experiment, censuses: list[Census]) -> Iterator[Extra]:
    protocol, cultures = experiment.protocol, experiment.cultures
    for field in in_use(experiment, PLACES):
        yield _by_name(field, lambda census, name: getattr(cultures[census.culture], name))
    for name in protocol.count_names:
        if name not in (*protocol.stage_names, DEAD):
            field = Column(name, "integer", f"The {protocol.label[name]} on the tray.")
            yield _by_name(field, lambda census, name: census.counted.get(name))
    estimated = {stage for census in censuses for stage in census.estimates}
    for stage in filter(estimated.__contains__, protocol.count_names):
        yield from _estimate_columns(stage, protocol.label[stage])
    for turn in range(max((len(census.repeats) for census in censuses), default=0)):
        yield from _repeat_columns(turn, protocol.asked)
    units = {name: own.unit for census in censuses for name, own in census.measurements.items()}
    for name, unit in ({own.name: own.unit for own in protocol.measurements} | units).items():
        yield _measured_column(name, unit)


def _by_name(field: Column, value_of: Callable[[Census, str], object]) -> Extra:
    return field, lambda census: value_of(census, field.name)


def _estimate_columns(stage: str, label: str) -> Iterator[Extra]:
    def part(name: str) -> Callable[[Census], object]:
        def value_of(census: Census) -> object:
            estimate = census.estimates.get(stage)
            is_unread = name == "readings" and estimate is not None and estimate.method == "given"
            return None if estimate is None or is_unread else getattr(estimate, name)

        return value_of

    yield (
        Column(f"estimate_{stage}", "number", f"The {label}, unrounded, where they were estimated."),
        part("value"),
    )
    yield Column(f"se_{stage}", "number", "The standard error of that estimate, if it is known."), part("se")
    yield Column(f"readings_{stage}", "string", "The share or the weights that gave it."), part("readings")


def _repeat_columns(turn: int, names: tuple[str, ...]) -> Iterator[Extra]:
    def count(name: str) -> Callable[[Census], object]:
        return lambda census: census.repeats[turn].counts.get(name) if turn < len(census.repeats) else None

    def detail(name: str) -> Callable[[Census], object]:
        return lambda census: getattr(census.repeats[turn], name) if turn < len(census.repeats) else None

    prefix = f"repeat_{turn + 1}"
    for name in names:
        yield (
            Column(f"{prefix}_{name}", "integer", f"{name} in a further count, which is not in use."),
            count(name),
        )
    yield Column(f"{prefix}_counted_by", "string", "Who made that count."), detail("counted_by")
    yield Column(f"{prefix}_of", "string", "tray; or sheet, for a second typing of one count."), detail("of")


def _measured_column(name: str, unit: str) -> Extra:
    def value_of(census: Census) -> object:
        return census.measurements[name].value if name in census.measurements else None

    return Column(f"measured_{name}", "number", f"{name}{f', in {unit}' if unit else ''}."), value_of


def _working(census: Census) -> str | None:
    """All of a census that its other columns do not give exactly."""
    rest = {}
    if instruction := census.instruction:
        implied = implied_instruction(census, instruction.adjust) | {"order": instruction.order}
        rest = {key: value for key, value in instruction.to_json().items() if value != implied.get(key)}
    if details := census.details():
        rest["details"] = details
    return json.dumps(rest, ensure_ascii=False) if rest or instruction else None


def with_design(table: Tidy, experiment: Experiment) -> Tidy:
    """A CSV has only the one table, so its first row carries the design, after the usual columns."""
    at, design = len(table.fields) - table.optional, design_json(experiment)
    rows = [[*row[:at], None if number else design, *row[at:]] for number, row in enumerate(table.rows)]
    fields = [*table.fields[:at], Column("design", "string", "The design, as JSON."), *table.fields[at:]]
    return replace(table, fields=fields, rows=[*rows])


def plain_table(table: Tidy, experiment: Experiment) -> Tidy:
    """What a person reads: the design, the counts and the notes, with no working and no empty column."""
    is_manipulated = experiment.protocol.has_rules or _returns_differ(table)
    left_out = {
        "working",
        "instruction",
        "protocol_version",
        *(() if experiment.simulated else ("simulated",)),
    }
    prefixes = _NOT_PLAIN if is_manipulated else (*_NOT_PLAIN, "returned_")
    kept = []
    for place, name in enumerate(table.columns):
        is_filled = not table.rows or any(row[place] not in (None, "") for row in table.rows)
        if is_filled and name not in left_out and not name.startswith(prefixes):
            kept.append(place)
    rows = [[row[place] for place in kept] for row in table.rows]
    return Tidy(table.name, table.about, [table.fields[place] for place in kept], [*rows])


def _returns_differ(table: Tidy) -> bool:
    adjustments = [place for place, name in enumerate(table.columns) if name.startswith("adjust_")]
    return any(row[place] for row in table.rows for place in adjustments)
