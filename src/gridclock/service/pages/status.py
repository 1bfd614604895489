"""The status page: a day's timeline, what needs action, the inbox, and the reports."""

import shlex
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache
from itertools import groupby
from pathlib import Path
from threading import Lock
from zoneinfo import ZoneInfo

from jinja2 import Environment, PackageLoader, StrictUndefined

from gridclock.core.calendar import DAY, HOUR, Period, day_of, day_period, now, parse_day
from gridclock.operations.intake.inbox import REASON, rejected_files
from gridclock.operations.intake.waiting import is_complete, waiting_files
from gridclock.operations.periods import period_name, span_name
from gridclock.operations.recent import recent_days
from gridclock.operations.status import RunStatus, State, status
from gridclock.service.home import TROUBLE, home
from gridclock.store.workspace import Workspace
from gridclock.timeline import DAILY_FLOWS, FLOWS

REFRESH_S = 30
LONGEST_LIST = 40
_ONE_AT_A_TIME = Lock()
_TEMPLATES = Environment(
    loader=PackageLoader(__package__, "."),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


@dataclass(frozen=True)
class Action:
    """Adjoining runs that need attention for one reason."""

    state: State
    flow: str
    span: str
    count: int
    reason: str
    first_day: date
    last_day: date


def status_page(root: Path, ui_url: str, day: str | None) -> str:
    """However many people look, each page is worked out once in a refresh interval."""
    with _ONE_AT_A_TIME:
        return _page(root, ui_url, day, int(time.monotonic() // REFRESH_S))


@lru_cache(maxsize=8)
def _page(root: Path, ui_url: str, asked: str | None, _interval: int) -> str:
    return render(Workspace.open(root), ui_url, parse_day(asked) if asked else None, now())


def render(workspace: Workspace, ui_url: str, day: date | None, moment: datetime) -> str:
    zone = workspace.settings.zone
    day = day or day_of(moment, zone)
    days, period = sorted({day, *recent_days(workspace)}), day_period(day, zone)
    runs = status(workspace, days, moment)
    of_day = [run for run in runs if run.slot.period.start in period]
    return _TEMPLATES.get_template("status.html.jinja").render(
        workspace=workspace,
        folder=shlex.quote(str(workspace.root)),
        ui_url=ui_url,
        refresh_s=REFRESH_S,
        longest=LONGEST_LIST,
        moment=moment,
        local=lambda moment: moment.astimezone(zone),
        name_of=lambda run: period_name(run.slot.period, zone),
        place=lambda moment: round(
            100 * ((moment - period.start) / (period.end - period.start)), 3
        ),
        trouble=_text_of(home(workspace) / TROUBLE),
        day=day,
        one_day=DAY,
        days=days,
        period=period,
        hours=[hour.start for hour in period.split(HOUR)][::2],
        states=list(State),
        lanes=[_lane(flow, of_day) for flow in DAILY_FLOWS],
        actions=sorted(_actions(runs, zone), key=_urgency),
        rejected=[
            (path, _text_of(path.with_name(path.name + REASON)))
            for path in rejected_files(workspace)
        ],
        waiting=[(file, is_complete(workspace, file)) for file in waiting_files(workspace)],
        reports=sorted((p.name for p in (workspace.root / "reports").glob("*.html")), reverse=True),
    )


def _lane(flow: str, runs: Sequence[RunStatus]) -> dict[str, object]:
    own = [run for run in runs if run.flow == flow]
    counts = Counter(run.state for run in own)
    tally = ", ".join(f"{counts[state]} {state}" for state in State if counts[state])
    return {"flow": FLOWS[flow], "runs": own, "tally": tally}


def _actions(runs: Sequence[RunStatus], zone: ZoneInfo) -> Iterator[Action]:
    by_flow = sorted(runs, key=lambda run: (list(FLOWS).index(run.flow), run.slot))
    for (flow, state, reason), stretch in groupby(by_flow, lambda r: (r.flow, r.state, r.reason)):
        if state.needs_a_run:
            slots = [run.slot for run in stretch]
            days = Period(slots[0].period.start, slots[-1].period.end).days(zone)
            yield Action(state, flow, span_name(slots, zone), len(slots), reason, days[0], days[-1])


def _urgency(action: Action) -> tuple[int, int]:
    return list(State).index(action.state), -action.last_day.toordinal()


def _text_of(path: Path) -> str:
    with suppress(OSError):
        return path.read_text(encoding="utf-8", errors="replace").strip()
    return ""
