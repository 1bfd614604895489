"""What happens when a flow run ends badly. No alert depends on Prefect's API."""

from contextlib import suppress
from typing import Any, Literal
from uuid import UUID

from prefect import Flow
from prefect.client.schemas.objects import FlowRun, State
from prefect.logging.loggers import flow_run_logger
from prefect.utilities.urls import url_for

from gridclock.operations.alerts import AlertError, alert
from gridclock.service.interrupted import end_tasks
from gridclock.service.parameters import open_workspace
from gridclock.service.server import impatient_client

_told: set[tuple[UUID, int]] = set()
"""The attempts of which this process has told the webhook."""


def tell_webhook(
    flow: str, run: FlowRun, name: str, event: Literal["failed", "crashed"], error: str | None
) -> None:
    if (attempt := (run.id, run.run_count)) in _told:
        return
    _told.add(attempt)
    about = {"flow": flow, "name": name, "error": error, "url": url_for(run)}
    workspace = open_workspace(run.parameters.get("workspace"))
    try:
        alert(workspace, event, f"{name}: {event.capitalize()}. {error}", [about])
    except AlertError as refusal:
        flow_run_logger(run).warning("%s", refusal)


def on_failure(flow: Flow[Any, Any], flow_run: FlowRun, state: State[Any]) -> None:
    """For a run that failed before its first step. Any other has told the webhook itself."""
    tell_webhook(flow.name, flow_run, f"{flow.name} {flow_run.name}", "failed", state.message)


def on_crash(flow: Flow[Any, Any], flow_run: FlowRun, state: State[Any]) -> None:
    name = f"{flow.name} {flow_run.name}"
    with suppress(Exception), impatient_client() as client:
        name = client.read_flow_run(flow_run.id).name  # It was renamed after it started.
    tell_webhook(flow.name, flow_run, name, "crashed", state.message)
    end_tasks(open_workspace(flow_run.parameters.get("workspace")), flow_run.id)
