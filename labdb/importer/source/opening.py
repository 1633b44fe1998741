"""Opening any file that labdb imports. Its kind is told by its content, not its name."""

import io
import json
import os
import subprocess
import sys
import zipfile
import zlib
from pathlib import Path

from labdb.errors import LabError
from labdb.importer.cells.splitting import split_text
from labdb.importer.limits import MAX_BYTES, MAX_CELLS, MAX_UNPACKED_BYTES, check_bytes, check_shape
from labdb.importer.source.decoding import decode
from labdb.importer.source.sheets import CENSUS_FILE, CENSUS_SHEET, DESIGN_FILE, DESIGN_SHEET, Sheet, Source

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MAX_SECONDS = 300


def read_bytes(path: Path) -> bytes:
    """A file's content, if it is within the limit."""
    try:
        check_bytes(path.name, size := path.stat().st_size)
        with path.open("rb") as file:
            # A pipe has no size, and may have no end.
            return file.read() if size else file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise LabError(f"Cannot read {path}: {getattr(error, 'strerror', error)}. Check the path.") from None


def open_source(data: bytes, name: str, encoding: str | None = None, usual: str | None = None) -> Source:
    """The sheets of a file. `usual` is the code page to take for text that is not Unicode."""
    check_bytes(name, len(data))
    if not data.strip():
        raise LabError(f"{name} is empty. Save it again, with its table.")
    if data.startswith(_ZIP):
        return _package(data, name) or _workbook(data, name)
    if data.startswith(_OLE):
        return _workbook(data, name)
    return _text(data, name, encoding, usual)


def _text(
    data: bytes, name: str, encoding: str | None, usual: str | None, design: str | None = None
) -> Source:
    text, encoding, remarks = decode(data, name, encoding, usual)
    rows, separator, repairs = split_text(text, name)
    return Source(name, [Sheet(rows, separator=separator)], design, remarks + repairs, encoding)


def _package(data: bytes, name: str) -> Source | None:
    """labdb's own data package, if that is what the archive holds."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise LabError(
                    f"{name} unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB. "
                    "Split it, or save the table as CSV."
                )
            if not {DESIGN_FILE, CENSUS_FILE} <= set(archive.namelist()):
                return None
            # Asking for the stated size keeps an archive that lies about it from filling the memory.
            design, table = (
                archive.open(member).read(archive.getinfo(member).file_size + 1)
                for member in (DESIGN_FILE, CENSUS_FILE)
            )
            return _text(table, name, None, None, design.decode())
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        raise _damaged(name) from None


def _workbook(data: bytes, name: str) -> Source:
    command = [sys.executable, "-P", "-m", "labdb.importer.source.unpack", str(MAX_CELLS)]
    # The other process must find this very copy of labdb, installed or not.
    paths = filter(None, [str(Path(__file__).parents[3]), os.environ.get("PYTHONPATH")])
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(paths)}
    try:
        done = subprocess.run(
            command, input=data, env=environment, capture_output=True, timeout=_MAX_SECONDS, check=True
        )
    except subprocess.SubprocessError:
        raise _damaged(name) from None
    answer = json.loads(done.stdout)
    if "locked" in answer:
        raise LabError(f"{name} is locked with a password. Save a copy without one.")
    if "shape" in answer:
        check_shape(name, *answer["shape"])
    sheets = [Sheet(**fields) for fields in answer["sheets"]]
    for sheet in sheets:
        check_shape(name, len(sheet.rows), len(sheet.rows[0]) if sheet.rows else 0)
    by_name = {sheet.name: sheet for sheet in sheets}
    if DESIGN_SHEET in by_name and CENSUS_SHEET in by_name:
        design = "".join(cell for row in by_name[DESIGN_SHEET].rows for cell in row)
        return Source(name, [by_name[CENSUS_SHEET]], design)
    return Source(name, sheets)


def _damaged(name: str) -> LabError:
    return LabError(
        f"{name} cannot be read as a workbook: it is damaged, too large, or another kind of file. "
        "Save the table again as xlsx or CSV."
    )
