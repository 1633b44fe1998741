"""Census sheets stacked one below another, each under a heading such as 'Week 2' or a date."""

from bisect import bisect

from labdb.errors import LabError
from labdb.importer.options import Options
from labdb.importer.table.table import Table
from labdb.importer.vocabulary.moments import Moment, census_headers, moment_of
from labdb.importer.vocabulary.roles import TIMES, role_of
from labdb.words import listing


def take_time_headings(table: Table, options: Options) -> None:
    """Give such a table the column of times that its headings stand for."""

    def moment_in(text: str) -> Moment | None:
        moment = moment_of(text, options.known)
        return moment if moment and moment.unit and not moment.what else None

    *above, header = filter(any, table.sheet.rows[: table.header_line])
    if options.time or census_headers(header, options.known) or any(role_of(h) in TIMES for h in header):
        return
    moments = {line: moment for line, (_, text) in table.asides.items() if (moment := moment_in(text))}
    if not moments:
        return
    table.asides = {line: aside for line, aside in table.asides.items() if line not in moments}
    if above and (first := moment_in(" ".join(filter(None, above[-1])))):
        # The first heading was read as part of the header.
        moments[0] = first
        for names in (table.headers, table.words, table.sheet_headers):
            names[: len(header)] = header
    units, starts = {moment.unit or "" for moment in moments.values()}, sorted(moments)
    if len(units) > 1:
        raise LabError(f"{table.place}: the headings mix {listing(sorted(units))}. Use one of them.")
    times = ["", *(moments[line].value for line in starts)]
    table.append(units.pop(), [times[bisect(starts, line)] for line in table.lines])
    table.remarks.append("Each row's time is taken from the heading above it.")
