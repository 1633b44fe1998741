"""What is needed to make the report again."""

import platform
from collections.abc import Sequence
from hashlib import sha256
from importlib.metadata import version

from labdb.experiment.record import Record
from labdb.experiment.trail import AuditEntry
from labdb.report.document import Part, Points, Section, Verbatim
from labdb.version import __version__
from labdb.words import sentence, when

_LONGEST_PROTOCOL = 120


def provenance_section(record: Record, history: Sequence[AuditEntry]) -> Section:
    """The versions, seed, checksum and protocols behind a report."""
    experiment = record.experiment
    data = sha256()
    for census in record.censuses():
        data.update(repr((census.culture, census.day, census.counted, census.returned)).encode())
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy"))
    origins = [
        line
        for line in history
        if line.revision is None and line.action in ("created", "imported", "simulated")
    ]
    points = [
        f"Made by labdb {__version__} on Python {platform.python_version()}, with {libraries}.",
        *(
            sentence(
                f"{line.action} ({line.at.astimezone():%Y-%m-%d}, {line.user}): {line.detail.rstrip('.')}."
            )
            for line in origins[:8]
        ),
        f"The seed is {experiment.seed}. The checksum of the censuses is {data.hexdigest()[:16]}.",
        "An export holds the censuses, protocol, flags and trail. Importing that elsewhere, and "
        "repeating any fit with the settings given above, gives this report's numbers again.",
    ]
    parts: list[Part] = [Points(points)]
    # A protocol that an import made up only repeats the design.
    made_up = len(experiment.versions) == 1 and experiment.protocol.name == "imported"
    for version_used in () if made_up else experiment.versions:
        lines = [
            line
            for line in version_used.text.splitlines()
            if line.strip() and not line.lstrip().startswith("#")
        ]
        cut = ["... (the export holds the rest)"] if len(lines) > _LONGEST_PROTOCOL else []
        parts += [
            f"Protocol version {version_used.number}, from {when(version_used.from_day)}:",
            Verbatim("\n".join(lines[:_LONGEST_PROTOCOL] + cut)),
        ]
    return Section("To reproduce this", parts)
