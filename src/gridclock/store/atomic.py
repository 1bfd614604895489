"""Write a file so that readers, and a restart after a crash, see all of it or none."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from secrets import token_hex

from filelock import FileLock

from gridclock.core.errors import WriteError
from gridclock.core.paths import is_dir, is_file

UNFINISHED = ".partial"
"""The suffix of a file that is being written, or that a crash left behind."""


def write_atomically(path: Path, content: bytes) -> None:
    write_each({path: content})


def write_each(contents: Mapping[Path, bytes]) -> None:
    """Write files, each of them atomically. Syncing them together spares the disk's journal."""
    scratches = {path: _scratch_for(path) for path in contents}
    try:
        for path, scratch in scratches.items():
            with _writing(path):
                make_folder(path.parent)
                scratch.write_bytes(contents[path])
        for path, scratch in scratches.items():
            with _writing(path):
                _sync(scratch, os.O_RDWR)
        for path, scratch in scratches.items():
            with _writing(path):
                scratch.replace(path)
    except BaseException:
        for scratch in scratches.values():
            with suppress(OSError):
                scratch.unlink()
        raise
    for folder in {path.parent for path in contents}:
        with _writing(folder):
            sync_folder(folder)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a scratch file to fill. It takes the place of `path` once it is safely on disk."""
    scratch = _scratch_for(path)
    with _writing(path):
        make_folder(path.parent)
        try:
            yield scratch
            _sync(scratch, os.O_RDWR)
            scratch.replace(path)
        except BaseException:
            scratch.unlink(missing_ok=True)
            raise
        sync_folder(path.parent)


def remove(path: Path) -> None:
    with _writing(path):
        path.unlink(missing_ok=True)


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Wait for a lock, which the system gives up for a process that dies."""
    with _writing(path):
        make_folder(path.parent)
        held = FileLock(path).acquire()
    with held:
        yield


def make_folder(folder: Path) -> None:
    if not is_dir(folder):
        if is_file(folder):
            raise WriteError(folder, "it is a file, where a folder is needed")
        make_folder(folder.parent)
        with _writing(folder):
            folder.mkdir(exist_ok=True)
            sync_folder(folder.parent)


def sync_folder(folder: Path) -> None:
    """Make a rename survive a power cut. Windows cannot open a folder, and does not need to."""
    if os.name == "posix":
        _sync(folder, os.O_RDONLY)


def _sync(path: Path, mode: int) -> None:
    descriptor = os.open(path, mode)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _scratch_for(path: Path) -> Path:
    return path.with_name(f".{token_hex(16)}{UNFINISHED}")


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except WriteError:
        raise
    except OSError as error:
        raise WriteError(path, error.strerror or str(error)) from error
