"""Sheets from workbooks, Parquet files and pandas frames."""

import io
from collections.abc import Collection
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum

from gridclock.core.errors import InputError
from gridclock.formats.files import BYTES_PER_CELL, File, Unpacker
from gridclock.formats.tabular.header import assemble, find_header
from gridclock.formats.tabular.sheet import Sheet, is_categorical
from gridclock.formats.tabular.survey import Merges, Survey, surveys
from gridclock.settings.files import NO_MAPPING, SourceMapping

PARQUET = b"PAR1"
MOST_ROWS_PER_BYTE = 8
"""Far more than real series compress to. Rows beyond that count as made from nothing."""
NO_TEXT = pd.Index([], dtype="str")
TEXT = (pa.string(), pa.large_string())


def workbook_sheets(
    file: File, unpacker: Unpacker, vocabulary: Collection[str], mapping: SourceMapping = NO_MAPPING
) -> dict[str, Sheet]:
    """The sheets that hold anything, by title. Where there are several, each is named apart."""
    surveyed = surveys(file, unpacker)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(file.content))
        grids = {
            about.name: _grid(book, surveyed.get(about.name, Survey(about.name, 0, [])))
            for about in book.sheets_metadata
            if about.typ == SheetTypeEnum.WorkSheet
        }
    except CalamineError as error:
        raise InputError(
            f"This workbook cannot be opened: {error}.",
            "Save it again as xlsx, with no password.",
            file.place,
        ) from None
    grids = {title: rows for title, rows in grids.items() if rows}
    sheets = {}
    for title, rows in grids.items():
        if mapping.sheet == title or mapping.sheet not in grids:
            name = str(file.path / title if len(grids) > 1 else file.path)
            sheet = _sheet(name, rows, vocabulary, mapping)
            sheets[title] = sheet if title in surveyed else _with_caution(sheet)
    return sheets


def _grid(book: CalamineWorkbook, survey: Survey) -> list[list[Any]]:
    """The cells as a user sees them: with errors, and a merged cell in each of its rows."""
    sheet = book.get_sheet_by_name(survey.title, load_merged_cells=survey.merges is None)
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    if errors := survey.errors:
        height = max(len(rows), *(numbers[-1] + 1 for numbers, _, _ in errors))
        width = max(len(rows[0]) if rows else 0, *(columns[-1] + 1 for _, columns, _ in errors))
        rows += [[] for _ in range(height - len(rows))]
        rows = [row + [""] * (width - len(row)) for row in rows]
    for numbers, columns, text in errors:
        for row, column in product(numbers, columns):
            rows[row][column] = text
    for numbers, columns in _merges(sheet) if survey.merges is None else survey.merges:
        cells = slice(columns.start, columns.stop)
        for below in rows[numbers.start + 1 : numbers.stop]:
            below[cells] = rows[numbers.start][cells]
    return rows


def _merges(sheet: CalamineSheet) -> Merges:
    return [
        (range(top, bottom + 1), range(left, left + 1))
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or ()
    ]


def _sheet(
    name: str, rows: list[list[Any]], vocabulary: Collection[str], mapping: SourceMapping
) -> Sheet:
    header, above, skipped = find_header(rows, vocabulary, mapping)
    width = len(rows[0])
    columns = [pd.Series([row[n] for row in rows[skipped:]], dtype=object) for n in range(width)]
    blank = Sheet(name, pd.DataFrame(), np.arange(skipped, len(rows)) + 1, skipped or None)
    titles = [*header, *[""] * width][:width]
    return assemble(blank, titles, columns, above, may_repeat=bool(mapping.columns))


def _with_caution(sheet: Sheet) -> Sheet:
    if not sheet.cells.isna().any(axis=None):
        return sheet
    return replace(sheet, unsure_lines=sheet.lines.tolist()).noting(
        f"{sheet.name}: in this file an error such as #REF! cannot be told from an empty cell, "
        "and the sheet has empty cells. Save it as xlsx to have them checked."
    )


def parquet_sheet(file: File, unpacker: Unpacker) -> Sheet:
    try:
        about = pq.read_metadata(pa.BufferReader(file.content))
        stored = sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups))
        unpacker.allow(max(stored, about.num_rows * about.num_columns * BYTES_PER_CELL), file)
        unpacker.allow_rows(about.num_rows - len(file.content) * MOST_ROWS_PER_BYTE, file)
        texts = [field.name for field in about.schema.to_arrow_schema() if field.type in TEXT]
        parquet = pq.ParquetFile(
            pa.BufferReader(file.content), metadata=about, read_dictionary=texts
        )
        table = parquet.read(use_threads=False)
        frame = table.to_pandas(integer_object_nulls=True, split_blocks=True, use_threads=False)
    except (pa.ArrowException, OSError) as error:
        raise InputError(
            f"This Parquet file cannot be opened: {error}", "Write it again.", file.place
        ) from None
    return frame_sheet(str(file.path), frame)


def frame_sheet(name: str, frame: pd.DataFrame) -> Sheet:
    """Rows count from 1. A named index is a column, and so is an unnamed index of times."""
    if isinstance(frame.index, pd.DatetimeIndex) and frame.index.name is None:
        frame = frame.rename_axis("time")
    levels = [level for level in frame.index.names if level is not None and level not in frame]
    frame = (frame.reset_index(levels) if levels else frame).reset_index(drop=True)
    columns = [_plain_column(column) for _, column in frame.items()]
    blank = Sheet(name, pd.DataFrame(), np.arange(len(frame)) + 1)
    return assemble(blank, list(frame.columns), columns)


def _plain_column(column: pd.Series) -> pd.Series:
    """Decimals, Arrow's own types and the like become objects, with None for an empty cell."""
    if is_categorical(column) and column.cat.categories.dtype == "str":
        return column
    if column.isna().all():
        return pd.Series(pd.Categorical.from_codes(np.full(len(column), -1, np.int8), NO_TEXT))
    if isinstance(column.dtype, pd.StringDtype) or column.dtype.kind in "biufM":
        return column
    return column.astype(object).where(column.notna(), None)
