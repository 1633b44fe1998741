import io

import pytest
from PIL import Image, PngImagePlugin

from labdb.errors import LabError, NotFound
from labdb.lab.census.series import get_history
from labdb.lab.experiments import create_experiment
from labdb.lab.maintenance.database import copy_lab
from labdb.lab.maintenance.integrity import check_lab
from labdb.lab.photos import add_photo, list_photos, photo_jpeg, read_label
from labdb.lab.session import open_lab
from labdb.protocol.label_codes import label_code
from tests.builders import protocol_text
from tests.cameras import SECRET, from_a_phone, photographed, saved


@pytest.fixture
def lab(lab):
    create_experiment(lab, "e", text=protocol_text())
    return lab


def test_a_photo_is_kept_upright_without_its_location_once_and_travels_with_a_copy(lab, tmp_path):
    original = from_a_phone((3000, 1500))
    assert Image.open(io.BytesIO(original)).getexif().get_ifd(0x8825)
    photo, again = (add_photo(lab, "e", original, culture="1", week=2, note="mould") for _ in range(2))
    assert photo == again
    assert (photo.culture, photo.day, photo.width, photo.height) == ("1", 14, 1200, 2400)
    for small in (False, True):
        kept = photo_jpeg(lab, photo.id, small=small)
        assert SECRET.encode() not in kept
        assert not Image.open(io.BytesIO(kept)).getexif()
    assert (list_photos(lab, "e", "1", week=2), list_photos(lab, "e", "2")) == ([photo], [])
    assert [line.reason for line in get_history(lab, "e", "1", week=2)] == ["mould"]
    assert check_lab(lab).ok
    copy_lab(lab, tmp_path / "copy.db")
    with open_lab(tmp_path / "copy.db", "tech") as copy:
        assert photo_jpeg(copy, photo.id) == photo_jpeg(lab, photo.id)


def test_clear_pixels_become_white_and_sixteen_bits_keep_their_grey(lab):
    text = PngImagePlugin.PngInfo()
    text.add_text("Location", SECRET)
    clear = saved(Image.new("RGBA", (8, 8), (0, 0, 0, 0)), "PNG", pnginfo=text)
    deep = saved(Image.new("I;16", (8, 8), 128 * 256), "PNG")
    for image, level in ((clear, 255), (deep, 128)):
        kept = photo_jpeg(lab, add_photo(lab, "e", image).id)
        assert SECRET.encode() not in kept
        assert Image.open(io.BytesIO(kept)).getpixel((4, 4)) == (level,) * 3


def test_what_is_not_a_whole_photo_of_a_fit_size_is_refused(lab):
    refused = [
        (b"", "not-a-photo"),
        (b'<svg xmlns="http://www.w3.org/2000/svg"/>', "not-a-photo"),
        (saved(Image.new("RGB", (8, 8)), "TIFF"), "not-a-photo"),
        (saved(Image.effect_noise((300, 300), 50))[:5000], "not-a-photo"),
        (saved(Image.new("1", (9000, 8000)), "PNG"), "too-large"),
        (bytes(25_000_001), "too-large"),
    ]
    for image, cause in refused:
        with pytest.raises(LabError) as caught:
            add_photo(lab, "e", image)
        assert caught.value.cause == cause
    assert list_photos(lab, "e") == []
    with pytest.raises(NotFound):
        photo_jpeg(lab, 10**30)


def test_a_label_is_read_from_a_poor_photo_but_never_guessed_from_two():
    assert read_label(photographed(label_code("Käfer 1", "7/a"))) == ("Käfer 1", "7/a")
    with pytest.raises(LabError, match="labels of 1 and 2"):
        read_label(photographed(label_code("e", "1"), label_code("e", "2")))
    with pytest.raises(LabError, match="No label"):
        read_label(photographed("flour, 1 kg"))
