"""From text to rows of cells: the separator, and quotation marks that do not mean what they should."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from sys import intern

from labdb.errors import LabError
from labdb.importer.cells.formula_guard import unguarded
from labdb.importer.cells.numbers import is_value
from labdb.importer.limits import MAX_BYTES, MAX_ROWS, check_shape
from labdb.words import some_of

SPACES = " "
_SEPARATORS = "\t;,|"
_SAMPLED_LINES = 300
_INVISIBLE = re.compile("[\ufeff\u200b]")
_WORD = re.compile(r'"((?:\\"|""|[^"])*)"(?!\S)|(\S+)')
_PLAIN_NUMBER = re.compile(r"-?[0-9]+(?:[.,][0-9]+)?")


def split_text(text: str, name: str) -> tuple[list[list[str]], str, list[str]]:
    """The rows of stripped cells, the separator between them, and remarks on any stray quotation marks."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\0\x1a")
    csv.field_size_limit(MAX_BYTES)
    if stated := re.match(r'"?sep=([^\w\n"])"?[\t;,]*(?=\n)', text):
        separator, text = stated[1], text[stated.end() :]
    else:
        separator = _separator(text[:100_000].split("\n")[:_SAMPLED_LINES])
    check_shape(name, text.count("\n"), 1)
    if separator != SPACES:
        check_shape(name, 1 + text.count(separator) // 5_000, min(text.count(separator), 5_000))
    remarks: list[str] = []
    if separator == SPACES:
        rows = _split_at_spaces(text.split("\n"))
    elif '"' in text:
        rows, remarks = _QuotedText(text, separator, name).split()
    else:
        # A file has few distinct cells. Sharing them halves its memory, and speeds up every later step.
        rows = [[*map(intern, line.split(separator))] for line in text.split("\n")]
    check_shape(name, len(rows) - 1, max(map(len, rows)))
    if not text.isascii() or any(blank in text for blank in ' "\t\x0b\x0c'.replace(separator, "")):
        rows = [list(map(str.strip, row)) for row in rows]
    if "'" in text:
        rows = [list(map(unguarded, row)) for row in rows]
    return rows, separator, remarks


def _separator(lines: list[str]) -> str:
    """The one that cuts most lines into the same number of cells; a decimal comma loses a tie."""
    lines = [line for line in lines if line.strip()]

    def agreement(separator: str) -> tuple[int, bool]:
        widths = [len(next(csv.reader([line], delimiter=separator))) for line in lines]
        widths = [width for width in widths if width > 1]
        return len(widths) + max(Counter(widths).values(), default=0), separator != "|"

    best = max(_SEPARATORS, key=agreement)
    # Spaces part the cells only if the best of the others is rare, or is a comma that stays inside numbers.
    is_rare = agreement(best)[0] < len(lines)
    inside_numbers = best == "," and not any(re.search(r"[^0-9],|,[^0-9]", line) for line in lines)
    numbered = sum(any(map(_PLAIN_NUMBER.fullmatch, line.split()[1:])) for line in lines)
    return SPACES if (is_rare or inside_numbers) and 2 * numbered >= len(lines) else best


def _split_at_spaces(lines: list[str]) -> list[list[str]]:
    """Where columns are lined up by runs of spaces, a single space may be part of a cell."""
    lined_up = [re.split(r"\s{2,}", line.strip()) for line in lines if '"' not in line]
    widths = {len(row) for row in lined_up if any(row)}
    if len(lined_up) == len(lines) and len(widths) == 1 and min(widths) > 2:
        return lined_up
    return [
        [bare or re.sub(r'[\\"]"', '"', quoted) for quoted, bare in _WORD.findall(line)] for line in lines
    ]


class _QuotedText:
    """Splits by the usual rules, except where a quoted cell would swallow what look like further rows."""

    def __init__(self, text: str, separator: str, name: str) -> None:
        self.separator, self.name = separator, name
        mark = re.escape(separator)
        self.cell = re.compile(rf' *"((?:""|[^"])*)" *(?={mark}|$)|([^{mark}]*)')
        if '\\"' in text:
            # Only in a cell that is whole by that rule, and not by the usual one: "C:\" is a folder.
            escaped = re.compile(rf'(?m)(?<![^{mark}\n])"(?:\\.|[^"\\\n])*"(?={mark}|$)')
            text = escaped.sub(self._with_doubled_quotes, text)
        self.lines = text.split("\n")
        sample = [self._cells(line) for line in self.lines[:_SAMPLED_LINES]]
        sample = [row for row in sample if len(row) > 1 and any(map(_PLAIN_NUMBER.fullmatch, row))]
        self.width = max(Counter(map(len, sample)).most_common(1), default=(0, 0))[0]
        columns = zip(*(row for row in sample if len(row) == self.width), strict=True)
        self.numeric = [
            place
            for place, cells in enumerate(columns)
            if 2 * sum(bool(_PLAIN_NUMBER.fullmatch(cell)) for cell in cells) > len(cells)
        ]

    @staticmethod
    def _with_doubled_quotes(cell: re.Match[str]) -> str:
        if re.fullmatch(r'"(?:""|[^"])*"', cell[0]):
            return cell[0]
        return re.sub(r'\\(["\\])', lambda found: '""' if found[1] == '"' else "\\", cell[0])

    def split(self) -> tuple[list[list[str]], list[str]]:
        """The rows, and a remark on those that were split line by line."""
        rows: list[list[str]] = []
        stray, start = [], 0
        while start < len(self.lines) and len(rows) <= MAX_ROWS + 1:
            line = self.lines[start]
            if '"' in line:
                row, length = self._record(start)
                if self._swallows(row, start, length):
                    row, length = self._alone(line, len(rows) + 1), 1
                    stray += [] if '"' in row else [len(rows) + 1]
            else:
                row, length = line.split(self.separator), 1
            rows.append(row)
            start += length
        numbers = some_of(map(str, stray))
        remark = f"A quotation mark is never closed, so its cell ends with the line: row {numbers}."
        return rows, [remark] if stray else []

    def _record(self, start: int) -> tuple[list[str], int]:
        """The row that starts at a line, and how many lines it takes. It stops once it holds other rows."""

        def lines() -> Iterator[str]:
            like_rows = 0
            for place in range(start, len(self.lines)):
                yield self.lines[place] + "\n"
                like_rows += self._is_like_a_row(self.lines[place])
                if like_rows > 1:
                    break

        # A last line of our own shows whether a quote was left open.
        reader = csv.reader(chain(lines(), ["\0"]), delimiter=self.separator, skipinitialspace=True)
        return next(reader), reader.line_num

    def _swallows(self, row: list[str], start: int, length: int) -> bool:
        if row[-1].endswith("\0"):
            return True
        if length > 1:
            return sum(map(self._is_like_a_row, self.lines[start : start + length])) > 1
        # Two ditto marks on one line quote all that is between them.
        plain = self.lines[start].split(self.separator)
        return len(row) < len(plain) == self.width and all(cell == '"' or '"' not in cell for cell in plain)

    def _cells(self, line: str) -> list[str]:
        """One line by itself: a quotation mark counts only if it is closed at the end of a cell."""
        plain = line.split(self.separator)
        if all(cell.strip() == '"' or '"' not in cell for cell in plain):
            return [cell.strip() for cell in plain]
        cells, at = [], 0
        while at <= len(line) and (found := self.cell.match(line, at)):
            cells.append((found[2] if found[1] is None else found[1].replace('""', '"')).strip())
            at = found.end() + 1
        return cells

    def _is_like_a_row(self, line: str) -> bool:
        cells = self._cells(line)
        if not self.numeric or len(cells) <= self.numeric[-1] or len(cells) > self.width + 2:
            return False
        values = [cells[place].strip('"') for place in self.numeric]
        return all(map(is_value, values)) and any(map(_PLAIN_NUMBER.fullmatch, values))

    def _alone(self, line: str, number: int) -> list[str]:
        """A line with a ditto mark, or with a quotation mark left open in its last cell."""
        cells = self._cells(line)
        opened = [place for place, cell in enumerate(cells) if cell.startswith('"') and cell != '"']
        if not opened:
            return cells
        if opened[0] != self.width - 1:
            raise LabError(
                f'{self.name}, row {number}: a quotation mark (") is never closed. Close or remove it.',
                cause="open-quote",
            )
        return [*cells[: opened[0]], self.separator.join(cells[opened[0] :])[1:]]
