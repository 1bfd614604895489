"""Sheets from workbooks, Parquet files and pandas frames."""

import io
from collections.abc import Collection, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from gridclock.core.errors import InputError
from gridclock.formats.files import File, Unpacker
from gridclock.formats.tabular.error_cells import BYTES_PER_CELL, Errors, error_cells
from gridclock.formats.tabular.sheet import HEADER_SEARCH_ROWS, Sheet, assemble, header_score

PARQUET = b"PAR1"


def workbook_sheets(
    file: File, unpacker: Unpacker, vocabulary: Collection[str], header: Sequence[str] = ()
) -> dict[str, Sheet]:
    """The sheets that hold anything, by title. Where there are several, each is named apart."""
    errors = error_cells(file, unpacker)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(file.content))
        grids = {
            about.name: book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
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
        name = str(file.path / title if len(grids) > 1 else file.path)
        sheet = _sheet(name, _with_errors(rows, errors.get(title, [])), vocabulary, header)
        sheets[title] = sheet if title in errors else _with_caution(sheet)
    return sheets


def _sheet(
    name: str, rows: list[list[Any]], vocabulary: Collection[str], header: Sequence[str]
) -> Sheet:
    top = range(min(len(rows), HEADER_SEARCH_ROWS))
    skipped = 0 if header else max(top, key=lambda n: header_score(rows[n], vocabulary)) + 1
    width = len(rows[0])
    titles = [*header, *[""] * width][:width] if header else rows[skipped - 1]
    titles = [f"{title:.15g}" if isinstance(title, float) else title for title in titles]
    columns = [pd.Series([row[n] for row in rows[skipped:]], dtype=object) for n in range(width)]
    lines = np.arange(skipped, len(rows)) + 1
    return assemble(Sheet(name, pd.DataFrame(), lines, skipped or None), titles, columns)


def _with_errors(rows: list[list[Any]], errors: Errors) -> list[list[Any]]:
    for numbers, columns, text in errors:
        for row, column in product(numbers, columns):
            if row < len(rows) and column < len(rows[row]):
                rows[row][column] = text
    return rows


def _with_caution(sheet: Sheet) -> Sheet:
    if not sheet.cells.isna().any(axis=None):
        return sheet
    return sheet.noting(
        f"{sheet.name}: in this format an error such as #REF! cannot be told from an empty cell, "
        "and the sheet has empty cells. Save it as xlsx to have them checked."
    )


def parquet_sheet(file: File, unpacker: Unpacker) -> Sheet:
    try:
        parquet = pq.ParquetFile(pa.BufferReader(file.content))
        about = parquet.metadata
        stored = sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups))
        unpacker.allow(max(stored, about.num_rows * about.num_columns * BYTES_PER_CELL), file)
        frame = parquet.read(use_threads=False).to_pandas(integer_object_nulls=True)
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
    """Categories, Arrow text and the like become plain objects, with None for an empty cell."""
    if isinstance(column.dtype, pd.StringDtype) or column.dtype.kind in "biufM":
        return column
    return column.astype(object).where(column.notna(), None)
