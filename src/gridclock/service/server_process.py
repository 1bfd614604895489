"""Prefect's server as a child process: `python -m gridclock.service.server_process SOCKET`."""

import socket
import sys

import uvicorn
from starlette.types import ASGIApp

from gridclock.service.busy import RepeatWhenBusy
from gridclock.service.subprocesses import stop_with_parent


def create_app() -> ASGIApp:
    """Prefect takes seconds to import, and by then this process must already follow its parent."""
    from prefect.server.api import server

    return RepeatWhenBusy(server.create_app())


if __name__ == "__main__":
    stop_with_parent()
    config = uvicorn.Config(
        create_app,
        factory=True,
        log_level="warning",
        lifespan="on",
        timeout_graceful_shutdown=5,
    )
    uvicorn.Server(config).run(sockets=[socket.socket(fileno=int(sys.argv[1]))])
