"""The timeline of runs, and what is failed, late, missing or stale."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from textwrap import shorten

import pandas as pd

from gridclock.analysis.report.content import Content, Fact, Finding, Listing, Urgency
from gridclock.analysis.report.drawings.timeline import rank, timeline
from gridclock.analysis.report.listings import listing
from gridclock.analysis.report.phrases import listed, some
from gridclock.analysis.report.source import Source
from gridclock.analysis.report.times import day_text
from gridclock.core.calendar import Period, day_of
from gridclock.core.wording import counted
from gridclock.operations.outcome import by_kind
from gridclock.operations.status import RunStatus, State, status
from gridclock.timeline import DAILY_FLOWS

LONGEST_REASON = 240


def content(source: Source) -> Content:
    runs = status(source.workspace, source.times.days, snapshot=source.snapshot)
    states = Counter(run.state for run in runs)
    tally = listed(f"{states[state]:,} {state}" for state in State if states[state])
    in_order = states[State.DONE] + states[State.IDLE]
    return Content(
        f"Of {counted(len(runs), 'run')} on the timeline: {tally}.",
        [timeline(source, runs), _troubles(source, runs), _messages(source)],
        _findings(source, runs),
        [Fact(f"{in_order:,} of {len(runs) - states[State.UNUSED]:,}", "runs are up to date")],
    )


def _findings(source: Source, runs: Sequence[RunStatus]) -> Iterator[Finding]:
    """A flow or a day on which nothing ever ran is one remark, and not hundreds of faults."""
    runs = [run for run in runs if run.state is not State.UNUSED]
    zone, tried = source.times.zone, [run for run in runs if run.state is not State.MISSING]
    flows = {run.flow for run in tried}
    days = {day_of(run.slot.period.start, zone) for run in tried if run.flow in DAILY_FLOWS}
    if not days and not any(run.published_at or run.state is State.FAILED for run in runs):
        yield Finding(Urgency.ACT, "No flow has run for this period.", "", _catch_up(source))
        return
    if unused := [flow for flow in dict.fromkeys(run.flow for run in runs) if flow not in flows]:
        detail = f"{listed(unused)}. That is in order if you supply or do not need the results."
        yield Finding(Urgency.LOOK, f"{counted(len(unused), 'flow')} did not run at all:", detail)
    if days and (blank := [day_text(day) for day in source.times.days if day not in days]):
        yield Finding(
            Urgency.LOOK, f"Nothing ran on {counted(len(blank), 'day')}:", f"{some(blank)}."
        )
    troubles: dict[State, list[RunStatus]] = defaultdict(list)
    for run in runs:
        is_in_use = run.flow not in DAILY_FLOWS or day_of(run.slot.period.start, zone) in days
        if run.state.needs_a_run and run.flow in flows and is_in_use:
            troubles[run.state].append(run)
    yield from (_trouble(source, troubles[state]) for state in State if state in troubles)


def _trouble(source: Source, runs: Sequence[RunStatus]) -> Finding:
    first, flows = runs[0], {run.flow: None for run in runs}
    verb = "" if first.state is State.FAILED else "is " if len(runs) == 1 else "are "
    periods = source.times.stretches(run.slot.period for run in runs if run.flow == first.flow)
    return Finding(
        Urgency.ACT,
        f"{counted(len(runs), 'run')} of {some(flows)} {verb}{first.state}.",
        (f"For {periods}." if len(flows) == 1 else f"First {first.flow}, for {periods}.")
        + (f" Stage {shorten(first.reason, LONGEST_REASON)}" if first.reason else ""),
        _catch_up(source),
    )


def _catch_up(source: Source) -> str:
    return f"gridclock catch-up {source.option}"


def _troubles(source: Source, runs: Sequence[RunStatus]) -> Listing | None:
    alike: dict[tuple[State, str, str], list[Period]] = defaultdict(list)
    for run in sorted(runs, key=rank):
        if run.state.needs_a_run:
            alike[run.state, run.flow, run.reason].append(run.slot.period)
    columns = {"state": "State", "flow": "Flow", "why": "Why", "for": "For", "runs": "Runs"}
    rows = [(*key, source.times.stretches(own), len(own)) for key, own in alike.items()]
    frame = pd.DataFrame(rows, columns=list(columns))
    return listing(source, "Runs that are not in order", frame, columns)


def _messages(source: Source) -> Listing | None:
    by_stage: dict[str, list[str]] = defaultdict(list)
    for version in source.versions:
        if version.warnings and not source.is_superseded(version):
            by_stage[version.stage] += version.warnings
    kinds = [(stage, kind) for stage, texts in by_stage.items() for kind in by_kind(texts)]
    rows = [
        (turn, stage, None if turn else len(kind), text)
        for stage, kind in kinds
        for turn, text in enumerate(kind)
    ]
    columns = {"stage": "Stage", "count": "Of this kind", "message": "Message"}
    frame = pd.DataFrame(rows, columns=["turn", *columns]).astype({"count": "Int64"})
    caption = "From the runs whose results stand. The first of each kind comes first, with a count."
    return listing(source, "Warnings", frame.sort_values("turn", kind="stable"), columns, caption)
