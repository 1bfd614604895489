"""What `serve` does itself when Prefect cannot: raise the alarm, and run T-10."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import copy_context
from dataclasses import dataclass
from datetime import datetime, timedelta
from threading import Event, Thread
from traceback import print_exc

import httpx
from prefect.client.schemas.filters import FlowRunFilter
from prefect.exceptions import ObjectNotFound

from gridclock.core.calendar import local_text, now
from gridclock.core.errors import GridclockError
from gridclock.engine.slots import Slot
from gridclock.operations.alerts import AlertError, alert
from gridclock.operations.periods import last_due
from gridclock.operations.status import State, flow_status
from gridclock.operations.watch import report_missed_deadlines
from gridclock.service.home import TROUBLE, home
from gridclock.service.server import impatient_client
from gridclock.store.atomic import write_atomically
from gridclock.store.workspace import Workspace
from gridclock.timeline import FLOWS

LOOK_EVERY_S = 5
ALARM_AFTER = timedelta(seconds=30)
"""How long a trouble must last to be worth an alert."""
STEP_IN_AFTER = timedelta(seconds=15)
"""How long after T-10 Prefect's run may be without a result before its state is asked for."""
FILTER = FLOWS["filter"]


@dataclass
class Standby:
    workspace: Workspace
    """With the settings that `serve` started on, as the file may be what is broken."""
    covered_until: datetime
    """T-10 runs up to this moment are not, or no longer, the standby's concern."""
    filter_is_scheduled: bool = True
    """What Prefect said last. A schedule that an operator has paused stays paused."""
    troubled_since: datetime | None = None
    has_alerted: bool = False

    def look_for_trouble(self, moment: datetime) -> None:
        """While no flow can run, `watch` cannot either. So say so, and watch in its place."""
        notice = home(self.workspace) / TROUBLE
        if not (trouble := self._trouble()):
            self.troubled_since, self.has_alerted = None, False
            notice.unlink(missing_ok=True)
            return
        self.troubled_since = self.troubled_since or moment
        if moment - self.troubled_since < ALARM_AFTER:
            return
        text = f"Since {local_text(self.troubled_since, self.workspace.settings.zone)}: {trouble}"
        write_atomically(notice, text.encode())
        with suppress(AlertError):  # It is sent again at the next look.
            if not self.has_alerted:
                alert(self.workspace, "service_down", text, [])
                self.has_alerted = True
            report_missed_deadlines(self.workspace, moment)

    def cover_t10(self, moment: datetime) -> None:
        """Run the latest T-10 without Prefect, if it has no result and Prefect will give none."""
        settings = self.workspace.settings
        (slot,) = last_due(FILTER, moment - STEP_IN_AFTER, settings).slots(FILTER, settings)
        if slot.moment <= self.covered_until or moment >= slot.period.start:
            return
        (run,) = flow_status(self.workspace, self.workspace.snapshot(), FILTER, [slot], moment)
        if run.published_at or run.state is State.FAILED:
            self.covered_until = slot.moment
        elif self._is_abandoned(slot):
            self.covered_until = slot.moment
            self._run_filter(slot)

    def _trouble(self) -> str | None:
        try:
            Workspace.open(self.workspace.root)
            with impatient_client() as client:
                found = client.read_deployment_by_name(self._deployment)
        except GridclockError as error:
            return f"no flow can open the workspace. {error}"
        except httpx.HTTPError:
            return "Prefect's API does not answer. Only T-10 runs; run catch-up when it is back."
        except ObjectNotFound:
            self.filter_is_scheduled = False
            return f"the deployment {self._deployment} is gone. Restart `gridclock serve`."
        self.filter_is_scheduled = not found.paused and any(s.active for s in found.schedules)
        return None

    @property
    def _deployment(self) -> str:
        return f"{FILTER.name}/{self.workspace.settings.operations.deployment}"

    def _is_abandoned(self, slot: Slot) -> bool:
        try:
            with impatient_client() as client:
                wanted = {
                    "deployment_id": {
                        "any_": [client.read_deployment_by_name(self._deployment).id]
                    },
                    "expected_start_time": {"after_": slot.moment, "before_": slot.moment},
                    "state": {"type": {"any_": ["SCHEDULED", "CRASHED"]}},
                }
                found = client.read_flow_runs(flow_run_filter=FlowRunFilter.model_validate(wanted))
        except httpx.HTTPError, ObjectNotFound:
            return self.filter_is_scheduled
        return bool(found)

    def _run_filter(self, slot: Slot) -> None:
        command = [sys.executable, "-m", "gridclock", "run", "filter", "--no-server"]
        command += ["--time", slot.period.start.isoformat(), "--only-outdated"]
        command += ["--workspace", str(self.workspace.root)]
        limit_s = 60 * self.workspace.settings.operations.quarter_hour_time_limit_min
        try:
            done = subprocess.run(command, capture_output=True, text=True, timeout=limit_s)
            error = done.stderr.strip() or "It was ended." if done.returncode else None
        except subprocess.TimeoutExpired:
            error = "It was stopped at its time limit."
        name = f"filter {local_text(slot.period.start, self.workspace.settings.zone)}"
        outcome = f"That failed. {error}" if error else "Its result is published."
        text = f"Prefect did not run {name}, so it was run without. {outcome}"
        print(text, flush=True)
        about = {"flow": FILTER.name, "name": name, "error": error}
        alert(self.workspace, "failed" if error else "service_down", text, [about])


@contextmanager
def standing_by(workspace: Workspace) -> Iterator[None]:
    """Each duty has a thread, so that a slow webhook never holds up T-10."""
    standby, stopped = Standby(workspace, covered_until=now()), Event()

    def repeat(duty: Callable[[datetime], None]) -> None:
        while not stopped.wait(LOOK_EVERY_S):
            try:
                duty(now())
            except Exception:
                print_exc()

    for duty in (standby.look_for_trouble, standby.cover_t10):
        Thread(target=copy_context().run, args=[repeat, duty], daemon=True).start()
    try:
        yield
    finally:
        stopped.set()
