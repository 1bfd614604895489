"""Write a file so that readers, and a restart after a crash, see all of it or none."""

import os
from pathlib import Path
from uuid import uuid4

from gridclock.errors import WriteError

UNFINISHED = ".partial"
"""The suffix of a file that is being written, or that a crash left behind."""


def write_atomically(path: Path, content: bytes) -> None:
    scratch = path.with_name(f".{uuid4().hex}{UNFINISHED}")
    try:
        make_folder(path.parent)
        try:
            with scratch.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
        sync_folder(path.parent)
    except OSError as error:
        raise WriteError(path, error.strerror or str(error)) from error


def make_folder(folder: Path) -> None:
    if not folder.is_dir():
        make_folder(folder.parent)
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
