"""A folder of figures and tables."""

import os
from collections.abc import Mapping
from pathlib import Path

from labdb.errors import LabError
from labdb.output import write_file


def write_folder(folder: str | os.PathLike[str], files: Mapping[str, str | bytes]) -> list[Path]:
    """The folder is made if need be; other files in it are left alone."""
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise LabError(f"Cannot make the folder {folder}: {error.strerror}. Choose another.") from None
    return [write_file(Path(folder) / name, content) for name, content in files.items()]
