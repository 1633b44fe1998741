"""A pandas DataFrame as the source of an import."""

import json
from typing import TYPE_CHECKING

from labdb.importer.cells.spelling import text_of
from labdb.importer.limits import check_shape
from labdb.importer.source.sheets import Sheet, Source

if TYPE_CHECKING:
    from pandas import DataFrame


def frame_source(frame: "DataFrame", name: str) -> tuple[Source, bytes]:
    """The frame as one sheet, and bytes to take its fingerprint from.

    An index that has a name, or that does more than number the rows, becomes the first columns.
    """
    check_shape(name, *frame.shape)
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        names = [level or "" for level in frame.index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    levels = range(frame.columns.nlevels)
    header = [list(map(text_of, frame.columns.get_level_values(level))) for level in levels]
    cells = frame.astype(object).where(frame.notna(), "")
    rows = header + [list(map(text_of, row)) for row in cells.itertuples(index=False, name=None)]
    return Source(name, [Sheet(rows)]), json.dumps(rows).encode()
