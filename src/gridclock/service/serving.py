"""Keep a workspace running: a server, the deployments and their workers."""

import signal
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from gridclock.core.errors import GridclockError
from gridclock.operations.alerts import AlertError, alert
from gridclock.operations.watch import start_watching
from gridclock.service.access import LOOPBACK
from gridclock.service.home import announce, claimed, home
from gridclock.service.pages.hosting import Pages, hosted
from gridclock.service.server import Server, client_environment, own_server
from gridclock.service.session import connected
from gridclock.service.subprocesses import Subprocess
from gridclock.store.workspace import Workspace

PORT = 4200
WORKER_SETTINGS = {"PREFECT_WORKER_QUERY_SECONDS": "3", "PREFECT_LOGGING_COLORS": "false"}


@dataclass(frozen=True)
class Service:
    workspace: Workspace
    server: Server
    worker: Subprocess
    pages: Pages

    def check(self) -> None:
        """Raise if a part has stopped, so that a service manager starts the whole again."""
        try:
            for child in filter(None, (self.server.process, self.worker, self.pages.process)):
                child.check()
        except GridclockError as error:
            with suppress(AlertError):
                alert(self.workspace, "service_down", f"`gridclock serve` stops. {error}", [])
            raise

    def catch_up(self) -> None:
        """Have a worker run the catch-up flow, and wait for its end."""
        from prefect import get_client

        name = self.workspace.settings.operations.deployment
        with get_client(sync_client=True) as client:
            deployment = client.read_deployment_by_name(f"catch-up/{name}")
            run = client.create_flow_run_from_deployment(deployment.id)
            while not (run.state and run.state.is_final()):
                self.check()
                time.sleep(1)
                run = client.read_flow_run(run.id)


@contextmanager
def serving(
    workspace: Workspace,
    host: str = LOOPBACK,
    port: int = PORT,
    existing: Server | None = None,
    pages_port: int | None = None,
) -> Iterator[Service]:
    """Start everything, and stop it in the reverse order."""
    with ExitStack() as stack:
        stack.enter_context(claimed(workspace))
        server = existing or stack.enter_context(own_server(workspace, host, port))
        pages = stack.enter_context(hosted(workspace, server, host, pages_port, port))
        stack.enter_context(connected(workspace, server))
        from gridclock.service.deployments import deploy
        from gridclock.service.interrupted import requeue_runs
        from gridclock.service.standby import standing_by

        deploy(workspace)
        requeue_runs(workspace)
        stack.callback(requeue_runs, workspace)
        start_watching(workspace)
        environment = _worker_environment(workspace, server)
        log = home(workspace) / "worker.log"
        worker = Subprocess("gridclock.service.worker_process", [], environment, log)
        stack.callback(worker.stop)
        stack.enter_context(standing_by(workspace))
        announce(workspace, pages.url, "pages-address")
        announce(workspace, server.url)
        yield Service(workspace, server, worker, pages)


def _worker_environment(workspace: Workspace, server: Server) -> dict[str, str]:
    """Workers run in another folder, so they are handed the TLS settings as they are read here."""
    from prefect.settings import get_current_settings

    api = get_current_settings().api
    environment = {
        "GRIDCLOCK_WORKSPACE": str(workspace.root),
        "PREFECT_API_TLS_INSECURE_SKIP_VERIFY": str(api.tls_insecure_skip_verify),
    }
    if api.ssl_cert_file:
        environment["PREFECT_API_SSL_CERT_FILE"] = str(Path(api.ssl_cert_file).resolve())
    return WORKER_SETTINGS | client_environment(workspace, server) | environment


@contextmanager
def interruptible() -> Iterator[None]:
    """End quietly on Ctrl-C or SIGTERM, also when started by a script that ignores the first."""

    def interrupt(*_: object) -> None:
        for number in before:
            signal.signal(number, signal.SIG_IGN)  # A second one must not break off the stopping.
        raise KeyboardInterrupt

    before = {
        number: signal.signal(number, interrupt) for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        with suppress(KeyboardInterrupt):
            yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
