"""The backfill as a flow, over local processes or a Dask cluster."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from importlib.util import find_spec
from typing import Annotated, Any

from prefect import get_run_logger, task
from prefect.cache_policies import NO_CACHE
from pydantic import Field

from gridclock.core.errors import InputError
from gridclock.flows import tasks
from gridclock.flows.upkeep import upkeep_flow
from gridclock.operations import backfill as filling
from gridclock.operations.backfill import DayOutcome, Spread
from gridclock.operations.periods import days_from_to
from gridclock.service.parameters import open_workspace
from gridclock.store.workspace import Workspace


@upkeep_flow(name="backfill")
def backfill(
    first_day: date,
    last_day: date,
    workers: Annotated[int, Field(ge=1)] | None = None,
    dask_address: str | None = None,
    workspace: str | None = None,
) -> int:
    """Run every daily flow for many days, side by side. What is up to date is left alone.

    Args:
        first_day: The first delivery day.
        last_day: The last delivery day.
        workers: How many local processes to use. Default: one for each processor.
        dask_address: The scheduler of a Dask cluster to use instead, as tcp://host:8786.
        workspace: The workspace folder. Default: GRIDCLOCK_WORKSPACE.
    """
    opened, days = open_workspace(workspace), days_from_to(first_day, last_day)
    tasks.name_run(f"backfill {first_day} to {last_day}")
    tasks.begin(opened, "backfill")
    with _over_dask(dask_address) if dask_address else filling.over_processes(workers) as spread:
        published = filling.backfill(opened, days, spread, _say)
    tasks.finish(opened, "backfill")
    return published


def _say(line: str) -> None:
    print(line, flush=True)
    get_run_logger().info("%s", line)


@task(name="fill day", task_run_name="{day}", cache_policy=NO_CACHE, persist_result=False)
def fill_day(folder: str, day: date) -> DayOutcome:
    return filling.fill_day(open_workspace(folder), day)


@contextmanager
def _over_dask(address: str) -> Iterator[Spread]:
    if find_spec("prefect_dask") is None:
        raise InputError("Dask is not installed.", 'Install gridclock with its extra "dask".')
    from distributed import as_completed
    from prefect_dask import DaskTaskRunner

    def spread(workspace: Workspace, days: Sequence[date]) -> Iterator[DayOutcome]:
        root = str(workspace.root)
        futures = [runner.submit(fill_day, {"folder": root, "day": day}) for day in days]
        by_key = {future.wrapped_future.key: future for future in futures}
        for done in as_completed([f.wrapped_future for f in futures], loop=runner.client.loop):
            yield by_key[done.key].result()

    with DaskTaskRunner(address=address) as runner:
        _check_workers(runner, address)
        yield spread


def _check_workers(runner: Any, address: str) -> None:
    try:
        threads = runner.client.nthreads()
    except (OSError, ValueError):
        raise InputError(
            f"No Dask scheduler answers at {address}.", "Write its address as tcp://host:8786."
        ) from None
    if any(count > 1 for count in threads.values()):
        raise InputError(
            f"The Dask workers at {address} have several threads, in which HiGHS hangs.",
            "Start them with --nthreads 1, and use --nworkers for more processes.",
        )
