"""Photos: attaching one, showing one, and opening a bottle from a photo of its label."""

from typing import Any

from fastapi import APIRouter, Request, Response

from labdb.errors import LabError
from labdb.lab.photos import Photo, add_photo, photo_jpeg, read_label
from labdb.lab.session import Lab
from labdb.protocol.label_codes import label_code
from labdb.web.access import Technician, Viewer
from labdb.web.forms import Fields, Form, own_page
from labdb.web.replies import go_to, page
from labdb.web.worker import QUICK, in_worker

router = APIRouter()


@router.get("/photo")
def picture(lab: Viewer, id: int, small: bool = False) -> Response:
    """Always a JPEG of labdb's own making, whatever was sent."""
    headers = {"Content-Disposition": f'inline; filename="photo-{id}.jpg"'}
    return Response(photo_jpeg(lab, id, small=small), media_type="image/jpeg", headers=headers)


@router.post("/photo")
async def attach(request: Request, lab: Technician, form: Form) -> Response:
    """With no page to go `back` to, the answer is shown inside the form, and typed counts stay."""
    photo = await attached(request, lab, form)
    if form["back"]:
        return go_to(own_page(form["back"]), "photos")
    return page(request, "photo_added", photo=photo)


async def attached(request: Request, lab: Lab, form: Fields) -> Photo:
    """Store the photo that a form holds."""
    place: dict[str, Any] = {"culture": form["culture"] or None}
    place |= {name: form.number(name) for name in ("week", "day", "census") if form[name]}
    image = await _sent_photo(form)
    return await in_worker(
        request, add_photo, lab, form["experiment"], image, note=form["note"], lane=QUICK, **place
    )


@router.post("/scan/photo")
async def scan(request: Request, lab: Viewer, form: Form) -> Response:
    """Decoded here, since browsers give a page no live camera over plain HTTP."""
    experiment, culture = await in_worker(request, _read_label, lab, await _sent_photo(form), lane=QUICK)
    return go_to("/scan", code=label_code(experiment, culture))


def _read_label(lab: Lab, image: bytes) -> tuple[str, str]:
    return read_label(image)


async def _sent_photo(form: Fields) -> bytes:
    if (file := form.file("file")) is None:
        raise LabError("No photo was sent. Take one, or choose one.")
    return await file.read()
