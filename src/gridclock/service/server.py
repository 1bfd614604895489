"""Find the Prefect server of a workspace, or start one on the workspace's own database."""

import ipaddress
import os
import socket
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

import httpx

from gridclock.core.errors import GridclockError, InputError
from gridclock.service.home import announced, held, home
from gridclock.service.subprocesses import Subprocess
from gridclock.store.workspace import Workspace

LOOPBACK = "127.0.0.1"
SERVER_PASSWORD = "PREFECT_SERVER_API_AUTH_STRING"
CLIENT_PASSWORD = "PREFECT_API_AUTH_STRING"
START_PATIENCE_S = 300

TEMPORARY = {"PREFECT__SERVER_EPHEMERAL": "1", "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false"}
"""A server that only records: it has no UI, and schedules nothing."""


@dataclass(frozen=True)
class Server:
    url: str
    """The address of its API."""
    process: Subprocess | None = None
    """None for a server that was running already."""

    @classmethod
    def at(cls, address: str) -> "Server":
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
        """Raise unless it answers and lets us in, after waiting for one that is starting."""
        deadline = time.monotonic() + (START_PATIENCE_S if self.process else 0)
        while (status := self._status()) != httpx.codes.OK:
            if status == httpx.codes.UNAUTHORIZED:
                raise InputError(
                    f"The Prefect server at {self.url} asks for a password.",
                    f"Set {CLIENT_PASSWORD} to user:password.",
                )
            if self.process:
                self.process.check()
            if time.monotonic() >= deadline:
                raise GridclockError(
                    f"No Prefect server answers at {self.url}.\n"
                    "Start it, or correct --server or PREFECT_API_URL."
                )
            time.sleep(0.1)

    def _status(self) -> int | None:
        user, _, password = (client_password() or "").partition(":")
        try:
            return httpx.get(
                f"{self.url}/hello",
                auth=(user, password) if user or password else None,
                timeout=2 if self.process else 20,
                trust_env=not _is_loopback(httpx.URL(self.url).host),
            ).status_code
        except httpx.HTTPError:
            return None


def client_password() -> str | None:
    return os.environ.get(CLIENT_PASSWORD) or os.environ.get(SERVER_PASSWORD)


def client_environment(workspace: Workspace, server: Server) -> dict[str, str]:
    """The variables with which Prefect talks to a server and keeps its files in the workspace."""
    environment = {"PREFECT_HOME": str(home(workspace)), "PREFECT_API_URL": server.url}
    if password := client_password():
        environment[CLIENT_PASSWORD] = password
    if _is_loopback(host := httpx.URL(server.url).host):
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
        with _listen(host, port) as listener:
            origin = _origin(listener)
            environment = {
                "PREFECT_HOME": str(folder),
                "PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS": origin,
                "PREFECT_SERVER_UI_API_URL": "/api",
                "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(folder / "ui"),
                "PREFECT_API_URL": f"{origin}/api",
                "PREFECT__SERVER_FINAL": "1",
                **(TEMPORARY if temporary else {}),
            }
            socket_ = listener.fileno()
            module = "gridclock.service.server_process"
            child = Subprocess(
                module, [str(socket_)], environment, folder / "server.log", [socket_]
            )
        stack.callback(child.stop)
        yield Server(f"{origin}/api", child)


def _listen(host: str, port: int) -> socket.socket:
    if not _is_loopback(host) and not os.environ.get(SERVER_PASSWORD):
        raise InputError(
            f"On {host}, anyone who reaches the server could run code as you.",
            f"Set {SERVER_PASSWORD} to user:password, or leave out --host.",
        )
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except OSError as error:
        raise InputError(
            f"The server cannot listen on {host}, port {port}: {os.strerror(error.errno or 0)}.",
            "Choose another --port or --host, or use a running server with --server.",
        ) from None


def _origin(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": LOOPBACK, "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
