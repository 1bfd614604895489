"""The runs of every flow as bars on the time for which they are."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby

import pandas as pd

from gridclock.analysis.report import charts
from gridclock.analysis.report.content import Chart, Json, View
from gridclock.analysis.report.source import Source
from gridclock.analysis.report.times import Axis
from gridclock.core.calendar import INSTANT, local_text
from gridclock.operations.status import RunStatus, State
from gridclock.timeline import FLOWS

COLOURS = {
    State.FAILED: charts.RUST,
    State.LATE: charts.AMBER,
    State.MISSING: charts.PINK,
    State.STALE: "#f9e3ae",
    State.UPCOMING: charts.PALE,
    State.DONE: "#4d94c9",
    State.IDLE: charts.GREY,
    State.UNUSED: "#f0f0f0",
}
STEPS_FOR_A_WORD = 5


def timeline(source: Source, runs: Sequence[RunStatus]) -> Chart:
    axis, names = source.times.broad, {run.flow: FLOWS[run.flow].when for run in runs}
    bars = _bars(axis, runs)
    trace: Json = {
        "type": "bar",
        "orientation": "h",
        "y": [f"{run.flow} ({names[run.flow]})" for run, _, _ in bars],
        "base": [first for _, first, _ in bars],
        "x": [steps for _, _, steps in bars],
        "marker": {
            "color": [COLOURS[run.state] for run, _, _ in bars],
            "line": {"color": "#fff", "width": 1},
        },
        "text": [_mark(run.state, steps) for run, _, steps in bars],
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "constraintext": "none",
        "textfont": {"size": 10},
        "hovertext": [_hover(source, run) for run, _, _ in bars],
        "hoverinfo": "text",
    }
    rows = charts.rows_axis(list(dict.fromkeys(trace["y"])))
    bar = "a run, over the time that it is for" if source.times.is_day else "a day's worst run"
    present = {run.state for run in runs}
    return Chart(
        "Timeline",
        f"A bar is {bar}. A stale run's inputs have changed since; an idle one had nothing to do.",
        View([trace], {"xaxis": axis.ruler, "yaxis": rows, "barmode": "overlay"}),
        height=charts.height_for(len(names)),
        key=[(state, colour) for state, colour in COLOURS.items() if state in present],
    )


def _bars(axis: Axis, runs: Sequence[RunStatus]) -> list[tuple[RunStatus, int, int]]:
    """Runs with their first step and length. Of overlapping ones the worst or latest shows."""
    firsts = axis.positions(pd.Series([run.slot.period.start for run in runs]))
    lasts = axis.positions(pd.Series([run.slot.period.end - INSTANT for run in runs]))
    shown: dict[str, dict[int, RunStatus]] = defaultdict(dict)
    for run, first, last in zip(runs, firsts, lasts, strict=True):
        row = shown[run.flow]
        for step in range(first, last + 1):
            row[step] = min(run, row.get(step, run), key=rank)
    bars = []
    for row in shown.values():
        for run, own in groupby(sorted(row), key=row.__getitem__):
            steps = list(own)
            bars.append((run, steps[0], len(steps)))
    return bars


def rank(run: RunStatus) -> int:
    """The worst state comes first."""
    return list(State).index(run.state)


def _mark(state: State, steps: int) -> str:
    """Trouble is spelt out, or has its initial, so that it does not rest on colour."""
    if not state.needs_a_run:
        return ""
    return state if steps >= STEPS_FOR_A_WORD else state[0].upper()


def _hover(source: Source, run: RunStatus) -> str:
    times, period = source.times, run.slot.period
    lines = [
        f"{run.flow} for {times.span(period.start, period.end)}: {run.state}",
        f"Scheduled for {times.at(run.slot.moment)}, due by {times.at(run.deadline)}",
        f"Published {local_text(run.published_at, times.zone)}" if run.published_at else "",
        charts.wrapped(run.reason),
    ]
    return "\n".join(filter(None, lines))
