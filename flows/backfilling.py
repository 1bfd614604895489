"""The backfill as a Prefect flow."""

from datetime import date
from typing import Annotated, Any

from prefect import State
from pydantic import Field

from gridclock.flows import steps
from gridclock.service.tracking import prefect_flow, tracked


@prefect_flow(name="backfill")
def backfill(
    first_day: date,
    last_day: date,
    workers: Annotated[int, Field(ge=1)] | None = None,
    dask_address: str | None = None,
    workspace: str | None = None,
    no_outbox: bool = False,
) -> State[Any]:
    """Run and publish every daily flow for many days. What is up to date is left alone.

    Args:
        first_day: The first delivery day.
        last_day: The last delivery day.
        workers: How many local processes to use. Default: one for each processor.
        dask_address: The scheduler of a Dask cluster to use instead, as tcp://host:8786.
        workspace: The workspace folder. Default: GRIDCLOCK_WORKSPACE.
        no_outbox: Publish the results, but write no documents to the outbox.
    """
    with tracked(workspace) as run:
        published = steps.backfill(run, first_day, last_day, workers, dask_address, no_outbox)
        return run.completed(published)
