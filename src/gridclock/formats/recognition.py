"""Tell what each file is, by its content first, and hand it to its reader."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from gridclock.core.errors import InputError
from gridclock.formats.entsoe.readers import read_document
from gridclock.formats.files import File, Unpacker, is_archive, is_workbook
from gridclock.formats.grids import cgmes, powsybl
from gridclock.formats.grids import readers as grids
from gridclock.formats.markup import is_xml
from gridclock.formats.reading import Reading
from gridclock.formats.sheets import read_sheet, table_titled, vocabulary
from gridclock.formats.tabular.binary import PARQUET, parquet_sheet, workbook_sheets
from gridclock.formats.tabular.delimited import decode, split
from gridclock.formats.tabular.json_records import is_json, json_sheets
from gridclock.formats.tabular.mapping import mapping_for
from gridclock.formats.tabular.sheet import Sheet
from gridclock.formats.unrecognised import TABLE_FORMATS, not_read, other_format, unrecognised
from gridclock.settings import Settings
from gridclock.settings.files import SourceMapping

DELIMITED = (".csv", ".tsv", ".txt", ".tab", ".dat", ".xls")
"""Many programs export delimited text as `.xls`, so that a click opens it in a spreadsheet."""
BINARY = (".parquet", ".xlsx", ".xlsm", ".xlsb", ".ods", ".zip")
NEVER_EMPTY = (".csv", ".tsv", ".xls", ".xml", ".json", *BINARY)


class Reader:
    """Reads one file from disk, or one folder's grid model, with all that is packed in it."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._unpacker = Unpacker(settings.files)

    def read(self, file: File, depth: int = 0) -> Iterator[Reading]:
        if is_archive(file):
            members = self._unpacker.members(file, depth)
            yield from self.read_together(file.path, members, depth + 1)
        else:
            yield from _signed(self._read_plain(file), [file])

    def read_together(self, path: Path, files: Sequence[File], depth: int = 0) -> Iterator[Reading]:
        """The files of an archive or folder, some of which may make one grid model."""
        if grids.is_case(file.path.name for file in files):
            yield from _signed([grids.read_case(path, files, self._settings)], files)
            return
        if not files:
            yield unrecognised(path)
        profiles: list[File] = []
        for file in files:
            is_packed = is_archive(file) and cgmes.is_profile(file)
            for part in self._unpacker.members(file, depth) if is_packed else [file]:
                if cgmes.is_profile(part):
                    profiles.append(part)
                else:
                    yield from self.read(part, depth)
        if profiles:
            start, code_page = grids.case_start(self._settings), self._settings.files.encoding
            yield from _signed([powsybl.read_cgmes(path, profiles, start, code_page)], profiles)

    def _read_plain(self, file: File) -> list[Reading]:
        if not file.content.strip() and file.path.suffix.lower() in NEVER_EMPTY:
            raise _empty(file)
        mapping = mapping_for(file.path, self._settings.files)
        if not mapping.table and (grid := self._read_grid(file)):
            return [grid]
        if is_xml(file) and (document := read_document(file, self._settings, self._unpacker)):
            return [document]
        if is_workbook(file):
            sheets = workbook_sheets(file, self._unpacker, vocabulary(mapping), mapping)
            if not sheets:
                raise _empty(file)
            if not mapping.match and (grid := grids.read_workbook(file, sheets, self._settings)):
                return [grid]
            return self._read_sheets(file, sheets, "workbook", mapping)
        if is_json(file):
            code_page = mapping.encoding or self._settings.files.encoding
            sheets = json_sheets(file, self._unpacker, vocabulary(mapping), mapping, code_page)
            no_list = [not_read(file.path, "JSON with no list of records", TABLE_FORMATS)]
            return self._read_sheets(file, sheets, "JSON", mapping) if sheets else no_list
        return [self._read_single_sheet(file, mapping)]

    def _read_grid(self, file: File) -> Reading | None:
        is_other = file.path.suffix.lower() in (*DELIMITED, *BINARY) or is_xml(file)
        return grids.read_grid(file, not is_other, self._settings, self._unpacker)

    def _read_sheets(
        self, file: File, sheets: dict[str, Sheet], kind: str, mapping: SourceMapping
    ) -> list[Reading]:
        """A sheet's title names its table. The file's name does so for sheets whose header fits."""
        if mapping.sheet and mapping.sheet not in sheets:
            problem = f'There is no sheet "{mapping.sheet}". Found: {", ".join(sheets)}.'
            raise InputError(problem, "Correct `sheet` under [files.sources].", file.place)
        stem = file.path.stem if len(sheets) == 1 else f"{file.path.stem} sheet"
        return [
            read_sheet(sheet, kind, [title, stem], mapping, self._settings)
            for title, sheet in sheets.items()
        ]

    def _read_single_sheet(self, file: File, mapping: SourceMapping) -> Reading:
        suffix = file.path.suffix.lower()
        if file.content.startswith(PARQUET):
            kind, sheet = "Parquet", parquet_sheet(file, self._unpacker)
        elif suffix in BINARY:
            problem = f"This is not a {suffix} file, or only a part of one."
            raise InputError(problem, "Save or copy it again.", file.place)
        elif suffix == ".xls" and is_xml(file):
            problem = "This is HTML or XML under the name of a workbook."
            raise InputError(problem, "Open it in a spreadsheet, and save it as xlsx.", file.place)
        elif suffix not in DELIMITED and (other := other_format(file)):
            return other
        elif mapping.match or suffix in DELIMITED:
            try:
                kind, sheet = "CSV", self._split(file, mapping)
            except InputError:
                if mapping.match or suffix in NEVER_EMPTY or table_titled(file.path.stem):
                    raise
                return unrecognised(file.path)  # Prose, such as a read-me, need not be well-formed.
        else:
            return unrecognised(file.path)
        return read_sheet(sheet, kind, [file.path.stem], mapping, self._settings)

    def _split(self, file: File, mapping: SourceMapping) -> Sheet:
        text, notes = decode(file, mapping.encoding or self._settings.files.encoding)
        if not text.strip("\0\x1a \t\r\n"):
            raise _empty(file)
        return split(str(file.path), text, vocabulary(mapping), mapping).noting(*notes)


def _empty(file: File) -> InputError:
    return InputError("This file is empty.", "Export or copy it again.", file.place)


def _signed(readings: Sequence[Reading], files: Sequence[File]) -> Iterator[Reading]:
    digest = hashlib.sha256()
    for file in files:
        digest.update(file.content)
    return (replace(reading, sha256=digest.hexdigest()) for reading in readings)
