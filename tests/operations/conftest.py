import json
import threading
from contextlib import ExitStack
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from gridclock.core.calendar import DAY
from gridclock.store.workspace import Workspace
from tests.operations.served import serve
from tests.operations.support import NOON, supply_bids

PASSWORD = ("PREFECT_SERVER_API_AUTH_STRING", "operator:made-up")


@pytest.fixture(autouse=True, scope="session")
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


@pytest.fixture(scope="module")
def _serving(tmp_path_factory, webhook):
    """A `gridclock serve` that runs only what the tests schedule.

    It ends with their file, as even an idle one takes a sixth of a processor.
    """
    settings = f'[operations]\nwebhook = "{webhook.url}"\nretry_delay_s = 0\n'
    workspace = Workspace.create(tmp_path_factory.mktemp("served") / "with space", settings)
    with ExitStack() as stack:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv(*PASSWORD)
            patch.setenv("PREFECT_SERVER_SERVICES_SCHEDULER_ENABLED", "false")
            running = stack.enter_context(serve(workspace, "--port", "0"))
        yield running


@pytest.fixture
def served(_serving, monkeypatch):
    monkeypatch.setenv(*PASSWORD)
    return _serving


@pytest.fixture
def noon(served):
    """Noon of a day that no other test uses, with bids. Counting back keeps it in winter time."""
    start = NOON - DAY * (1 + len(served.workspace.snapshot().read("bids")) // 6)
    supply_bids(served.workspace, start)
    return start


class Webhook(ThreadingHTTPServer):
    status = 200

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Receiver)
        self.url = f"http://127.0.0.1:{self.server_port}/secret"
        self.received = []
        self.refusals = []


class _Receiver(BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        status = self.server.refusals.pop(0) if self.server.refusals else self.server.status
        if status == 200:
            self.server.received.append(body)
        self.send_response(status)
        if status == 429:
            self.send_header("Retry-After", "3")
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture(scope="session")
def webhook():
    with Webhook() as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()
