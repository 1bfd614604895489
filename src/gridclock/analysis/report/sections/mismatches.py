"""Our volumes against the platforms', and the investigations into those that differ."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from gridclock.analysis.report import charts
from gridclock.analysis.report.content import Chart, Content, Fact, Finding, Listing, Urgency, View
from gridclock.analysis.report.listings import in_words, listing
from gridclock.analysis.report.phrases import listed, number
from gridclock.analysis.report.source import Source
from gridclock.core.wording import counted
from gridclock.solvers.ties import first_max

TABLES = {"aFRR": "volume_matches", "netting": "netting_matches", "mFRR": "mfrr_matches"}
LOOKS = {
    "matched": (charts.PALE, ""),
    "resolved": (charts.BLUE, "R"),
    "missing": (charts.AMBER, "?"),
    "mismatch": (charts.RUST, "X"),
}
"""From best to worst: the colour and the mark."""


def content(source: Source) -> Content:
    matches = pd.concat(
        [source[table].assign(process=process) for process, table in TABLES.items()],
        ignore_index=True,
    )
    if matches.empty:
        return Content("No volumes have been matched with the platforms' for this period.")
    outcomes, cases = matches["status"].value_counts(), source["investigations"]
    tally = listed(f"{outcomes[status]:,} {status}" for status in LOOKS if status in outcomes)
    is_open = cases["status"] == "open"
    return Content(
        f"Of {counted(len(matches), 'quarter-hourly volume')} compared with the platforms': "
        f"{tally}.",
        [_outcomes(source, matches), _investigations(source, cases)],
        _findings(source, cases[is_open]),
        [
            Fact(
                f"{is_open.sum():,}",
                f"of {counted(len(cases), 'mismatch', 'mismatches')} still open",
            )
        ],
    )


def _findings(source: Source, cases: pd.DataFrame) -> Iterator[Finding]:
    if len(cases):
        gaps = (cases["platform_mwh"].fillna(0) - cases["own_mwh"].fillna(0)).abs()
        case = cases.iloc[first_max(gaps)]
        yield Finding(
            Urgency.ACT,
            f"{counted(len(cases), 'mismatch is', 'mismatches are')} open and must be resolved.",
            f"{'The largest is' if len(cases) > 1 else 'It is'} the {in_words(case['process'])} "
            f"{case['direction']} of {case['area']} at {source.times.at(case['time'])}. "
            f"{case['evidence']}",
            f"gridclock investigations {source.option}",
        )


def _outcomes(source: Source, matches: pd.DataFrame) -> Chart:
    axis = source.times.broad
    graded = matches.assign(
        grade=matches["status"].map({status: n for n, status in enumerate(LOOKS)}),
        step=axis.positions(matches["time"]),
    )
    worst = graded.sort_values("grade", kind="stable").drop_duplicates(
        ["step", "area"], keep="last"
    )
    told = worst.assign(
        mark=[LOOKS[status][1] for status in worst["status"]],
        hover=[_hover(source, axis.labels[row.step], row) for row in worst.itertuples()],
    )
    grade, hover, mark = (axis.spread(told, "area", n, "first") for n in ("grade", "hover", "mark"))
    trace = charts.cells(axis, grade, [colour for colour, _ in LOOKS.values()], hover, mark)
    return Chart(
        "Matching by area",
        f"The worst outcome of each {axis.step_name}: imports and exports, of aFRR and of netting.",
        View([trace], {"xaxis": axis.layout, "yaxis": charts.rows_axis(grade.columns)}),
        height=charts.height_for(len(grade.columns)),
        key=[(f"{s} ({mark})" if mark else s, colour) for s, (colour, mark) in LOOKS.items()],
    )


def _hover(source: Source, step: str, row: Any) -> str:
    if row.status == "matched":
        return f"{row.area}, {step}: matched"
    own, theirs = (
        "nothing" if pd.isna(mwh) else f"{number(mwh, 3)} MWh"
        for mwh in (row.own_mwh, row.platform_mwh)
    )
    return (
        f"{row.area}, {source.times.at(row.time)}: {row.status}\n"
        f"{row.process} {row.direction}: we count {own}, the platform {theirs}"
    )


def _investigations(source: Source, cases: pd.DataFrame) -> Listing | None:
    sides = cases["accepted"].map({"own": "our", "platform": "the platform's"}).astype("str")
    decision = cases["name"] + " accepted " + sides + " volume. " + cases["reason"]
    frame = cases.assign(notes=(cases["evidence"] + " " + decision).fillna(cases["evidence"]))
    columns = {
        "status": "Status",
        "time": "Time",
        "area": "Area",
        "process": "Process",
        "direction": "Direction",
        "own_mwh": "Ours",
        "platform_mwh": "Platform",
        "likely_cause": "Likely cause",
        "notes": "Evidence and decision",
    }
    open_first = frame.sort_values("status", key=lambda status: status != "open", kind="stable")
    return listing(source, "Investigations", open_first, columns, export="investigations")
