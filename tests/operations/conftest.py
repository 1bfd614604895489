import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest


@pytest.fixture(autouse=True, scope="module")
def _away_from_the_user_s_prefect(tmp_path_factory):
    """No test may reach a server or webhook that the environment names."""
    with pytest.MonkeyPatch.context() as patch:
        for name in ("API_URL", "API_KEY", "API_AUTH_STRING", "PROFILE"):
            patch.delenv(f"PREFECT_{name}", raising=False)
        for name in ("API_AUTH_STRING", "DATABASE_CONNECTION_URL"):
            patch.delenv(f"PREFECT_SERVER_{name}", raising=False)
        patch.delenv("PREFECT_API_DATABASE_CONNECTION_URL", raising=False)
        patch.delenv("GRIDCLOCK_WEBHOOK", raising=False)
        patch.setenv("PREFECT_HOME", str(tmp_path_factory.mktemp("prefect")))
        patch.setenv("no_proxy", "127.0.0.1")
        yield


class Webhook(ThreadingHTTPServer):
    status = 200

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Receiver)
        self.url = f"http://127.0.0.1:{self.server_port}/secret"
        self.received = []


class _Receiver(BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if self.server.status == 200:
            self.server.received.append(body)
        self.send_response(self.server.status)
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def webhook():
    with Webhook() as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()
