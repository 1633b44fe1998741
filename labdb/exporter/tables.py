"""An experiment as tidy tables, which every export format shares."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Literal

from labdb.analysis.flags.flag import Flag
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.experiment.record import Record
from labdb.experiment.trail import AuditEntry
from labdb.importer.own_export import implied_instruction
from labdb.protocol.counts import DEAD
from labdb.words import week_of

Kind = Literal["string", "integer", "number", "boolean", "date", "datetime"]


@dataclass(frozen=True)
class Field:
    name: str
    kind: Kind
    about: str


@dataclass(frozen=True)
class Tidy:
    name: str
    about: str
    fields: list[Field]
    rows: list[Sequence[object]]

    @property
    def columns(self) -> list[str]:
        return [each.name for each in self.fields]


_CULTURE = Field("culture", "string", "The name on the bottle.")
_DESIGN = [
    _CULTURE,
    Field("treatment", "string", "The culture's treatment."),
    Field("replicate", "integer", "Its number within the treatment."),
]
_WHEN = [
    Field("week", "number", "Weeks since the start, by the schedule."),
    Field("day", "integer", "Days since the start, by the schedule."),
]
_CENSUS = [
    Field("census", "integer", "The census's number; the start is 0."),
    *_WHEN,
    Field("date", "date", "The day on which it was really counted."),
    Field("status", "string", "done; pending or waiting if not yet confirmed; or missed."),
]
_SIMULATED = Field("simulated", "boolean", "Whether a model made these data, and not animals.")
_REST = [
    Field("medium_g", "number", "Grams of medium for the interval that starts here."),
    Field("counted_by", "string", "Who counted."),
    Field("note", "string", "The counter's note."),
    _SIMULATED,
    Field("protocol_version", "integer", "The version of the protocol in force."),
    Field("instruction", "string", "What the technician was told to do."),
    Field("working", "string", "The arithmetic and other details of the instruction, as JSON."),
]
_STATES = {
    "imposed": "{} after the imposed rates: what a model predicts.",
    "returned": "{} put back in the bottle.",
    "adjust": "{} really added, or if negative taken out.",
    "prescribed": "{} that the instruction said to add, or if negative to take out.",
}


def _factors(experiment: Experiment) -> tuple[list[Field], dict[str, list[object]]]:
    """The fields that describe a culture, and each culture's values."""
    treatments = experiment.protocol.crossed
    names = list(
        dict.fromkeys(name for each in treatments.values() for name in each.factors if name != "treatment")
    )
    fields = [Field(f"factor_{name}", "string", f"The level of {name}.") for name in names]
    return [*_DESIGN, *fields], {
        each.id: [
            each.id,
            each.treatment,
            each.replicate,
            *map(treatments[each.treatment].factors.get, names),
        ]
        for each in experiment.cultures.values()
    }


def census_table(record: Record) -> Tidy:
    experiment, censuses = record.experiment, list(record.censuses())
    stages, labels = experiment.protocol.stage_names, experiment.protocol.label
    rates = list(dict.fromkeys(name for census in censuses for name in census.rates))
    before, cultures = _factors(experiment)
    after = [
        Field(f"{state}_{stage}", "integer", about.format(f"The {labels[stage]}"))
        for state, about in _STATES.items()
        for stage in stages
    ]
    after += [
        Field(f"rate_{name}", "number", f"{name}, imposed over the interval that ends here.")
        for name in rates
    ]
    taken = {"design", *(each.name for each in (*before, *_CENSUS, *after, *_REST))}
    prefixes = tuple(f"{word}_" for word in (*_STATES, "counted", "factor", "rate"))
    counted = [
        Field(
            f"counted_{stage}" if stage in taken or stage.startswith(prefixes) else stage,
            "integer",
            f"The {labels[stage]} on the tray; empty if not counted.",
        )
        for stage in (*stages, DEAD)
    ]

    def changes(adjust: dict[str, int] | None) -> list[int | None]:
        return [None if adjust is None else adjust.get(stage, 0) for stage in stages]

    def row(census: Census) -> list[object]:
        instruction = census.instruction
        return [
            *cultures[census.culture],
            *(census.number, census.week, census.day, census.date, census.status),
            *map(census.counted.get, (*stages, DEAD)),
            *map(census.imposed.get, stages),
            *map(census.returned.get, stages),
            *changes(census.adjustment),
            *changes(instruction.adjust if instruction else None),
            *map(census.rates.get, rates),
            *(census.medium_g, census.counted_by, census.note, experiment.simulated, census.protocol_version),
            *(instruction and instruction.order, _working(census)),
        ]

    about = "One row a census, as counted, as imposed and as returned."
    return Tidy("censuses", about, [*before, *_CENSUS, *counted, *after, *_REST], list(map(row, censuses)))


def _working(census: Census) -> str | None:
    if census.instruction is None:
        return None
    implied = implied_instruction(census, census.instruction.adjust) | {"order": census.instruction.order}
    rest = {key: value for key, value in census.instruction.to_json().items() if value != implied[key]}
    return json.dumps(rest, ensure_ascii=False)


def culture_table(experiment: Experiment) -> Tidy:
    fields, cultures = _factors(experiment)
    fields += [
        Field("withheld", "boolean", "Whether it is left out of fits, to test them."),
        Field("ring", "string", "The ring of vials that it belongs to."),
        Field("day_offset", "integer", "The days by which it is counted after the schedule."),
        Field("status", "string", "active, lost, contaminated or ended."),
        Field("until_day", "integer", "The day from which a stopped culture has no censuses."),
        _SIMULATED,
    ]
    rows: list[Sequence[object]] = [
        [
            *cultures[each.id],
            each.withheld,
            each.ring,
            each.day_offset,
            each.status,
            each.until_day,
            experiment.simulated,
        ]
        for each in experiment.cultures.values()
    ]
    return Tidy("cultures", "One row a culture: the design.", fields, rows)


def protocol_table(experiment: Experiment) -> Tidy:
    fields = [
        Field("version", "integer", "The version of the protocol."),
        Field("from_day", "integer", "The day from which it is in force."),
        Field("line", "integer", "The number of the line."),
        Field("text", "string", "The line, in TOML."),
    ]
    rows: list[Sequence[object]] = [
        [version.number, version.from_day, number, text]
        for version in experiment.versions
        for number, text in enumerate(version.text.splitlines(), 1)
    ]
    return Tidy("protocol", "Every version of the protocol, one row a line.", fields, rows)


def flag_table(experiment: Experiment, flags: Iterable[Flag]) -> Tidy:
    fields = [
        _CULTURE,
        _DESIGN[1],
        *_WHEN,
        Field("kind", "string", "Which check raised it."),
        Field("level", "string", "check or alert."),
        Field("status", "string", "open, accepted or resolved."),
        Field("message", "string", "What was found."),
        Field("decided_by", "string", "Who accepted or resolved it."),
        Field("decided_at", "datetime", "When, in UTC."),
        Field("reason", "string", "Why."),
    ]
    rows: list[Sequence[object]] = [
        [*(getattr(flag, each.name) for each in fields), experiment.simulated] for flag in flags
    ]
    return Tidy("flags", "What the checks found, and what people decided.", [*fields, _SIMULATED], rows)


def trail_table(experiment: Experiment, trail: Iterable[AuditEntry]) -> Tidy:
    fields = [
        Field("at", "datetime", "When it was recorded, in UTC."),
        Field("user", "string", "Who recorded it."),
        _CULTURE,
        *_WHEN,
        Field("revision", "integer", "The revision of the census that it made."),
        Field("action", "string", "What was done."),
        Field("detail", "string", "The values, old and new."),
        Field("reason", "string", "Why."),
        _SIMULATED,
    ]
    rows: list[Sequence[object]] = [
        [
            *(each.at, each.user, each.culture, None if each.day is None else week_of(each.day), each.day),
            *(each.revision, each.action, each.detail, each.reason, experiment.simulated),
        ]
        for each in trail
    ]
    return Tidy("trail", "Every entry and change, oldest first.", fields, rows)


def design_json(experiment: Experiment) -> str:
    """What an import needs to set the experiment up again. A culture leaves out its defaults."""
    usual = {"withheld": False, "ring": None, "day_offset": 0, "status": "active", "until_day": None}
    design = {
        "format": 1,
        "seed": experiment.seed,
        "start": experiment.start and experiment.start.isoformat(),
        "simulated": experiment.simulated,
        "versions": [
            {"from_day": each.from_day, "reason": each.reason, "text": each.text}
            for each in experiment.versions
        ],
        "cultures": [
            {key: value for key, value in asdict(each).items() if key not in usual or value != usual[key]}
            for each in experiment.cultures.values()
        ],
    }
    return json.dumps(design, separators=(",", ":"))


def with_design(table: Tidy, experiment: Experiment) -> Tidy:
    """A CSV has only the one table, so its first row carries the design in a last column."""
    rows: list[Sequence[object]] = [
        [*row, None if i else design_json(experiment)] for i, row in enumerate(table.rows)
    ]
    return Tidy(
        table.name, table.about, [*table.fields, Field("design", "string", "The design, as JSON.")], rows
    )
