"""Notice missed deadlines, each once."""

from datetime import datetime

from pydantic import BaseModel

from gridclock.core.calendar import DAY, MINUTE, Period, now
from gridclock.core.paths import is_file
from gridclock.core.wording import counted
from gridclock.operations.alerts import alert
from gridclock.operations.periods import run_name, slots_due
from gridclock.operations.settling import WATCHED
from gridclock.operations.status import RunStatus, deadline, flow_status
from gridclock.solvers.filtering import FILTER_LEAD
from gridclock.store.atomic import write_atomically
from gridclock.store.workspace import Workspace
from gridclock.timeline import DAILY_FLOWS, FLOWS

NAMED_IN_TEXT = 5


class _Watched(BaseModel):
    since: datetime
    """Runs that were due before the workspace was first served are not expected."""
    until: datetime
    """Deadlines up to here have been looked at."""


def start_watching(workspace: Workspace, moment: datetime | None = None) -> None:
    if _read(workspace) is None:
        moment = moment or now()
        _write(workspace, _Watched(since=moment, until=moment))


def watched_since(workspace: Workspace) -> datetime | None:
    watched = _read(workspace)
    return watched.since if watched else None


def report_missed_deadlines(
    workspace: Workspace, moment: datetime | None = None
) -> list[RunStatus]:
    """Alert on the deadlines missed since the last look. An alert that fails is sent next time."""
    moment = moment or now()
    watched = _read(workspace) or _Watched(since=moment, until=moment)
    start = max(watched.until, moment - workspace.settings.operations.look_back_days * DAY)
    missed = _missed(workspace, Period(start, moment), watched.since)
    if missed:
        names = [run_name(FLOWS[run.flow], [run.slot], workspace.settings.zone) for run in missed]
        more = ", ..." if len(names) > NAMED_IN_TEXT else "."
        text = f"{counted(len(names), 'missed deadline')}: {', '.join(names[:NAMED_IN_TEXT])}{more}"
        alert(workspace, "missed_deadline", text, [run.as_json() for run in missed])
    _write(workspace, _Watched(since=watched.since, until=max(moment, watched.until)))
    return missed


def _missed(workspace: Workspace, window: Period, since: datetime) -> list[RunStatus]:
    settings, snapshot, found = workspace.settings, workspace.snapshot(), []
    rules = settings.operations
    longest = max(MINUTE * max(rules.deadline_min, rules.live_deadline_min), FILTER_LEAD)
    moments = Period(max(window.start - longest, since), window.end)
    for flow in (FLOWS[name] for name in (*DAILY_FLOWS, "settlement")):
        due = slots_due(flow, moments, settings)
        slots = [slot for slot in due if deadline(flow, slot, settings) in window]
        found += flow_status(workspace, snapshot, flow, slots, window.end)
    return sorted((run for run in found if run.missed_its_deadline), key=lambda run: run.deadline)


def _read(workspace: Workspace) -> _Watched | None:
    path = workspace.root / WATCHED
    return _Watched.model_validate_json(path.read_bytes()) if is_file(path) else None


def _write(workspace: Workspace, watched: _Watched) -> None:
    write_atomically(workspace.root / WATCHED, watched.model_dump_json().encode())
