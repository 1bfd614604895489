"""Which scheduled runs go first, and which are not worth running.

Prefect keeps scheduling while the workers are down, and then offers the oldest runs first.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from uuid import UUID

from prefect import State
from prefect.client.schemas.objects import FlowRun
from prefect.states import Cancelled

from gridclock.core.calendar import ALWAYS, day_of, local_text
from gridclock.operations.periods import last_due, run_name
from gridclock.service.lanes import LANE_OF, LIVE, T10
from gridclock.service.parameters import as_parameters
from gridclock.service.schedules import SLUG, WATCH_INTERVAL
from gridclock.settings import Settings
from gridclock.timeline import FLOWS

QUARTER_HOURLY = ("filter", "congestion")


@dataclass(frozen=True)
class Skip:
    run_name: str
    state_name: str
    reason: str
    parameters: dict[str, object] = field(default_factory=dict)
    """The run's period. Once it is written into the run, Retry runs it."""

    @property
    def state(self) -> State[None]:
        return Cancelled(name=self.state_name, message=self.reason)


def is_from_timeline(run: FlowRun) -> bool:
    """What an operator starts, or schedules themselves, always runs."""
    maker = run.created_by
    return bool(maker and maker.type == "SCHEDULE" and maker.display_value == SLUG)


def skip_of(flow: str, scheduled_at: datetime, moment: datetime, settings: Settings) -> Skip | None:
    """Why a run that the timeline scheduled is not to start at this moment."""
    zone = settings.zone
    if flow == "watch" and moment - scheduled_at > WATCH_INTERVAL:
        name = f"watch {local_text(scheduled_at, zone)}"
        return Skip(name, "Superseded", "A later run does its work.")
    if flow != "settlement" and LANE_OF.get(flow) not in (T10, LIVE):
        return None
    period = last_due(FLOWS[flow], scheduled_at, settings)
    (slot,) = period.slots(FLOWS[flow], settings)
    if flow == "settlement" and day_of(slot.moment, zone) != day_of(scheduled_at, zone):
        day = settings.settlement.calculation_working_day
        return Skip("settlement is not due", "NotDue", f"Settlement runs on working day {day}.")
    if not slot.hindsight and moment >= slot.period.end:
        reason = "Its delivery had passed before it could start. Run catch-up."
        name = run_name(FLOWS[flow], [slot], zone)
        return Skip(name, "LeftToCatchUp", reason, as_parameters(period, zone))
    return None


def live_first(runs: Sequence[FlowRun], flows: Mapping[UUID, str]) -> list[FlowRun]:
    """The latest run of each quarter-hourly flow, and then the others as they came.

    A worker starts the runs that it is given side by side. So the timeline's earlier ones are left
    in the queue until the latest has gone from it.
    """
    by_time = sorted(runs, key=lambda run: run.expected_start_time or ALWAYS.start)
    quarter_hourly = [run for run in by_time if flows[run.flow_id] in QUARTER_HOURLY]
    latest = {(run.deployment_id, is_from_timeline(run)): run for run in quarter_hourly}
    first = sorted(latest.values(), key=is_from_timeline, reverse=True)
    placed = {run.id for run in (*first, *filter(is_from_timeline, quarter_hourly))}
    return [*first, *(run for run in runs if run.id not in placed)]
