"""A Prefect worker for each lane, in one child: `python -m gridclock.service.worker_process POOL`.

Asked to stop, it takes no further runs, and gives those under way a moment to finish.
"""

import asyncio
import os
import signal
import sys

from prefect.client.schemas.objects import FlowRun
from prefect.workers.process import ProcessWorker

from gridclock.service.lanes import LANES
from gridclock.service.subprocesses import stop_with_parent

FINISHING_S = 10

stopping = asyncio.Event()


class StoppableWorker(ProcessWorker):
    @classmethod
    def __dispatch_key__(cls) -> str:
        """Its name in Prefect's register of worker classes, where `process` is taken."""
        return "stoppable-process"

    async def get_and_submit_flow_runs(self) -> list[FlowRun]:
        return [] if stopping.is_set() else await super().get_and_submit_flow_runs()


async def work(pool: str) -> None:
    asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, stopping.set)
    workers = [
        StoppableWorker(
            pool,
            [lane.queue],
            name=lane.worker,
            limit=lane.places,
            prefetch_seconds=lane.head_start_s,
        )
        for lane in LANES
    ]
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
    asyncio.run(work(sys.argv[1]))
