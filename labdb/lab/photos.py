"""Photos of trays and bottles, kept in the database; and opening a bottle from a photo of its label."""

import os
from pathlib import Path
from typing import Unpack

from labdb.errors import LabError, NotFound
from labdb.experiment.schedule import When, any_given, day_of
from labdb.lab.inputs import clean_text, culture_named
from labdb.lab.session import Lab, reading, writing
from labdb.protocol.label_codes import read_code
from labdb.store import photos, trail
from labdb.store.photos import Photo as Photo
from labdb.store.transaction import ExperimentTransaction
from labdb.words import some_of

_MAX_ID = 2**31 - 1


def add_photo(
    lab: Lab,
    experiment: str,
    image: bytes | str | os.PathLike[str],
    *,
    culture: str | None = None,
    note: str = "",
    **moment: Unpack[When],
) -> Photo:
    """Attach a photo to a census, or with a note to a culture or to the whole experiment.

    `image` is a JPEG, PNG or WebP file, or its bytes, of at most 25 MB and 64 million pixels. It is kept
    as a JPEG of at most 2400 pixels a side, without its location or other metadata. `week`, `day` or
    `census` names the census of `culture`. The same photo sent again for the same place is kept once.

    Example: `labdb.add_photo(lab, "chaos", "tray.jpg", culture="7", week=2, note="mould")`
    """
    from labdb.lab.pictures import MAX_BYTES, clean_picture

    note = clean_text(note, "note")
    if culture is None and any_given(moment):
        raise LabError("A census belongs to a culture. Say which culture the photo is of.")
    picture = clean_picture(image if isinstance(image, bytes) else _read(Path(image), MAX_BYTES + 1))
    with writing(lab, experiment) as transaction:
        name, day = _place(transaction, culture, moment)
        for earlier in photos.listed(transaction, digest=picture.digest):
            if (earlier.culture, earlier.day, earlier.note) == (name, day, note):
                return earlier
        photos.add(transaction, picture, name, day, note)
        photo = photos.listed(transaction, digest=picture.digest)[-1]
        trail.note(transaction, "photographed", f"photo {photo.id}", note, culture=name, day=day)
    return photo


def list_photos(lab: Lab, experiment: str, culture: str | None = None, **moment: Unpack[When]) -> list[Photo]:
    """The photos of an experiment, of a `culture`, or of one census by `week`, `day` or `census`.

    Example: `[photo.note for photo in labdb.list_photos(lab, "chaos", "7")]`
    """
    with reading(lab, experiment) as transaction:
        return photos.listed(transaction, *_place(transaction, culture, moment))


def photo_jpeg(lab: Lab, id: int, *, small: bool = False) -> bytes:
    """The picture of the photo with this `id`, or with `small` its thumbnail, as a JPEG file's bytes.

    Example: `Path("tray.jpg").write_bytes(labdb.photo_jpeg(lab, photo.id))`
    """
    with lab.database.read() as connection:
        content = photos.jpeg(connection, id, small=small) if 0 < id <= _MAX_ID else None
    if content is None:
        raise NotFound(f"There is no photo {id}.")
    return content


def read_label(image: bytes) -> tuple[str, str]:
    """The experiment and the culture on the one label in a photo. The photo is not kept."""
    from labdb.lab.pictures import codes_in

    labels = [label for code in codes_in(image) if (label := read_code(code))]
    if not labels:
        raise LabError(
            "No label could be read in that photo. Take it again, closer and in good light, with the whole "
            "square code in view; or type the culture's name.",
            cause="no-label",
        )
    if len(labels) > 1:
        raise LabError(
            f"That photo shows the labels of {some_of(sorted(culture for _, culture in labels))}. "
            "Take it again with only one in view.",
            cause="several-labels",
        )
    return labels[0]


def _place(
    transaction: ExperimentTransaction, culture: str | None, moment: When
) -> tuple[str | None, int | None]:
    design = transaction.experiment
    name = None if culture is None else culture_named(design, culture)
    day = day_of(design.protocol, moment, past_the_end=True) if any_given(moment) else None
    return name, day


def _read(path: Path, most: int) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(most)
    except OSError as error:
        raise LabError(f"Cannot read the photo {path}: {error.strerror}.") from None
