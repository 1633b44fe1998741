"""Protocols apart from any experiment: listing, checking, describing and copying them."""

from pathlib import Path

from labdb.advice import Message, WayOut
from labdb.errors import Conflict, LabError
from labdb.models.catalogue import model_names
from labdb.output import write_file
from labdb.protocol.load import parse_protocol, read_protocol_text, shipped_protocols
from labdb.protocol.resolved import Protocol

_MAX_CAUTIONS, _MAX_TRIED = 10, 500


def protocol_from(source: str | Path | None, text: str | None = None) -> tuple[str, Protocol]:
    """A protocol's text and meaning, from its text if that is given, and else from its name or file."""
    if text is None:
        if source is None:
            raise LabError(
                "Name a protocol, or give its file.", WayOut("See the shipped ones", "list_protocols")
            )
        text = read_protocol_text(source)
    return text, parse_protocol(text, str(source or "The protocol"), new=True)


def list_protocols() -> list[Protocol]:
    """The published experiments that come with labdb.

    Example: `[protocol.name for protocol in labdb.list_protocols()]`
    """
    return [read_protocol(name) for name in shipped_protocols()]


def read_protocol(source: str | Path) -> Protocol:
    """Read and check a protocol. An error gives its line and the nearest known name.

    Args:
        source: A shipped protocol's name, or a file.

    Example: `labdb.read_protocol("mine.toml").cultures`
    """
    return protocol_from(source)[1]


def protocol_warnings(protocol: Protocol) -> list[str]:
    """What is allowed, but may not be meant. Formulas are tried on zero and on large counts."""
    treatments, warnings = protocol.crossed.values(), list[str]()
    if protocol.shipped_model:
        warnings += filter(None, [protocol.bound(protocol.shipped_model).interval_warning()])
    elif protocol.model and protocol.model not in model_names():
        offer = WayOut("For forecasts and fits, offer its file", "offer_model_file", path=...)
        warnings.append(Message(f"The model {protocol.model} is not labdb's.", offer))
    if any(treatment.start is None for treatment in treatments):
        warnings.append("There is no start, so week 0 must be counted and entered like any other census.")
    if any(treatment.parameters is None for treatment in treatments):
        warnings.append("There are no parameters, so counts are checked against a forecast only after a fit.")
    cautions: dict[str, None] = {}
    rules = [rule for _, rule in protocol.placed_rules() if rule.has_cautions]
    for tried, rule in enumerate(rules):
        if len(cautions) == _MAX_CAUTIONS or tried == _MAX_TRIED:
            return [*warnings, *cautions, f"The last {len(rules) - tried} formulas and gates were not tried."]
        cautions |= dict.fromkeys(rule.cautions(protocol))
    return [*warnings, *cautions]


def copy_protocol(source: str | Path, target: str | Path) -> Path:
    """Write a protocol, comments and all, to a new file to edit.

    Args:
        source: A shipped protocol's name, or a file.
        target: The new file. One that exists is refused.

    Example: `labdb.copy_protocol("hunt-for-chaos", "mine.toml")`
    """
    if Path(target).exists():
        raise Conflict(f"{target} is there already. Choose another name.")
    return write_file(target, read_protocol_text(source))
