"""Prefect's server as a child process: `python -m gridclock.service.server_process SOCKET`."""

import socket
import sys

import uvicorn

from gridclock.service.subprocesses import stop_with_parent

if __name__ == "__main__":
    stop_with_parent()
    config = uvicorn.Config(
        "prefect.server.api.server:create_app",
        factory=True,
        log_level="warning",
        lifespan="on",
        timeout_graceful_shutdown=5,
    )
    uvicorn.Server(config).run(sockets=[socket.socket(fileno=int(sys.argv[1]))])
