"""The pages' scripts and styles."""

import mimetypes
from hashlib import blake2b
from pathlib import Path

from starlette.responses import Response
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

FOLDER = Path(__file__).parent / "static"
_FILES = sorted(path for path in FOLDER.iterdir() if path.is_file())
# It is part of each file's address, so that a browser may keep the files until any of them changes.
EDITION = blake2b(b"".join(file.read_bytes() for file in _FILES), digest_size=6).hexdigest()

# Every page loads them all, since one page takes another's place without loading anything more.
STYLES = [file.name for file in _FILES if file.suffix == ".css"]
_FIRST, _LAST = "pages.js", "main.js"
SCRIPTS = [
    _FIRST,
    *(file.name for file in _FILES if file.suffix == ".js" and file.name not in (_FIRST, _LAST)),
    _LAST,
]


class Assets(StaticFiles):
    """Serves the folder, both as it is and under its edition."""

    def __init__(self) -> None:
        super().__init__(directory=FOLDER)
        # Windows may have these registered as plain text, which browsers then refuse to use.
        for ending, kind in {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}.items():
            mimetypes.add_type(kind, ending)

    async def get_response(self, path: str, scope: Scope) -> Response:
        if Path(path).parent.name != EDITION:
            return await super().get_response(path, scope)
        response = await super().get_response(Path(path).name, scope)
        response.headers["Cache-Control"] = "max-age=31536000, immutable"
        return response
