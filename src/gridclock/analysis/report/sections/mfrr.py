"""The mFRR auctions: prices, how demand was met, and the bids that were left in the money."""

from collections.abc import Iterator

import pandas as pd

from gridclock.analysis.report import charts
from gridclock.analysis.report.content import Block, Content, Fact, Finding, Urgency
from gridclock.analysis.report.listings import listing
from gridclock.analysis.report.phrases import number, some
from gridclock.analysis.report.source import Source
from gridclock.core.calendar import QUARTER_HOUR_HOURS
from gridclock.core.wording import counted
from gridclock.solvers.arrays import signs

BID_COLUMNS = {
    "time": "Time",
    "bid": "Bid",
    "area": "Area",
    "direction": "Direction",
    "volume_mw": "Volume",
    "price_eur_mwh": "Its price",
    "cleared_eur_mwh": "Area's price",
}


def content(source: Source) -> Content:
    if (results := source["mfrr_results"]).empty:
        return Content("There is no mFRR demand for this period, so no auction was held.")
    prices = results.groupby("time")["price_eur_mwh"]
    areas = _by_area(results)
    left = pd.concat(map(_left_in_the_money, source.by_day("mfrr_bids")))
    satisfied = number(areas["up_mwh"].sum() + areas["down_mwh"].sum())
    filtered_mwh = left.loc[left["outcome"] == "filtered", "volume_mw"].sum() * QUARTER_HOUR_HOURS
    return Content(
        f"{counted(prices.ngroups, 'auction')} satisfied {satisfied} MWh of scheduled demand. The "
        f"price was split between areas in {(prices.max() - prices.min() >= 0.01).mean():.0%} of "
        f"them. The filter had taken out {number(filtered_mwh)} MWh of bids in the money.",
        _blocks(source, results, areas, left),
        _findings(source, results, areas),
        [Fact(f"{satisfied} MWh", "scheduled mFRR demand satisfied")],
    )


def _by_area(results: pd.DataFrame) -> pd.DataFrame:
    """A supplied result may give only the net demand that was satisfied."""
    net_mw = results["satisfied_mw"]
    power = {
        "up_mwh": results["satisfied_up_mw"].fillna(net_mw.clip(lower=0)),
        "down_mwh": results["satisfied_down_mw"].fillna(-net_mw.clip(upper=0)),
        "unsatisfied_mwh": results["unsatisfied_mw"],
        "import_mwh": -results["export_mw"].clip(upper=0),
        "export_mwh": results["export_mw"].clip(lower=0),
    }
    energy = pd.DataFrame(power).groupby(results["area"]).sum() * QUARTER_HOUR_HOURS
    prices = results.groupby("area")["price_eur_mwh"]
    return energy.assign(min_eur_mwh=prices.min(), max_eur_mwh=prices.max()).reset_index()


def _left_in_the_money(day: Source) -> pd.DataFrame:
    prices = day["mfrr_results"][["time", "area"]].assign(
        cleared_eur_mwh=day["mfrr_results"]["price_eur_mwh"]
    )
    bids = day["mfrr_bids"]
    bids = bids[bids["outcome"].isin(["filtered", "passed_over"])].merge(prices)
    gain = signs(bids) * (bids["cleared_eur_mwh"] - bids["price_eur_mwh"])
    return bids[~(gain <= 0)]


def _blocks(
    source: Source, results: pd.DataFrame, areas: pd.DataFrame, left: pd.DataFrame
) -> Iterator[Block | None]:
    axis = source.times.broad
    price, satisfied = (axis.spread(results, "area", c) for c in ("price_eur_mwh", "satisfied_mw"))
    caption = "The cross-border marginal price of the scheduled auction."
    yield charts.series_chart("mFRR price", caption, axis, price, "Price (EUR/MWh)")
    title, caption = "Scheduled mFRR demand satisfied", "Above 0 is upward."
    yield charts.series_chart(title, caption, axis, satisfied, "Power (MW)", signed=True)
    columns = {
        "area": "Area",
        "up_mwh": "Satisfied up",
        "down_mwh": "Satisfied down",
        "unsatisfied_mwh": "Not met",
        "import_mwh": "Import",
        "export_mwh": "Export",
        "min_eur_mwh": "Lowest price",
        "max_eur_mwh": "Highest price",
    }
    yield listing(source, "mFRR by area", areas, columns, "", "mfrr_results", with_total=True)
    awards = source["mfrr_awards"]
    columns = {
        "starts_at": "Full power",
        "demand": "Demand",
        "bid": "Bid",
        "area": "Area",
        "direction": "Direction",
        "mw": "Power",
        "price_eur_mwh": "Price",
    }
    direct = awards[awards["activation"] == "direct"]
    yield listing(source, "Direct activations", direct, columns, export="mfrr_awards")
    for outcome, title in (
        ("passed_over", "Rejected although in the money"),
        ("filtered", "Filtered although in the money"),
    ):
        rows, columns = left[left["outcome"] == outcome], BID_COLUMNS | {"reason": "Why"}
        yield listing(source, title, rows, columns, export="mfrr_bids")


def _findings(source: Source, results: pd.DataFrame, areas: pd.DataFrame) -> Iterator[Finding]:
    if len(cut_short := results.loc[results["gap_mw"].notna(), "time"].drop_duplicates()):
        yield Finding(
            Urgency.ACT,
            f"{counted(len(cut_short), 'mFRR auction')} reached the time limit.",
            f"The first is that of {source.times.at(cut_short.iloc[0])}. The results are valid, "
            "but may not be the best. Raise time_limit_s under [mari], and run them again.",
            f"gridclock run replay {source.option}",
        )
    if len(short := areas[areas["unsatisfied_mwh"] > 0]):
        unmet = number(short["unsatisfied_mwh"].sum(), 1)
        headline = f"Bids could not meet {unmet} MWh of inelastic mFRR demand."
        yield Finding(Urgency.LOOK, headline, f"It was in {some(short['area'])}.")
