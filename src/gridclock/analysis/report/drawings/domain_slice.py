"""A slice of the flow-based domain through the market's point, beside each zone's range."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import combinations

import numpy as np
import pandas as pd

from gridclock.analysis.report import charts
from gridclock.analysis.report.content import Chart, Choice, Json, View
from gridclock.analysis.report.drawings.polygon import OPEN, Slice, cut
from gridclock.analysis.report.phrases import number
from gridclock.analysis.report.source import Source
from gridclock.solvers.arrays import Floats
from gridclock.solvers.dispatch.hubs import is_zone
from gridclock.solvers.ties import ascending

BINDING_MW = 0.5
"""A row with less margin than this at the market's point binds it."""
ROUNDING_MW = 0.01
MOST_ZONES, MOST_PLANES = 6, 4
MARKET = {
    "name": "Market point",
    "marker": {"color": charts.INK, "symbol": "diamond", "size": 11},
}

Plane = tuple[str, str, str]
"""The zones on the two axes, and the one that takes up their change."""


@dataclass(frozen=True)
class Domain:
    """One period's bounding rows, as seen from the market's point."""

    time: datetime
    names: list[str]
    ptdf: pd.DataFrame
    point: pd.Series
    has_market: bool
    room_mw: Floats

    def slice(self, plane: Plane) -> Slice:
        ptdf = self.ptdf[list(plane)].to_numpy()
        return cut(ptdf[:, :2] - ptdf[:, 2:], self.room_mw + ROUNDING_MW)


def _planes(domains: list[Domain], first: Domain) -> list[Plane]:
    """Among the zones that trade most, the planes in which the domain is not flat."""
    traded = pd.DataFrame([domain.point for domain in domains]).dropna(axis="columns").abs().sum()
    zones = list(filter(is_zone, traded.index[ascending(-traded)]))
    planes = list(combinations(zones[:MOST_ZONES], 3))
    wide = [plane for plane in planes if _is_wide(first.slice(plane))]
    return wide[:MOST_PLANES] or planes[:1]


def _is_wide(polygon: Slice) -> bool:
    return len(polygon.rows) > 2 and polygon.area > float(np.ptp(polygon.corners, axis=0).max())


def domain_chart(source: Source, domains: list[Domain], first: int) -> Chart:
    planes = _planes(domains, domains[first])
    choices = [Choice("Period", [source.times.at(domain.time) for domain in domains], first)]
    ranges = source["net_position_ranges"]
    beside = [_ranges(ranges[ranges["time"] == domain.time], domain) for domain in domains]
    layout: Json = {"showlegend": True, "xaxis2": charts.titled("Net position (MW)", anchor="y2")}
    if not planes:
        caption = "A slice needs three zones. This is how far each zone can go."
        return Chart("Net positions", caption, View(layout=layout), choices, beside)
    layout["xaxis2"] |= {"domain": [0.68, 1]}
    views = [
        View([*_traces(domain, plane), *bars.traces], _axes(plane) | bars.layout)
        for domain, bars in zip(domains, beside, strict=True)
        for plane in planes
    ]
    choices.append(Choice("Zones", [f"{x} and {y}, against {z}" for x, y, z in planes]))
    caption = (
        "Two zones move, a third takes up the difference, and all else stays at the market's "
        "point, or at 0 without one. Hover over an edge for its branch. On the right is each "
        "zone's range in the whole domain."
    )
    return Chart(
        "Slice through the market's point", caption, View(layout=layout), choices, views, 440
    )


def _axes(plane: Plane) -> Json:
    x, y, _ = (f"Net position of {zone} (MW)" for zone in plane)
    return {"xaxis": charts.titled(x, domain=[0, 0.56]), "yaxis": charts.titled(y)}


def _traces(domain: Domain, plane: Plane) -> Iterator[Json]:
    polygon, point = domain.slice(plane), domain.point[list(plane[:2])].to_numpy()
    starts = polygon.corners + point
    ends = np.roll(starts, -1, axis=0)
    yield charts.points(np.vstack([starts, starts[:1]]), "lines") | {
        "name": "Domain",
        "fill": "toself",
        "fillcolor": "rgba(125, 187, 230, 0.25)",
        "line": {"width": 0},
        "hoverinfo": "skip",
    }
    rows = polygon.rows[is_real := polygon.rows != OPEN]
    edges = np.linspace(starts[is_real], ends[is_real], 8, axis=1)
    binds = (domain.room_mw[rows] < BINDING_MW) & domain.has_market
    for name, colour, width, own in (
        ("Limit", charts.BLUE, 1.5, ~binds),
        ("Binding limit", charts.AMBER, 4, binds),
    ):
        path = np.pad(edges[own], ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
        hovers = [f"{domain.names[r]}\n{number(domain.room_mw[r])} MW left" for r in rows[own]]
        yield charts.points(path, "lines") | {
            "name": name,
            "line": {"color": colour, "width": width},
            "hovertext": [hover for hover in hovers for _ in range(path.shape[1])],
            "hoverinfo": "text",
        }
    if domain.has_market:
        hover = "%{x:,.0f} MW, %{y:,.0f} MW<extra></extra>"
        yield charts.points(point, "markers") | MARKET | {"hovertemplate": hover}


def _ranges(ranges: pd.DataFrame, domain: Domain) -> View:
    zones = list(filter(is_zone, domain.point.index))
    reach = ranges.set_index("zone").reindex(zones)
    common = {"y": zones, "xaxis": "x2", "yaxis": "y2", "showlegend": False}
    bars = {
        "type": "bar",
        "orientation": "h",
        "base": charts.plain(reach["min_mw"], 0),
        "x": charts.plain(reach["max_mw"] - reach["min_mw"], 0),
        "width": 0.4,
        "marker": {"color": charts.SKY},
        "customdata": charts.plain(reach[["min_mw", "max_mw"]], 0),
        "hovertemplate": "%{y}: %{customdata[0]:,} to %{customdata[1]:,} MW<extra></extra>",
    }
    market = MARKET | {
        "mode": "markers",
        "x": charts.plain(domain.point[zones], 0),
        "hovertemplate": "%{y}: %{x:,} MW<extra></extra>",
    }
    traces = [bars | common, market | common] if domain.has_market else [bars | common]
    return View(traces, {"yaxis2": charts.rows_axis(zones, anchor="x2")})
