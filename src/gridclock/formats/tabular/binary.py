"""Sheets from workbooks, Parquet files and pandas frames."""

import io
import re
import zipfile
from collections.abc import Collection, Iterator, Sequence
from functools import reduce
from posixpath import basename
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from gridclock.errors import InputError
from gridclock.formats.files import ZIP, File, Unpacker
from gridclock.formats.markup import parse_xml
from gridclock.formats.tabular.sheet import HEADER_SEARCH_ROWS, Sheet, assemble, header_score

PARQUET = b"PAR1"
BYTES_PER_CELL = 8
ERROR_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*>(?:<f.*?)??<v>([^<]*)')
WIDE_CELL = re.compile(rb'<c r="([A-Z]{2,3})\d+"[^>]*[^/]>')

Errors = dict[tuple[int, int], str]
"""Spreadsheet errors such as #REF!, by row and column."""


def workbook_sheets(
    file: File, unpacker: Unpacker, vocabulary: Collection[str], header: Sequence[str] = ()
) -> dict[str, Sheet]:
    """The sheets that hold anything, by title. Where there are several, each is named apart."""
    errors = _inspect(file, unpacker) if file.content.startswith(ZIP) else {}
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
    return {
        title: _sheet(
            str(file.path / title if len(grids) > 1 else file.path),
            _with_errors(rows, errors.get(title, {})),
            vocabulary,
            header,
        )
        for title, rows in grids.items()
    }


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
    for (row, column), text in errors.items():
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = text
    return rows


def _inspect(file: File, unpacker: Unpacker) -> dict[str, Errors]:
    """Hold a workbook to the limits, and find its error cells, which calamine reads as empty.

    calamine also lays out the whole rectangle up to the farthest cell, so that counts as size.
    """
    errors = {}
    with unpacker.opened(file) as archive:
        for title, content in _worksheets(file, archive):
            rows = re.match(rb'<row r="(\d+)', content[content.rfind(b"<row ") :])
            widest = max(map(_column_number, set(WIDE_CELL.findall(content))), default=0)
            unpacker.allow(int(rows[1]) * widest * BYTES_PER_CELL if rows else 0, file)
            found = ERROR_CELL.findall(content) if b' t="e"' in content else []
            errors[title] = {(int(r) - 1, _column_number(c)): text.decode() for c, r, text in found}
    return errors


def _worksheets(file: File, archive: zipfile.ZipFile) -> Iterator[tuple[str, bytes]]:
    parts = {basename(name): name for name in archive.namelist()}
    if not {"workbook.xml", "workbook.xml.rels"} <= set(parts):
        return
    book, links = (
        parse_xml(File(file.path, archive.read(parts[name])))
        for name in ("workbook.xml", "workbook.xml.rels")
    )
    targets = {link.get("Id"): basename(link.get("Target", "")) for link in links}
    for sheet in book.iter("{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        if (target := targets.get(link)) in parts:
            yield sheet.get("name", ""), archive.read(parts[target])


def _column_number(letters: bytes) -> int:
    return reduce(lambda number, letter: number * 26 + letter - ord("@"), letters, 0) - 1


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
