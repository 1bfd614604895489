"""The flow-based domain, and the limits that bind the day-ahead market."""

from collections.abc import Iterator
from datetime import datetime

import pandas as pd

from gridclock.analysis.report.content import Content, Listing
from gridclock.analysis.report.drawings.domain_slice import Domain, domain_chart
from gridclock.analysis.report.listings import listing
from gridclock.analysis.report.phrases import sentences
from gridclock.analysis.report.source import Source
from gridclock.core.wording import counted
from gridclock.solvers.dispatch.hubs import PTDF, hub_names
from gridclock.solvers.dispatch.virtual_hubs import with_hubs_as_links
from gridclock.solvers.ties import first_max, ranks


def content(source: Source) -> Content:
    days = source.by_day("fb_domain")
    domains = [domain for day in days for domain in _domains(day, source.times.is_day)]
    binding = _binding(source)
    if not domains:
        return Content("There is no flow-based domain for this period.", [binding])
    bound = source["shadow_prices"]["time"].nunique()
    summary = sentences(
        f"Up to {counted(max(len(domain.names) for domain in domains), 'row')} bound the domain.",
        bound > 0 and f"Limits bind the day-ahead market in {counted(bound, 'period')}.",
    )
    first = _dearest(source, [domain.time for domain in domains])
    return Content(summary, [domain_chart(source, domains, first), binding])


def _dearest(source: Source, times: list[datetime]) -> int:
    """The position of the period whose limits cost the market most."""
    prices = source["shadow_prices"].groupby("time")["shadow_price_eur_mwh"].sum()
    return int(first_max(prices.reindex(times, fill_value=0.0)))


def _domains(day: Source, all_periods: bool) -> Iterator[Domain]:
    tables = {name: day[name] for name in ("fb_domain", "buses", "dc_links")}
    rows, _ = with_hubs_as_links(tables, day.workspace.settings.coupling)
    periods = list(rows[rows["presolved"].fillna(True)].groupby("time"))
    if periods and not all_periods:
        periods = [periods[_dearest(day, [time for time, _ in periods])]]
    hubs, positions = hub_names(rows), _market_points(day)
    for time, own in periods:
        has_market = time in positions.index
        ptdf = own[[PTDF + hub for hub in hubs]].set_axis(hubs, axis="columns")
        point = positions.reindex([time], columns=hubs).iloc[0].fillna(0.0)
        room = own["ram_mw"].to_numpy() - ptdf.to_numpy() @ point.to_numpy()
        yield Domain(time, list(own["cnec"]), ptdf, point, has_market, room)


def _market_points(day: Source) -> pd.DataFrame:
    if len(positions := day["hub_positions"]):
        return positions.pivot(index="time", columns="hub", values="position")
    return day["zone_results"].pivot(index="time", columns="zone", values="net_position_mw")


def _binding(source: Source) -> Listing | None:
    price = "shadow_price_eur_mwh"
    limits = source["shadow_prices"].groupby("element", as_index=False)
    frame = limits.agg(
        periods=("time", "size"),
        margin_mw=("margin_mw", "mean"),
        mean_eur_mwh=(price, "mean"),
        peak_eur_mwh=(price, "max"),
    ).sort_values(["periods", "peak_eur_mwh"], ascending=False, key=ranks, kind="stable")
    columns = {
        "element": "Limit",
        "periods": "Periods",
        "margin_mw": "Mean margin",
        "mean_eur_mwh": "Mean shadow price",
        "peak_eur_mwh": "Highest",
    }
    caption = "A shadow price is what one more MW on the limit would have saved in an hour."
    return listing(source, "Limits that bind the market", frame, columns, caption, "shadow_prices")
