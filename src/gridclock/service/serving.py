"""Keep a workspace running: a server, the deployments and their workers."""

import signal
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass

import httpx

from gridclock.operations.watch import start_watching
from gridclock.service.home import announce, claimed, home
from gridclock.service.lanes import LANES
from gridclock.service.server import LOOPBACK, Server, client_environment, own_server
from gridclock.service.session import connected
from gridclock.service.subprocesses import Subprocess
from gridclock.store.workspace import Workspace

PORT = 4200
WORKER_SETTINGS = {"PREFECT_WORKER_QUERY_SECONDS": "3", "PREFECT_LOGGING_COLORS": "false"}
UNFINISHED = ("PENDING", "RUNNING")


@dataclass(frozen=True)
class Service:
    server: Server
    worker: Subprocess
    deployment: str

    def check(self) -> None:
        """Raise if a part has stopped, so that a service manager starts the whole again."""
        for child in filter(None, (self.server.process, self.worker)):
            child.check()

    def catch_up(self) -> None:
        """Have a worker run the catch-up flow, and wait for its end."""
        from prefect import get_client

        with get_client(sync_client=True) as client:
            deployment = client.read_deployment_by_name(f"catch-up/{self.deployment}")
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
) -> Iterator[Service]:
    """Start everything, and stop it in the reverse order."""
    with ExitStack() as stack:
        stack.enter_context(claimed(workspace))
        server = existing or stack.enter_context(own_server(workspace, host, port))
        stack.enter_context(connected(workspace, server))
        from gridclock.service.deployments import deploy

        deploy(workspace)
        _requeue_interrupted(workspace)
        stack.callback(_requeue_interrupted, workspace)
        start_watching(workspace)
        name = workspace.settings.operations.deployment
        default_workspace = {"GRIDCLOCK_WORKSPACE": str(workspace.root)}  # For prefect.yaml.
        worker = Subprocess(
            "gridclock.service.worker_process",
            [name],
            WORKER_SETTINGS | client_environment(workspace, server) | default_workspace,
            home(workspace) / "worker.log",
        )
        stack.callback(worker.stop)
        announce(workspace, server.url)
        yield Service(server, worker, name)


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


def _requeue_interrupted(workspace: Workspace) -> None:
    """Put back the runs that our workers had begun when they were stopped. They keep their time."""
    from prefect import get_client
    from prefect.client.schemas.filters import FlowRunFilter, WorkPoolFilter
    from prefect.client.schemas.objects import State
    from prefect.states import Scheduled

    pool = WorkPoolFilter.model_validate(
        {"name": {"any_": [workspace.settings.operations.deployment]}}
    )
    begun = FlowRunFilter.model_validate({"state": {"type": {"any_": UNFINISHED}}})
    ours = [None, *(lane.worker for lane in LANES)]  # A worker signs a run just after taking it.
    with get_client(sync_client=True) as client, suppress(httpx.TransportError):
        for run in client.read_flow_runs(work_pool_filter=pool, flow_run_filter=begun):
            if run.labels.get("prefect.worker.name") in ours:
                again: State[None] = Scheduled(
                    scheduled_time=run.expected_start_time, message="Interrupted."
                )
                client.set_flow_run_state(run.id, again, force=True)
