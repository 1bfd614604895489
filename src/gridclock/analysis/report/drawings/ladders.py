"""Merit orders as bars: as wide as a bid's volume, and as high as its price."""

from collections.abc import Iterator
from datetime import datetime

import numpy as np
import pandas as pd

from gridclock.analysis.report import charts
from gridclock.analysis.report.content import Json, View
from gridclock.solvers.bids.merit_order import in_merit_order

LIST = ["time", "product", "direction"]
MOST_BARS = 120
"""In one direction. Filtered bids are never merged with available ones, so they may add to it."""
USUAL_SHARE, HEADROOM = 0.8, 3.0
"""The price axis ends at so many times the price that this share of the bars stays under."""
MARGINS = np.array([-0.04, 0.06])

AVAILABLE = {"color": charts.SKY, "line": {"color": "#fff", "width": 0.5}}
FILTERED = {
    "color": charts.AMBER,
    "line": {"color": charts.RUST, "width": 1},
    "pattern": {"shape": "/", "fgcolor": charts.RUST, "bgcolor": charts.AMBER, "size": 5},
}


def ladders(offered: pd.DataFrame) -> dict[tuple[datetime, str], View]:
    """A view for each time and product. A filtered bid has its reason in `why`."""
    return {key: _view(own) for key, own in bars_of(offered).groupby(LIST[:2])}


def bars_of(offered: pd.DataFrame) -> pd.DataFrame:
    """A row for each bar. A block of bids has their volume and their mean price by volume."""
    bids = in_merit_order(offered[offered["volume_mw"] > 0], LIST)
    lists, is_filtered = bids.groupby(LIST, sort=False), bids["why"].notna()
    block = lists.cumcount() // np.ceil(lists["bid"].transform("size") / MOST_BARS)
    marks = pd.DataFrame({"list": lists.ngroup(), "block": block, "is_filtered": is_filtered})
    is_first = marks.ne(marks.shift()).any(axis="columns").to_numpy()
    costed = bids.assign(bids=1, cost=bids["volume_mw"] * bids["price_eur_mwh"])
    sums = costed.groupby(is_first.cumsum())[["bids", "volume_mw", "cost"]].sum()
    bars = bids[is_first].assign(**{name: sums[name].to_numpy() for name in sums})
    reach = bars.groupby(LIST)["volume_mw"].cumsum() - bars["volume_mw"] / 2
    names = (bars["bid"] + " (" + bars["area"] + ")").where(
        bars["bids"] == 1, bars["bids"].astype(str) + " bids, at their mean price"
    )
    why = bars["why"].where(bars["bids"] == 1).map(charts.wrapped, na_action="ignore")
    return bars[[*LIST, "volume_mw"]].assign(
        middle_mw=reach.where(bars["direction"] == "up", -reach),
        price_eur_mwh=bars["cost"] / bars["volume_mw"],
        is_filtered=bars["why"].notna(),
        hover=(names + "\n" + why.astype("str")).fillna(names),
    )


def _view(bars: pd.DataFrame) -> View:
    columns = {name: bars[name].to_numpy() for name in bars.columns[len(LIST) :]}
    prices = columns["price_eur_mwh"]
    usual = HEADROOM * np.quantile(abs(prices), USUAL_SHARE)
    reach = max(usual, abs(prices[columns["is_filtered"]]).max(initial=1.0))
    ends = np.clip([prices.min(initial=0.0), prices.max(initial=1.0)], -reach, reach)
    axis = charts.titled("Price (EUR/MWh)", range=charts.plain(ends + np.ptp(ends) * MARGINS))
    return View(list(_traces(columns)), {"yaxis": axis})


def _traces(bars: Json) -> Iterator[Json]:
    is_filtered = bars["is_filtered"]
    for name, marker, own in (
        ("Available", AVAILABLE, ~is_filtered),
        ("Filtered", FILTERED, is_filtered),
    ):
        x, y = charts.plain(bars["middle_mw"][own]), charts.plain(bars["price_eur_mwh"][own])
        hover = {
            "text": bars["hover"][own].tolist(),
            "textposition": "none",
            "hovertemplate": "%{width:,} MW at %{y:,.2f} EUR/MWh<br>%{text}<extra></extra>",
        }
        width = charts.plain(bars["volume_mw"][own])
        yield {
            "type": "bar",
            "name": name,
            "x": x,
            "y": y,
            "width": width,
            "marker": marker,
            **hover,
        }
    marks = {"color": charts.RUST, "symbol": "triangle-down", "size": 8}
    yield {
        "mode": "markers",
        "x": x,
        "y": y,
        "marker": marks,
        "showlegend": False,
        "hoverinfo": "skip",
    }
