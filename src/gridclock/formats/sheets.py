"""Recognise what a sheet holds: by its mapping, its layout, its name or its columns."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from zoneinfo import ZoneInfo

from gridclock.core.wording import counted
from gridclock.formats.published import domains, elia, german, imbalance, series, tennet
from gridclock.formats.reading import Reading
from gridclock.formats.tabular.mapping import read_mapped, with_constants
from gridclock.formats.tabular.selection import selected
from gridclock.formats.tabular.sheet import Dialect, Sheet, plain, quoted
from gridclock.formats.tabular.table import absent_columns, column_named
from gridclock.formats.tabular.totals_rows import without_unit_and_total_rows
from gridclock.formats.unrecognised import unrecognised
from gridclock.settings import Settings
from gridclock.settings.files import SourceMapping
from gridclock.tables import TABLES, table_named
from gridclock.tables.frames import empty
from gridclock.tables.spec import Table

LAYOUTS = (
    german.BID_LIST,
    german.ACTIVATED,
    german.SETPOINTS,
    series.PICASSO_PRICES,
    elia.CRI,
    tennet.DELTA,
    tennet.DELTA_DOWNLOAD,
    tennet.SETTLEMENT,
    imbalance.ELIA,
    imbalance.ENERGINET,
    domains.JAO,
    domains.CWE_DOMAIN,
    domains.CWE_VERTICES,
)


def vocabulary(mapping: SourceMapping) -> frozenset[str]:
    """The names by which a header is told from the title and the data around it."""
    return _built_in_names() | {*map(plain, mapping.their_names)}


@cache
def _built_in_names() -> frozenset[str]:
    headers = (*(table.names for table in TABLES.values()), *(x.columns for x in LAYOUTS))
    return frozenset(plain(name) for header in headers for name in header)


def dialect_of(settings: Settings, mapping: SourceMapping) -> Dialect:
    rules = settings.files
    return Dialect(
        ZoneInfo(mapping.time_zone or settings.time_zone),
        mapping.decimal or rules.decimal,
        rules.day_first if mapping.day_first is None else mapping.day_first,
    )


def read_sheet(
    sheet: Sheet, kind: str, titles: list[str], mapping: SourceMapping, settings: Settings
) -> Reading:
    """`titles` are the names that the sheet goes by, the nearest first."""
    path, dialect = Path(sheet.name), dialect_of(settings, mapping)
    sheet = selected(without_unit_and_total_rows(sheet), mapping)
    filled = with_constants(sheet, mapping)
    layout = next((layout for layout in LAYOUTS if filled.has(*layout.columns)), None)
    if layout and not mapping.table:
        tables, notes = layout.read(filled, dialect) if len(sheet) else ({}, [])
        return Reading(
            path,
            layout.name,
            tables,
            notes if any(map(len, tables.values())) else [*notes, _no_rows(sheet)],
        )
    table = table_named(mapping.table) if mapping.table else next(_tables(filled, titles), None)
    if table is None:
        return unrecognised(
            path, _near_miss(filled, titles), None if mapping.match else settings.files
        )
    frame, notes = read_mapped(table, sheet, mapping, dialect)
    if frame.empty:
        frame, notes = empty(table), [*notes, _no_rows(sheet)]
    return Reading(path, f"{kind}, mapped" if mapping.table else kind, {table.name: frame}, notes)


def table_titled(title: str) -> Table | None:
    return next((table for name, table in TABLES.items() if plain(name) == plain(title)), None)


def _tables(sheet: Sheet, titles: list[str]) -> Iterator[Table]:
    """The table of exactly that name; else one that is part of the name; else the only that fits.

    `bids_monday.csv` with a mistyped header is still meant as bids, and gets the error for that.
    So does one with only a few of the columns of bids, even if those make up another table.
    """
    yield from filter(None, map(table_titled, titles))
    named = _named(sheet, titles)
    yield from (table for table in named if not absent_columns(table, sheet))
    yield from (table for table in named if _has_every_column(table, sheet))
    if len(fitting := _fitting(sheet)) == 1:
        yield fitting[0]
    yield from (table for table in named if _mostly_fits(table, sheet))


def _named(sheet: Sheet, titles: list[str]) -> list[Table]:
    """The tables whose names are part of a title, those that lack the fewest columns first."""
    words = [f"_{re.sub(r'[^a-z]+', '_', title.lower())}_" for title in titles]
    named = (t for t in TABLES.values() if any(f"_{t.name}_" in title for title in words))
    return sorted(named, key=lambda table: (len(absent_columns(table, sheet)), -len(table.name)))


def _fitting(sheet: Sheet) -> list[Table]:
    complete = (table for table in TABLES.values() if not absent_columns(table, sheet))
    return [table for table in complete if _has_every_column(table, sheet)]


def _has_every_column(table: Table, sheet: Sheet) -> bool:
    return len(sheet.cells.columns) > 0 and all(column_named(table, h) for h in sheet.cells)


def _near_miss(sheet: Sheet, titles: list[str]) -> str | None:
    """What a sheet lacks to be the layout or the table that it resembles."""
    for layout in LAYOUTS:
        absent = [name for name in layout.columns if not sheet.has(name)]
        if 3 * len(absent) <= len(layout.columns):
            return _lacking(f"the layout {quoted(layout.name)}", absent)
    for table in _named(sheet, titles):
        return _lacking(f"the table {table.name}", absent_columns(table, sheet))
    if names := [table.name for table in _fitting(sheet)]:
        (closest,) = get_close_matches(titles[-1].lower(), names, n=1, cutoff=0)
        return f"Its columns fit {', '.join(names)}. Name it after one, such as {closest}.csv"
    return None


def _lacking(subject: str, absent: list[str]) -> str:
    count = counted(len(absent), "more column")
    return f"To be {subject}, it needs {count}: {', '.join(absent)}. Correct the header"


def _mostly_fits(table: Table, sheet: Sheet) -> bool:
    return 2 * len(absent_columns(table, sheet)) < sum(column.required for column in table.columns)


def _no_rows(sheet: Sheet) -> str:
    return f"{sheet.name}: there is a header, but there are no rows."
