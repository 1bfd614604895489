"""Day-ahead and aFRR prices, the exchanges between areas, and imbalance netting."""

from collections.abc import Iterator

import pandas as pd

from gridclock.analysis.report import charts
from gridclock.analysis.report.content import (
    Block,
    Chart,
    Choice,
    Content,
    Fact,
    Finding,
    Json,
    Urgency,
    View,
)
from gridclock.analysis.report.cycles import Cycles, reduced
from gridclock.analysis.report.listings import listing
from gridclock.analysis.report.phrases import number, some
from gridclock.analysis.report.source import Source
from gridclock.analysis.report.times import Axis
from gridclock.core.calendar import CYCLE, HOUR, QUARTER_HOUR_HOURS, Period
from gridclock.core.wording import counted
from gridclock.solvers.ties import first_max, ranks

WAYS = {
    "Netting": ("netting_mw", charts.AMBER),
    "aFRR from other areas": ("exchange_mw", charts.BLUE),
    "Own bids": ("own_mw", charts.SKY),
    "Not met": ("unsatisfied_mw", charts.RUST),
}
NOTABLE_MWH = 0.05


def content(source: Source) -> Content:
    cycles, day_ahead = reduced(source), list(_day_ahead(source))
    if cycles.steps.empty:
        nothing = "There are no aFRR cycles for this period"
        return Content(nothing + ("." if any(day_ahead) else ", and no market result."), day_ahead)
    totals = cycles.areas.sum()
    netted, imported = (number(totals[f"{way}_import_mwh"]) for way in ("netting", "afrr"))
    return Content(
        f"In {counted(cycles.count, 'cycle')} of {CYCLE.seconds} seconds, areas imported "
        f"{imported} MWh of aFRR and netted {netted} MWh. The price was split between areas in "
        f"{cycles.split / cycles.count:.0%} of them.",
        [*_balancing(source, cycles), *day_ahead],
        _findings(source, cycles),
        [Fact(f"{imported} MWh", f"aFRR exchanged, and {netted} MWh netted")],
    )


def _findings(source: Source, cycles: Cycles) -> Iterator[Finding]:
    unmet = cycles.areas["unsatisfied_mwh"].sort_values(ascending=False, key=ranks, kind="stable")
    if len(short := unmet[unmet >= NOTABLE_MWH]):
        headline = f"Bids could not meet {number(short.sum(), 1)} MWh of aFRR demand."
        yield Finding(Urgency.LOOK, headline, f"It was in {some(short.index)}.")
    if len(off := source["disconnections"]):
        headline = f"{some(off['area'].fillna('Every area'))} went off the platforms."
        spells = source.times.stretches(map(Period, off["start"], off["end"], strict=True))
        yield Finding(Urgency.LOOK, headline, f"Only local bids were used from {spells}.")


def _balancing(source: Source, cycles: Cycles) -> Iterator[Block | None]:
    axis = source.times.fine
    prices = axis.spread(cycles.steps, "area", "price_eur_mwh")
    caption = f"The cross-border marginal price, as the mean of each {axis.step_name}'s cycles."
    yield charts.series_chart("aFRR price", caption, axis, prices, "Price (EUR/MWh)")
    yield _demand(source, cycles)
    columns = {
        "area": "Area",
        "afrr_import_mwh": "aFRR import",
        "afrr_export_mwh": "aFRR export",
        "netting_import_mwh": "Netting import",
        "netting_export_mwh": "Netting export",
        "unsatisfied_mwh": "Not met",
        "min_eur_mwh": "Lowest price",
        "max_eur_mwh": "Highest price",
    }
    areas = cycles.areas.reset_index()
    yield listing(source, "Exchanges by area", areas, columns, "", "afrr_cycles", with_total=True)
    columns = {"from_area": "From", "to_area": "To", "afrr_mwh": "aFRR", "netting_mwh": "Netting"}
    caption = "With what passes through an area."
    yield listing(source, "Exchanges by border", cycles.borders, columns, caption, "afrr_exchanges")
    columns = {"start": "From", "end": "To", "area": "Area", "reason": "Why"}
    off = source["disconnections"].fillna({"area": "Every area"})
    yield listing(source, "Disconnections", off, columns, export="disconnections")


def _demand(source: Source, cycles: Cycles) -> Chart:
    times, by_area = source.times, dict(list(cycles.steps.groupby("area")))
    busiest = first_max(cycles.steps["demand_mw"].abs().groupby(cycles.steps["area"]).sum())
    traces, measure = (_powers, "Power (MW)") if times.is_day else (_energies, "MWh per day")
    return Chart(
        "How aFRR demand was met",
        "Means of each quarter-hour"
        + ("." if times.is_day else ", added up for each day on either side of 0.")
        + " Demand above 0 means that the area was short; netting and aFRR above 0 are imports.",
        View(layout=charts.over_time(times.broad, measure)),
        [Choice("Area", list(by_area), int(busiest))],
        [View(traces(times.broad, steps)) for steps in by_area.values()],
        340,
    )


def _powers(axis: Axis, steps: pd.DataFrame) -> list[Json]:
    ways = _by_step(axis, steps["time"], steps)
    return [*_bars(axis, ways), charts.line(axis, "Demand", ways["demand_mw"], charts.INK)]


def _energies(axis: Axis, steps: pd.DataFrame) -> list[Json]:
    """A day's mean would be near 0, as an area is short and long in turn."""
    mwh = steps[[way for way, _ in WAYS.values()]] * QUARTER_HOUR_HOURS
    above, below = (
        _bars(axis, _by_step(axis, steps["time"], side))
        for side in (mwh.clip(lower=0), mwh.clip(upper=0))
    )
    return [*above, *(bars | {"showlegend": False} for bars in below)]


def _by_step(axis: Axis, times: pd.Series, values: pd.DataFrame) -> pd.DataFrame:
    sums = values.groupby(axis.positions(times)).sum(numeric_only=True, min_count=1)
    return sums.reindex(range(len(axis.labels)))


def _bars(axis: Axis, ways: pd.DataFrame) -> list[Json]:
    named = ways.rename(columns={way: name for name, (way, _) in WAYS.items()})
    bars = charts.stacked(axis, named, {name: colour for name, (_, colour) in WAYS.items()})
    return [trace | {"legendgroup": trace["name"]} for trace in bars]


def _day_ahead(source: Source) -> Iterator[Chart | None]:
    if (results := source["zone_results"]).empty:
        return
    axis = source.times.fine
    price, position = (
        axis.spread(results, "zone", name).groupby(axis.starts.floor(HOUR)).ffill()
        for name in ("price_eur_mwh", "net_position_mw")
    )
    caption = "Prices part where a limit binds."
    yield charts.series_chart("Day-ahead price", caption, axis, price, "Price (EUR/MWh)")
    title, caption = "Day-ahead net position", "Export less import."
    yield charts.series_chart(title, caption, axis, position, "Net position (MW)", signed=True)
