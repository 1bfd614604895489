"""Our results against those that a platform or TSO published."""

from zoneinfo import ZoneInfo

import pandas as pd

from gridclock.analysis.compare.records import StoredRecord
from gridclock.analysis.compare.reported import VALUES
from gridclock.analysis.compare.scorecard import SERIES, Scorecard, score
from gridclock.analysis.compare.wording import Table, scores_table, summary, worst_table
from gridclock.analysis.report import charts
from gridclock.analysis.report.content import (
    Chart,
    Choice,
    Content,
    Heading,
    Listing,
    View,
)
from gridclock.analysis.report.phrases import sentences
from gridclock.analysis.report.source import Source
from gridclock.analysis.report.times import Axis

MOST_POINTS = 2000
CHART_STEPS = {
    "1min": "minute",
    "15min": "quarter-hour",
    "1h": "hour",
    "6h": "six hours",
    "24h": "day",
}


def content(source: Source) -> Content:
    record, settings = StoredRecord(source.snapshot), source.workspace.settings
    if not any(record.span(table, source.times.period) for table in VALUES):
        return Content("No published results are loaded for this period.")
    return scored(score(record, settings, source.times.period), settings.zone)


def scored(card: Scorecard, zone: ZoneInfo) -> Content:
    if card.scores.empty:
        return Content(sentences(*card.notes))
    caption = "An error is our figure less the published one. Median and mean are of its size."
    blocks = [
        _listing("Scores", scores_table(card), caption),
        _chart(card, zone),
        _listing("The worst periods", worst_table(card, zone)),
    ]
    return Content(sentences(summary(card), *card.notes), blocks)


def _listing(title: str, table: Table, caption: str = "") -> Listing | None:
    headings = [Heading(name, is_number=name in table.numbers) for name in table.header]
    return Listing(title, headings, table.rows, caption) if table.rows else None


def _chart(card: Scorecard, zone: ZoneInfo) -> Chart:
    by_series = dict(list(card.pairs.groupby(SERIES, sort=False)))
    layout = {"hovermode": "x unified", "showlegend": True}
    return Chart(
        "Published and ours",
        "Where the two agree, the dotted line lies on the solid one.",
        View(layout=layout),
        [Choice("Series", [f"{area}: {name}" for name, area, *_ in by_series])],
        [_view(rows, zone) for rows in by_series.values()],
        360,
    )


def _view(rows: pd.DataFrame, zone: ZoneInfo) -> View:
    """The axis holds local clock times with no zone, so the reader's own plays no part."""
    values = rows.set_index("time")[["reported", "ours", "error"]]
    values, note = values.assign(error=values["error"].abs()), ""
    step = pd.Timedelta(seconds=rows["resolution_s"].iloc[0])
    span = values.index[-1] - values.index[0]
    for longer, name in CHART_STEPS.items():
        if span / step > MOST_POINTS and pd.Timedelta(longer) > step:
            step, note = pd.Timedelta(longer), f", mean of each {name}"
    if step < pd.Timedelta(days=1) or note:
        values = values.resample(step).agg({"reported": "mean", "ours": "mean", "error": "max"})
    times = values.index.tz_convert(zone).strftime("%Y-%m-%d %H:%M:%S")
    axis = Axis(values.index, list(times), "period", {})
    traces = [
        charts.line(axis, "Published", values["reported"], charts.AMBER),
        charts.line(axis, "Ours", values["ours"], charts.BLUE, "dot"),
        charts.line(
            axis, "Largest error" if note else "Size of the error", values["error"], charts.RUST
        ),
    ]
    xaxis = charts.titled(f"Local time ({zone.key}){note}", type="date", showgrid=False)
    return View(
        traces, {"xaxis": xaxis, "yaxis": charts.titled(rows["unit"].iloc[0], hoverformat=",.2f")}
    )
