"""The folder `prefect/` of a workspace, where a running `serve` leaves its addresses."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal, get_args

from filelock import FileLock, Timeout

from gridclock.core.errors import InputError, Place
from gridclock.store.atomic import make_folder, write_atomically
from gridclock.store.workspace import Workspace

Address = Literal["address", "pages-address"]
"""The file with the address of Prefect's API, and that with the address of the pages."""
TROUBLE = "trouble.txt"
"""Says why no flow can run, for as long as that lasts."""


def home(workspace: Workspace) -> Path:
    return workspace.root / "prefect"


def announced(workspace: Workspace, address: Address = "address") -> str | None:
    """An address of the `gridclock serve` that is running on a workspace."""
    try:
        url = (home(workspace) / address).read_text()
        with FileLock(home(workspace) / "address.lock", timeout=0):
            return None  # The address was left behind by a crash.
    except Timeout:
        return url
    except FileNotFoundError:
        return None


def announce(workspace: Workspace, url: str, address: Address = "address") -> None:
    write_atomically(home(workspace) / address, url.encode())


@contextmanager
def claimed(workspace: Workspace) -> Iterator[None]:
    """Claim the workspace for one `serve`."""

    def forget() -> None:
        for name in (*get_args(Address), TROUBLE):
            (home(workspace) / name).unlink(missing_ok=True)

    with held(home(workspace) / "address.lock", 2, "`gridclock serve` is running here already."):
        forget()
        try:
            yield
        finally:
            forget()


@contextmanager
def held(path: Path, patience_s: float, problem: str) -> Iterator[None]:
    make_folder(path.parent)
    try:
        lock = FileLock(path).acquire(patience_s)
    except Timeout:
        place = Place(str(path.parents[1]))
        raise InputError(problem, "Stop it, or wait until it ends.", place) from None
    with lock:
        yield
