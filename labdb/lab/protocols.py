"""Protocols apart from any experiment: listing, checking, describing and copying them."""

from pathlib import Path

from labdb.errors import Conflict, LabError
from labdb.models.catalogue import model_names
from labdb.output import write_file
from labdb.protocol.load import parse_protocol, read_protocol_text, shipped_protocols
from labdb.protocol.resolved import Protocol


def protocol_from(source: str | Path | None, text: str | None = None) -> tuple[str, Protocol]:
    """A protocol's text and meaning, from its text if that is given, and else from its name or file."""
    if text is None:
        if source is None:
            raise LabError("Name a protocol, or give its file. labdb protocol list shows the shipped ones.")
        text = read_protocol_text(source)
    return text, parse_protocol(text, str(source or "The protocol"), new=True)


def list_protocols() -> list[Protocol]:
    """The published experiments that come with labdb."""
    return [read_protocol(name) for name in shipped_protocols()]


def read_protocol(source: str | Path) -> Protocol:
    """A shipped protocol or a file, checked. An error gives its line and the nearest known name."""
    return protocol_from(source)[1]


def protocol_warnings(protocol: Protocol) -> list[str]:
    """What is allowed, but may not be meant."""
    treatments, warnings = protocol.crossed.values(), list[str]()
    if protocol.shipped_model:
        warnings += filter(None, [protocol.bound(protocol.shipped_model).interval_warning()])
    elif protocol.model and protocol.model not in model_names():
        warnings.append(
            f"The model {protocol.model} is not labdb's. Forecasts and fits will need --model-file."
        )
    if any(each.start is None for each in treatments):
        warnings.append("There is no start, so week 0 must be counted and entered like any other census.")
    if any(each.parameters is None for each in treatments):
        warnings.append("There are no parameters, so counts are checked against a forecast only after a fit.")
    return warnings


def copy_protocol(source: str | Path, target: str | Path) -> Path:
    """Write a protocol, comments and all, to a new file to edit."""
    if Path(target).exists():
        raise Conflict(f"{target} is there already. Choose another name.")
    return write_file(target, read_protocol_text(source))
