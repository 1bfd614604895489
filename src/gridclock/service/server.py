"""Find the Prefect server of a workspace, or start one on the workspace's own database."""

import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import httpx

from gridclock.core.errors import GridclockError, InputError
from gridclock.service.access import (
    CLIENT_PASSWORD,
    LOOPBACK,
    client_password,
    is_loopback,
    listen,
    origin_of,
)
from gridclock.service.home import announced, held, home
from gridclock.service.subprocesses import Subprocess
from gridclock.store.workspace import Workspace

if TYPE_CHECKING:
    from prefect.client.orchestration import SyncPrefectClient

START_PATIENCE_S = 300
HICCUP_S = 2
"""How long a running server may fail to answer."""
RETRY_CODES = "PREFECT_CLIENT_RETRY_EXTRA_CODES"
PASSING_FAULTS = "500,504"
"""Prefect's client tries again on 429, 502 and 503 only, and its server also answers 500."""
VACUUM = "PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED"

TEMPORARY = {"PREFECT__SERVER_EPHEMERAL": "1", "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false"}
"""A server that only records: it has no UI, and schedules nothing."""


@dataclass(frozen=True)
class Server:
    url: str
    """The address of its API."""
    process: Subprocess | None = None
    """None for a server that was running already."""

    @classmethod
    def at(cls, address: str) -> Server:
        """The running server at an address as users write it, with or without `/api`."""
        try:
            url = httpx.URL(address)
        except httpx.InvalidURL:
            url = httpx.URL()
        if url.scheme not in ("http", "https") or not url.host:
            raise InputError(
                f'"{address}" is not the address of a server.',
                f"Write it as http://{LOOPBACK}:4200/api.",
            )
        address = address.rstrip("/")
        return cls(address if "/api" in url.path else f"{address}/api")

    @property
    def ui_url(self) -> str:
        return self.url.removesuffix("/api")

    def check(self) -> None:
        """Raise unless it answers and lets us in, after waiting for one that is starting.

        Prefect must point at it already: its own client asks, with the user's TLS settings.
        """
        deadline = time.monotonic() + (START_PATIENCE_S if self.process else HICCUP_S)
        with impatient_client(2 if self.process else 20) as client:
            while fault := _fault_of(client):
                if isinstance(fault, httpx.HTTPStatusError) and fault.response.status_code == 401:
                    raise InputError(
                        f"The Prefect server at {self.url} asks for a password.",
                        f"Set {CLIENT_PASSWORD} to user:password.",
                    )
                if "CERTIFICATE_VERIFY_FAILED" in str(fault):
                    raise InputError(
                        f"The certificate of {self.url} is not trusted.",
                        "Set PREFECT_API_SSL_CERT_FILE to the file of its authority.",
                    )
                if self.process:
                    self.process.check()
                if time.monotonic() >= deadline:
                    raise GridclockError(
                        f"No Prefect server answers at {self.url}.\n"
                        "Start it, or correct --server or PREFECT_API_URL. "
                        "`run` and `catch-up` do without it if given --no-server."
                    )
                time.sleep(0.2)


@contextmanager
def impatient_client(timeout_s: float = 10) -> Iterator[SyncPrefectClient]:
    """Prefect's client, but one that tries each call once."""
    from prefect import get_client, settings

    once: dict[Any, object] = {
        settings.PREFECT_CLIENT_MAX_RETRIES: 0,
        settings.PREFECT_CLIENT_SERVER_VERSION_CHECK_ENABLED: False,
    }
    options = {"timeout": timeout_s}
    with settings.temporary_settings(once), get_client(options, sync_client=True) as client:
        yield client


def _fault_of(client: SyncPrefectClient) -> httpx.HTTPError | None:
    try:
        client.hello()
    except httpx.HTTPError as error:
        return error
    return None


def client_environment(workspace: Workspace, server: Server) -> dict[str, str]:
    """The variables with which Prefect talks to a server and keeps its files in the workspace."""
    environment = {"PREFECT_HOME": str(home(workspace)), "PREFECT_API_URL": server.url}
    environment[RETRY_CODES] = os.environ.get(RETRY_CODES) or PASSING_FAULTS
    if password := client_password():
        environment[CLIENT_PASSWORD] = password
    if is_loopback(host := httpx.URL(server.url).host):
        direct = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
        environment["no_proxy"] = f"{direct},{host}" if direct else host
    return environment


def served_by(workspace: Workspace) -> Server | None:
    """The server of the `gridclock serve` that is running on a workspace."""
    return Server(url) if (url := announced(workspace)) else None


@contextmanager
def own_server(
    workspace: Workspace, host: str = LOOPBACK, port: int = 0, temporary: bool = False
) -> Iterator[Server]:
    """Start a server, by default on a free port. It is ready once its `check` returns."""
    folder = home(workspace)
    with ExitStack() as stack:
        busy = "Another command has started a Prefect server on this workspace."
        stack.enter_context(held(folder / "database.lock", 10, busy))
        with listen(host, port) as listener:
            origin = origin_of(listener)
            environment = {
                "PREFECT_HOME": str(folder),
                "PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS": origin,
                "PREFECT_SERVER_UI_API_URL": "/api",
                "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(folder / "ui"),
                "PREFECT_API_URL": f"{origin}/api",
                "PREFECT__SERVER_FINAL": "1",
                VACUUM: os.environ.get(VACUUM) or "events,flow_runs",  # Those of 90 days ago.
                **(TEMPORARY if temporary else {}),
            }
            socket_ = listener.fileno()
            module = "gridclock.service.server_process"
            child = Subprocess(
                module, [str(socket_)], environment, folder / "server.log", [socket_]
            )
        stack.callback(child.stop)
        yield Server(f"{origin}/api", child)
