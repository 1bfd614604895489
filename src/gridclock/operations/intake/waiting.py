"""The files that wait in a workspace's inbox, and whether they have been written to their end."""

import os
import signal
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from gridclock.core.calendar import now
from gridclock.core.paths import is_file
from gridclock.settings.loading import MARKER
from gridclock.store.workspace import Workspace

LOADED, REJECTED = "loaded", "rejected"
"""The folders in the inbox to which files are moved."""
IN_TRANSIT = (".part", ".partial", ".filepart", ".tmp", ".crdownload", ".download")
MOUNTS = Path("/proc/self/mountinfo")
NETWORK_FILE_SYSTEMS = ("nfs", "cifs", "smb")


@dataclass(frozen=True, order=True)
class WaitingFile:
    """A file as it was last changed. Copying and moving both renew that time, `ctime`."""

    changed_ns: int
    size: int
    name: str
    """Its path within the inbox."""

    @property
    def arrival(self) -> datetime:
        return min(datetime.fromtimestamp(self.changed_ns / 1e9, UTC), now())


def waiting_files(
    workspace: Workspace, on_error: Callable[[OSError], None] | None = None
) -> list[WaitingFile]:
    """In order of arrival."""
    return sorted(filter(None, (_seen(workspace, p) for p in _paths(workspace.inbox, on_error))))


def is_complete(workspace: Workspace, file: WaitingFile) -> bool:
    """Whether it is still there, unchanged, and open for writing nowhere on this machine."""
    path = workspace.inbox / file.name
    return _seen(workspace, path) == file and not _is_being_written(workspace, path)


def _paths(inbox: Path, on_error: Callable[[OSError], None] | None) -> Iterator[Path]:
    for folder, subfolders, names in os.walk(inbox, onerror=on_error):
        done = (LOADED, REJECTED) if folder == str(inbox) else ()
        subfolders[:] = [name for name in subfolders if name not in done and name[0] != "."]
        for name in names:
            if not (name.startswith((".", "~$")) or name.lower().endswith(IN_TRANSIT)):
                yield Path(folder, name)


def _seen(workspace: Workspace, path: Path) -> WaitingFile | None:
    try:
        status = path.stat()
    except OSError:
        return None
    written_ns = status.st_mtime_ns if os.name == "nt" else 0
    name = path.relative_to(workspace.inbox).as_posix()
    return WaitingFile(max(status.st_ctime_ns, written_ns), status.st_size, name)


def _is_being_written(workspace: Workspace, path: Path) -> bool:
    """Linux refuses a read lease on a file that is open for writing, as a stalled copy is.

    NFS 4 and SMB also refuse it whenever the server has not delegated the file. So a refusal
    means nothing there, nor where a file that nobody writes is refused too.
    """
    return (
        _lease_is_refused(path)
        and not _lease_is_refused(workspace.root / MARKER)
        and not _is_on_a_network(path)
    )


def _lease_is_refused(path: Path) -> bool:
    if sys.platform != "linux" or not is_file(path):
        return False
    import fcntl

    try:
        with path.open("rb") as file:
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)  # The default signal would end us.
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


def _is_on_a_network(path: Path) -> bool:
    """A mount's line has its device third, and the type of its file system after a dash."""
    try:
        device, mounts = path.stat().st_dev, MOUNTS.read_text(errors="replace").splitlines()
    except OSError:
        return False
    own = (line for line in mounts if line.split()[2] == f"{os.major(device)}:{os.minor(device)}")
    return any(line.partition(" - ")[2].startswith(NETWORK_FILE_SYSTEMS) for line in own)
