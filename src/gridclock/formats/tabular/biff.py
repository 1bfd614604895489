"""Where the cells of xls and xlsb sheets lie, and which hold errors. calamine reads the values.

The records are those of Microsoft's [MS-XLS] and [MS-XLSB], and the container that of [MS-CFB].
"""

import struct
from collections.abc import Iterator, Sequence

ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
NOT_AVAILABLE = "#N/A"
DAMAGE = (struct.error, LookupError, ValueError)

EOF, PASSWORD, BOUND_SHEET = 0x0A, 0x2F, 0x85
FORMULA, BOOLEAN_OR_ERROR, SEVERAL_NUMBERS = 0x06, 0x205, 0xBD
XLS_CELLS = (FORMULA, BOOLEAN_OR_ERROR, SEVERAL_NUMBERS, 0xD6, 0xFD, 0x203, 0x204, 0x27E)
BIFF_8 = b"\x00\x06"
ROW, XLSB_CELLS, XLSB_ERRORS, BUNDLED_SHEET = 0, range(2, 12), (3, 11), 156
END_OF_CHAIN, SMALL_SECTOR, SMALL_STREAM, ENTRY = 0xFFFFFFFA, 64, 4096, 128

Cell = tuple[int, int, str | None]
"""Its row and column, from 0, and its error."""


def xls_sheets(content: bytes) -> Iterator[tuple[str, Iterator[Cell]]]:
    book = _workbook_stream(content)
    for kind, data in _xls_records(book, 0):
        if kind == PASSWORD:
            return
        if kind == BOUND_SHEET:
            name = data[8:] if book[4:6] == BIFF_8 else data[7:]
            is_wide = book[4:6] == BIFF_8 and data[7] & 1
            title = name.decode("utf-16-le" if is_wide else "latin-1")[: data[6]]
            yield title, _xls_cells(book, int.from_bytes(data[:4], "little"))


def xlsb_titles(book: bytes) -> Iterator[tuple[str, str]]:
    """Each sheet's title, and the id of the relationship that leads to its part."""
    for kind, data in _xlsb_records(book):
        if kind == BUNDLED_SHEET:
            end = 12 + 2 * int.from_bytes(data[8:12], "little")
            yield data[end + 4 :].decode("utf-16-le"), data[12:end].decode("utf-16-le")


def xlsb_cells(sheet: bytes) -> Iterator[Cell]:
    row = 0
    for kind, data in _xlsb_records(sheet):
        if kind == ROW:
            row = int.from_bytes(data[:4], "little")
        elif kind in XLSB_CELLS:
            error = ERRORS.get(data[8], NOT_AVAILABLE) if kind in XLSB_ERRORS else None
            yield row, int.from_bytes(data[:4], "little"), error


def _xls_cells(book: bytes, start: int) -> Iterator[Cell]:
    for kind, data in _xls_records(book, start):
        if kind not in XLS_CELLS:
            continue
        row, column = struct.unpack_from("<HH", data)
        if kind == SEVERAL_NUMBERS:
            yield from ((row, column + n, None) for n in range((len(data) - 6) // 6))
        elif kind == BOOLEAN_OR_ERROR and data[7]:
            yield row, column, ERRORS.get(data[6], NOT_AVAILABLE)
        elif kind == FORMULA and data[6] == 2 and data[12:14] == b"\xff\xff":
            yield row, column, ERRORS.get(data[8], NOT_AVAILABLE)
        else:
            yield row, column, None


def _xls_records(book: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Those of one sheet, or of the book's heading. A sheet's cells come before its charts."""
    while at < len(book):
        kind, size = struct.unpack_from("<HH", book, at)
        if kind == EOF:
            return
        yield kind, book[at + 4 : at + 4 + size]
        at += 4 + size


def _xlsb_records(part: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(part):
        kind, at = _varint(part, at)
        size, at = _varint(part, at)
        yield kind, part[at : at + size]
        at += size


def _varint(part: bytes, at: int) -> tuple[int, int]:
    """Seven bits to a byte, and where the next starts."""
    value = 0
    for count, byte in enumerate(part[at : at + 4]):
        value |= (byte & 0x7F) << 7 * count
        if byte < 0x80:
            return value, at + count + 1
    raise ValueError("a record is cut off")


def _workbook_stream(content: bytes) -> bytes:
    """A compound file is a small FAT file system. A short stream lies within the root's own."""
    size = 1 << struct.unpack_from("<H", content, 30)[0]
    first_entry, _, _, first_small, _, listing = struct.unpack_from("<6I", content, 48)
    body, listed = content[size:], list(_numbers(content[76:512]))
    while listing < END_OF_CHAIN and len(listed) * size < len(content):
        *more, listing = _numbers(body[listing * size : (listing + 1) * size])
        listed += more
    table = _numbers(b"".join(body[n * size : (n + 1) * size] for n in listed[: len(body) // size]))
    entries = _chain(body, size, table, first_entry)
    for at in range(0, len(entries), ENTRY):
        name = entries[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0]
        if name in ("Workbook", "Book"):
            start, length = struct.unpack_from("<II", entries, at + 116)
            if length >= SMALL_STREAM:
                return _chain(body, size, table, start)[:length]
            root = _chain(body, size, table, struct.unpack_from("<I", entries, 116)[0])
            small_table = _numbers(_chain(body, size, table, first_small))
            return _chain(root, SMALL_SECTOR, small_table, start)[:length]
    return b""


def _chain(body: bytes, size: int, table: Sequence[int], sector: int) -> bytes:
    parts: list[bytes] = []
    while sector < END_OF_CHAIN:
        if len(parts) * size > len(body):
            raise ValueError("a chain of sectors runs in a circle")
        parts.append(body[sector * size : (sector + 1) * size])
        sector = table[sector]
    return b"".join(parts)


def _numbers(data: bytes) -> tuple[int, ...]:
    return struct.unpack_from(f"<{len(data) // 4}I", data)
