"""Find a workbook's error cells, which calamine reads as empty. An empty limit means no limit.

calamine also lays out the whole rectangle up to the farthest cell, so that counts as size here.
"""

import re
from collections.abc import Iterator, Sequence
from functools import reduce
from posixpath import basename
from zipfile import ZipFile

from lxml import etree

from gridclock.formats.files import ZIP, File, Unpacker
from gridclock.formats.markup import parse_xml
from gridclock.formats.tabular.identifiers import NOT_CALCULATED

BYTES_PER_CELL = 8
ERROR_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*>(?:<f.*?)??<v>([^<]*)')
BARE_FORMULA = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^>]* t="str")[^>]*><f\b[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)
"""Programs write formulas without their values, and leave those to the next spreadsheet."""
WIDE_CELL = re.compile(rb'<c r="([A-Z]{2,3})\d+"[^>]*[^/]>')
ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
ODS_VALUE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
ODS_KIND = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"

Errors = list[tuple[Sequence[int], Sequence[int], str]]
"""Spreadsheet errors such as #REF!, each after the rows and the columns that it fills."""


def error_cells(file: File, unpacker: Unpacker) -> dict[str, Errors]:
    """By the sheet's title. The sheets of xls and xlsb files are binary, and are not among them."""
    if not file.content.startswith(ZIP):
        return {}
    found = {}
    with unpacker.opened(file) as archive:
        sheets = _ods_sheets if "content.xml" in archive.namelist() else _xlsx_sheets
        for title, cells, errors in sheets(file, archive):
            unpacker.allow(cells * BYTES_PER_CELL, file)
            found[title] = errors
    return found


def _xlsx_sheets(file: File, archive: ZipFile) -> Iterator[tuple[str, int, Errors]]:
    """Each sheet's title, its size in cells, and its errors."""
    for title, content in _worksheets(file, archive):
        rows = re.match(rb'<row r="(\d+)', content[content.rfind(b"<row ") :])
        widest = max(map(_column_number, set(WIDE_CELL.findall(content))), default=0)
        found = ERROR_CELL.findall(content) if b' t="e"' in content else []
        if b"><f" in content:
            found += [(*cell, NOT_CALCULATED.encode()) for cell in BARE_FORMULA.findall(content)]
        errors: Errors = [
            ([int(r) - 1], [_column_number(c)], text.decode()) for c, r, text in found
        ]
        yield title, int(rows[1]) * widest if rows else 0, errors


def _worksheets(file: File, archive: ZipFile) -> Iterator[tuple[str, bytes]]:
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


def _ods_sheets(file: File, archive: ZipFile) -> Iterator[tuple[str, int, Errors]]:
    """The same for OpenDocument, which stores equal neighbours once, with their number."""
    for sheet in parse_xml(File(file.path, archive.read("content.xml"))).iter(f"{ODS}table"):
        errors: Errors = []
        height = width = 0
        for rows, row in _spans(sheet.iter(f"{ODS}table-row"), "rows"):
            for columns, cell in _spans(iter(row), "columns"):
                if cell.get(ODS_VALUE):
                    height, width = rows.stop, max(width, columns.stop)
                if cell.get(ODS_KIND) == "error":
                    errors.append((rows, columns, "".join(map(str, cell.itertext()))))
        yield sheet.get(f"{ODS}name", ""), height * width, errors


def _spans(elements: Iterator[etree._Element], kind: str) -> Iterator[tuple[range, etree._Element]]:
    """Rows or cells, each with the positions that it fills."""
    start = 0
    for element in elements:
        end = start + int(element.get(f"{ODS}number-{kind}-repeated", 1))
        yield range(start, end), element
        start = end
