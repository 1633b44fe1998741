"""From the bytes of a text file, or from pasted text, to rows of cells."""

import codecs
import csv
import io
import re
import unicodedata
from collections import Counter
from itertools import islice

from labdb.errors import LabError
from labdb.importer.formula_guard import unguarded
from labdb.importer.limits import MAX_BYTES, MAX_ROWS, check_shape

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SEPARATORS = "\t;,|"
_LOWER, _UPPER = "àáâãäåæçèéêëíîïñòóôõöøùúûüß", "ÀÁÂÃÄÅÆÇÈÉÊÍÑÓÔÕÖØÚÜ"
# What Western text does not hold, but other text does when it is read in a Western code page.
_GARBLED = re.compile(
    rf"[^\x00-\x7f{_LOWER}{_UPPER}°µ±×–—‘’“”…€ºª²³½\xa0]|[^\x00-\x7f]{{3}}|[a-z{_LOWER}][{_UPPER}]"
    rf"|[A-Z][{_UPPER}][a-z]|[a-z][‘“”…€±×²³½°][a-z]|[ÃÂ][^\x00-\x7f]"
)
_INVISIBLE = re.compile("[\ufeff\u200b]")


def decode(data: bytes, name: str, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, and a remark if its code page had to be inferred."""
    chosen = encoding or next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    if chosen is None and data[:400].count(0) > len(data[:400]) / 4:
        chosen = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(chosen or "utf-8"), None
    except UnicodeError as error:
        start = getattr(error, "start", 0)
    except (LookupError, ValueError):
        raise LabError(f"There is no encoding '{encoding}'. Try utf-8, cp1252 or mac-roman.") from None
    if chosen is None and b"\0" in data:
        raise LabError(f"{name} is not a spreadsheet. Give a CSV, TSV, xlsx, xls or ods file.")
    pages = [] if chosen else ["cp1252", "mac-roman"] if b"\n" in data else ["mac-roman", "cp1252"]
    for page in pages:
        text = data.decode(page, errors="replace")
        if not _GARBLED.search(text):
            word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text[max(start - 20, 0) :])
            return text, f"The text was read as {page}, as in '{word and word[0]}'; --encoding sets another."
    line = len((data[:start] + b".").splitlines())
    raise LabError(
        f"{name}, row {line}: this is not {chosen or 'UTF-8'} text, and its code page cannot be told. Save "
        "the file as CSV UTF-8, or name the code page, as in --encoding cp1252, cp1250 or mac-roman."
    )


def split_text(text: str, name: str, separator: str | None = None) -> tuple[list[list[str]], str]:
    """The rows of stripped cells, and the separator between them."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    text = text.replace("\r\r\n", "\n").rstrip("\0\x1a")
    if hint := re.match(r'"?sep=([^\w\r\n"])"?[\t;,]*(?=[\r\n])', text):
        separator, text = hint[1], text[hint.end() :]
    separator = separator or _separator(text[:100_000])
    check_shape(name, max(text.count("\n"), text.count("\r")), 1)
    check_shape(name, 1 + text.count(separator) // 5_000, min(text.count(separator), 5_000))
    csv.field_size_limit(MAX_BYTES)
    # A last line of our own shows whether a quote was left open, which would swallow every row after it.
    reader = csv.reader(io.StringIO(f"{text}\n.", newline=None), delimiter=separator, skipinitialspace=True)
    rows = [list(map(str.strip, row)) for row in islice(reader, MAX_ROWS + 3)]
    check_shape(name, len(rows) - 2, max(map(len, rows)))
    if rows.pop() != ["."]:
        raise LabError(
            f'{name}, row {len(rows) + 1}: a quotation mark (") is never closed. Close or remove it.'
        )
    if "'" in text:
        rows = [list(map(unguarded, row)) for row in rows]
    return rows, separator


def _separator(sample: str) -> str:
    """The one that cuts most lines into the same number of cells; a decimal comma loses a tie."""

    def agreement(separator: str) -> tuple[int, bool]:
        rows = islice(csv.reader(io.StringIO(sample, newline=None), delimiter=separator), 300)
        widths = [len(row) for row in rows if len(row) > 1]
        return len(widths) + max(Counter(widths).values(), default=0), separator != "|"

    return max(_SEPARATORS, key=agreement)


def split_pasted(text: str) -> list[list[str]]:
    """Cells copied from a spreadsheet, which parts them by tabs. Empty rows at the end are dropped."""
    rows, _ = split_text(text, "The pasted text", "\t")
    while rows and not any(rows[-1]):
        rows.pop()
    return [row or [""] for row in rows]
