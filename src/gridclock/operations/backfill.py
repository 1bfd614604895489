"""Bring many days to the state that live operation would have left, side by side.

A day may depend on its neighbours around midnight, and they may run later than it does. So the
days go round until a whole round publishes nothing: then every result stands on the inputs that
the store now holds, as after a serial run. For the same reason a backfill needs no record of its
own to resume from; the store shows what is done.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from multiprocessing.connection import Connection, wait

from gridclock.core.calendar import day_of, day_period, now
from gridclock.core.errors import GridclockError
from gridclock.core.process import own_the_process
from gridclock.core.wording import counted
from gridclock.store.workspace import Workspace
from gridclock.timeline import DAILY_FLOWS, MOST_ROUNDS, run_days

NICENESS = 19
"""A backfill only gets the processor time that live runs leave."""


@dataclass(frozen=True)
class DayOutcome:
    day: date
    published: int
    error: GridclockError | None = None
    is_idle: bool = False
    """Whether none of its runs had anything to work on."""

    def __str__(self) -> str:
        if self.error:
            return f"{self.day}: failed. {str(self.error).splitlines()[0]}"
        if self.is_idle:
            return f"{self.day}: nothing to do, as no inputs are loaded for it"
        done = f"{counted(self.published, 'version')} published" if self.published else "up to date"
        return f"{self.day}: {done}"


Spread = Callable[[Workspace, Sequence[date]], Iterable[DayOutcome]]
"""Calls `fill_day` for each day, and yields the outcomes as they come."""


def fill_day(workspace: Workspace, day: date) -> DayOutcome:
    """A day that fails is reported, and does not stop the others."""
    Workspace.open(workspace.root)  # On a cluster, a worker may not see the shared folder.
    published = 0
    try:
        for _ in run_days(workspace, [day]):
            published += 1
    except GridclockError as error:
        return DayOutcome(day, published, error)
    runs = workspace.snapshot().versions(day_period(day, workspace.settings.zone))
    is_idle = all(run.skipped for run in runs if run.flow in DAILY_FLOWS)
    return DayOutcome(day, published, is_idle=is_idle)


def backfill(
    workspace: Workspace, days: Sequence[date], spread: Spread, say: Callable[[str], None]
) -> int:
    """Fill the days, saying how far it is, and return the number of versions published."""
    if ahead := [day for day in days if day >= day_of(now(), workspace.settings.zone)]:
        sent = ", and their documents go to the outbox" if workspace.writes_documents else ""
        say(
            f"Warning: from {ahead[0]} on, the days are not over. Their runs are made ahead of "
            f"time, on the inputs that are loaded now{sent}."
        )
    total = 0
    for round_ in range(MOST_ROUNDS + len(days)):
        if round_:
            say("Checking each day against its neighbours.")
        outcomes = []
        for outcome in spread(workspace, days):
            outcomes.append(outcome)
            if not round_ or outcome.published:
                say(f"[{len(outcomes)}/{len(days)}] {outcome}")
        published = sum(outcome.published for outcome in outcomes)
        total += published
        if not published or len(days) == 1:
            _raise_for_failures(outcomes)
            return total
    raise GridclockError("The inputs kept changing during the backfill. Run it again.")


def in_this_process(workspace: Workspace, days: Sequence[date]) -> Iterator[DayOutcome]:
    return (fill_day(workspace, day) for day in days)


@contextmanager
def over_processes(count: int | None = None) -> Iterator[Spread]:
    """Processes, because HiGHS hangs in threads; spawned, because a fork would copy threads."""
    context = multiprocessing.get_context("spawn")
    stop_reading, stop = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(count, context, _become_worker, (stop_reading,))

    def spread(workspace: Workspace, days: Sequence[date]) -> Iterator[DayOutcome]:
        futures = [pool.submit(fill_day, workspace, day) for day in days]
        return (future.result() for future in as_completed(futures))

    try:
        yield spread
    except BrokenProcessPool:
        raise GridclockError(
            "A worker process was killed, perhaps for lack of memory.\n"
            "Run the backfill again with fewer --workers; it carries on where it stopped."
        ) from None
    else:
        pool.shutdown()
    finally:
        stop.close()
        stop_reading.close()
        pool.shutdown(cancel_futures=True)


def _become_worker(stop: Connection) -> None:
    """Step back for live runs, and end at once when the backfill does, however that happens."""

    def end_with_the_backfill() -> None:
        wait([stop])
        os._exit(1)

    own_the_process()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(NICENESS)
    threading.Thread(target=end_with_the_backfill, daemon=True).start()


def _raise_for_failures(outcomes: Iterable[DayOutcome]) -> None:
    errors = {outcome.day: outcome.error for outcome in outcomes if outcome.error}
    if errors:
        first = min(errors)
        summary = GridclockError(
            f"{counted(len(errors), 'day')} failed: {', '.join(map(str, sorted(errors)))}. "
            f"The others are complete.\nOn {first}: {errors[first]}"
        )
        summary.exit_code = errors[first].exit_code
        raise summary
