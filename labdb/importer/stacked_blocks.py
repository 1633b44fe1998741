"""Census sheets stacked one below another, each under a heading such as 'Week 2' or a date."""

from bisect import bisect

from labdb.errors import LabError
from labdb.importer import header_synonyms
from labdb.importer.header import census_headers
from labdb.importer.hints import Hints
from labdb.importer.table import Table
from labdb.words import listing


def take_time_headings(table: Table, hints: Hints) -> None:
    """Give such a table the column of times that its headings stand for."""

    def moment_in(text: str) -> header_synonyms.Moment | None:
        moment = census_headers([text], hints).get(0)
        return moment if moment and moment.unit and not moment.what else None

    *above, header = filter(any, table.sheet.rows[: table.header_line])
    if (
        hints.time
        or census_headers(header, hints)
        or any(header_synonyms.role_of(each) in header_synonyms.TIMES for each in header)
    ):
        return
    moments = {line: moment for line, (_, text) in table.asides.items() if (moment := moment_in(text))}
    if not moments:
        return
    table.asides = {line: aside for line, aside in table.asides.items() if line not in moments}
    if above and (first := moment_in(" ".join(filter(None, above[-1])))):
        # The first heading was read as part of the header.
        moments[0] = first
        table.headers[: len(header)] = header
    units, starts = {moment.unit or "" for moment in moments.values()}, sorted(moments)
    if len(units) > 1:
        raise LabError(f"{table.place}: the headings mix {listing(sorted(units))}. Use one of them.")
    times = ["", *(moments[line].value for line in starts)]
    table.append(units.pop(), [times[bisect(starts, line)] for line in table.lines])
    table.remarks.append("Each row's time is taken from the heading above it.")
