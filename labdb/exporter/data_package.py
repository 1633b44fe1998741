"""A Frictionless data package, as one zip file."""

import io
import json
import re
import zipfile
from collections.abc import Sequence

from labdb.experiment.experiment import Experiment
from labdb.exporter.csv_file import csv_text
from labdb.exporter.tables import design_json
from labdb.exporter.tidy import Tidy
from labdb.importer.source.sheets import DESIGN_FILE
from labdb.serialise import JsonObject
from labdb.version import __version__

_KEYS = {"censuses": ["culture", "day"], "cultures": ["culture"]}


def data_package(experiment: Experiment, tables: Sequence[Tidy]) -> bytes:
    """Each table with its schema, each version of the protocol, and the design."""
    files = {f"{table.name}.csv": csv_text(table.columns, table.rows) for table in tables}
    resources = [_resource(table) for table in tables]
    for version in experiment.versions:
        name = f"protocol-{version.number}"
        files[f"{name}.toml"] = version.text
        about = f"Version {version.number} of the protocol, in force from day {version.from_day}."
        resources.append({"name": name, "path": f"{name}.toml", "type": "file", "description": about})
    files[DESIGN_FILE] = design_json(experiment)
    about = "What an import needs to set the experiment up again."
    resources.append({"name": "design", "path": DESIGN_FILE, "type": "json", "description": about})
    descriptor = {
        "name": re.sub(r"[^a-z0-9._]+", "-", experiment.title.lower()).strip("-.") or "experiment",
        "title": experiment.title,
        "description": (
            f"{'Simulated censuses' if experiment.simulated else 'Censuses'} under the protocol "
            f"{experiment.protocol.name}, written by labdb {__version__}. An empty cell is missing, not 0. "
            "Text that a spreadsheet would take for a formula has an apostrophe before it."
        ),
        "simulated": experiment.simulated,
        "resources": resources,
    }
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("datapackage.json", json.dumps(descriptor, indent=2))
        for name, text in files.items():
            archive.writestr(name, text)
    return out.getvalue()


def _resource(table: Tidy) -> JsonObject:
    schema: JsonObject = {
        "fields": [
            {"name": field.name, "type": field.kind, "description": field.about} for field in table.fields
        ]
    }
    if table.name in _KEYS:
        schema["primaryKey"] = _KEYS[table.name]
    if table.name == "censuses":
        schema["foreignKeys"] = [
            {"fields": ["culture"], "reference": {"resource": "cultures", "fields": ["culture"]}}
        ]
    return {
        "name": table.name,
        "path": f"{table.name}.csv",
        "profile": "tabular-data-resource",
        "description": table.about,
        "format": "csv",
        "mediatype": "text/csv",
        "encoding": "utf-8",
        # Said outright, since validators guess, and an apostrophe looks to them like a quote.
        "dialect": {"delimiter": ",", "quoteChar": '"', "doubleQuote": True, "skipInitialSpace": False},
        "schema": schema,
    }
