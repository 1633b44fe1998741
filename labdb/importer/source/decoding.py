"""From the bytes of a text file to its text."""

import codecs
import re

from labdb.advice import Message, WayOut
from labdb.errors import LabError
from labdb.importer.refusals import Question

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOWER, _UPPER = "àáâãäåæçèéêëíîïñòóôõöøùúûüß", "ÀÁÂÃÄÅÆÇÈÉÊÍÑÓÔÕÖØÚÜ"
# What Western text does not hold, but other text does when it is read in a Western code page.
_GARBLED = re.compile(
    rf"[^\x00-\x7f{_LOWER}{_UPPER}°µ±×–—‘’“”…€ºª²³½\xa0]|[^\x00-\x7f]{{3}}|[a-z{_LOWER}][{_UPPER}]"
    rf"|[A-Z][{_UPPER}][a-z]|[a-z][‘“”…€±×²³½°][a-z]|[ÃÂ][^\x00-\x7f]"
)


def decode(data: bytes, name: str, encoding: str | None, usual: str | None) -> tuple[str, str, list[str]]:
    """The text, its encoding, and a remark if that had to be inferred."""
    chosen = encoding or _unicode_form(data)
    try:
        return data.decode(chosen or "utf-8"), chosen or "utf-8", []
    except UnicodeError as error:
        start = getattr(error, "start", 0)
    except (LookupError, ValueError):
        raise LabError(f"There is no encoding '{encoding}'. Try utf-8, cp1252 or mac-roman.") from None
    if chosen is None:
        if b"\0" in data:
            raise LabError(f"{name} is not a spreadsheet. Give a CSV, TSV, xlsx, xls or ods file.")
        if usual:
            return decode(data, name, usual, None)
        # Only old Macs end their lines without a line feed.
        for page in ("cp1252", "mac-roman") if b"\n" in data else ("mac-roman", "cp1252"):
            text = data.decode(page, errors="replace")
            if not _GARBLED.search(text):
                word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text[max(start - 20, 0) :])
                remark = f"The text was read as {page}, as in '{word and word[0]}'."
                return text, page, [Message(remark, WayOut("If that is wrong, name its own", encoding=...))]
    line = len((data[:start] + b".").splitlines())
    raise Question(
        f"{name}, row {line}: this is not {chosen or 'UTF-8'} text, and its code page cannot be told.",
        WayOut("Save it as CSV UTF-8, or name the code page, such as cp1250 or mac-roman", encoding=...),
        cause="encoding",
    )


def _unicode_form(data: bytes) -> str | None:
    """Told by a byte-order mark, or by the zero bytes of UTF-16."""
    for mark, codec in _MARKS:
        if data.startswith(mark):
            return codec
    if data[:400].count(0) > len(data[:400]) / 4:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return None
