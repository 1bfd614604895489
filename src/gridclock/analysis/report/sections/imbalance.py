"""Imbalance prices, and the terms that set them."""

import shlex
from collections.abc import Iterator

import pandas as pd

from gridclock.analysis.report import charts
from gridclock.analysis.report.content import Content, Finding, Urgency
from gridclock.analysis.report.listings import listing
from gridclock.analysis.report.phrases import number, some
from gridclock.analysis.report.source import Source
from gridclock.core.wording import counted


def content(source: Source) -> Content:
    prices, terms, axis = source["imbalance_prices"], source["imbalance_terms"], source.times.fine
    if prices.empty and terms.empty:
        return Content("There are no imbalance prices for this period.")
    values = prices["price_eur_mwh"]
    summary = (
        f"Imbalance prices ran from {number(values.min(), 2)} to {number(values.max(), 2)} EUR/MWh "
        f"in {counted(prices['area'].nunique(), 'area')}."
        if len(prices)
        else "No quarter-hour has an imbalance price."
    )
    price_chart = charts.series_chart(
        "Imbalance price",
        "It pays for the energy that providers give beyond their requests.",
        axis,
        axis.spread(prices, "area", "price_eur_mwh"),
        "Price (EUR/MWh)",
    )
    imbalance_chart = charts.series_chart(
        "System imbalance",
        "Above 0, the area was short.",
        axis,
        axis.spread(terms, "area", "imbalance_mw"),
        "Imbalance (MW)",
        signed=True,
    )
    columns = {
        "area": "Area",
        "rule": "Rule",
        "set_by": "Term",
        "count": "Quarter-hours",
        "mean_eur_mwh": "Mean price",
    }
    by_term = terms.groupby(["area", "rule", "set_by"], as_index=False).agg(
        count=("time", "size"), mean_eur_mwh=("price_eur_mwh", "mean")
    )
    setters = listing(source, "What set the price", by_term, columns, export="imbalance_terms")
    return Content(summary, [price_chart, imbalance_chart, setters], _gaps(source, terms, prices))


def _gaps(source: Source, terms: pd.DataFrame, prices: pd.DataFrame) -> Iterator[Finding]:
    if len(gaps := terms.merge(prices[["time", "area"]], how="left_anti")):
        first = gaps.iloc[0]
        moment = first["time"].astimezone(source.times.zone).isoformat()
        yield Finding(
            Urgency.LOOK,
            f"There is no imbalance price in {some(gaps['area'])} for "
            f"{counted(gaps['time'].nunique(), 'quarter-hour')}.",
            f"The rule has no term from {source.times.spells(gaps['time'])}.",
            shlex.join(["gridclock", "explain", "imbalance", first["area"], "--time", moment]),
        )
