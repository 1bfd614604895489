"""Play the made-up day through the real Prefect flows."""

from collections.abc import Callable
from datetime import date, time

from gridclock.core.calendar import DAY, at, day_period
from gridclock.demo import counterparts, grid_events
from gridclock.demo.delivery import hand_in
from gridclock.demo.inputs import made_up_day
from gridclock.operations.closing.investigations import Selection, find, resolve
from gridclock.service.session import prefect_session
from gridclock.store.workspace import Workspace
from gridclock.tables.frames import Frames


def play(workspace: Workspace, day: date, grid: Frames | None, done: Callable[[str], None]) -> None:
    """Run every flow in timeline order, handing in each input when it would arrive."""
    period = day_period(day, workspace.settings.zone)
    with prefect_session(workspace) as session:

        def run(*flows: str) -> None:
            for flow in flows:
                session.run(flow, day=day, only_outdated=True)
                done(flow)

        hand_in(workspace, made_up_day(day, workspace.settings, grid))
        run("capacity", "day-ahead", "cri-day-ahead")
        hand_in(workspace, grid_events.intraday_trade(workspace, day))
        run("cri-intraday", "congestion")
        session.run("cri-intraday", day=day, only_outdated=True)  # It sees earlier T-45 results.
        hand_in(workspace, grid_events.measurements(workspace, day))
        run("filter")
        session.run("replay", day=day, only_outdated=True)  # The meters answer its requests.
        hand_in(workspace, counterparts.metering(workspace, period))
        run("replay")
        hand_in(workspace, counterparts.platform_files(workspace, day))
        hand_in(workspace, counterparts.flexibility_meters(workspace, day))
        session.run("matching", day=day, only_outdated=True)
        _resolve_mismatches(workspace, day)
        run("matching", "settlement", "zones")


def _resolve_mismatches(workspace: Workspace, day: date) -> None:
    zone = workspace.settings.zone
    selection = Selection(day_period(day, zone))
    if len(find(workspace, selection)):
        reason = "Made up: all our cycles are present, and the platform confirms a counting error."
        resolve(workspace, selection, "own", "Demo", reason, at(day + DAY, time(10), zone))
