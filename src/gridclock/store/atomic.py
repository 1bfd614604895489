"""Write a file so that readers, and a restart after a crash, see all of it or none."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

from filelock import FileLock

from gridclock.core.errors import WriteError

UNFINISHED = ".partial"
"""The suffix of a file that is being written, or that a crash left behind."""


def write_atomically(path: Path, content: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a scratch file to fill. It takes the place of `path` once it is safely on disk."""
    scratch = path.with_name(f".{uuid4().hex}{UNFINISHED}")
    with _writing(path):
        make_folder(path.parent)
        try:
            yield scratch
            with scratch.open("r+b") as file:
                os.fsync(file.fileno())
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
    if folder.is_file():
        raise WriteError(folder, "it is a file, where a folder is needed")
    if not folder.is_dir():
        make_folder(folder.parent)
        with _writing(folder):
            folder.mkdir(exist_ok=True)
            sync_folder(folder.parent)


def sync_folder(folder: Path) -> None:
    """Make a rename survive a power cut. Windows cannot open a folder, and does not need to."""
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except WriteError:
        raise
    except OSError as error:
        raise WriteError(path, error.strerror or str(error)) from error
