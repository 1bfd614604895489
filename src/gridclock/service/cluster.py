"""Spread a backfill over a Dask cluster."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from importlib.util import find_spec
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE

from gridclock.core.errors import InputError
from gridclock.operations import backfill
from gridclock.operations.backfill import DayOutcome, Spread
from gridclock.service.parameters import open_workspace
from gridclock.store.workspace import Workspace


@task(name="fill day", task_run_name="{day}", cache_policy=NO_CACHE, persist_result=False)
def fill_day(folder: str, day: date, documents: bool) -> DayOutcome:
    return backfill.fill_day(replace(open_workspace(folder), writes_documents=documents), day)


@contextmanager
def over_dask(address: str) -> Iterator[Spread]:
    if find_spec("prefect_dask") is None:
        raise InputError("Dask is not installed.", 'Install gridclock with its extra "dask".')
    from distributed import as_completed
    from prefect_dask import DaskTaskRunner

    def spread(workspace: Workspace, days: Sequence[date]) -> Iterator[DayOutcome]:
        shared = {"folder": str(workspace.root), "documents": workspace.writes_documents}
        futures = [runner.submit(fill_day, shared | {"day": day}) for day in days]
        by_key = {future.wrapped_future.key: future for future in futures}
        for done in as_completed([f.wrapped_future for f in futures], loop=runner.client.loop):
            yield by_key[done.key].result()

    with DaskTaskRunner(address=address) as runner:
        _check_workers(runner, address)
        yield spread


def _check_workers(runner: Any, address: str) -> None:
    try:
        threads = runner.client.nthreads()
    except OSError, ValueError:
        raise InputError(
            f"No Dask scheduler answers at {address}.", "Write its address as tcp://host:8786."
        ) from None
    if any(count > 1 for count in threads.values()):
        raise InputError(
            f"The Dask workers at {address} have several threads, in which HiGHS hangs.",
            "Start them with --nthreads 1, and use --nworkers for more processes.",
        )
