"""The status of many runs, in few lines."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from zoneinfo import ZoneInfo

from gridclock.core.calendar import day_of
from gridclock.operations.periods import span_name
from gridclock.operations.status import RunStatus, State
from gridclock.timeline import DAILY_FLOWS

GRID_HEADER = ("day", *DAILY_FLOWS)
FINDINGS_HEADER = ("state", "flow", "for", "runs", "why")


def grid(runs: Sequence[RunStatus], zone: ZoneInfo) -> Iterator[list[str]]:
    """A row for each delivery day, with a column for each daily flow."""
    daily = (run for run in runs if run.flow in DAILY_FLOWS)
    for day, of_day in groupby(daily, key=lambda run: day_of(run.slot.period.start, zone)):
        by_flow = {flow: _tally(list(own)) for flow, own in groupby(of_day, key=lambda r: r.flow)}
        yield [str(day), *(by_flow.get(flow, "") for flow in DAILY_FLOWS)]


def findings(runs: Sequence[RunStatus], zone: ZoneInfo) -> Iterator[list[str]]:
    """A row for each stretch of runs that need attention for the same reason."""
    for (flow, state, reason), stretch in groupby(runs, key=lambda r: (r.flow, r.state, r.reason)):
        if state.needs_a_run:
            slots = [run.slot for run in stretch]
            yield [state, flow, span_name(slots, zone), str(len(slots)), reason]


def _tally(runs: Sequence[RunStatus]) -> str:
    counts = Counter(run.state for run in runs)
    if len(runs) == 1 or counts[State.UNUSED] == len(runs):
        return runs[0].state
    return "\n".join(
        f"{counts[state]} {state}" for state in State if counts[state] and state is not State.UNUSED
    )
