"""A protocol being designed: the changes that the page sent, and all that the page then shows."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from hashlib import blake2b

from tomlkit.exceptions import TOMLKitError

from labdb.errors import LabError
from labdb.lab.protocols import protocol_from, protocol_warnings
from labdb.lab.session import Lab
from labdb.protocol import describe
from labdb.protocol.fields import Place
from labdb.protocol.load import InvalidProtocol
from labdb.protocol.resolved import Protocol
from labdb.web.design.editing import Document
from labdb.web.design.form import Group, Input, Listing, address_of, build_form, note_problems
from labdb.web.design.shapes import from_typed
from labdb.web.design.worked import Worked, worked_instruction
from labdb.words import amount, some_of

BLANK = """name = "my-experiment"
stages = ["A"]
interval_days = 14
weeks = 20
replicates = 3
start = { A = 50 }
"""
# Beyond these a form would be too long to use, and only the text is offered.
_MAX_CHARACTERS, _MAX_FIELDS, _MAX_TOLD = 60_000, 5_000, 24
Sent = Mapping[str, str]


@dataclass
class Draft:
    """`faults` are the check's messages, each with its line. `no_form` says why there is no form.

    `handling` is each group of like treatments, with its timeline. `changed` is the place just edited.
    """

    text: str
    faults: Sequence[str] = ()
    form: Group | None = None
    no_form: str = ""
    changed: Place = ()
    sentences: Sequence[str] = ()
    handling: list[tuple[str, Sequence[tuple[str, str]]]] = field(default_factory=list)
    warnings: Sequence[str] = ()
    stages: Sequence[str] = ()
    treatments: Sequence[str] = ()
    worked: Worked | None = None

    @property
    def changed_address(self) -> str:
        return address_of(self.changed)

    @property
    def digest(self) -> str:
        return digest_of(self.text)


def edited_text(sent: Sent) -> str:
    """The protocol as the page has it: its text, with any fields that were changed written into it.

    The fields show the text whose `digest` was sent. If the text has been edited since, they are out of date.
    """
    text = sent.get("text", "")
    form = _checked(text)[0].form if sent.get("digest") == digest_of(text) else None
    changes = [
        (node.place, from_typed(typed, node.shape))
        for node in (form.walk() if form else ())
        if isinstance(node, Input)
        and (typed := sent.get(node.address, node.value)).strip() != node.value.strip()
    ]
    for place, value in changes:
        text = _changed(text, "set", place, value)
    return text


def redraft(lab: Lab, sent: Sent) -> Draft:
    """Make the changes that the page sent, and check and describe the result."""
    text, changed = edited_text(sent), tuple[str | int, ...]()
    if sent.get("do"):
        if sent.get("digest") != digest_of(sent.get("text", "")):
            raise LabError("The TOML was edited since the form was shown. Check it first, then try again.")
        text, changed = _restructured(text, sent)
    draft, protocol = _checked(text)
    draft.changed = changed
    if protocol:
        _describe(draft, protocol)
        draft.worked = worked_instruction(protocol, sent)
    return draft


def _checked(text: str) -> tuple[Draft, Protocol | None]:
    draft, protocol = Draft(text), None
    problems: Sequence[tuple[Place, str]] = []
    try:
        protocol = protocol_from(None, text)[1]
    except InvalidProtocol as error:
        draft.faults, problems = error.message.split("\n"), error.problems
        if error.cause == "not-toml":
            draft.no_form = "The form comes back once the TOML can be read."
            return draft, None
    if len(text) <= _MAX_CHARACTERS:
        form = build_form(tomllib.loads(text, parse_float=Decimal))
        note_problems(form, problems)
        draft.form = form if len(list(form.walk())) <= _MAX_FIELDS else None
    if draft.form is None:
        draft.no_form = "This protocol is too long for a form. Edit its TOML."
    return draft, protocol


def _restructured(text: str, sent: Sent) -> tuple[str, Place]:
    """Add, remove or move up the item that the button names, as in 'add ["treatments"]'."""
    verb, _, address = sent["do"].partition(" ")
    form = _checked(text)[0].form
    for listing in form.walk() if form else ():
        if not isinstance(listing, Listing):
            continue
        if verb == "add" and listing.address == address:
            return _with_new_item(text, listing, sent.get(f"new {address}", "").strip())
        for position, item in enumerate(listing.items):
            if item.address == address and verb == "remove":
                return _changed(text, "remove", item.place), listing.place
            if item.address == address and verb == "up" and position and listing.shape.kind == "tables":
                return _changed(text, "move_up", item.place), (*listing.place, position - 1)
    raise LabError("That part of the protocol is no longer there.")


def _with_new_item(text: str, listing: Listing, choice: str) -> tuple[str, Place]:
    if listing.shape.kind == "named tables":
        if not choice or choice in [item.title for item in listing.items]:
            raise LabError(f"Type the name of a {listing.noun} that is not listed yet.")
        return _changed(text, "set", (*listing.place, choice), {}), (*listing.place, choice)
    if choice not in listing.shape.tables:
        raise LabError(f"Choose which {listing.noun} to add.")
    added = _changed(text, "append", listing.place, listing.new_table(choice))
    return added, (*listing.place, len(listing.items))


def _changed(text: str, method: str, place: Place, *values: object) -> str:
    """TOML can be laid out in ways that cannot be edited piecemeal, and then the text stays as it is."""
    try:
        document = Document(text)
        getattr(document, method)(place, *values)
        tomllib.loads(str(document))
    except (TOMLKitError, ValueError, LookupError, TypeError, AttributeError):
        where = ".".join(str(step + 1 if isinstance(step, int) else step) for step in place)
        raise LabError(
            f"The form cannot change {where} as this protocol is laid out. Edit its TOML."
        ) from None
    return str(document)


def _describe(draft: Draft, protocol: Protocol) -> None:
    draft.sentences = [*describe.design_in_words(protocol), describe.schedule_in_words(protocol)]
    draft.warnings = protocol_warnings(protocol)
    draft.stages, draft.treatments = protocol.stage_names, list(protocol.crossed)
    alike: dict[tuple[tuple[str, str], ...], list[str]] = {}
    for name in draft.treatments[:_MAX_TOLD]:
        alike.setdefault(tuple(describe.timeline(protocol, protocol.crossed[name])), []).append(name)
    for lines, names in alike.items():
        cultures = amount(sum(protocol.crossed[name].replicates for name in names), "cultures")
        draft.handling.append((f"{some_of(names)} ({cultures})", lines))
    if left := draft.treatments[_MAX_TOLD:]:
        draft.handling.append((f"And {amount(len(left), 'more treatments')}", ()))


def digest_of(text: str) -> str:
    """A short mark by which a text is known again."""
    return blake2b(text.encode(), digest_size=12).hexdigest()
