"""A Prefect worker for each lane, in one child: `python -m gridclock.service.worker_process`.

Asked to stop, it takes no further runs, and gives those under way a moment to finish.
"""

import asyncio
import logging
import os
import signal
from uuid import UUID

import httpx
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.responses import WorkerFlowRunResponse
from prefect.exceptions import ObjectNotFound
from prefect.workers.process import ProcessWorker

from gridclock.core.calendar import now
from gridclock.service.backlog import Skip, is_from_timeline, live_first, skip_of
from gridclock.service.lanes import LANES, Lane
from gridclock.service.parameters import open_workspace
from gridclock.service.subprocesses import stop_with_parent
from gridclock.settings import Settings

FINISHING_S = 10

stopping = asyncio.Event()


class LaneWorker(ProcessWorker):
    """It starts the live run first, and no process at all for a run that is to be skipped."""

    def __init__(self, lane: Lane, settings: Settings) -> None:
        super().__init__(
            settings.operations.deployment,
            [lane.queue],
            name=lane.worker,
            limit=lane.places,
            prefetch_seconds=lane.head_start_s,
        )
        self.settings = settings
        self.flows: dict[UUID, str] = {}
        self.skipped: list[tuple[FlowRun, Skip]] = []

    @classmethod
    def __dispatch_key__(cls) -> str:
        """Its name in Prefect's register of worker classes, where `process` is taken."""
        return "gridclock-lane"

    async def get_and_submit_flow_runs(self) -> list[FlowRun]:
        submitted = [] if stopping.is_set() else await super().get_and_submit_flow_runs()
        while self.skipped:
            await self.skip(*self.skipped.pop())
        return submitted

    async def _get_scheduled_flow_runs(self) -> list[WorkerFlowRunResponse]:
        offers = {offer.flow_run.id: offer for offer in await super()._get_scheduled_flow_runs()}
        wanted = []
        for run in (offer.flow_run for offer in offers.values()):
            if run.flow_id not in self.flows:
                self.flows[run.flow_id] = (await self.client.read_flow(run.flow_id)).name
            if skip := self.skip_of(run):
                self.skipped.append((run, skip))
            else:
                wanted.append(run)
        return [offers[run.id] for run in live_first(wanted, self.flows)]

    def skip_of(self, run: FlowRun) -> Skip | None:
        if run.expected_start_time and is_from_timeline(run) and run.state_name != "AwaitingRetry":
            return skip_of(self.flows[run.flow_id], run.expected_start_time, now(), self.settings)
        return None

    async def skip(self, run: FlowRun, skip: Skip) -> None:
        try:
            await self.client.set_flow_run_state(run.id, skip.state, force=True)
            parameters = run.parameters | skip.parameters
            await self.client.update_flow_run(run.id, name=skip.run_name, parameters=parameters)
        except (httpx.HTTPError, ObjectNotFound) as error:
            logging.getLogger(__name__).warning("Could not mark %s: %s", skip.run_name, error)


async def work(settings: Settings) -> None:
    asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, stopping.set)
    workers = [LaneWorker(lane, settings) for lane in LANES]
    async with asyncio.TaskGroup() as group:
        for worker in workers:
            group.create_task(worker.start())
        await stopping.wait()
        for _ in range(10 * FINISHING_S):
            if any(worker.is_setup and worker.limiter.borrowed_tokens for worker in workers):
                await asyncio.sleep(0.1)
        # The runs' processes are in this group. The store is whole wherever they are ended.
        os.killpg(0, signal.SIGKILL)


if __name__ == "__main__":
    stop_with_parent()
    asyncio.run(work(open_workspace(None).settings))
