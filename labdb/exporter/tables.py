"""The tables beside the censuses: cultures, protocol, flags and trail; and the design as JSON."""

import dataclasses
import json
from collections.abc import Iterable, Sequence

from labdb.analysis.flags.flag import Flag
from labdb.experiment.culture import Culture
from labdb.experiment.experiment import Experiment
from labdb.experiment.trail import AuditEntry
from labdb.exporter.tidy import (
    CULTURE,
    PLACES,
    SIMULATED,
    TREATMENT,
    WHEN,
    Column,
    Tidy,
    design_columns,
    in_use,
)
from labdb.serialise import JsonObject
from labdb.words import week_of

# Each is an attribute of `Culture`.
_OF_EVERY_CULTURE = [
    Column("withheld", "boolean", "Whether it is left out of fits, to test them."),
    Column("ring", "string", "The ring of vials that it belongs to."),
    Column("day_offset", "integer", "The days by which it is counted after the schedule."),
    Column("status", "string", "active, lost, contaminated or ended."),
    Column("until_day", "integer", "The day from which a stopped culture has no censuses."),
]
_OF_SOME_CULTURES = [
    *PLACES,
    Column("first_day", "integer", "The day on which it was set up."),
    Column("replaces", "string", "The lost culture that it stands in for."),
    Column("suspect_from", "integer", "The day from which something may be wrong with it."),
]


def culture_table(experiment: Experiment) -> Tidy:
    """One row a culture."""
    design, values = design_columns(experiment)
    optional = in_use(experiment, _OF_SOME_CULTURES)
    rows: list[Sequence[object]] = [
        [
            *values[culture.id],
            *(getattr(culture, field.name) for field in _OF_EVERY_CULTURE),
            experiment.simulated,
            *(getattr(culture, field.name) for field in optional),
        ]
        for culture in experiment.cultures.values()
    ]
    fields = [*design, *_OF_EVERY_CULTURE, SIMULATED, *optional]
    return Tidy("cultures", "One row a culture: the design.", fields, rows, len(optional))


def protocol_table(experiment: Experiment) -> Tidy:
    """One row for each line of each version."""
    fields = [
        Column("version", "integer", "The version of the protocol."),
        Column("from_day", "integer", "The day from which it is in force."),
        Column("line", "integer", "The number of the line."),
        Column("text", "string", "The line, in TOML."),
    ]
    rows: list[Sequence[object]] = [
        [version.number, version.from_day, number, text]
        for version in experiment.versions
        for number, text in enumerate(version.text.splitlines(), 1)
    ]
    return Tidy("protocol", "Every version of the protocol, one row a line.", fields, rows)


def flag_table(experiment: Experiment, flags: Iterable[Flag]) -> Tidy:
    """One row a flag, with any decision on it."""
    fields = [
        CULTURE,
        TREATMENT,
        *WHEN,
        Column("kind", "string", "Which check raised it."),
        Column("level", "string", "check or alert."),
        Column("status", "string", "open, accepted or resolved."),
        Column("message", "string", "What was found."),
        Column("decided_by", "string", "Who accepted or resolved it."),
        Column("decided_at", "datetime", "When, in UTC."),
        Column("reason", "string", "Why."),
    ]
    rows: list[Sequence[object]] = [
        [*(getattr(flag, field.name) for field in fields), experiment.simulated] for flag in flags
    ]
    return Tidy("flags", "What the checks found, and what people decided.", [*fields, SIMULATED], rows)


def trail_table(experiment: Experiment, trail: Iterable[AuditEntry]) -> Tidy:
    """One row for each thing that was done."""
    fields = [
        Column("at", "datetime", "When it was recorded, in UTC."),
        Column("user", "string", "Who recorded it."),
        CULTURE,
        *WHEN,
        Column("revision", "integer", "The revision of the census that it made."),
        Column("action", "string", "What was done."),
        Column("detail", "string", "The values, old and new."),
        Column("reason", "string", "Why."),
        SIMULATED,
    ]
    rows: list[Sequence[object]] = [
        [
            *(
                entry.at,
                entry.user,
                entry.culture,
                None if entry.day is None else week_of(entry.day),
                entry.day,
            ),
            *(entry.revision, entry.action, entry.detail, entry.reason, experiment.simulated),
        ]
        for entry in trail
    ]
    return Tidy("trail", "Every entry and change, oldest first.", fields, rows)


def design_json(experiment: Experiment) -> str:
    """What an import needs to set the experiment up again. A culture leaves out its defaults."""
    defaults = {field.name: field.default for field in dataclasses.fields(Culture)}
    design: JsonObject = {
        "format": 1,
        "seed": experiment.seed,
        "start": experiment.start and experiment.start.isoformat(),
        "simulated": experiment.simulated,
        "versions": [
            {"from_day": version.from_day, "reason": version.reason, "text": version.text}
            for version in experiment.versions
        ],
        "cultures": [
            {key: value for key, value in dataclasses.asdict(culture).items() if value != defaults[key]}
            for culture in experiment.cultures.values()
        ],
    }
    if experiment.shifts:
        design["shifts"] = [shift.to_json() for shift in experiment.shifts]
    return json.dumps(design, separators=(",", ":"))
