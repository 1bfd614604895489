"""What kept the grid secure: redispatch before delivery, and the analysis during it."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

import pandas as pd

from gridclock.analysis.report import charts
from gridclock.analysis.report.content import Block, Chart, Content, Finding, Listing, Urgency, View
from gridclock.analysis.report.listings import listing
from gridclock.analysis.report.phrases import number, some
from gridclock.analysis.report.source import Source
from gridclock.analysis.report.times import Times
from gridclock.core.calendar import QUARTER_HOUR, Period
from gridclock.core.wording import counted
from gridclock.solvers.reasons import case_text
from gridclock.solvers.records import records
from gridclock.solvers.ties import ascending
from gridclock.tables.security import ANALYSIS_STEP


def content(source: Source) -> Content:
    redispatch, violations = source["redispatch_results"], source["violations"]
    told = []
    if len(redispatch):
        told.append(
            f"Redispatch moved {number(redispatch['up_mwh'].sum())} MWh up and "
            f"{number(redispatch['down_mwh'].sum())} MWh down, "
            f"for {number(redispatch['cost_eur'].sum())} EUR."
        )
    if len(violations):
        told.append(_measured(violations))
    blocks = list(_blocks(source))
    nothing = "No redispatch, overload or suspension is on record for this period."
    return Content(" ".join(told) or ("" if any(blocks) else nothing), blocks, _findings(source))


def _findings(source: Source) -> Iterator[Finding]:
    times, redispatch = source.times, source["redispatch_results"]
    if len(short := redispatch[redispatch["status"] == "shortfall"]):
        yield Finding(
            Urgency.ACT,
            "Redispatch could not secure the grid without cutting load or must-run power.",
            f"{number(short['unserved_mwh'].sum(), 1)} MWh of load and "
            f"{number(short['surplus_mwh'].sum(), 1)} MWh of power, "
            f"from {times.spells(short['time'])}.",
        )
    if len(left := source["remaining_overloads"]):
        worst = records(_worst_of_each_branch(left))[0]
        branches = counted(left["branch"].nunique(), "branch", "branches")
        yield Finding(
            Urgency.ACT,
            f"Redispatch leaves {branches} over the limit under N-1.",
            f"{_worst(worst, times)} Overloads remain from {times.spells(left['time'].unique())}.",
        )
    if len(violations := _excess(source["violations"])):
        worst = records(_worst_of_each_branch(violations))[0]
        yield Finding(Urgency.ACT, _measured(violations), _worst(worst, times))
    if len(held := source["afrr_suspensions"]):
        spells = times.stretches(map(Period, held["start"], held["end"], strict=True))
        headline = f"The aFRR of {some(held['provider'])} was suspended."
        yield Finding(Urgency.LOOK, headline, f"An urgent overload held it at 0 MW from {spells}.")


def _worst(row: Any, times: Times) -> str:
    return (
        f"The worst is {case_text(row.branch, row.outage)}: {number(abs(row.flow_mw))} MW "
        f"against {number(row.limit_mw)} MW at {times.at(row.time)}."
    )


def _measured(violations: pd.DataFrame) -> str:
    branches = counted(violations["branch"].nunique(), "branch", "branches")
    return f"Measurements put {branches} over the limit under N-1."


def _excess(violations: pd.DataFrame) -> pd.DataFrame:
    return violations.assign(overload_mw=violations["flow_mw"].abs() - violations["limit_mw"])


def _blocks(source: Source) -> Iterator[Block | None]:
    yield _redispatch(source)
    left, measured = source["remaining_overloads"], _excess(source["violations"])
    yield _overloads(
        source, "Overloads after redispatch", "remaining_overloads", left, QUARTER_HOUR
    )
    yield _overloads(source, "Overloads in real time", "violations", measured, ANALYSIS_STEP)
    suspensions = {"start": "From", "end": "To", "provider": "Provider", "reason": "Why"}
    yield listing(source, "aFRR suspensions", source["afrr_suspensions"], suspensions)
    returns = {"requested_at": "At", "unit": "Unit", "deviation_mw": "Deviation", "reason": "Why"}
    title, table = "Requests to return to schedule", "return_requests"
    yield listing(source, title, source[table], returns, export=table)
    yield _exposures(source)


def _redispatch(source: Source) -> Chart | None:
    results, axis = source["redispatch_results"], source.times.broad
    if not (results["up_mwh"].any() or results["down_mwh"].any()):
        return None
    moves = pd.DataFrame(
        {
            "Up": results["up_mwh"],
            "Down": results["curtailed_mwh"] - results["down_mwh"],
            "Down, renewable": -results["curtailed_mwh"],
        }
    )
    sums = moves.groupby(axis.positions(results["time"])).sum().reindex(range(len(axis.labels)))
    colours = {"Up": charts.BLUE, "Down": charts.AMBER, "Down, renewable": charts.SKY}
    layout = charts.over_time(axis, f"MWh per {axis.step_name}")
    view = View(charts.stacked(axis, sums, colours), layout)
    return Chart("Redispatch", "The energy by which units were moved.", view, height=240)


def _overloads(
    source: Source, title: str, table: str, rows: pd.DataFrame, step: timedelta
) -> Listing | None:
    spells = {
        branch: source.times.spells(own, step) for branch, own in rows.groupby("branch")["time"]
    }
    worst = _worst_of_each_branch(rows)
    columns = {
        "branch": "Branch",
        "spells": "When",
        "outage": "If this trips",
        "limit_mw": "Limit",
        "overload_mw": "Most over it",
    }
    frame = worst.assign(spells=worst["branch"].map(spells))
    return listing(source, title, frame, columns, export=table)


def _exposures(source: Source) -> Listing | None:
    rows = source["exposures"]
    frame = _worst_of_each_branch(rows.assign(n=rows.groupby("branch")["time"].transform("size")))
    columns = {
        "branch": "Branch",
        "n": "Quarter-hours",
        "time": "Worst at",
        "outage": "If this trips",
        "limit_mw": "Limit",
        "overload_mw": "Over it",
    }
    caption = "Overloads that the worst activation of the available bids would have caused."
    return listing(source, "What the filter let through", frame, columns, caption, "exposures")


def _worst_of_each_branch(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.iloc[ascending(-rows["overload_mw"])].drop_duplicates("branch")
