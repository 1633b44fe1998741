"""Photos as phones take them."""

import io

import segno
from PIL import Image, ImageFilter

SECRET = "Lab Street 5"


def saved(image, form="JPEG", **options):
    output = io.BytesIO()
    image.save(output, form, **options)
    return output.getvalue()


def from_a_phone(size=(300, 200)):
    """Held upright, so stored on its side, and with its location."""
    exif = Image.Exif()
    exif[0x0112], exif[0x010E] = 6, SECRET
    exif.get_ifd(0x8825).update({1: "N", 2: (48.0, 51.0, 30.0)})
    return saved(Image.new("RGB", size, "tan"), exif=exif, comment=SECRET, xmp=SECRET.encode())


def photographed(*codes):
    """Labels on a bench: askew, blurred and dim."""
    scene = Image.new("L", (400 * len(codes) + 400, 700), 150)
    for place, code in enumerate(codes):
        png = io.BytesIO()
        segno.make(code, micro=False).save(png, kind="png", scale=7, dark="#333", light="#bbb")
        scene.paste(Image.open(png).convert("L"), (200 + 400 * place, 200))
    return saved(
        scene.rotate(12, Image.BICUBIC, fillcolor=150).filter(ImageFilter.GaussianBlur(1.5)), quality=60
    )
