"""What happens when a flow run ends badly."""

from typing import Any

from prefect import Flow, get_client
from prefect.client.schemas.objects import FlowRun, State
from prefect.logging.loggers import flow_run_logger
from prefect.utilities.urls import url_for

from gridclock.operations.alerts import AlertError, alert
from gridclock.service.parameters import open_workspace


def tell_webhook(flow: Flow[Any, Any], flow_run: FlowRun, state: State[Any]) -> None:
    with get_client(sync_client=True) as client:
        name = client.read_flow_run(flow_run.id).name  # It was renamed after it started.
    run = {"flow": flow.name, "name": name, "error": state.message, "url": url_for(flow_run)}
    try:
        alert(
            open_workspace(flow_run.parameters.get("workspace")),
            "crashed" if state.is_crashed() else "failed",
            f"{name}: {state.name}. {state.message}",
            [run],
        )
    except AlertError as error:
        flow_run_logger(flow_run, flow).warning("%s", error)
