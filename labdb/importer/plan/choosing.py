"""Choosing the plan: the options and the headers propose each part, and the data must bear it out."""

from dataclasses import replace

from labdb.advice import WayOut
from labdb.errors import LabError
from labdb.importer.limits import MAX_ROWS
from labdb.importer.options import Options
from labdb.importer.plan.calendar import check_hours, check_new_year, join_clock, join_date, join_year
from labdb.importer.plan.counts import settle_counts
from labdb.importer.plan.cultures import name_cultures
from labdb.importer.plan.details import take_details
from labdb.importer.plan.draft import Draft
from labdb.importer.plan.factors import take_factors
from labdb.importer.plan.fill_down import tidy_rows
from labdb.importer.plan.names import check_names, culture_ids
from labdb.importer.plan.notation import settle_dates, settle_numbers
from labdb.importer.plan.side_by_side import stack_side_by_side, stack_timed_blocks
from labdb.importer.plan.signs import Series
from labdb.importer.plan.stages import take_stage_columns
from labdb.importer.plan.times import settle_time, time_candidates, unit_of
from labdb.importer.plan.transitions import name_by_row, offer_transitions, take_transitions
from labdb.importer.plan.wide import take_census_columns, turn_corner
from labdb.importer.source.sheets import Source
from labdb.importer.table.finding import is_one_of_several
from labdb.importer.table.table import Table
from labdb.importer.vocabulary.roles import CULTURES, STEPS, folded


def new_draft(source: Source, table: Table, options: Options) -> Draft:
    """A plan that has only its dialect."""
    sheet = table.sheet
    return Draft(
        table=table, options=options, sheet=sheet.name, encoding=source.encoding, separator=sheet.separator
    )


def choose_plan(draft: Draft, source: Source, *, is_export: bool = False) -> None:
    """Complete the draft, or raise the `Question` that a person must answer. It may reshape the table."""
    _take_stated(draft)
    times = _settle_layout(draft)
    # Until the rows are tidy, the time is the likeliest candidate, and no other role may take those.
    draft.time = times[0] if times else None
    reserved = dict.fromkeys(times, "time")
    draft.roles |= reserved
    take_stage_columns(draft)
    take_details(draft)
    for column in reserved:
        del draft.roles[column]
    if not is_export:
        tidy_rows(draft)
    if not len(draft.table):
        raise LabError(f"{draft.table.place} has nothing but totals below its header.")
    if times:
        settle_time(draft, times)
    settle_counts(draft)
    _check_ignored(draft)
    _settle_cultures(draft, source)
    check_new_year(draft)
    check_hours(draft)
    settle_numbers(draft)
    settle_dates(draft)
    take_factors(draft, culture_ids(draft.table, draft))


def _take_stated(draft: Draft) -> None:
    table, options = draft.table, draft.options
    if options.is_stated("culture"):
        draft.culture = [draft.take(table.column(name), "culture") for name in options.culture]
    for name in options.factors:
        draft.roles.setdefault(table.column(name), "factor")
    for found in map(table.find, options.ignore):
        if found is not None:
            draft.take(found, "ignored")
    if options.stage_column:
        draft.stage_column = draft.take(table.column(options.stage_column), "stage")


def _settle_layout(draft: Draft) -> list[int]:
    """Return the columns that may hold the time; none if the headers give it."""
    table = draft.table
    join_date(draft)
    turn_corner(draft)
    times = _unclaimed(draft, time_candidates(draft))
    if not draft.options.time and (join_year(draft, times) or join_clock(draft, times)):
        return [len(table.headers) - 1]
    if not times and stack_timed_blocks(draft):
        return _unclaimed(draft, time_candidates(draft))
    # 'Round' or 'Transfer' is the time only where the headers give no other.
    firm = [i for i in times if draft.options.time or draft.role(i) or draft.hint(i) not in STEPS]
    if take_transitions(draft, firm) or take_census_columns(draft, firm):
        if len(table) * len({moment.value for moment in draft.moments.values()}) > MAX_ROWS:
            raise LabError(f"{table.place} is over the limit of {MAX_ROWS:,} censuses. Split the file.")
        return []
    stack_side_by_side(draft, times)
    times = _unclaimed(draft, time_candidates(draft))
    if not times:
        dated = table.names([i for i in draft.free() if unit_of(draft, i) == "date"])
        # A form may be sent days after it was filled in.
        dated = [name for name in dated if "submi" not in name.casefold()] or dated
        choices = [WayOut(f"Take the dates under '{name}'", time=name) for name in reversed(dated)]
        choices = choices or _offer_numbered(draft)
        choices = choices or [*offer_transitions(draft), WayOut("Name the time's column", time=...)]
        raise draft.lacking("the time", *choices)
    if draft.options.time and times[0] in draft.roles:
        draft.take(times[0], "time")  # This refuses a column with two roles.
    return times


def _offer_numbered(draft: Draft) -> list[WayOut]:
    """Columns under unknown headers that go up through each culture, by the same values in all of them."""
    names = draft.culture or [
        i for i in draft.free() if draft.role(i) in CULTURES or draft.hint(i) == "vessel"
    ]
    choices = []
    for i in filter(draft.is_numeric, draft.free(None) if names else ()):
        series = Series(replace(draft, time=i), names)
        is_shared = 3 * len(draft.values(i)) <= 2 * len(draft.table)
        if is_shared and series.are_series and not series.reversals:
            choices.append(WayOut(f"Take '{draft.table.name(i)}'", time=draft.table.name(i)))
    return choices


def _unclaimed(draft: Draft, times: list[int]) -> list[int]:
    """A column that an option calls a count is not the time, whatever its header."""
    options = draft.options
    named = [
        options.count_column or "",
        *(part for text in options.stages.values() for part in text.split("+")),
    ]
    claimed = set(map(folded, named)) - {""}
    return times if options.time else [i for i in times if folded(draft.table.headers[i]) not in claimed]


def _check_ignored(draft: Draft) -> None:
    """What is to be left out must be a column, a stage, or a word that recurs in the headers."""
    headers = [folded(header) for header in draft.table.sheet_headers]
    for name in draft.options.ignore:
        is_word = draft.moments and any(folded(name) in header for header in headers)
        if folded(name) not in draft.skipped_words and not is_word:
            draft.table.column(name)


def _settle_cultures(draft: Draft, source: Source) -> None:
    table = draft.table
    if draft.layout == "a transition a row":
        name_by_row(draft)
    else:
        name_cultures(draft)
    if not draft.culture and is_one_of_several(table, source):
        named = table.append("the sheet's name", [(table.sheet.name or "").strip()] * len(table))
        draft.culture = [draft.take(named, "culture")]
    elif not draft.culture:
        draft.remark("No column names a culture, so all rows are taken as one culture, called 1.")
    check_names(draft)
