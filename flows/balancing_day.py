"""One Prefect flow for each flow of the timeline, with one task for each of its stages."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Annotated, Any

from prefect import Flow, flow
from prefect.runtime import flow_run
from pydantic import Field

from gridclock import timeline
from gridclock.flows import tasks
from gridclock.operations.periods import Asked, last_due, run_name
from gridclock.service.hooks import tell_webhook
from gridclock.service.parameters import open_workspace
from gridclock.store.manifest import Version

Month = Annotated[str, Field(pattern=r"^\d{4}-\d{2}$")]


def _as_prefect_flow(name: str) -> Flow[Any, Sequence[Version]]:
    planned = timeline.FLOWS[name]

    def run(
        day: date | None = None,
        time: datetime | None = None,
        month: Month | None = None,
        changes: list[str] | None = None,
        only_outdated: bool = False,
        workspace: str | None = None,
    ) -> Sequence[Version]:
        """Run for one period. With none given, the scheduled time decides, never the clock.

        Args:
            day: A delivery day: all of the flow's runs for that day.
            time: A delivery time: the run that covers it. Local, unless it has an offset.
            month: A month, written as 2026-03: all of the flow's runs for that month.
            changes: Settings to change for this run only, each written as coupling.min_ram=0.7.
            only_outdated: Leave alone the results whose inputs have not changed.
            workspace: The workspace folder. Default: GRIDCLOCK_WORKSPACE.
        """
        opened = open_workspace(workspace, changes)
        settings = opened.settings
        asked = Asked(day, time, month) or last_due(
            planned, flow_run.scheduled_start_time, settings
        )
        slots = asked.slots(planned, settings)
        tasks.name_run(run_name(planned, slots, settings.zone), pinned=vars(asked))
        tasks.begin(opened, name)
        with tasks.reporting(opened, name, slots), tasks.time_limit(opened, slots):
            versions = tasks.run_stages(opened, planned, slots, only_outdated)
        tasks.finish(opened, name)
        return versions

    decorate = flow(
        name=name,
        description=f"{planned.when}: {', '.join(planned.stages)}.",
        persist_result=False,
        on_failure=[tell_webhook],
        on_crashed=[tell_webhook],
    )
    return decorate(run)


capacity = _as_prefect_flow("capacity")
day_ahead = _as_prefect_flow("day-ahead")
cri_day_ahead = _as_prefect_flow("cri-day-ahead")
cri_intraday = _as_prefect_flow("cri-intraday")
congestion = _as_prefect_flow("congestion")
filter_bids = _as_prefect_flow("filter")
replay = _as_prefect_flow("replay")
matching = _as_prefect_flow("matching")
settlement = _as_prefect_flow("settlement")
zones = _as_prefect_flow("zones")
