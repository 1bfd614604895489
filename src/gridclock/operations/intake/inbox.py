"""Take in the files that were dropped in a workspace's inbox."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING

from filelock import FileLock, Timeout

from gridclock.core.errors import InputError, Place, WriteError
from gridclock.core.paths import exists
from gridclock.operations.intake.waiting import (
    LOADED,
    REJECTED,
    WaitingFile,
    is_complete,
    waiting_files,
)
from gridclock.operations.intake.withdrawal import LOCK
from gridclock.store.atomic import make_folder, write_atomically
from gridclock.store.catalogue import CACHE
from gridclock.store.packs import entries
from gridclock.store.workspace import Workspace
from gridclock.tables import TABLES

if TYPE_CHECKING:
    from gridclock.formats.reading import Reading

REASON = ".reason.txt"


@dataclass(frozen=True)
class Taken:
    name: str
    accepted: bool
    message: str
    warnings: tuple[str, ...] = ()

    @property
    def was_set_aside(self) -> bool:
        """A folder that may not be read is not accepted either, but stays where it is."""
        return not self.accepted and not self.name.endswith("/")

    @property
    def rejection(self) -> str:
        return f"Set aside {self.name}. {self.message}"


def take_inbox(
    workspace: Workspace, patience_s: float | None = None, largest_bytes: int | None = None
) -> list[Taken]:
    """Load each finished file on its own, in order of arrival, and set bad ones aside.

    Callers claim one file at a time, so none waits for more than the file in another's hands. One
    in a hurry waits `patience_s` in all for that and for other loads, and then goes on to the
    files that it can have at once. It leaves those beyond `largest_bytes`.
    """
    shut: list[OSError] = []
    files = waiting_files(workspace, shut.append)
    files = [file for file in files if largest_bytes is None or file.size <= largest_bytes]
    _await_quiet(workspace, files)
    deadline = None if patience_s is None else time.monotonic() + patience_s
    taken = []
    for file in files:
        with suppress(Timeout), _claimed(workspace, file, deadline):
            if is_complete(workspace, file) and (outcome := _take(workspace, file, deadline)):
                taken.append(outcome)
    return taken + [_shut_out(workspace, e) for e in shut if isinstance(e, PermissionError)]


def rejected_files(workspace: Workspace) -> list[Path]:
    """Those that were set aside, until somebody removes them."""
    folder = workspace.inbox / REJECTED
    return [folder / name for name in entries(folder) if not name.endswith(REASON)]


def _shut_out(workspace: Workspace, error: PermissionError) -> Taken:
    name = Path(error.filename).relative_to(workspace.root).as_posix()
    message = "This folder may not be read, so its files wait. Mend its permissions."
    return Taken(f"{name}/", False, message)


def _await_quiet(workspace: Workspace, files: Sequence[WaitingFile]) -> None:
    """Wait until the newest file has been left alone for long enough."""
    if files:
        quiet_s = workspace.settings.files.inbox_quiet_s
        time.sleep(min(max(quiet_s - (time.time_ns() - files[-1].changed_ns) / 1e9, 0), quiet_s))


@contextmanager
def _claimed(workspace: Workspace, file: WaitingFile, deadline: float | None) -> Iterator[None]:
    """A claim is removed once its file has gone, when it no longer matters who holds it."""
    claim = workspace.root / CACHE / "claims" / sha256(ascii(file).encode()).hexdigest()
    make_folder(claim.parent)
    with FileLock(claim).acquire(_seconds_until(deadline)):
        yield
    if not is_complete(workspace, file):
        with suppress(OSError):
            claim.unlink()


def _seconds_until(deadline: float | None) -> float:
    return -1 if deadline is None else max(deadline - time.monotonic(), 0)


def _take(workspace: Workspace, file: WaitingFile, deadline: float | None) -> Taken | None:
    """None if the file changed meanwhile. After a crash it is found to be loaded, and moved."""
    from gridclock.operations.intake.arrival import missed_a_live_filter
    from gridclock.operations.intake.loading import load

    name, path = file.name, workspace.inbox / file.name
    try:
        readings = _read(workspace, path)
        with FileLock(workspace.root / LOCK).acquire(_seconds_until(deadline)):
            if not is_complete(workspace, file):
                return None
        is_live = any(
            _reaches_beyond(reading, file.arrival)
            or missed_a_live_filter(reading, workspace.snapshot(), workspace.settings.zone)
            for reading in readings
        )
        done = load(workspace, readings, file.arrival if is_live else None)
    except InputError as error:
        if not is_complete(workspace, file):
            return None
        target = _move(path, workspace.inbox / REJECTED)
        reason = f"{error}\n".encode(errors="replace")
        write_atomically(target.with_name(target.name + REASON), reason)
        return Taken(name, False, str(error))
    _move(path, workspace.inbox / LOADED / f"{file.arrival:%Y-%m-%d}")
    outcomes = dict.fromkeys(f"{reading.format}: {outcome}" for reading, outcome in done.outcomes)
    message = "; ".join([*outcomes, *done.account(workspace.settings.zone)])
    version = f" (version {done.version.id})" if done.version else ""
    return Taken(name, True, message + version, tuple(done.warnings))


def _read(workspace: Workspace, path: Path) -> list[Reading]:
    """A file that trips a reader is set aside too, or it would fail every flow from then on."""
    from gridclock.formats import read_paths

    try:
        return read_paths([path], workspace.settings)
    except InputError, TimeoutError:  # A run's time limit is no fault of the file.
        raise
    except Exception as error:
        problem = f"Reading this file failed unexpectedly: {error!r}"
        remedy = "Run `gridclock load` on it for the details, and report them."
        raise InputError(problem, remedy, Place(str(path))) from error


def _reaches_beyond(reading: Reading, arrival: datetime) -> bool:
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
    while exists(target):
        number += 1
        target = folder / f"{path.stem} ({number}){path.suffix}"
    try:
        make_folder(folder)
        return path.replace(target)
    except OSError as error:
        raise WriteError(target, error.strerror or str(error)) from error
