"""labdb: the record, the bench and the analysis for replicated population experiments.

The names in this table are the public API, and stay supported. Each is imported when it is first
used, so that `import labdb` is quick.

    lab = labdb.open_lab("lab.db")
    entry = labdb.add_census(lab, "chaos", "7", {"L": 113, "P": 40, "A": 17, "dead": 1}, week=2)
    print(entry.census.instruction.order)
"""

from importlib import import_module
from typing import Any

from labdb.version import __version__ as __version__

_PUBLIC = {
    "errors": "LabError NotFound Conflict Unavailable",
    "lab.session": "Lab init_lab open_lab",
    "lab.experiments": "create_experiment get_experiment list_experiments amend_experiment close_experiment "
    "reopen_experiment mark_culture add_note",
    "lab.census.entry": "add_census confirm_census miss_census get_census",
    "lab.census.corrections": "correct_census recount_census void_census move_census",
    "lab.census.series": "get_series get_history load_record",
    "lab.census.agenda": "get_agenda get_due calendar_ics",
    "lab.analysis.simulation": "rehearse store_rehearsal",
    "lab.protocols": "list_protocols read_protocol copy_protocol",
    "lab.census.paper": "sheet_pdf labels_pdf",
    "lab.importing.import_file": "import_file",
    "lab.importing.exporting": "export_data blank_workbook",
    "lab.census.flags": "list_flags accept_flag resolve_flag expected_counts",
    "lab.events": "add_event list_events",
    "lab.analysis.fitting": "fit get_fit latest_fit list_fits compare",
    "lab.analysis.forecasting": "forecast",
    "lab.analysis.dynamics": "get_dynamics predict_treatments scan_dynamics map_dynamics "
    "list_cycles observe_dynamics",
    "lab.analysis.stability": "stability",
    "lab.importing.examples": "load_drosophila",
    "lab.analysis.reporting": "write_report report_html report_pdf",
    "lab.maintenance.accounts": "add_user list_users change_user add_token revoke_token",
    "lab.maintenance.integrity": "check_lab",
    "lab.maintenance.database": "backup_lab restore_lab copy_lab upgrade_lab lab_info",
    "models.catalogue": "get_model",
    "models.own": "offer_model_file",
    "models.base": "Model Parameter Flow",
}
_HOME = {name: module for module, names in _PUBLIC.items() for name in names.split()}
__all__ = sorted(_HOME)


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module 'labdb' has no attribute '{name}'")
    return getattr(import_module(f"labdb.{_HOME[name]}"), name)


def __dir__() -> list[str]:
    return __all__
