"""How the terminal spells a way out: as options, or as a whole command."""

import shlex
from collections.abc import Mapping

from labdb.advice import WayOut, worded

# The command that does what each public function does.
COMMAND_OF = {
    "init_lab": "init",
    "list_protocols": "protocol list",
    "read_protocol": "protocol check",
    "copy_protocol": "protocol copy",
    "rehearse": "simulate",
    "simulate": "simulate",
    "power": "power",
    "create_experiment": "experiment create",
    "get_experiment": "experiment show",
    "list_experiments": "experiment list",
    "amend_experiment": "experiment amend",
    "close_experiment": "experiment close",
    "reopen_experiment": "experiment reopen",
    "get_due": "due",
    "add_census": "census add",
    "confirm_census": "census done",
    "recount_census": "census recount",
    "correct_census": "census correct",
    "void_census": "census void",
    "move_census": "census move",
    "miss_census": "census miss",
    "get_census": "census show",
    "load_record": "census list",
    "mark_culture": "culture mark",
    "get_history": "history",
    "add_note": "note",
    "list_flags": "flags",
    "accept_flag": "flag accept",
    "resolve_flag": "flag resolve",
    "add_event": "event add",
    "import_file": "import",
    "export_data": "export",
    "fit": "fit",
    "list_fits": "fits",
    "compare": "compare",
    "seal_fit": "seal add",
    "list_seals": "seal list",
    "score_seal": "seal score",
    "forecast": "forecast",
    "get_dynamics": "dynamics show",
    "scan_dynamics": "dynamics scan",
    "map_dynamics": "dynamics map",
    "list_cycles": "dynamics cycles",
    "observe_dynamics": "dynamics observed",
    "stability": "stability",
    "get_model": "model list",
    "write_report": "report",
    "search": "search",
    "extinction": "extinction",
    "stationary": "stationary",
    "withdraw_amendment": "experiment withdraw",
    "shift_schedule": "experiment shift",
    "record_closure": "closed",
    "replace_culture": "culture replace",
    "tick_task": "task done",
    "labels_pdf": "labels",
    "sheet_pdf": "sheet",
    "undo_confirmation": "census undo",
    "repeat_census": "census repeat",
    "choose_count": "census choose",
    "get_counting_error": "census counting-error",
    "backup_lab": "backup",
    "restore_lab": "restore",
    "check_lab": "check",
    "copy_lab": "db copy",
    "lab_info": "db info",
    "upgrade_lab": "db upgrade",
    "add_user": "user add",
    "list_users": "user list",
    "add_token": "user token",
}
# Keywords whose option has another name.
_OPTION_OF = {
    "values": "set",
    "cultures": "culture",
    "stages": "stage",
    "factors": "factor",
    "measurements": "measurement",
    "treatments": "treatment",
    "variances": "variance",
}
# Keywords that a command takes by position, in the order in which they are given.
_POSITIONAL = ("experiment", "culture", "status")


def for_terminal(text: str) -> str:
    """A message with the command or the options that take each of its ways out."""
    return worded(text, spelled)


def spelled(way_out: WayOut) -> str:
    """'--noise sqrt', or 'labdb census done chaos 7 --week 2'. Users' text is quoted for the shell."""
    if way_out.action == "offer_model_file":
        return "--model-file FILE, or LABDB_MODEL_FILE"
    words = []
    if way_out.action is not None:
        if way_out.action not in COMMAND_OF:
            return ""
        words.append(f"labdb {COMMAND_OF[way_out.action]}")
    for name, value in way_out.arguments.items():
        if (name == "counts" and not isinstance(value, str)) or (way_out.action and name in _POSITIONAL):
            words += _values(value)
        else:
            words += _option(name, value)
    return " ".join(words)


def _option(name: str, value: object) -> list[str]:
    if name == "to" and isinstance(value, Mapping):
        return [word for unit, number in value.items() for word in _option(f"to_{unit}", number)]
    option = _OPTION_OF.get(name, name).replace("_", "-")
    if isinstance(value, bool):
        return [f"--{option}" if value else f"--no-{option}"]
    return [f"--{option} {word}" for word in _values(value)]


def _values(value: object) -> list[str]:
    if isinstance(value, Mapping):
        return [f"{_word(key)}={_word(item)}" for key, item in value.items()]
    if isinstance(value, list | tuple):
        return [_word(item) for item in value]
    return [] if value is None else [_word(value)]


def _word(value: object) -> str:
    return "..." if value is ... else shlex.quote(str(value))
