"""Put Prefect's record right after runs whose process was ended."""

from contextlib import suppress
from uuid import UUID

import httpx
from prefect import State, get_client
from prefect.client.schemas.filters import (
    DeploymentFilter,
    FlowRunFilter,
    TaskRunFilter,
    WorkPoolFilter,
)
from prefect.states import Crashed, Scheduled

from gridclock.service.lanes import LANES
from gridclock.store.workspace import Workspace

UNFINISHED = {"state": {"type": {"any_": ["PENDING", "RUNNING"]}}}
WITHOUT_A_PROCESS = {"state": {"type": {"any_": ["CRASHED", "CANCELLED", "SCHEDULED"]}}}


def requeue_runs(workspace: Workspace) -> None:
    """Put back the runs that our workers had begun when they were stopped. They keep their time."""
    pool = WorkPoolFilter.model_validate(_named(workspace))
    begun = FlowRunFilter.model_validate(UNFINISHED)
    ours = [None, *(lane.worker for lane in LANES)]  # A worker signs a run just after taking it.
    with suppress(httpx.HTTPError), get_client(sync_client=True) as client:
        for run in client.read_flow_runs(work_pool_filter=pool, flow_run_filter=begun):
            if run.labels.get("prefect.worker.name") in ours:
                again: State[None] = Scheduled(
                    scheduled_time=run.expected_start_time, message="Interrupted."
                )
                client.set_flow_run_state(run.id, again, force=True)
        end_tasks(workspace)


def end_tasks(workspace: Workspace, run: UUID | None = None) -> None:
    """Mark as crashed the tasks that a dead process left running: of one run, or of all ours."""
    runs = FlowRunFilter.model_validate({"id": {"any_": [run]}} if run else WITHOUT_A_PROCESS)
    deployments = None if run else DeploymentFilter.model_validate(_named(workspace))
    with get_client(sync_client=True) as client:
        for task in client.read_task_runs(
            flow_run_filter=runs,
            deployment_filter=deployments,
            task_run_filter=TaskRunFilter.model_validate(UNFINISHED),
        ):
            ended: State[None] = Crashed(message="The process of its flow run ended.")
            client.set_task_run_state(task.id, ended, force=True)


def _named(workspace: Workspace) -> dict[str, object]:
    return {"name": {"any_": [workspace.settings.operations.deployment]}}
