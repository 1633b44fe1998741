"""A lab's own models: files that a person has named, and installed entry points.

A name from a protocol, a stored fit or a request only chooses among these. It is never read as a
path or a module. A file is run when a model is first needed, so a faulty one cannot stop a census.
"""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from threading import RLock
from types import ModuleType

from labdb.advice import Message, WayOut
from labdb.errors import LabError
from labdb.models.base import Model
from labdb.models.shipped import SHIPPED
from labdb.models.vetting import explained, vetted

GROUP = "labdb.models"


@dataclass(frozen=True)
class Offer:
    """What a file or an entry point gave: a model, or else the `fault` that says why not."""

    origin: str
    model: Model | None = None
    fault: str = ""


# Each file with its time of change when it was run, so that an edited one is run again.
_files: dict[Path, tuple[int, Offer] | None] = {}
_installed: dict[str, Offer] = {}
_LOADING = RLock()


def offer_model_file(path: str | os.PathLike[str]) -> None:
    """Let the `MODEL` of the Python file at `path` be used by its name.

    The file is run, with your rights, when a model is first needed, and again once it has changed.

    Example: `labdb.offer_model_file("moth.py")`, and then `labdb.fit(lab, "moths", model="moth")`
    """
    with _LOADING:
        _files.setdefault(_located(path), None)


def offered_files() -> list[Path]:
    """The files that have been offered, for another process to offer too."""
    with _LOADING:
        return list(_files)


def forget_model_files() -> None:
    """Withdraw every file that has been offered."""
    with _LOADING:
        _files.clear()


def name_in_file(path: str | os.PathLike[str]) -> str:
    """Offer a file, run it now, and give its model's name. Only for a path that a person has typed."""
    offer_model_file(path)
    offer = _from_file(_located(path))
    if offer.model is None:
        raise LabError(offer.fault)
    return offer.model.name


def offered() -> list[Offer]:
    """What each offered file gives. This runs those that have not been run."""
    with _LOADING:
        return [_from_file(path) for path in _files]


def installed(name: str | None = None) -> Iterator[Offer]:
    """The entry points, or the one of that name; no other is loaded."""
    from importlib.metadata import entry_points

    for entry in entry_points(group=GROUP):
        if name in (None, entry.name):
            with _LOADING:
                origin = f"the entry point {entry.name} = {entry.value}"
                if origin not in _installed:
                    _installed[origin] = _tried(origin, entry.load, entry.name)
            yield _installed[origin]


def installed_names() -> list[str]:
    """The names of the entry points, without loading any."""
    from importlib.metadata import entry_points

    return [entry.name for entry in entry_points(group=GROUP)]


def _located(path: str | os.PathLike[str]) -> Path:
    return Path(os.path.realpath(os.path.expanduser(path)))  # noqa: PTH111 (Path's own may raise)


def _from_file(path: Path) -> Offer:
    try:
        changed, source = path.stat().st_mtime_ns, path.read_bytes()
    except OSError as error:
        fault = f"Cannot read the model file {path}: {error.strerror}."
        return Offer(str(path), fault=Message(fault, WayOut("Check its path", "offer_model_file", path=...)))

    def run() -> ModuleType:
        # Listed among the modules, since dataclasses and pickle look their own module up.
        module = ModuleType(f"labdb_own_model_{path.stem}")
        module.__file__ = str(path)
        sys.modules[module.__name__] = module
        exec(compile(source, path, "exec"), vars(module))
        return module

    with _LOADING:
        known = _files.get(path)
        if known is None or known[0] != changed:
            known = _files[path] = (changed, _tried(str(path), run))
        return known[1]


def _tried(origin: str, load: Callable[[], object], name: str | None = None) -> Offer:
    try:
        # A stray print must not spoil --json.
        with redirect_stdout(sys.stderr):
            found = load()
            model = getattr(found, "MODEL", found)
            if not isinstance(model, Model):
                raise LabError("it must set MODEL = labdb.Model(name, stages, parameters, step).")
            if model.name in SHIPPED:
                raise LabError(f"labdb has a model named {model.name} already. Give yours another name.")
            if name not in (None, model.name):
                raise LabError(f"its model is named {model.name}. Give the entry point that name too.")
            return Offer(origin, vetted(model))
    except LabError as error:
        fault: str = error.message
    except (Exception, SystemExit) as error:
        fault = f"{explained(error, origin)}. Mend it and try again."
    return Offer(origin, fault=Message(f"The model in {origin} cannot be used:", fault))
