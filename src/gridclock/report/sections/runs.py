"""The timeline of runs, and what is failed, late, missing or stale."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import pandas as pd

from gridclock.calendar import INSTANT, Period, day_of, local_text
from gridclock.operations.status import RunStatus, State, status
from gridclock.report import charts
from gridclock.report.content import Chart, Content, Fact, Finding, Listing, Urgency, View
from gridclock.report.listings import listing
from gridclock.report.source import Source
from gridclock.report.times import day_text
from gridclock.report.words import count, listed, some
from gridclock.timeline import DAILY_FLOWS, FLOWS

LOOKS = {
    State.FAILED: (charts.RUST, "F"),
    State.LATE: (charts.AMBER, "L"),
    State.MISSING: (charts.PINK, "M"),
    State.STALE: ("#f9e3ae", "S"),
    State.UPCOMING: (charts.PALE, ""),
    State.DONE: ("#4d94c9", ""),
    State.IDLE: ("#b4c0cb", ""),
}


def content(source: Source) -> Content:
    runs = status(source.workspace, source.times.days)
    states = Counter(run.state for run in runs)
    tally = listed(f"{states[state]:,} {state}" for state in State if states[state])
    in_order = states[State.DONE] + states[State.IDLE]
    return Content(
        f"Of {count(len(runs), 'run')} on the timeline: {tally}.",
        [_timeline(source, runs), _troubles(source, runs), _messages(source)],
        _findings(source, runs),
        [Fact(f"{in_order:,} of {len(runs):,}", "runs are up to date")],
    )


def _findings(source: Source, runs: Sequence[RunStatus]) -> Iterator[Finding]:
    """A flow or a day on which nothing ever ran is one remark, and not hundreds of faults."""
    zone, tried = source.times.zone, [run for run in runs if run.state is not State.MISSING]
    flows = {run.flow for run in tried}
    days = {day_of(run.slot.period.start, zone) for run in tried if run.flow in DAILY_FLOWS}
    if not tried:
        yield Finding(Urgency.ACT, "Nothing has run for this period.", "", _catch_up(source))
        return
    if unused := [flow for flow in dict.fromkeys(run.flow for run in runs) if flow not in flows]:
        detail = f"{listed(unused)}. That is in order if you supply or do not need the results."
        yield Finding(Urgency.LOOK, f"{count(len(unused), 'flow')} did not run at all:", detail)
    if days and (blank := [day_text(day) for day in source.times.days if day not in days]):
        yield Finding(
            Urgency.LOOK, f"Nothing ran on {count(len(blank), 'day')}:", f"{some(blank)}."
        )
    troubles: dict[State, list[RunStatus]] = defaultdict(list)
    for run in runs:
        is_in_use = run.flow not in DAILY_FLOWS or day_of(run.slot.period.start, zone) in days
        if run.state.needs_a_run and run.flow in flows and is_in_use:
            troubles[run.state].append(run)
    yield from (_trouble(source, troubles[state]) for state in State if state in troubles)


def _trouble(source: Source, runs: Sequence[RunStatus]) -> Finding:
    first, one = runs[0], len(runs) == 1
    verb = {
        State.FAILED: "failed",
        State.LATE: f"{'is' if one else 'are'} late",
        State.MISSING: f"{'is' if one else 'are'} missing",
        State.STALE: f"{'is' if one else 'are'} out of date",
    }[first.state]
    periods = source.times.stretches(run.slot.period for run in runs if run.flow == first.flow)
    headline = f"{count(len(runs), 'run')} of {some(run.flow for run in runs)} {verb}."
    detail = f"{first.flow}, for {periods}. {first.reason}".strip()
    return Finding(Urgency.ACT, headline, detail, _catch_up(source))


def _catch_up(source: Source) -> str:
    return f"gridclock catch-up {source.option}"


def _timeline(source: Source, runs: Sequence[RunStatus]) -> Chart:
    """Each step shows the worst of the runs that are for it, and of equals the latest."""
    axis, ranks = source.times.broad, list(State)
    starts = axis.positions(pd.Series([run.slot.period.start for run in runs]))
    lasts = axis.positions(pd.Series([run.slot.period.end - INSTANT for run in runs]))
    steps = pd.DataFrame(
        {
            "flow": [f"{run.flow} ({FLOWS[run.flow].when})" for run in runs],
            "rank": [ranks.index(run.state) for run in runs],
            "letter": [LOOKS[run.state][1] for run in runs],
            "hover": [_hover(source, run) for run in runs],
            "step": [range(first, last + 1) for first, last in zip(starts, lasts, strict=True)],
        }
    ).explode("step")
    flows = list(steps["flow"].unique())
    worst = steps.sort_values("rank", ascending=False, kind="stable")
    grid = worst.drop_duplicates(["flow", "step"], keep="last").pivot(index="step", columns="flow")
    rank, letter, hover = (
        grid[name].reindex(range(len(axis.labels)))[flows] for name in ("rank", "letter", "hover")
    )
    trace = charts.cells(axis, rank, [LOOKS[state][0] for state in ranks], hover, letter)
    present = {run.state for run in runs}
    return Chart(
        "Timeline",
        f"Each flow with the time at which it runs, by the {axis.step_name} of delivery. "
        "A stale run has inputs that changed after it; an idle one had nothing to do.",
        View([trace], {"xaxis": axis.layout, "yaxis": charts.rows_axis(flows)}),
        height=charts.height_for(len(flows)),
        key=[
            (f"{state} ({mark})" if mark else state, colour)
            for state, (colour, mark) in LOOKS.items()
            if state in present
        ],
    )


def _hover(source: Source, run: RunStatus) -> str:
    times, period = source.times, run.slot.period
    lines = [
        f"{run.flow} for {times.span(period.start, period.end)}: {run.state}",
        f"Scheduled for {times.at(run.slot.moment)}, due by {times.at(run.deadline)}",
        f"Published {local_text(run.published_at, times.zone)}" if run.published_at else "",
        charts.wrapped(run.reason),
    ]
    return "\n".join(filter(None, lines))


def _troubles(source: Source, runs: Sequence[RunStatus]) -> Listing | None:
    alike: dict[tuple[State, str, str], list[Period]] = defaultdict(list)
    for run in sorted(runs, key=lambda run: list(State).index(run.state)):
        if run.state.needs_a_run:
            alike[run.state, run.flow, run.reason].append(run.slot.period)
    columns = {"state": "State", "flow": "Flow", "why": "Why", "for": "For", "runs": "Runs"}
    rows = [(*key, source.times.stretches(own), len(own)) for key, own in alike.items()]
    frame = pd.DataFrame(rows, columns=list(columns))
    return listing(source, "Runs that are not in order", frame, columns)


def _messages(source: Source) -> Listing | None:
    rows = [
        (version.stage, message)
        for version in source.versions
        if version.warnings and not source.is_superseded(version)
        for message in version.warnings
    ]
    columns = {"stage": "Stage", "message": "Message"}
    frame = pd.DataFrame(list(dict.fromkeys(rows)), columns=list(columns))
    turn = frame.groupby("stage").cumcount().argsort(kind="stable")
    caption = "From the runs whose results stand, each stage's first message first."
    return listing(source, "Warnings", frame.iloc[turn], columns, caption)
