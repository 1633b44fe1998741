"""Reading a camera's picture: to keep a clean copy of it, or to find the labels in it."""

import hashlib
import io
import warnings

from PIL import Image, ImageOps

from labdb.errors import LabError
from labdb.store.photos import Picture

MAX_BYTES, MAX_PIXELS = 25_000_000, 64_000_000
# The longer side, in pixels, of a kept photo, of its thumbnail, and of a picture searched for labels.
KEPT_SIDE, _THUMBNAIL_SIDE, _SEARCHED_SIDE = 2400, 400, 3000
# Pillow knows dozens more, some by running other programs.
_FORMATS = ("JPEG", "PNG", "WEBP")


def clean_picture(data: bytes) -> Picture:
    """The pixels alone, upright and encoded anew, so that nothing else of the file is kept."""
    image = _pixels(data, KEPT_SIDE)
    thumbnail = image.copy()
    thumbnail.thumbnail((_THUMBNAIL_SIDE, _THUMBNAIL_SIDE))
    return Picture(_jpeg(image), _jpeg(thumbnail), *image.size, hashlib.sha256(data).hexdigest())


def codes_in(data: bytes) -> list[str]:
    """The text of each different QR code in a picture."""
    import zxingcpp

    grey = _pixels(data, _SEARCHED_SIDE).convert("L")
    only_qr = zxingcpp.BarcodeFormats(zxingcpp.BarcodeFormat.QRCode)
    # A smaller copy evens out the grain of a dim photo.
    for image in (grey, ImageOps.autocontrast(grey.reduce(3))):
        if found := zxingcpp.read_barcodes(image, formats=only_qr):
            return list(dict.fromkeys(code.text for code in found))
    return []


def _pixels(data: bytes, side: int) -> Image.Image:
    if len(data) > MAX_BYTES:
        raise LabError(f"The photo is over {MAX_BYTES // 10**6} MB. Send a smaller one.", cause="too-large")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            with Image.open(io.BytesIO(data), formats=_FORMATS) as image:
                if image.width * image.height > MAX_PIXELS:
                    raise Image.DecompressionBombError
                image.draft("RGB", (side, side))
                return _on_white(ImageOps.exif_transpose(image) or image, side)
    except Image.DecompressionBombError:
        raise LabError(
            f"The photo has over {MAX_PIXELS // 10**6} million pixels. Set the camera to a smaller size.",
            cause="too-large",
        ) from None
    except (OSError, ValueError, SyntaxError):
        raise LabError(
            "That is not a whole JPEG, PNG or WebP photo. Take it again, or save it as JPEG.",
            cause="not-a-photo",
        ) from None


def _on_white(image: Image.Image, side: int) -> Image.Image:
    """A new image, which shares none of the old one's metadata."""
    if image.mode.startswith("I"):  # 16 bits of grey, as from a microscope, which would be clipped to white
        image = image.convert("I").point(lambda level: level / 256)
    image = image.convert("RGBA" if image.has_transparency_data else "RGB")
    image.thumbnail((side, side))
    clean = Image.new("RGB", image.size, "white")
    clean.paste(image, mask=image if image.mode == "RGBA" else None)
    return clean


def _jpeg(image: Image.Image) -> bytes:
    output = io.BytesIO()
    image.save(output, "JPEG", quality=85)
    return output.getvalue()
