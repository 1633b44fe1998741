"""Any file that labdb imports, as sheets of text cells. Its kind is told by its content, not its name."""

import io
import json
import subprocess
import sys
import zipfile
import zlib
from dataclasses import dataclass, field
from pathlib import Path

from labdb.errors import LabError
from labdb.importer.limits import MAX_BYTES, MAX_CELLS, MAX_UNPACKED_BYTES, check_bytes, check_shape
from labdb.importer.text import decode, split_text

# Where an export keeps its design: a hidden sheet of the workbook, and a file of the data package.
DESIGN_SHEET, DESIGN_FILE = "labdb design", "design.json"
CENSUS_SHEET, CENSUS_FILE = "Censuses", "censuses.csv"
_OLE = b"\xd0\xcf\x11\xe0"
_MAX_SECONDS = 300


@dataclass(frozen=True)
class Sheet:
    """A text file has one sheet, with a `separator` and no `name`. `rows[0]` is the row numbered 1."""

    rows: list[list[str]]
    name: str | None = None
    hidden: bool = False
    separator: str | None = None


@dataclass(frozen=True)
class Source:
    name: str
    sheets: list[Sheet]
    design: str | None = None
    remarks: list[str] = field(default_factory=list)


def read_bytes(path: Path) -> bytes:
    try:
        check_bytes(path.name, size := path.stat().st_size)
        with path.open("rb") as file:
            # A pipe has no size, and may have no end.
            return file.read() if size else file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise LabError(f"Cannot read {path}: {getattr(error, 'strerror', error)}. Check the path.") from None


def open_source(data: bytes, name: str, encoding: str | None = None) -> Source:
    check_bytes(name, len(data))
    if not data.strip():
        raise LabError(f"{name} is empty. Save it again, with its table.")
    if data.startswith(b"PK\x03\x04"):
        return _package(data, name) or _workbook(data, name)
    return _workbook(data, name) if data.startswith(_OLE) else _text(data, name, encoding)


def _text(data: bytes, name: str, encoding: str | None, design: str | None = None) -> Source:
    text, remark = decode(data, name, encoding)
    rows, separator = split_text(text, name)
    return Source(name, [Sheet(rows, separator=separator)], design, [remark] if remark else [])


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
                archive.open(each).read(archive.getinfo(each).file_size + 1)
                for each in (DESIGN_FILE, CENSUS_FILE)
            )
            return _text(table, name, None, design.decode())
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        raise _damaged(name) from None


def _workbook(data: bytes, name: str) -> Source:
    command = [sys.executable, "-P", str(Path(__file__).with_name("unpack.py")), str(MAX_CELLS)]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=_MAX_SECONDS, check=True)
    except subprocess.SubprocessError:
        raise _damaged(name) from None
    answer = json.loads(done.stdout)
    if "locked" in answer:
        raise LabError(f"{name} is locked with a password. Save a copy without one.")
    if "shape" in answer:
        check_shape(name, *answer["shape"])
    sheets = [Sheet(**each) for each in answer["sheets"]]
    for sheet in sheets:
        check_shape(name, len(sheet.rows), len(sheet.rows[0]) if sheet.rows else 0)
    design = [cell for sheet in sheets if sheet.name == DESIGN_SHEET for row in sheet.rows for cell in row]
    if design and (own := [sheet for sheet in sheets if sheet.name == CENSUS_SHEET]):
        return Source(name, own, "".join(design))
    return Source(name, sheets)


def _damaged(name: str) -> LabError:
    return LabError(
        f"{name} cannot be read as a workbook: it is damaged, too large, or another kind of file. "
        "Save the table again as xlsx or CSV."
    )
