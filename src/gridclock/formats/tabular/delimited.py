"""Decode text, and split it into cells."""

import codecs
import csv
import io
import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from gridclock.core.errors import InputError, Place
from gridclock.core.wording import counted
from gridclock.formats.files import File
from gridclock.formats.tabular.header import (
    HEADER_SEARCH_ROWS,
    assemble,
    find_header,
    header_score,
    searched_rows,
)
from gridclock.formats.tabular.sheet import Sheet, quoted
from gridclock.settings.files import NO_MAPPING, SourceMapping

DELIMITERS = ",;\t|"
SET_ENCODING = "Save it as UTF-8, or set `encoding` under [files] in gridclock.toml."
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
STRAY_BYTE = re.compile("[\udc80-\udcff]")
"""How a byte that is not UTF-8 shows after decoding with `surrogateescape`."""
DOUBTFUL_BYTE = re.compile(
    "|".join(
        chr(0xDC00 + byte)
        for byte in range(0x80, 0x100)
        if len({bytes([byte]).decode(page, "replace") for page in ("cp1252", "cp1250")}) > 1
    )
)
"""One that is another letter in Central Europe, and so shows best whether the guess is right."""
CELL_END = re.compile(f'[{DELIMITERS}"\r\n]')
AS_FORMULA = r'^\s*="([^"]*)"\s*$'
"""How exports keep a spreadsheet from taking digits for a number."""
NOT_WESTERN = re.compile("[\udc80-\udcff]{3}|[\udc81\udc8d\udc8f\udc90\udc9d]")


def unicode_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32, by the byte-order mark or by the zero in every other byte."""
    marked = next((name for mark, name in MARKS.items() if content.startswith(mark)), None)
    zeros = "".join("x" if byte else "0" for byte in content[:4])
    return marked or {"x0x0": "utf-16-le", "0x0x": "utf-16-be"}.get(zeros)


def opening_of(content: bytes) -> str:
    """The first characters of a file, enough to tell its kind."""
    return content[:4096].decode(unicode_encoding(content) or "utf-8-sig", "ignore").lstrip()


def decode(file: File, code_page: str | None) -> tuple[str, tuple[str, ...]]:
    """The text, and a note if its code page had to be assumed."""
    encoding = unicode_encoding(file.content)
    try:
        return file.content.decode(encoding or "utf-8-sig"), ()
    except UnicodeDecodeError:
        encoding = encoding or code_page
    if encoding is None:
        return _as_western(file)
    try:
        return file.content.decode(encoding), ()
    except UnicodeDecodeError as error:
        place = Place(str(file.path), file.content.count(b"\n", 0, error.start) + 1)
        raise InputError(f"This is not {encoding} text.", SET_ENCODING, place) from None


def _as_western(file: File) -> tuple[str, tuple[str, ...]]:
    """Read as Windows-1252 the bytes that are not UTF-8: a file may have been edited in both."""
    escaped = file.content.decode("utf-8-sig", "surrogateescape")

    def place_of(position: int) -> Place:
        return Place(str(file.path), escaped.count("\n", 0, position) + 1)

    if found := NOT_WESTERN.search(escaped):
        problem = "The encoding is neither Unicode nor Windows-1252."
        raise InputError(problem, SET_ENCODING, place_of(found.start()))
    text = STRAY_BYTE.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252"), escaped)
    first = (DOUBTFUL_BYTE.search(escaped) or next(STRAY_BYTE.finditer(escaped))).start()
    before, after = text[max(first - 30, 0) : first], text[first : first + 30]
    cell = CELL_END.split(before)[-1] + CELL_END.split(after)[0]
    note = (
        f"{place_of(first)}: the encoding is not UTF-8; Windows-1252 gives {quoted(cell.strip())}. "
        "If that is wrong, set `encoding` under [files] in gridclock.toml."
    )
    return text, (note,)


def split(
    name: str, text: str, vocabulary: Collection[str], mapping: SourceMapping = NO_MAPPING
) -> Sheet:
    """Find the delimiter and the header, which the mapping gives if the file has none."""
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\0", "").removesuffix("\x1a")
    count = mapping.skip_rows + HEADER_SEARCH_ROWS
    top = [line[0] for line in islice(re.finditer(".*\n?", text), count)]

    def fit(row: int, mark: str) -> tuple[tuple[int, int], int, int]:
        """`;mw` has the same name under any delimiter, but two cells under only one."""
        cells = _cells(top[row], mark)
        return header_score(cells, vocabulary), -row, len(cells)

    candidates = ((n, mark) for n in searched_rows(len(top), mapping) for mark in DELIMITERS)
    _, delimiter = max(candidates, key=lambda candidate: fit(*candidate), default=(0, ","))
    rows = [_cells(line, delimiter) for line in top]
    header, above, skipped = find_header(rows, vocabulary, mapping)
    body = text[sum(map(len, top[:skipped])) :].rstrip("\n").removesuffix("\n```")
    blank = Sheet(name, pd.DataFrame(), np.arange(0), skipped or None, delimiter)
    if columns := _regular_columns(body, delimiter, len(header)):
        blank = replace(blank, lines=np.arange(len(columns[0])) + skipped + 1)
    else:
        blank, columns = _split_row_by_row(blank, body, delimiter, list(map(str, header)))
    if '="' in body:
        columns = [column.str.replace(AS_FORMULA, r"\1", regex=True) for column in columns]
    return assemble(blank, header, columns, above, may_repeat=bool(mapping.columns))


def _cells(line: str, delimiter: str) -> list[str]:
    short = line[: csv.field_size_limit()]
    return next(csv.reader([short], delimiter=delimiter, skipinitialspace=True), [])


def _regular_columns(body: str, delimiter: str, width: int) -> list[pd.Series] | None:
    """The fast way, for the usual file: one row on each line, and all of one length."""
    names = [str(number) for number in range(width)]
    has_quotes = '"' in body
    if not names or (
        has_quotes and (body.count('"') % 2 or re.search(f'(^|[\n{delimiter}]) +"', body))
    ):
        return None
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(body.encode()),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
            pyarrow.csv.ParseOptions(
                delimiter=delimiter, ignore_empty_lines=False, newlines_in_values=has_quotes
            ),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except pa.ArrowInvalid:
        return None
    if len(table) != body.count("\n") + 1:
        return None
    return [pd.Series(column.combine_chunks(), dtype="str") for column in table.columns]


def _split_row_by_row(
    blank: Sheet, body: str, delimiter: str, header: Sequence[str]
) -> tuple[Sheet, list[pd.Series]]:
    """Rows may leave out empty cells at their end, except the last: that file may be cut off."""
    rows, lines = _records(blank, body, delimiter)
    width, flaws = len(header), {}
    named = max((number for number, name in enumerate(header, start=1) if name.strip()), default=0)
    short = [n for n, row in enumerate(rows) if len(row) < named and "".join(row).strip()]
    short = [] if short == [len(rows) - 1] else short
    if short:
        blank = replace(blank, unsure_lines=[lines[n] for n in short]).noting(
            f"{Place(blank.name, lines[short[0]])}: {counted(len(short), 'row')} had fewer cells "
            "than the header; the last columns were read as empty."
        )
    for position, row in enumerate(rows):
        if len(row) == width:
            continue
        is_cut = position == len(rows) - 1 and len(row) < named and not short
        if "".join(row if is_cut else row[width:]).strip():
            flaws[position] = f"The row has {counted(len(row), 'cell')}, and the header {named}."
        rows[position] = [*row, *[""] * width][:width]
    columns = [pd.Series([row[n] for row in rows], dtype="str") for n in range(width)]
    return replace(blank, lines=np.array(lines, np.intp), flaws=flaws), columns


def _records(blank: Sheet, body: str, delimiter: str) -> tuple[list[list[str]], list[int]]:
    """Each row and its first line. A quote that stays open would swallow the rows after it."""
    end = "\0"
    reader = csv.reader(io.StringIO(f"{body}\n{end}"), delimiter=delimiter, skipinitialspace=True)
    rows: list[list[str]] = []
    lines = [(blank.header_line or 0) + 1]
    try:
        for row in reader:
            rows.append(row)
            lines.append(lines[0] + reader.line_num)
    except csv.Error:
        rows.append([])
    if rows[-1] != [end]:
        raise InputError(
            "A quotation mark is opened and never closed, or a cell is far too long.",
            "Correct the row.",
            Place(blank.name, lines[len(rows) - 1]),
        )
    return rows[:-1], lines[: len(rows) - 1]
