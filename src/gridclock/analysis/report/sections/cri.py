"""The Congestion Risk Indicator by zone and hour, and what each update changed."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

import pandas as pd

from gridclock.analysis.report import charts
from gridclock.analysis.report.content import (
    Chart,
    Choice,
    Content,
    Fact,
    Finding,
    Listing,
    Urgency,
    View,
)
from gridclock.analysis.report.listings import listing
from gridclock.analysis.report.phrases import number, some
from gridclock.analysis.report.source import Source
from gridclock.core.calendar import HOUR
from gridclock.core.wording import counted
from gridclock.solvers.reasons import case_text
from gridclock.solvers.records import records

COLOURS = {"low": charts.PALE, "medium": charts.AMBER, "high": charts.RUST}
GRADES = {level: grade for grade, level in enumerate(COLOURS)}
CELL = ["time", "cri_zone", "direction"]
RAISED, LOWERED = "\N{BLACK UP-POINTING TRIANGLE}", "\N{BLACK DOWN-POINTING TRIANGLE}"
WHERE = {"cri_zone": "Zone", "direction": "Direction"}
WHY = {"hours": "When", "cap_mw": "Least cap", "limit": "Mostly set by"}


@dataclass(frozen=True)
class Issue:
    """The CRI as it was known at one moment, beside what was known before."""

    moment: datetime
    hours: pd.DataFrame

    @property
    def changes(self) -> pd.DataFrame:
        return _changed(self.hours).assign(issued=self.moment)


def content(source: Source) -> Content:
    if source["cri"].empty:
        return Content("There is no Congestion Risk Indicator (CRI) for this period.")
    issues = [issue for day in source.by_day() for issue in _issues(day)]
    first = pd.concat(issue.hours for issue in issues).drop_duplicates(CELL) if issues else None
    hours = _beside(_by_hour(source["cri"]), first)
    levels = hours["level"].value_counts()
    medium, high = (int(levels.get(level, 0)) for level in ("medium", "high"))
    changes = [issue.changes for issue in issues if len(issue.changes)]
    changed = sum(map(len, changes))
    return Content(
        f"The Congestion Risk Indicator (CRI) is high in {counted(high, 'zone-hour')} and medium "
        f"in {medium:,}, of {len(hours):,} in both directions. "
        f"Updates changed {counted(changed, 'level')}.",
        [_heat_map(source, hours, issues), _updates(source, changes), _at_risk(source, hours)],
        _findings(source, hours),
        [Fact(f"{medium + high:,}", "zone-hours at medium or high risk")],
    )


def _issues(day: Source) -> Iterator[Issue]:
    publishing = (v for v in day.versions if any(part.table == "cri" for part in v.parts))
    before = None
    for moment in sorted({v.effective_at for v in publishing if v.effective_at}):
        if len(known := day.snapshot.read("cri", day.times.period, moment)):
            hours = _by_hour(known)
            yield Issue(moment, _beside(hours, before))
            before = hours


def _by_hour(cri: pd.DataFrame) -> pd.DataFrame:
    """The strictest row of each hour, with what sets it in `limit`."""
    cap = cri["cap_mw"].abs().where(cri["level"] == "medium").mask(cri["level"] == "high", 0.0)
    graded = cri.assign(time=cri["time"].dt.floor("h"), grade=cri["level"].map(GRADES), cap_mw=cap)
    strictest = graded.sort_values(["grade", "cap_mw"], ascending=[False, True], kind="stable")
    hours = strictest.drop_duplicates(CELL).sort_values(CELL, ignore_index=True)
    cases = records(hours[["branch", "outage"]])
    return hours.assign(limit=[branch and case_text(branch, outage) for branch, outage in cases])


def _beside(hours: pd.DataFrame, earlier: pd.DataFrame | None) -> pd.DataFrame:
    """With the earlier level in `before`, and the rise in grades since then in `rise`."""
    known = hours if earlier is None else earlier
    both = hours.merge(known[CELL].assign(before=known["level"]), how="left", on=CELL)
    return both.assign(rise=(both["grade"] - both["before"].map(GRADES)).fillna(0))


def _changed(hours: pd.DataFrame) -> pd.DataFrame:
    return hours[hours["rise"] != 0]


def _findings(source: Source, hours: pd.DataFrame) -> Iterator[Finding]:
    high = hours[hours["level"] == "high"]
    if len(high):
        groups = sorted(high.groupby(CELL[1:]), key=lambda group: -len(group[1]))
        (zone, direction), longest = groups[0]
        yield Finding(
            Urgency.LOOK,
            f"Congestion risk is high in {some(zone for (zone, _), _ in groups)}.",
            f"{zone} has no {direction}ward room from {source.times.spells(longest['time'], HOUR)}"
            + (f", because of {limit}." if (limit := _limit(longest)) else "."),
        )


def _limit(hours: pd.DataFrame) -> str:
    """The case that sets most of these hours."""
    cases = Counter(hours.loc[hours["level"] != "low", "limit"].dropna())
    return max(cases, key=cases.__getitem__, default="")


def _heat_map(source: Source, hours: pd.DataFrame, issues: list[Issue]) -> Chart:
    times, zones = source.times, sorted(hours["cri_zone"].unique())
    shown = {"Now in force": hours}
    if times.is_day and len(issues) > 1:
        shown |= {_option(source, issue, issue is issues[0]): issue.hours for issue in issues}
    gap = 0.25 / (len(zones) + 1)
    layout = {
        "xaxis": {**times.hours.layout, "anchor": "y2"},
        "yaxis": charts.rows_axis(zones, **charts.titled("Upward"), domain=[0.5 + gap, 1]),
        "yaxis2": charts.rows_axis(zones, **charts.titled("Downward"), domain=[0, 0.5 - gap]),
    }
    reading = (
        f"A figure is the cap in MW. {RAISED} and {LOWERED} mark a level that was raised or "
        "lowered: by the chosen update or, for what is in force, since the first issue."
    )
    return Chart(
        "CRI by zone and hour",
        reading if times.is_day else "The levels in force. Hover for the cap and its branch.",
        View(layout=layout),
        [Choice("As of", list(shown))] if len(shown) > 1 else [],
        [_view(source, known, zones) for known in shown.values()],
        charts.height_for(2 * len(zones)),
        list(COLOURS.items()),
    )


def _option(source: Source, issue: Issue, is_first: bool) -> str:
    news = "first issue" if is_first else f"{len(issue.changes)} changed"
    return f"{source.times.at(issue.moment)} ({news})"


def _view(source: Source, hours: pd.DataFrame, zones: list[str]) -> View:
    axis, marks, hovers = source.times.hours, [], []
    for row, step in zip(records(hours), axis.positions(hours["time"]), strict=True):
        cap = "" if row.cap_mw is None else number(row.cap_mw, int(0 < row.cap_mw < 10))
        marks.append(f"{RAISED if row.rise > 0 else LOWERED if row.rise else ''}{cap}")
        lines = [
            f"{row.cri_zone}, {row.direction}, {axis.labels[step]}: {row.level}"
            + (f" (was {row.before})" if row.rise else ""),
            cap and f"Cap {number(row.cap_mw, 1)} MW",
            cap and row.limit and f"Set by {row.limit}",
        ]
        hovers.append("\n".join(filter(None, lines)))
    told, traces = hours.assign(mark=marks, hover=hovers), []
    for direction, rows_on in (("up", "y"), ("down", "y2")):
        if len(own := told[told["direction"] == direction]):
            grade, hover, mark = (
                axis.spread(own, "cri_zone", name, "first").reindex(columns=zones)
                for name in ("grade", "hover", "mark")
            )
            trace = charts.cells(axis, grade, list(COLOURS.values()), hover, mark)
            traces.append({**trace, "yaxis": rows_on})
    return View(traces)


def _summed_up(source: Source, hours: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            **dict(zip(by, key, strict=True)),
            "count": len(own),
            "hours": source.times.spells(own["time"], HOUR),
            "cap_mw": own["cap_mw"].min(),
            "limit": _limit(own),
        }
        for key, own in hours.groupby(by)
    )


def _updates(source: Source, changes: list[pd.DataFrame]) -> Listing | None:
    if not changes:
        return None
    by = {"issued": "Update", **WHERE, "before": "From", "level": "To"}
    frame = _summed_up(source, pd.concat(changes), list(by))
    return listing(source, "What each update changed", frame, by | WHY)


def _at_risk(source: Source, hours: pd.DataFrame) -> Listing | None:
    by = {"level": "Level", **WHERE}
    frame = _summed_up(source, hours[hours["level"] != "low"], list(by))
    return listing(source, "Zones at risk", frame, by | {"count": "Hours"} | WHY)
