"""How a page and the API give a way out: as a link, as a button that fills in the form, or as data."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import urlencode

from labdb.advice import Message, WayOut
from labdb.serialise import JsonObject, plain

# The page that does what each public function does, and the arguments that its address needs.
# Any other arguments go into the address too, where the page may use them to fill in its form.
_PAGE_OF = {
    "/": "get_due tick_task",
    "/bench experiment": "add_census confirm_census recount_census miss_census get_census get_agenda "
    "undo_confirmation repeat_census choose_count",
    "/correct experiment culture day": "correct_census void_census move_census",
    "/culture experiment culture": "mark_culture correct_census void_census move_census get_history add_note",
    "/experiment experiment": "get_experiment load_record",
    "/experiment#flags experiment": "list_flags accept_flag resolve_flag",
    "/experiment#fit experiment": "fit list_fits seal_fit",
    "/analysis/fit experiment": "get_fit latest_fit",
    "/analysis/forecast experiment": "forecast",
    "/analysis/compare experiment": "compare",
    "/analysis/dynamics experiment": "get_dynamics predict_treatments",
    "/analysis/bifurcation experiment": "scan_dynamics",
    "/analysis/stability experiment": "stability",
    "/analysis/extinction experiment": "extinction",
    "/analysis/stationary experiment": "stationary",
    "/analysis/report experiment": "write_report",
    "/design experiment": "amend_experiment preview_amendment",
    "/steer#protocol experiment": "withdraw_amendment",
    "/steer#bottles experiment": "replace_culture",
    "/steer#schedule experiment": "shift_schedule",
    "/steer#closing experiment": "close_experiment reopen_experiment",
    "/closed": "record_closure",
    "/admin": "add_user list_users change_user add_token backup_lab lab_info",
    "/experiment#downloads experiment": "export_data",
    "/experiments": "list_experiments",
    "/experiments/new": "create_experiment list_protocols",
    "/import": "import_file",
    "/log": "add_event list_events",
}
_ONLY_IN_THE_TERMINAL = ("init_lab", "restore_lab", "check_lab", "copy_lab", "upgrade_lab")


@dataclass(frozen=True)
class Piece:
    """Some of a message. `href` makes it a link; `again` holds, as JSON, the fields to send the form with."""

    text: str
    href: str = ""
    again: str = ""


def pieces(text: str, experiment: str | None = None, call: str | None = None) -> list[Piece]:
    """A message cut at its ways out. Other text, such as a stored warning, is one piece as it was written.

    `experiment` is the one that the page is about. `call` is the function that gave the message, for a
    page that has no form to send again.
    """
    if not isinstance(text, Message):
        return [Piece(text)]
    return [
        _piece(part, experiment, call) if isinstance(part, WayOut) else Piece(part) for part in text.parts
    ]


def _piece(way_out: WayOut, experiment: str | None, call: str | None) -> Piece:
    action = way_out.action or call
    if action is None:
        fields = {name: _plain(value) for name, value in way_out.arguments.items()}
        return Piece(f"{way_out.text}.", again=json.dumps(fields) if fields else "")
    if action in _ONLY_IN_THE_TERMINAL:
        return Piece(f"{way_out.text}, in the terminal.")
    return Piece(f"{way_out.text}.", href=_address(action, {"experiment": experiment, **way_out.arguments}))


def _address(action: str, arguments: Mapping[str, object]) -> str:
    """The first page for the action whose address can be completed; empty if there is none."""
    known = {name: value for name, value in arguments.items() if isinstance(value, str | int | float)}
    if isinstance(week := known.get("week"), int | float):
        del known["week"]
        known["day"] = round(7 * week)
    for page, actions in _PAGE_OF.items():
        address, *needed = page.split()
        if action in actions.split() and all(name in known for name in needed):
            path, mark, anchor = address.partition("#")
            return f"{path}?{urlencode(known)}".rstrip("?") + mark + anchor
    return ""


def advice_json(message: Message) -> JsonObject:
    """A message's cause and ways out, where it has them. `needs` lists what the reader must supply."""
    ways_out = [
        {
            "text": way_out.text,
            "action": way_out.action,
            "arguments": {name: _plain(value) for name, value in way_out.arguments.items()},
            "needs": [name for name, value in way_out.arguments.items() if value is ...],
        }
        for way_out in message.ways_out
    ]
    return {key: value for key, value in {"cause": message.cause, "ways_out": ways_out}.items() if value}


def _plain(value: object) -> object:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if value is ... else plain(value)
