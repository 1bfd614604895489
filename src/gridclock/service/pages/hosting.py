"""Start the pages' process beside a server."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import httpx

from gridclock.core.errors import InputError
from gridclock.service.access import listen, origin_of
from gridclock.service.home import home
from gridclock.service.server import Server
from gridclock.service.subprocesses import Subprocess
from gridclock.store.workspace import Workspace

PORT_OFFSET = 100
"""The pages of a server on 4200 are on 4300, which leaves 4201 to a second workspace."""


@dataclass(frozen=True)
class Pages:
    url: str
    process: Subprocess


@contextmanager
def hosted(
    workspace: Workspace, server: Server, host: str, port: int | None, server_port: int
) -> Iterator[Pages]:
    with _listener(host, port, server_port) as listener:
        url = str(workspace.settings.operations.pages_url or _public(listener)).rstrip("/")
        number = listener.fileno()
        arguments = [str(number), str(workspace.root), server.ui_url]
        log = home(workspace) / "pages.log"
        process = Subprocess("gridclock.service.pages.app", arguments, {}, log, [number])
    try:
        yield Pages(url, process)
    finally:
        process.stop()


def _listener(host: str, port: int | None, server_port: int) -> socket.socket:
    """A port that nobody chose must not keep the timeline from starting."""
    if port is None and server_port:
        with suppress(InputError, OverflowError):
            return listen(host, server_port + PORT_OFFSET)
    return listen(host, port or 0, "--pages-port")


def _public(listener: socket.socket) -> httpx.URL:
    """Links to pages that other machines may open must not lead to their own loopback."""
    url = httpx.URL(origin_of(listener))
    is_everywhere = listener.getsockname()[0] in ("0.0.0.0", "::")
    return url.copy_with(host=socket.gethostname()) if is_everywhere else url
