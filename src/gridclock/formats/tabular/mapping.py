"""Read a private layout by the mapping that the settings give for its source."""

from dataclasses import replace
from datetime import timedelta
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np
import pandas as pd

from gridclock.core.calendar import DAY
from gridclock.core.errors import InputError, Place
from gridclock.formats.tabular.identifiers import as_text
from gridclock.formats.tabular.resampling import finer_resolution, resample, shifted
from gridclock.formats.tabular.selection import factors_by_line, parts_by_line, their_column
from gridclock.formats.tabular.sheet import Dialect, Sheet, folded, quoted
from gridclock.formats.tabular.table import Conversion, column_named, read_table, under_our_names
from gridclock.formats.tabular.times import read_clocks
from gridclock.settings.files import NO_MAPPING, FileSettings, SourceMapping
from gridclock.settings.loading import FILE_NAME
from gridclock.tables.frames import FILE, LINE
from gridclock.tables.spec import Table, Timing


def mapping_for(path: Path, rules: FileSettings) -> SourceMapping:
    """The first source whose pattern fits the file's name. Brackets may also be meant as such."""
    name = path.name.lower()
    for mapping in rules.sources.values():
        pattern = mapping.match.lower()
        if fnmatchcase(name, pattern) or fnmatchcase(name, pattern.replace("[", "[[]")):
            return mapping
    return NO_MAPPING


def read_mapped(
    table: Table, sheet: Sheet, mapping: SourceMapping, dialect: Dialect
) -> tuple[pd.DataFrame, list[str]]:
    """Read a sheet as a table. With `NO_MAPPING` the sheet must be in our own layout."""
    _check(table, mapping)
    conversion = Conversion(factors_by_line(sheet, mapping), parts_by_line(sheet, mapping))
    sheet = under_our_names(table, _reshaped(table, sheet, mapping))
    sheet = replace(sheet, cells=_translated(sheet, mapping, dialect))
    frame, notes = read_table(table, sheet, dialect, conversion)
    if mapping.columns and not table.keeps_defects:
        _refuse_repeats(table, frame)
    if mapping.resolution_s is None:
        resolution = finer_resolution(table, frame)
    else:
        resolution = timedelta(seconds=mapping.resolution_s)
        if mapping.stamps != "start":
            frame["time"] = shifted(frame["time"], -resolution, dialect.zone)
    if resolution is None:
        return frame, notes
    frame, resampled = resample(table, frame, resolution, dialect.zone)
    return frame, notes + resampled


def _check(table: Table, mapping: SourceMapping) -> None:
    wide = filter(None, (mapping.headers_are, mapping.cells_are))
    scaled = (*mapping.scale, *mapping.scale_by)
    named = (*mapping.columns, *mapping.constants, *mapping.values, *scaled, *wide)
    problem = None
    for name in named:
        if (column := table.find(name)) is None:
            problem = f"{table.name} has no column {quoted(name)}, but {', '.join(table.names)}"
        elif name in scaled and column.kind not in ("number", "money"):
            problem = f"{name} is not a number that can be scaled"
    if mapping.resolution_s and table.timing is not Timing.PERIODIC:
        problem = f"the rows of {table.name} have no resolution"
    if problem:
        raise InputError(
            f'In the source for "{mapping.match}", {problem}.',
            "Correct it under [files.sources].",
            Place(FILE_NAME),
        )


def _refuse_repeats(table: Table, frame: pd.DataFrame) -> None:
    """Under a mapping, rows with one key mostly differ in a column that it leaves out."""
    repeats = frame[frame.duplicated(list(table.key))]
    if len(repeats):
        raise InputError(
            f"Each {', '.join(table.key)} must appear once, and this row repeats an earlier one.",
            "If another column tells them apart, pick rows by it with `keep`, or sum them with "
            "`scale_by` and `add_up`, under [files.sources]. Otherwise remove the repeated row.",
            Place(repeats[FILE].iloc[0], int(repeats[LINE].iloc[0])),
        )


def with_constants(sheet: Sheet, mapping: SourceMapping) -> Sheet:
    replaced = list(filter(None, map(sheet.find, mapping.constants)))
    return replace(sheet, cells=sheet.cells.drop(columns=replaced).assign(**mapping.constants))


def _reshaped(table: Table, sheet: Sheet, mapping: SourceMapping) -> Sheet:
    """A mapping that names columns picks them, so the file's others need no warning."""
    for_rows = {their_column(sheet, name) for name in mapping.row_columns}
    if not (mapping.columns or mapping.cells_are):
        spent = [header for header in for_rows if not column_named(table, header)]
        return with_constants(replace(sheet, cells=sheet.cells.drop(columns=spent)), mapping)
    sources = {
        ours: [their_column(sheet, name) for name in theirs]
        for ours, theirs in mapping.their_columns.items()
    }
    used = {header for headers in sources.values() for header in headers}
    taken = {*sources, mapping.cells_are}
    for header in (header for header in sheet.cells if header not in used):
        if (ours := column_named(table, header)) and ours not in taken:
            sources[ours] = [header]
            used.add(header)
    columns = {ours: _joined(sheet, headers) for ours, headers in sources.items()}
    labels: dict[str, str | pd.Series] = {o: " and ".join(h) for o, h in sources.items()}
    if mapping.headers_are and mapping.cells_are:
        spread = [header for header in sheet.cells if header not in used | for_rows]
        rows = np.tile(np.arange(len(sheet)), len(spread))
        columns = {ours: cells.take(rows).array for ours, cells in columns.items()}
        sheet = stacked(sheet, spread)
        columns |= {mapping.headers_are: sheet["header"], mapping.cells_are: sheet["cell"]}
        labels[mapping.cells_are] = sheet["header"]
    return with_constants(sheet.recast(columns).labelled(labels), mapping)


def stacked(sheet: Sheet, headers: list[str]) -> Sheet:
    """Columns one below the other, as `cell`, each with its `header` and its `row` in the sheet."""
    if not headers:
        raise InputError("No column holds values.", "Check the header.", sheet.place())
    rows = np.tile(np.arange(len(sheet)), len(headers))
    cells = pd.concat([sheet.cells[header] for header in headers], ignore_index=True)
    names = pd.Series(headers, dtype="str").repeat(len(sheet)).array
    return sheet.recast({}).take(rows).recast({"header": names, "cell": cells, "row": rows})


def _joined(sheet: Sheet, headers: list[str]) -> pd.Series:
    return sheet.cells[headers[0]] if len(headers) == 1 else joined(sheet, *headers)


def joined(sheet: Sheet, *headers: str) -> pd.Series:
    """Columns such as a date and a time of day as one text; empty if any of them is."""
    first, *others = (as_text(sheet[header]) for header in headers)
    text = first.str.replace(r" 00:00:00$", "", regex=True)
    for other in others:
        text = text + " " + other
    return text


def _translated(sheet: Sheet, mapping: SourceMapping, dialect: Dialect) -> pd.DataFrame:
    cells = sheet.cells.copy(deep=False)
    for name in set(mapping.values) & set(cells):
        text = as_text(cells[name])
        words = {folded(theirs): ours for theirs, ours in mapping.values[name].items()}
        text = text.map(folded, na_action="ignore").map(words).astype("str").fillna(text)
        cells[name] = text.mask(text == "")
    if mapping.stamps == "end_same_date":
        clocks = read_clocks(cells["time"], dialect)
        wall = clocks["wall"].where(clocks["offset"].isna())
        is_midnight = wall == wall.dt.normalize()
        cells["time"] = cells["time"].astype(object).mask(is_midnight, (wall + DAY).astype(object))
    return cells
