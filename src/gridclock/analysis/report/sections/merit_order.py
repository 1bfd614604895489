"""The merit order of each quarter-hour, with the bids that the filter took out."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

import pandas as pd

from gridclock.analysis.report import charts
from gridclock.analysis.report.content import (
    Block,
    Chart,
    Choice,
    Content,
    Fact,
    Finding,
    Urgency,
    View,
)
from gridclock.analysis.report.drawings.ladders import ladders
from gridclock.analysis.report.listings import in_words, listing
from gridclock.analysis.report.phrases import number, sentences, some
from gridclock.analysis.report.source import Source
from gridclock.core.calendar import QUARTER_HOUR, QUARTER_HOUR_HOURS, Period
from gridclock.core.wording import UNNAMED, counted
from gridclock.solvers.filtering.bids import ON_OFFER
from gridclock.solvers.ties import first_max
from gridclock.stages.shared.bids import BID_READS, received_bids
from gridclock.stages.stage import Context
from gridclock.tables.filtering import FILTER_CAUSES

KEY = ["time", "bid"]


@dataclass(frozen=True)
class Day:
    """What the report keeps of a day's bids."""

    checked: int
    filtered: pd.DataFrame
    rejected: pd.DataFrame
    offered: pd.DataFrame
    """The bids of the quarter-hours that are drawn."""


def content(source: Source) -> Content:
    filled = source.by_day("bids", "forwarded_bids", "bid_availability")
    days = [_day(day, source.times.is_day) for day in filled]
    checked = sum(day.checked for day in days)
    filtered, rejected, offered = (
        pd.concat([getattr(day, name) for day in days], ignore_index=True)
        for name in ("filtered", "rejected", "offered")
    )
    if not checked:
        unchecked = "The filter has no results for this period, so no bid is marked."
        summary = unchecked if len(offered) else "There are no balancing bids for this period."
        return Content(summary, [_merit_order(source, offered)])
    return Content(
        f"Of {counted(checked, 'bid')}, the filter made {len(filtered):,} unavailable for "
        f"congestion and reception rejected {len(rejected):,}.",
        [_merit_order(source, offered), *_blocks(source, filtered, rejected)],
        _findings(source, filtered, rejected),
        [Fact(f"{len(filtered):,}", f"of {counted(checked, 'bid')} filtered")],
    )


def _day(day: Source, all_quarter_hours: bool) -> Day:
    """A month shows one quarter-hour of each day: the one with most filtered volume."""
    verdicts, period = day["bid_availability"], day.times.period
    is_out = verdicts["status"] == "unavailable"
    is_filtered = is_out & (verdicts["cause"].isin(FILTER_CAUSES) | verdicts["cause"].isna())
    filtered = verdicts[is_filtered]
    if not all_quarter_hours:
        start = _fullest(filtered) or _fullest(day["bids"]) or period.start
        period = Period(start, start + QUARTER_HOUR)
    tables = {read.table: day.snapshot.read(read.table, period) for read in BID_READS}
    bids = received_bids(Context(period, day.workspace.settings, tables)).accepted
    why = verdicts["reason"].fillna("").where(is_filtered)
    marked = bids.merge(verdicts[KEY].assign(verdict=verdicts["status"], why=why), "left", KEY)
    is_available = marked["verdict"].fillna(marked["status"]).isin(ON_OFFER)
    offered = marked[is_available | marked["why"].notna()]
    return Day(len(verdicts), filtered, verdicts[verdicts["status"] == "rejected"], offered)


def _fullest(bids: pd.DataFrame) -> datetime | None:
    volumes = bids.groupby("time")["volume_mw"].sum()
    return volumes.index[first_max(volumes)] if len(volumes) else None


def _findings(source: Source, filtered: pd.DataFrame, rejected: pd.DataFrame) -> Iterator[Finding]:
    if len(filtered):
        zones = filtered["cri_zone"].value_counts().index
        mwh = filtered["volume_mw"].sum() * QUARTER_HOUR_HOURS
        yield Finding(
            Urgency.LOOK,
            f"Congestion kept {counted(len(filtered), 'bid')} out of the merit order.",
            sentences(
                bool(mwh) and f"They offered {number(mwh)} MWh.",
                len(zones) > 0 and f"They were refused in {some(zones)}.",
            ),
        )
    if len(rejected):
        first = rejected.fillna({"reason": ""}).iloc[0]
        yield Finding(
            Urgency.LOOK,
            f"Reception rejected {counted(len(rejected), 'bid')}.",
            f"The first is for {source.times.at(first['time'])}. {first['reason']}",
        )


def _merit_order(source: Source, offered: pd.DataFrame) -> Chart | None:
    if offered.empty:
        return None
    times, products = sorted(offered["time"].unique()), sorted(offered["product"].unique())
    out = offered[offered["why"].notna()]
    time, product = times[0], products[0]
    if len(out):
        volumes = out.groupby(["time", "product"])["volume_mw"].sum()
        time, product = volumes.index[first_max(volumes)]
    drawn = ladders(offered)
    layout = {
        "xaxis": charts.titled("Volume on offer (MW): downward to the left, upward to the right"),
        "showlegend": True,
        "barmode": "overlay",
    }
    return Chart(
        "Merit order",
        sentences(
            "Each bar is a bid, or a block of neighbours in a long list. A filtered bid stands "
            "where it would have been; hover for the reason. Extreme prices run off the axis.",
            not source.times.is_day and "Each day has its most filtered quarter-hour.",
        ),
        View(layout=layout),
        [
            Choice("Quarter-hour", [source.times.at(t) for t in times], times.index(time)),
            Choice("Product", list(map(in_words, products)), products.index(product)),
        ],
        [drawn.get((t, p), View()) for t in times for p in products],
        380,
    )


def _blocks(
    source: Source, filtered: pd.DataFrame, rejected: pd.DataFrame
) -> Iterator[Block | None]:
    yield _filtered_volume(source, filtered)
    yield _by_provider(source, filtered)
    table, bid = "bid_availability", {"time": "Time", "bid": "Bid", "provider": "Provider"}
    largest = filtered.sort_values("volume_mw", ascending=False, kind="stable")
    columns = bid | {"volume_mw": "Volume", "reason": "Why"}
    yield listing(source, "Filtered bids, the largest first", largest, columns, export=table)
    yield listing(source, "Rejected bids", rejected, bid | {"reason": "Why"}, export=table)


def _by_provider(source: Source, filtered: pd.DataFrame) -> Block | None:
    frame = pd.DataFrame(
        {
            "provider": provider,
            "zones": some(own["cri_zone"].fillna("unknown").value_counts().index),
            "bids": len(own),
            "up_mwh": own.loc[own["direction"] == "up", "volume_mw"].sum() * QUARTER_HOUR_HOURS,
            "down_mwh": own.loc[own["direction"] == "down", "volume_mw"].sum() * QUARTER_HOUR_HOURS,
        }
        for provider, own in filtered.groupby(filtered["provider"].fillna(UNNAMED))
    )
    headings = ("Provider", "Zones", "Bids", "Upward", "Downward")
    return listing(source, "Filtered by provider", frame, dict(zip(frame, headings, strict=False)))


def _filtered_volume(source: Source, filtered: pd.DataFrame) -> Chart | None:
    times, known = source.times, filtered.dropna(subset=["direction", "volume_mw"])
    if known.empty:
        return None
    scale, unit = (1.0, "MW") if times.is_day else (QUARTER_HOUR_HOURS, "MWh per day")
    traces = charts.up_and_down(times.broad, known, known["volume_mw"] * scale)
    view = View(traces, charts.over_time(times.broad, f"Filtered ({unit})"))
    return Chart("Filtered volume", "", view, height=230)
