"""Writing the files that labdb gives out: whole, or not at all."""

import os
from pathlib import Path

from labdb.errors import LabError


def write_file(path: str | os.PathLike[str], content: str | bytes) -> Path:
    """Text is UTF-8 with its line ends as given. A database is never written over."""
    target = Path(path)
    scratch = target.parent / f".{target.name}.{os.urandom(4).hex()}.part"
    try:
        if target.is_file():
            with target.open("rb") as old:
                if old.read(16) == b"SQLite format 3\0":
                    raise LabError(f"{target} is a database. Choose another name for the output.")
        elif target.exists():
            raise LabError(f"{target} is not an ordinary file. Give a file name for the output.")
        try:
            scratch.write_bytes(content.encode() if isinstance(content, str) else content)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        advice = "Check that the folder exists, and that no other program has the file open."
        raise LabError(f"Cannot write {target}: {error.strerror}. {advice}") from None
    return target
