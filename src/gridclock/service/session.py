"""Run flows in this process, with a Prefect server keeping the record."""

import logging
import os
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import httpx

from gridclock.core.calendar import now
from gridclock.core.errors import GridclockError
from gridclock.service.access import CLIENT_PASSWORD
from gridclock.service.context import Terminal
from gridclock.service.server import (
    RETRY_CODES,
    Server,
    client_environment,
    own_server,
    served_by,
)
from gridclock.store.workspace import Workspace

RECORDING_PATIENCE_S = 10
TERMINAL: ContextVar[Terminal | None] = ContextVar("terminal", default=None)
"""Of the command that runs a flow. Prefect would put a parameter in the flow's form."""


@dataclass
class Session:
    workspace: Workspace
    server: Server
    _stack: ExitStack
    _is_connected: bool = False

    def run(self, flow: str, terminal: Terminal | None = None, **parameters: Any) -> Any:
        """Run a flow, and return its result: `run("filter", day=day, only_outdated=True)`.

        The flow reads its settings from gridclock.toml, and from its parameter `changes`.
        """
        self.connect()
        from gridclock.service.catalogue import FLOWS

        token = TERMINAL.set(terminal)
        try:
            return FLOWS[flow](**parameters, workspace=str(self.workspace.root))
        except httpx.HTTPError as error:
            raise GridclockError(
                f"The Prefect server at {self.server.url} failed during the run: "
                f"{type(error).__name__}.\n`gridclock status` shows what was published."
            ) from error
        finally:
            TERMINAL.reset(token)

    def connect(self) -> None:
        """Wait for the server, and point Prefect at it."""
        if not self._is_connected:
            self._stack.enter_context(connected(self.workspace, self.server))
            self._is_connected = True


@contextmanager
def prefect_session(workspace: Workspace, server: Server | None = None) -> Iterator[Session]:
    """A session on a server: the one given, the workspace's, or else a temporary one.

    A temporary server starts in the background, so other work can be done before the first flow.
    It writes to the workspace's own database, where a later `gridclock serve` finds the runs.
    """
    with ExitStack() as stack:
        server = server or served_by(workspace)
        server = server or stack.enter_context(own_server(workspace, temporary=True))
        yield Session(workspace, server, stack)


@contextmanager
def connected(workspace: Workspace, server: Server) -> Iterator[None]:
    """Point this process's Prefect at a server. Its log goes there, and not to the terminal."""
    environment = client_environment(workspace, server)
    with _variables(environment):
        from prefect import settings
        from prefect.logging.configuration import ensure_logging_setup

        ensure_logging_setup()
        values: dict[Any, object] = {
            settings.PREFECT_HOME: environment["PREFECT_HOME"],
            settings.PREFECT_API_URL: server.url,
            settings.PREFECT_API_AUTH_STRING: environment.get(CLIENT_PASSWORD),
            settings.PREFECT_UI_URL: server.ui_url,
            settings.PREFECT_CLIENT_RETRY_EXTRA_CODES: environment[RETRY_CODES],
        }
        since = now()
        with settings.temporary_settings(values), _quiet():
            server.check()
            try:
                yield
            finally:
                _flush()
                if server.process:
                    _await_recording(since)


@contextmanager
def _variables(values: Mapping[str, str]) -> Iterator[None]:
    before = {name: os.environ[name] for name in values if name in os.environ}
    os.environ.update(values)
    try:
        yield
    finally:
        for name in values:
            del os.environ[name]
        os.environ.update(before)


@contextmanager
def _quiet() -> Iterator[None]:
    from prefect.logging.handlers import PrefectConsoleHandler

    def nothing(_: logging.LogRecord) -> bool:
        return False

    loggers = map(logging.getLogger, (None, "prefect"))
    consoles = [h for x in loggers for h in x.handlers if isinstance(h, PrefectConsoleHandler)]
    for console in consoles:
        console.addFilter(nothing)
    try:
        yield
    finally:
        for console in consoles:
            console.removeFilter(nothing)


def _flush() -> None:
    """Send logs and events now. At exit, Prefect would send them to a server that has gone."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    APILogWorker.drain_all(timeout=RECORDING_PATIENCE_S)
    EventsWorker.drain_all(timeout=RECORDING_PATIENCE_S)


def _await_recording(since: datetime) -> None:
    """A server learns of tasks from events. Let it write down the last ones before it stops."""
    from prefect import get_client
    from prefect.client.schemas.sorting import TaskRunSort

    deadline, seen = time.monotonic() + RECORDING_PATIENCE_S, None
    with get_client(sync_client=True) as client:
        while time.monotonic() < deadline:
            try:
                latest = client.read_task_runs(sort=TaskRunSort.EXPECTED_START_TIME_DESC, limit=1)
            except httpx.HTTPError:
                return
            ours = [run for run in latest if run.created and run.created >= since]
            if ours == seen and all(run.state and run.state.is_final() for run in ours):
                return
            seen = ours
            time.sleep(0.25)
