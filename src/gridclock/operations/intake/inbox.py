"""Take in the files that were dropped in a workspace's inbox."""

import os
import signal
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from filelock import FileLock, Timeout

from gridclock.core.calendar import now
from gridclock.core.errors import InputError, Place, WriteError
from gridclock.store.atomic import make_folder, write_atomically
from gridclock.store.packs import entries
from gridclock.store.workspace import Workspace
from gridclock.tables import TABLES

if TYPE_CHECKING:
    from gridclock.formats.reading import Reading

LOADED, REJECTED = "loaded", "rejected"
"""The folders in the inbox to which files are moved."""
REASON = ".reason.txt"
IN_TRANSIT = (".part", ".partial", ".filepart", ".tmp", ".crdownload", ".download")


@dataclass(frozen=True)
class Taken:
    name: str
    accepted: bool
    message: str
    warnings: tuple[str, ...] = ()

    @property
    def rejection(self) -> str:
        return f"Set aside {self.name}. {self.message}"


def take_inbox(
    workspace: Workspace, patience_s: float | None = None, largest_bytes: int | None = None
) -> list[Taken]:
    """Load each finished file on its own, in order of arrival, and set bad ones aside.

    One caller does the work. The others wait for it, for `patience_s` at most. A caller in a
    hurry leaves files beyond `largest_bytes` to the next.
    """
    shut: list[OSError] = []
    waiting = list(_waiting(workspace.inbox, shut.append))
    taken = _take_finished(workspace, patience_s, largest_bytes) if waiting else []
    return taken + [_shut_out(workspace, e) for e in shut if isinstance(e, PermissionError)]


def rejected_files(workspace: Workspace) -> list[Path]:
    """Those that were set aside, until somebody removes them."""
    folder = workspace.inbox / REJECTED
    return [folder / name for name in entries(folder) if not name.endswith(REASON)]


def _shut_out(workspace: Workspace, error: PermissionError) -> Taken:
    name = Path(error.filename).relative_to(workspace.root).as_posix()
    message = "This folder may not be read, so its files wait. Mend its permissions."
    return Taken(f"{name}/", False, message)


def _take_finished(
    workspace: Workspace, patience_s: float | None, largest_bytes: int | None
) -> list[Taken]:
    try:
        lock = FileLock(workspace.root / ".inbox.lock").acquire(
            -1 if patience_s is None else patience_s
        )
    except Timeout:
        return []
    with lock:
        finished = _finished(workspace, largest_bytes)
        taken = (_take(workspace, path, state) for path, state in finished)
        return list(filter(None, taken))


@dataclass(frozen=True, order=True)
class _State:
    """The last change. Its time is the file's arrival: copying and moving both renew `ctime`."""

    changed_ns: int
    size: int

    @classmethod
    def of(cls, path: Path) -> "_State | None":
        try:
            status = path.stat()
        except OSError:
            return None
        written_ns = status.st_mtime_ns if os.name == "nt" else 0
        return cls(max(status.st_ctime_ns, written_ns), status.st_size)

    @property
    def arrival(self) -> datetime:
        return min(datetime.fromtimestamp(self.changed_ns / 1e9, UTC), now())


def _waiting(inbox: Path, on_error: Callable[[OSError], None] | None = None) -> Iterator[Path]:
    for folder, subfolders, names in os.walk(inbox, onerror=on_error):
        done = (LOADED, REJECTED) if folder == str(inbox) else ()
        subfolders[:] = [name for name in subfolders if name not in done and name[0] != "."]
        for name in names:
            if not (name.startswith((".", "~$")) or name.lower().endswith(IN_TRANSIT)):
                yield Path(folder, name)


def _finished(workspace: Workspace, largest_bytes: int | None) -> list[tuple[Path, _State]]:
    """Wait until the newest file has been quiet for long enough; leave those that changed."""
    found = sorted((state, p) for p in _waiting(workspace.inbox) if (state := _State.of(p)))
    found = [pair for pair in found if largest_bytes is None or pair[0].size <= largest_bytes]
    if found:
        quiet_s = workspace.settings.files.inbox_quiet_s
        time.sleep(min(max(quiet_s - (time.time_ns() - found[-1][0].changed_ns) / 1e9, 0), quiet_s))
    return [(path, state) for state, path in found if _is_complete(path, state)]


def _is_complete(path: Path, state: _State) -> bool:
    return _State.of(path) == state and not _is_being_written(path)


def _is_being_written(path: Path) -> bool:
    """Linux refuses a read lease on a file that is open for writing, as a stalled copy is."""
    if sys.platform != "linux" or not path.is_file():
        return False
    import fcntl

    try:
        with path.open("rb") as file:
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)  # The default signal would end us.
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


def _take(workspace: Workspace, path: Path, state: _State) -> Taken | None:
    """None if the file changed meanwhile. After a crash it is found to be loaded, and moved."""
    from gridclock.operations.intake.loading import load

    name = path.relative_to(workspace.inbox).as_posix()
    try:
        readings = _read(workspace, path)
        if not _is_complete(path, state):
            return None
        is_ahead = any(_reaches_beyond(reading, state.arrival) for reading in readings)
        done = load(workspace, readings, state.arrival if is_ahead else None)
    except InputError as error:
        if not _is_complete(path, state):
            return None
        target = _move(path, workspace.inbox / REJECTED)
        reason = f"{error}\n".encode(errors="replace")
        write_atomically(target.with_name(target.name + REASON), reason)
        return Taken(name, False, str(error))
    _move(path, workspace.inbox / LOADED / f"{state.arrival:%Y-%m-%d}")
    outcomes = dict.fromkeys(f"{reading.format}: {outcome}" for reading, outcome in done.outcomes)
    message = "; ".join([*outcomes, *done.account(workspace.settings.zone)])
    version = f" (version {done.version.id})" if done.version else ""
    return Taken(name, True, message + version, tuple(done.warnings))


def _read(workspace: Workspace, path: Path) -> list["Reading"]:
    """A file that trips a reader is set aside too, or it would fail every flow from then on."""
    from gridclock.formats import read_paths

    try:
        return read_paths([path], workspace.settings)
    except InputError:
        raise
    except Exception as error:
        problem = f"Reading this file failed unexpectedly: {error!r}"
        remedy = "Run `gridclock load` on it for the details, and report them."
        raise InputError(problem, remedy, Place(str(path))) from error


def _reaches_beyond(reading: "Reading", arrival: datetime) -> bool:
    """Whether it speaks of anything still to come. History and standing data do not."""
    ends = [reading.edition.period.end] if reading.edition and reading.edition.period else []
    for name, frame in reading.tables.items():
        table = TABLES[name]
        if table.time_column == "start":
            ends.append(frame["end"].max())
        elif table.time_column:
            ends.append(frame["time"].dt.floor(table.step).max() + table.step)
    return any(end > arrival for end in ends)


def _move(path: Path, folder: Path) -> Path:
    """Never over an earlier file of the same name."""
    target, number = folder / path.name, 1
    while target.exists():
        number += 1
        target = folder / f"{path.stem} ({number}){path.suffix}"
    try:
        make_folder(folder)
        return path.replace(target)
    except OSError as error:
        raise WriteError(target, error.strerror or str(error)) from error
