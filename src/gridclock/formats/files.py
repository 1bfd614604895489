"""Get the bytes of files, folders and archives, within limits. Nothing is unpacked to disk."""

import gzip
import io
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from gridclock.core.errors import InputError, Place
from gridclock.core.paths import is_file
from gridclock.settings.files import FileSettings

MB = 2**20
MOST_MEMBERS = 50_000
DEEPEST_ARCHIVE = 3
BYTES_PER_CELL = 8
BYTES_PER_ROW = 4096
"""What a row counts for when a short text makes many, about what loading it takes."""
ZIP, GZIP = (b"PK\x03\x04", b"PK\x05\x06"), b"\x1f\x8b"
LITTER = ("thumbs.db", "desktop.ini", "__macosx")


@dataclass(frozen=True)
class File:
    path: Path
    content: bytes

    @property
    def place(self) -> Place:
        return Place(str(self.path))


def is_litter(name: str) -> bool:
    """Whether a file is hidden, or is one that operating systems and spreadsheets leave behind."""
    return name.startswith((".", "~$")) or name.lower() in LITTER


def read_file(path: Path, rules: FileSettings) -> File:
    place = Place(str(path))
    try:
        if not is_file(path):
            raise InputError("There is no such file or folder.", "Check the path.", place)
        if (size := path.stat().st_size) > rules.max_file_mb * MB:
            raise InputError(
                f"This file has {size / MB:,.0f} MB; the limit is {rules.max_file_mb:,} MB.",
                "Split it, or raise `max_file_mb` under [files] in gridclock.toml.",
                place,
            )
        return File(printable(path), path.read_bytes())
    except OSError as error:
        raise InputError(
            f"This file cannot be opened: {error.strerror}.", "Check its permissions.", place
        ) from None


class Unpacker:
    """Opens one file's archives. Those inside it draw on the same allowance."""

    def __init__(self, rules: FileSettings) -> None:
        self._limit_mb = rules.max_expanded_mb
        self._bytes_left = rules.max_expanded_mb * MB
        self._members_left = MOST_MEMBERS

    def members(self, file: File, depth: int) -> list[File]:
        if depth >= DEEPEST_ARCHIVE:
            problem = f"Archives are nested more than {DEEPEST_ARCHIVE} deep."
            raise InputError(problem, "Unpack them first.", file.place)
        if file.content.startswith(GZIP):
            return [File(file.path.with_suffix(""), self._gunzip(file))]
        with self.opened(file) as archive:
            entries = sorted(archive.infolist(), key=lambda entry: entry.filename)
            named = [(entry, _steps(entry, file)) for entry in entries if not entry.is_dir()]
            return [
                File(file.path.joinpath(*steps), archive.read(entry))
                for entry, steps in named
                if not any(map(is_litter, steps))
            ]

    @contextmanager
    def opened(self, file: File) -> Iterator[zipfile.ZipFile]:
        """A zip file, once its stated size is allowed. It cannot yield more than it states."""
        with _reporting_damage(file), zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            self._members_left -= len(archive.infolist())
            if self._members_left < 0:
                problem = f"This archive holds more than {MOST_MEMBERS:,} files."
                raise InputError(problem, "Split it.", file.place)
            self.allow(sum(entry.file_size for entry in archive.infolist()), file)
            yield archive

    def allow(self, size: int, file: File, remedy: str = "Split it.") -> None:
        self._bytes_left -= size
        if self._bytes_left < 0:
            raise InputError(
                f"This file expands to more than {self._limit_mb:,} MB.",
                f"{remedy} Or raise `max_expanded_mb` under [files] in gridclock.toml.",
                file.place,
            )

    def allow_rows(self, rows: int, file: File) -> None:
        """Rows that a file does not spell out, such as the quarter-hours of a long period."""
        self._bytes_left -= max(rows, 0) * BYTES_PER_ROW
        if self._bytes_left < 0:
            raise InputError(
                f"The series in this file would fill more than "
                f"{self._limit_mb * MB // BYTES_PER_ROW:,} rows.",
                "Check their times. If those are right, split the file, or raise "
                "`max_expanded_mb` under [files] in gridclock.toml.",
                file.place,
            )

    def _gunzip(self, file: File) -> bytes:
        """Measure first, so that a file beyond the limit never takes up the memory."""
        with _reporting_damage(file), gzip.GzipFile(fileobj=io.BytesIO(file.content)) as stream:
            while chunk := stream.read(MB):
                self.allow(len(chunk), file)
            stream.seek(0)
            return stream.read()


def is_workbook(file: File) -> bool:
    """xlsx and ods files are zip files, told apart from archives by their members."""
    if not file.content.startswith(ZIP):
        return file.content.startswith(b"\xd0\xcf\x11\xe0") and file.path.suffix.lower() != ".doc"
    with _reporting_damage(file), zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        names = set(archive.namelist())
    return bool(names & {"xl/workbook.xml", "xl/workbook.bin"}) or (
        "content.xml" in names and file.path.suffix.lower() == ".ods"
    )


def is_archive(file: File) -> bool:
    is_other_office_file = file.path.suffix.lower() in (".docx", ".pptx", ".odt", ".odp")
    return file.content.startswith((*ZIP, GZIP)) and not (is_other_office_file or is_workbook(file))


def printable(path: Path) -> Path:
    """A name in another encoding than the system's cannot be stored or shown as it is."""
    return Path(os.fsencode(path).decode(errors="replace"))


def _steps(entry: zipfile.ZipInfo, archive: File) -> tuple[str, ...]:
    path = PurePosixPath(entry.filename.replace("\\", "/"))
    if path.is_absolute() or ".." in path.parts:
        raise InputError(
            f'The member "{entry.filename}" points outside the archive.',
            "Pack the files again with relative names.",
            archive.place,
        )
    return path.parts


@contextmanager
def _reporting_damage(file: File) -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError) as error:
        raise InputError(
            f"This compressed file cannot be opened: {error}.",
            "Fetch or save it again, whole and with no password.",
            file.place,
        ) from None
