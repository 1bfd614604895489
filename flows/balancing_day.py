"""One Prefect flow for each flow of the timeline."""

from datetime import date
from typing import Any

from prefect import Flow, State

from gridclock import timeline
from gridclock.flows.steps import STEPS
from gridclock.operations.periods import Asked
from gridclock.service.parameters import LocalTime, Month, moment_of
from gridclock.service.tracking import prefect_flow, tracked

ABOUT = {
    "capacity": "Calculate the flow-based domain for day-ahead coupling.",
    "day-ahead": "Couple the day-ahead market, set the border limits, and reserve flexibility.",
    "cri-day-ahead": "Set tomorrow's Congestion Risk Indicator (CRI), and notify providers.",
    "cri-intraday": "Update the Congestion Risk Indicator (CRI) for the rest of the day.",
    "congestion": "Redispatch and clear the flexibility market for one quarter-hour.",
    "filter": "Decide which balancing bids stay available for one quarter-hour.",
    "replay": "Check security, and replay the balancing platforms' activations.",
    "matching": "Match our volumes with the platform's, verify flexibility, and publish the day.",
    "settlement": "Settle the month, and write its statements. Of the days on its schedule, it "
    "runs on the right working day alone; the others end as NotDue.",
    "zones": "Propose electrical zones from a year of congestion.",
}
PUBLISHES = (
    "Every run publishes, a rerun too: it replaces the current result and fills the outbox. "
    "To look without publishing, run what-if."
)


def _declare(name: str) -> Flow[Any, State[Any]]:
    @prefect_flow(name, f"{ABOUT[name]} When: {timeline.FLOWS[name].when}. {PUBLISHES}")
    def run_flow(
        day: date | None = None,
        time: LocalTime | None = None,
        month: Month | None = None,
        changes: list[str] | None = None,
        only_outdated: bool = False,
        workspace: str | None = None,
        first_day: date | None = None,
        last_day: date | None = None,
    ) -> State[Any]:
        """Run for one period. With none given, the scheduled time decides, never the clock.

        Args:
            day: A delivery day: all of the flow's runs for that day. A rerun publishes: it
                replaces the current result and fills the outbox.
            time: A delivery time, written as 2026-03-10 14:15: the run that covers it. It is in
                the workspace's time zone, never the browser's, unless you add an offset.
            month: A month, written as 2026-03: all of the flow's runs for that month.
            changes: Settings to change for this run only, each written as coupling.min_ram=0.7.
                The result is published all the same. To look without publishing, run what-if.
            only_outdated: Leave alone the results whose inputs have not changed.
            workspace: The workspace folder. Default: GRIDCLOCK_WORKSPACE.
            first_day: With last_day: all of the flow's runs from one delivery day to the other.
            last_day: The last of those days.
        """
        with tracked(workspace, changes) as run:
            period = Asked(day, moment_of(time, run.workspace), month, first_day, last_day)
            if not period and (skipped := run.skipped()):
                return skipped
            return run.completed(STEPS[name](run, only_outdated, **vars(period)))

    return run_flow


capacity = _declare("capacity")
day_ahead = _declare("day-ahead")
cri_day_ahead = _declare("cri-day-ahead")
cri_intraday = _declare("cri-intraday")
congestion = _declare("congestion")
filter_bids = _declare("filter")
replay = _declare("replay")
matching = _declare("matching")
settlement = _declare("settlement")
zones = _declare("zones")
