"""A proxy on loopback in front of the tests' own Prefect server, which fails chosen calls."""

import re
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx


class Proxy(ThreadingHTTPServer):
    def __init__(self, api_url, tls=None):
        super().__init__(("127.0.0.1", 0), _Relay)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}/api"
        self.behind = httpx.Client(base_url=api_url.removesuffix("/api"), timeout=120)
        self.pattern, self.times, self.failed = None, 0, []

    def fail(self, pattern, times=float("inf")):
        """Answer 500 to the calls whose method, path and body match."""
        self.pattern, self.times = pattern, times

    def handle_error(self, *_):
        """Clients hang up."""


class _Relay(BaseHTTPRequestHandler):
    def relay(self):
        proxy, body = self.server, self.rfile.read(int(self.headers.get("Content-Length", 0)))
        call = f"{self.command} {self.path} {body.decode()}"
        if proxy.times > 0 and re.match(proxy.pattern, call):
            proxy.times -= 1
            proxy.failed.append(call)
            answer = httpx.Response(500, json={})
        elif self.headers.get("Upgrade"):  # Prefect does without its websockets.
            answer = httpx.Response(501, json={})
        else:
            headers = dict(self.headers)
            answer = proxy.behind.request(self.command, self.path, content=body, headers=headers)
        self.send_response(answer.status_code)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(answer.content)))
        self.end_headers()
        self.wfile.write(answer.content)

    do_GET = do_POST = do_PATCH = do_PUT = do_DELETE = relay  # noqa: N815

    def log_message(self, *_):
        pass


@contextmanager
def proxy_for(api_url, tls=None):
    with Proxy(api_url, tls) as proxy, proxy.behind:
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        try:
            yield proxy
        finally:
            proxy.shutdown()
