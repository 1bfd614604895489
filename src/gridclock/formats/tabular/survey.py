"""Survey a workbook for error cells, which calamine reads as empty. An empty limit means no limit.

calamine reads no merged cells of OpenDocument either. And it lays out the whole rectangle up to the
farthest cell, so that counts as size here.
"""

import re
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import chain, starmap
from posixpath import basename
from typing import NamedTuple, cast
from zipfile import ZipFile

from lxml import etree

from gridclock.core.errors import InputError
from gridclock.formats.files import ZIP, File, Unpacker
from gridclock.formats.markup import parse_xml, stream_xml
from gridclock.formats.tabular import biff
from gridclock.formats.tabular.identifiers import NOT_CALCULATED

BYTES_PER_UNWRITTEN_CELL = 256
"""What a cell counts for that the file does not spell out, but that has to be laid out."""
REFERENCE = re.compile(r"\$?([A-Za-z]{1,3})")
SUSPECT_MARKS = (b'"e"', b"'e'", b"<f", b":f", b"&#", b"<!", b"\0")
"""An error's type, a formula's tag, or a way to write them otherwise: references and UTF-16."""
SUSPECT_CELLS = etree.XPath('*[@t="e" or *[local-name()="f"]]')
ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
ODS_VALUE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
ODS_KIND = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"

Errors = list[tuple[Sequence[int], Sequence[int], str]]
"""Spreadsheet errors such as #REF!, each after the rows and the columns that it fills."""
Merges = list[tuple[range, range]]
"""Rows, and the columns in which the cell of the first is merged down over the others."""


class Survey(NamedTuple):
    """What calamine does not tell of a sheet."""

    title: str
    unwritten_cells: int
    errors: Errors
    merges: Merges | None = None
    """None where calamine reads them."""


def surveys(file: File, unpacker: Unpacker) -> dict[str, Survey]:
    """By the sheet's title."""
    found = {}
    for sheet in _sheets(file, unpacker):
        remedy = f'Look for a stray cell far beyond the table in the sheet "{sheet.title}".'
        unpacker.allow(max(sheet.unwritten_cells, 0) * BYTES_PER_UNWRITTEN_CELL, file, remedy)
        found[sheet.title] = sheet
    return found


def _sheets(file: File, unpacker: Unpacker) -> Iterator[Survey]:
    try:
        if not file.content.startswith(ZIP):
            yield from starmap(_surveyed, biff.xls_sheets(file.content))
            return
        with unpacker.opened(file) as archive:
            if "xl/workbook.bin" in archive.namelist():
                yield from _xlsb_sheets(file, archive)
            elif "content.xml" in archive.namelist():
                yield from _ods_sheets(file, archive)
            else:
                yield from _xlsx_sheets(file, archive)
    except biff.DAMAGE:
        problem = "This workbook cannot be opened: it is damaged or cut off."
        raise InputError(problem, "Save or copy it again.", file.place) from None


def _surveyed(title: str, cells: Iterator[biff.Cell]) -> Survey:
    errors: Errors = []
    height = width = written = 0
    for row, column, error in cells:
        height, width, written = max(height, row + 1), max(width, column + 1), written + 1
        errors += [([row], [column], error)] if error else []
    return Survey(title, height * width - written, errors)


def _xlsb_sheets(file: File, archive: ZipFile) -> Iterator[Survey]:
    parts = _linked_parts(file, archive, "workbook.bin.rels")
    for title, link in biff.xlsb_titles(archive.read("xl/workbook.bin")):
        if link in parts:
            yield _surveyed(title, biff.xlsb_cells(archive.read(parts[link])))


def _linked_parts(file: File, archive: ZipFile, listing: str) -> dict[str | None, str]:
    """The archive's members, by the id of the workbook's relationship to them."""
    parts = {basename(name): name for name in archive.namelist()}
    links = parse_xml(File(file.path, archive.read(parts[listing]))) if listing in parts else ()
    targets = {link.get("Id"): basename(link.get("Target", "")) for link in links}
    return {link: parts[target] for link, target in targets.items() if target in parts}


def _xlsx_sheets(file: File, archive: ZipFile) -> Iterator[Survey]:
    """Rows and cells may be unnumbered."""
    for title, content in _worksheets(file, archive):
        errors: Errors = []
        number = height = width = written = 0
        for row in stream_xml(File(file.path, content), "row") if _is_suspect(content) else ():
            number, written = int(row.get("r") or number + 1), written + len(row)
            if (last := next((cell for cell in reversed(row) if len(cell)), None)) is not None:
                height, width = max(height, number), max(width, _column_of(last) + 1)
            for cell in cast("list[etree._Element]", SUSPECT_CELLS(row)):
                if text := _error_in(cell):
                    errors.append(([number - 1], [_column_of(cell)], text))
                    height, width = max(height, number), max(width, _column_of(cell) + 1)
        yield Survey(title, height * width - written, errors)


def _is_suspect(content: bytes) -> bool:
    """False only where no spelling of XML can hold an error, a formula or a far cell.

    Parsing takes longer than calamine's whole read, and most exports have none of these.
    """
    digits = len(str(len(content) // BYTES_PER_UNWRITTEN_CELL))
    far = rb"r\s*=\s*.(?!http|urn)(?:\$|[A-Za-z]{2}|[A-Za-z]?\$?\d{%d})" % (digits + 1)
    return any(mark in content for mark in SUSPECT_MARKS) or re.search(far, content) is not None


def _error_in(cell: etree._Element) -> str | None:
    """Programs write formulas without their values, and leave those to the next spreadsheet."""
    value = cell.findtext("{*}v")
    value = value and value.strip()
    if cell.get("t") == "e":
        return value or "#N/A"
    is_text = (value is not None and cell.get("t") == "str") or cell.find("{*}is") is not None
    return None if value or is_text else NOT_CALCULATED


def _worksheets(file: File, archive: ZipFile) -> Iterator[tuple[str, bytes]]:
    parts = _linked_parts(file, archive, "workbook.xml.rels")
    for sheet in parse_xml(File(file.path, archive.read("xl/workbook.xml"))).iter("{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        if link in parts:
            yield sheet.get("name", ""), archive.read(parts[link])


def _column_of(cell: etree._Element) -> int:
    """From 0. A cell with no reference follows the one before it."""
    steps = 0
    for steps, other in enumerate(chain([cell], cell.itersiblings(preceding=True))):
        if found := REFERENCE.match(other.get("r", "")):
            letters = map(ord, found[1].upper())
            return (
                reduce(lambda number, letter: number * 26 + letter - ord("@"), letters, 0)
                - 1
                + steps
            )
    return steps


def _ods_sheets(file: File, archive: ZipFile) -> Iterator[Survey]:
    """OpenDocument stores equal neighbours once, with their number."""
    for sheet in parse_xml(File(file.path, archive.read("content.xml"))).iter(f"{ODS}table"):
        errors: Errors = []
        merges: Merges = []
        height = width = written = 0
        for rows, row in _spans(sheet.iter(f"{ODS}table-row"), "rows"):
            for columns, cell in _spans(iter(row), "columns"):
                text, written = "".join(map(str, cell.itertext())), written + 1
                if "error" in (cell.get(ODS_KIND), cell.get(ODS_VALUE)):
                    errors.append((rows, columns, text or "#N/A"))
                elif cell.get(f"{ODS}formula") and not (cell.get(ODS_VALUE) or len(cell)):
                    errors.append((rows, columns, NOT_CALCULATED))
                elif not cell.get(ODS_VALUE):
                    continue
                height, width = rows.stop, max(width, columns.stop)
                if (spanned := int(cell.get(f"{ODS}number-rows-spanned", 1))) > 1:
                    merges.append((range(rows.start, rows.start + spanned), columns))
        yield Survey(sheet.get(f"{ODS}name", ""), height * width - written, errors, merges)


def _spans(elements: Iterator[etree._Element], kind: str) -> Iterator[tuple[range, etree._Element]]:
    """Rows or cells, each with the positions that it fills."""
    start = 0
    for element in elements:
        end = start + int(element.get(f"{ODS}number-{kind}-repeated", 1))
        yield range(start, end), element
        start = end
