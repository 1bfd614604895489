"""The flexibility market: its awards, their delivery, and what became of the other bids."""

from collections.abc import Iterator

import pandas as pd

from gridclock.analysis.report import charts
from gridclock.analysis.report.content import Block, Chart, Choice, Content, Finding, Urgency, View
from gridclock.analysis.report.listings import listing
from gridclock.analysis.report.phrases import number, some
from gridclock.analysis.report.source import Source
from gridclock.core.wording import counted
from gridclock.solvers.flex.products import ONENET, UNIT

KEY = ["time", "bid"]
UNSOLVED = {
    "overflow": "The flexibility market left congestion in {}.",
    "out_of_band": "Flexibility bids could not bring the imbalance into its band in {}.",
}


def content(source: Source) -> Content:
    results, awards = source["flex_results"], source["flex_awards"]
    if results.empty and awards.empty and source["flex_reservations"].empty:
        return Content("The flexibility market has no results for this period.")
    forwarded = (source["flex_bid_outcomes"]["status"] == "forwarded").sum()
    return Content(
        f"{counted(len(results), 'clearing')} gave {counted(len(awards), 'award')}, for "
        f"{number(results['cost_eur'].sum(), 2)} EUR. {counted(forwarded, 'bid')} went on to MARI.",
        _blocks(source),
        _findings(source),
    )


def _findings(source: Source) -> Iterator[Finding]:
    results, deliveries = source["flex_results"], source["flex_deliveries"]
    for status, headline in UNSOLVED.items():
        if len(times := results.loc[results["status"] == status, "time"].unique()):
            quarter_hours = counted(len(times), "quarter-hour")
            detail = f"The bids fell short from {source.times.spells(times)}."
            yield Finding(Urgency.ACT, headline.format(quarter_hours), detail)
    for status, headline in (
        ("under_delivered", "Delivery fell short on {}."),
        ("unverified", "Delivery could not be verified on {}."),
    ):
        if len(own := deliveries[deliveries["status"] == status]):
            who = some(own["provider"].fillna(own["bid"]))
            detail = f"It concerns {who}, from {source.times.spells(own['time'])}."
            yield Finding(
                Urgency.LOOK, headline.format(counted(len(own), "flexibility award")), detail
            )


def _blocks(source: Source) -> Iterator[Block | None]:
    awards, outcomes = source["flex_awards"], source["flex_bid_outcomes"]
    yield _awarded(source, awards)
    bid = {"time": "Time", "bid": "Bid", "provider": "Provider"}
    columns = bid | {
        "system": "Grid",
        "product": "Product",
        "direction": "Direction",
        "mw": "Awarded",
        "price_eur_mw": "Price",
        "delivered_mw": "Delivered",
        "status": "Verified as",
    }
    verified = awards.merge(
        source["flex_deliveries"][[*KEY, "delivered_mw", "status"]], "left", KEY
    )
    caption = "For a reactive product, read Mvar for MW."
    yield listing(source, "Awards", verified, columns, caption, "flex_awards")
    refused = outcomes[outcomes["status"].isin(["rejected", "held_back"])]
    refused = refused.sort_values("status", ascending=False, kind="stable")
    columns = bid | {"status": "Outcome", "reason": "Why"}
    title = "Bids rejected, or held back from MARI"
    yield listing(source, title, refused, columns, export="flex_bid_outcomes")
    yield _reserved(source)


def _awarded(source: Source, awards: pd.DataFrame) -> Chart | None:
    """Products are drawn apart, since some are MW and some Mvar."""
    if awards.empty:
        return None
    powers = {p.product: p.power for p in (*ONENET, *source["flex_products"].itertuples())}
    axis, views = source.times.broad, {}
    for product, own in awards.groupby("product"):
        unit = UNIT[powers.get(product, "active")]
        measure = f"Awarded ({unit})" if source.times.is_day else f"Day's awards ({unit})"
        views[product] = View(
            charts.up_and_down(axis, own, own["mw"]), charts.over_time(axis, measure)
        )
    most = list(views).index(awards["product"].mode()[0])
    choice = Choice("Product", list(views), most)
    return Chart("Awarded volume", "", View(), [choice], list(views.values()), 240)


def _reserved(source: Source) -> Block | None:
    by = ["capacity_bid", "provider", "product", "direction", "mw", "price_eur_mw"]
    held = source["flex_reservations"].groupby(by, dropna=False, as_index=False)
    frame = held.agg(spells=("time", lambda times: source.times.spells(times)))
    headings = ("Capacity bid", "Provider", "Product", "Direction", "Reserved", "Price", "When")
    columns = dict(zip([*by, "spells"], headings, strict=True))
    return listing(source, "Reserved capacity", frame, columns, export="flex_reservations")
