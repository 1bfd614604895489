"""Who may reach what `serve` starts: loopback alone, or whoever knows the password."""

import ipaddress
import os
import socket

from gridclock.core.errors import InputError

LOOPBACK = "127.0.0.1"
SERVER_PASSWORD = "PREFECT_SERVER_API_AUTH_STRING"
CLIENT_PASSWORD = "PREFECT_API_AUTH_STRING"


def client_password() -> str | None:
    return os.environ.get(CLIENT_PASSWORD) or os.environ.get(SERVER_PASSWORD)


def pages_password() -> str | None:
    """That of our own server, or else of the one that we use."""
    return os.environ.get(SERVER_PASSWORD) or os.environ.get(CLIENT_PASSWORD)


def listen(host: str, port: int, option: str = "--port") -> socket.socket:
    if not is_loopback(host) and not os.environ.get(SERVER_PASSWORD):
        raise InputError(
            f"On {host}, anyone who reaches the server could read your data and run code as you.",
            f"Set {SERVER_PASSWORD} to user:password, or leave out --host.",
        )
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except OSError as error:
        raise InputError(
            f"The server cannot listen on {host}, port {port}: {os.strerror(error.errno or 0)}.",
            f"Choose another {option} or --host, or use a running server with --server.",
        ) from None


def origin_of(listener: socket.socket) -> str:
    """The address at which this machine reaches a socket."""
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": LOOPBACK, "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
