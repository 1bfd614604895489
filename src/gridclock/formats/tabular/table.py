"""Turn a sheet into one of the registry's tables."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

import numpy as np
import pandas as pd

from gridclock.core.errors import InputError
from gridclock.core.wording import counted
from gridclock.formats.tabular.defects import Faults, keep_as_defects
from gridclock.formats.tabular.identifiers import read_choice, read_flag, read_text
from gridclock.formats.tabular.numbers import NumberReader
from gridclock.formats.tabular.sheet import (
    Dialect,
    Fault,
    Parsed,
    Rows,
    Sheet,
    faults,
    plain,
    quoted,
)
from gridclock.formats.tabular.sums import added_parts, declared_sums
from gridclock.formats.tabular.times import read_times
from gridclock.formats.tabular.unlimited import check_unlimited
from gridclock.tables.frames import FILE, LINE, ORIGIN, columns_of, conform, filled_with
from gridclock.tables.spec import Column, Table, Timing

NUMERIC = ("number", "integer", "money")
LARGEST_EXACT = 1e13
BOUNDS = ("limit_mw", "limit_mvar", "cap_mw", "ram_mw")
"""Columns in which a huge number means no bound. Elsewhere it is a marker or a slip."""
MEND_THE_ROW = "Correct the row. In a text file, a cell that holds the delimiter needs quotes."


@dataclass(frozen=True)
class Conversion:
    """What a mapping does to the rows, by their line in the file."""

    factors: Mapping[str, pd.Series] = field(default_factory=dict)
    """What each of our columns is multiplied by, before its bounds are checked."""
    parts: pd.Series | None = None
    """Rows with the same key that differ in this are added up."""


AS_GIVEN = Conversion()


def column_named(table: Table, header: str) -> str | None:
    """The table's name for a header. What follows a family's prefix keeps its case."""
    names = {plain(name): name for name in table.names}
    if table.family and plain(header) not in names:
        member = re.fullmatch(rf"(?i){table.family.name.rstrip('_')}[\W_]+(.+)", header)
        return member and table.family.name + member[1]
    return names.get(plain(header))


def absent_columns(table: Table, sheet: Sheet) -> list[str]:
    present = {column_named(table, header) for header in sheet.cells}
    return [
        column.name for column in table.columns if column.required and column.name not in present
    ]


def under_our_names(table: Table, sheet: Sheet) -> Sheet:
    """Rename the columns, and leave out with a note what is not part of the table."""
    labels: dict[str, str] = {}
    unknown = []
    for header in sheet.cells:
        if (name := column_named(table, header)) in labels:
            problem = f"{quoted(labels[name])} and {quoted(header)} are the same column."
            raise InputError(problem, "Remove one of them.", sheet.place())
        if name:
            labels[name] = header
        elif header not in ORIGIN:
            unknown.append(header)
    if absent := absent_columns(table, sheet):
        raise InputError(
            f"The table {table.name} needs {counted(len(absent), 'more column')}: "
            f"{', '.join(absent)}. Found: {', '.join(map(quoted, sheet.cells)) or 'no header'}.",
            "Correct the header, or map its columns under [files.sources] in gridclock.toml.",
            sheet.place(),
        )
    cells = sheet.cells[list(labels.values())].set_axis(list(labels), axis=1)
    labels = {name: sheet.labels.get(header, header) for name, header in labels.items()}
    notes = (_ignored(table, sheet, header) for header in unknown)
    return replace(sheet, cells=cells, labels=labels).noting(*notes)


def _ignored(table: Table, sheet: Sheet, header: str) -> str:
    free = [name for name in table.names if not sheet.find(name)]
    close = get_close_matches(header.lower(), free, n=1)
    hint = f" Did you mean {close[0]}?" if close else ""
    return f"{sheet.name}: {table.name} has no column {quoted(header)}, so it was ignored.{hint}"


def read_table(
    table: Table, sheet: Sheet, dialect: Dialect, conversion: Conversion = AS_GIVEN
) -> tuple[pd.DataFrame, list[str]]:
    """Type a sheet whose columns have our names. Gives the frame and the notes."""
    parsed = _parse(table, sheet, dialect, conversion)
    if len(placeholders := _placeholders(table, parsed)):
        where = sheet.place(int(placeholders[0]))
        note = f"{where}: the hour that the clocks skip has no values, and was left out."
        sheet = sheet.take(np.setdiff1d(np.arange(len(sheet)), placeholders)).noting(note)
        parsed = _parse(table, sheet, dialect, conversion)
    found: Faults = [(None, fault) for fault in _flaws(sheet)]
    found += [(name, fault) for name, column in parsed.items() for fault in column.faults]
    notes = [f"{sheet.name}, column {n}: {p.note}" for n, p in parsed.items() if p.note]
    frame = pd.DataFrame({name: column.values for name, column in parsed.items()}, copy=False)
    origin = {FILE: filled_with(sheet.name, "text", len(sheet)), LINE: sheet.lines}
    frame = conform(table, frame.assign(**origin))
    found += _breaches(table, frame, sheet)
    for name in (c.name for c in table.columns if c.empty_is_unlimited and c.name in parsed):
        dashes, lifted = check_unlimited(table, frame, sheet, name)
        found += [(name, fault) for fault in dashes]
        notes += lifted
    fatal = [pair for pair in found if pair[1].stops_the_file or not table.keeps_defects]
    if fatal:
        column, fault = min(fatal, key=lambda pair: pair[1].rows[0])
        raise fault.error(sheet, column)
    if table.keeps_defects:
        frame, defect_notes = keep_as_defects(table, frame, sheet, found)
        notes += defect_notes
    if conversion.parts is not None:
        frame = added_parts(table, frame, conversion.parts)
    if table.sums:
        frame, sum_notes = declared_sums(table.sums, frame)
        notes += sum_notes
    return frame, [*sheet.notes, *notes]


def _placeholders(table: Table, parsed: dict[str, Parsed]) -> Rows:
    """Rows with no values whose time does not exist: exports keep them for the skipped hour."""
    rows = [f.rows for column in parsed.values() for f in column.faults if f.spares_empty_rows]
    numbers = [
        parsed[c.name] for c in columns_of(table, parsed) if c.kind in NUMERIC and c.name in parsed
    ]
    if not (rows and numbers):
        return np.arange(0)
    filled = [np.flatnonzero(column.values.notna()) for column in numbers]
    filled += [fault.rows for column in numbers for fault in column.faults]
    return np.setdiff1d(np.concatenate(rows), np.concatenate(filled))


def _parse(
    table: Table, sheet: Sheet, dialect: Dialect, conversion: Conversion
) -> dict[str, Parsed]:
    columns = [column for column in columns_of(table, sheet.cells) if column.name in sheet.cells]
    numbers = NumberReader(sheet, (c.name for c in columns if c.kind in NUMERIC), dialect)
    parsed: dict[str, Parsed] = {}
    for column in sorted(columns, key=lambda column: column.name == table.time_column):
        cells = sheet.cells[column.name]
        if column.kind in NUMERIC:
            read = numbers.read(column.name)
            if (factors := conversion.factors.get(column.name)) is not None:
                read = replace(read, values=read.values * factors[sheet.lines].to_numpy() + 0.0)
            parsed[column.name] = _exact(column, read)
        elif column.kind == "time":
            series = None
            if column.name == table.time_column and table.timing is not Timing.INTERVAL:
                rest = {name: parsed[name].values for name in table.series if name in parsed}
                if conversion.parts is not None:
                    rest["_part"] = conversion.parts[sheet.lines].set_axis(cells.index)
                series = pd.DataFrame(rest, index=cells.index)
            parsed[column.name] = read_times(cells, dialect, series)
        elif column.kind == "flag":
            parsed[column.name] = read_flag(cells)
        else:
            choices = column.choices
            parsed[column.name] = read_choice(cells, choices) if choices else read_text(cells)
    return parsed


def _exact(column: Column, parsed: Parsed) -> Parsed:
    """Integers and money are refused rather than rounded."""
    if column.kind == "number":
        return parsed
    digits, what = (2, "amount in whole cents") if column.kind == "money" else (0, "whole number")
    rounded = parsed.values.round(digits)
    is_bad = ((parsed.values - rounded).abs() > 1e-6) | (rounded.abs() > LARGEST_EXACT)
    found = faults(is_bad, f"{{}} is no {what}.", "Correct the value.")
    return replace(parsed, values=rounded.mask(is_bad), faults=[*parsed.faults, *found])


def _flaws(sheet: Sheet) -> Iterator[Fault]:
    rows: dict[str, list[int]] = {}
    for row, problem in sorted(sheet.flaws.items()):
        rows.setdefault(problem, []).append(row)
    remedy = MEND_THE_ROW if sheet.delimiter else "Correct it."
    return (Fault(np.array(positions), problem, remedy) for problem, positions in rows.items())


def _breaches(table: Table, frame: pd.DataFrame, sheet: Sheet) -> Iterator[tuple[str, Fault]]:
    """The registry's rules on single cells. A row that already has a defect is excused."""
    is_checked = frame["defect"].isna() if table.keeps_defects else True
    if table.timing is Timing.INTERVAL:
        is_reversed = (frame["end"] <= frame["start"]) & is_checked
        found = faults(is_reversed, "The end must come after the start.", "Correct the row.")
        yield from (("end", fault) for fault in found)
    for column in columns_of(table, frame.columns):
        if column.name not in sheet.cells:
            continue
        values, found = frame[column.name], []
        if not column.nullable:
            found += faults(values.isna() & is_checked, "A value is missing.", "Fill it in.")
        if column.minimum is not None:
            problem = f"{{}} is below {column.minimum:g}."
            found += faults(values < column.minimum, problem, "Correct the value.")
        if column.maximum is not None:
            problem = f"{{}} is above {column.maximum:g}."
            found += faults(values > column.maximum, problem, "Correct the value.")
        if column.kind == "number" and column.name not in BOUNDS:
            is_huge = values.abs() > LARGEST_EXACT
            found += faults(is_huge, "{} is too large to be real.", "Correct the value.")
        yield from ((column.name, fault) for fault in found)
