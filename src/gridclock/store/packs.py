"""Read the store's files by name, whether they lie loose or have been packed.

Compaction moves the small files of a folder, byte for byte, into a ZIP file in that folder. It
completes the pack before it removes a file, so a reader who looks at the loose files first and
at the pack second finds each in one place or the other, and needs no lock.
"""

import os
import zlib
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from io import FileIO
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from gridclock.core.errors import StoreError

PACK = "pack.zip"
SUFFIXES = (".json", ".parquet")


class DamageError(StoreError):
    def __init__(self, path: Path, problem: str) -> None:
        super().__init__(path, problem)
        self.path = path
        self.problem = problem

    def __str__(self) -> str:
        return (
            f"{self.path} {self.problem}.\n"
            "Run `gridclock verify`, and restore the file from a backup."
        )


def read_bytes(path: Path | str) -> bytes:
    try:
        with FileIO(path) as file:
            return file.readall()
    except FileNotFoundError:
        path = Path(path)
        pack = path.with_name(PACK)
    with _reading(pack):
        archive = _archive(pack)
        if archive is None or path.name not in archive.NameToInfo:
            raise DamageError(path, "is missing")
        return archive.read(path.name)


def state_of(path: Path) -> Hashable:
    """Changes when a file, or the pack that holds it, is written to or removed."""
    with suppress(FileNotFoundError):
        return path.name, _identity(path)
    with suppress(FileNotFoundError):
        return path.name, _identity(path.with_name(PACK))
    raise DamageError(path, "is missing")


def names_in(folder: Path) -> list[str]:
    """The store's files in a folder, loose or packed."""
    loose = loose_names(folder)
    return sorted({*loose, *packed_names(folder)})


def loose_names(folder: Path) -> list[str]:
    return [name for name in entries(folder) if name.endswith(SUFFIXES)]


def packed_names(folder: Path) -> list[str]:
    with _reading(folder / PACK):
        archive = _archive(folder / PACK)
        return archive.namelist() if archive else []


def check_pack(folder: Path) -> None:
    """Raise unless every file in a folder's pack matches its checksum."""
    with _reading(folder / PACK), ZipFile(folder / PACK) as archive:
        if name := archive.testzip():
            raise BadZipFile(name)


def entries(folder: Path) -> list[str]:
    """What a folder holds, less hidden files: unfinished writes, and litter from file managers."""
    try:
        return sorted(name for name in os.listdir(folder) if name[0] != ".")  # noqa: PTH208
    except FileNotFoundError, NotADirectoryError:
        return []


def _archive(pack: Path) -> ZipFile | None:
    try:
        identity = _identity(pack)
    except FileNotFoundError, NotADirectoryError:
        return None
    return _opened(pack, identity)


def _identity(path: Path) -> tuple[int, ...]:
    status = path.stat()
    return status.st_ino, status.st_mtime_ns, status.st_size


@lru_cache(maxsize=64)
def _opened(pack: Path, identity: tuple[int, ...]) -> ZipFile:
    """Packs stay open, as finding one file in them costs as much as listing them all."""
    return ZipFile(pack)


os.register_at_fork(after_in_child=_opened.cache_clear)  # A fork would share their positions.


@contextmanager
def _reading(pack: Path) -> Iterator[None]:
    try:
        yield
    except (BadZipFile, EOFError, NotImplementedError, ValueError, zlib.error) as error:
        raise DamageError(pack, f"is damaged ({error})") from error
