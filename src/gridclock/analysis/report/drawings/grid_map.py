"""The grid, with its branches coloured by loading, beside the most loaded as bars."""

from collections.abc import Iterator
from math import cos, radians

import numpy as np
import pandas as pd

from gridclock.analysis.report import charts
from gridclock.analysis.report.content import Chart, Choice, Json, View
from gridclock.analysis.report.drawings.positions import bus_positions
from gridclock.analysis.report.phrases import sentences
from gridclock.analysis.report.source import Source
from gridclock.core.calendar import HOUR
from gridclock.solvers.ties import ascending

FULL_PCT = 100.05
"""A branch that redispatch has left exactly at its limit is not over it."""
BANDS = (
    ("lower, or no limit", 0.0, charts.GREY, 1.0),
    ("50 to 75%", 50.0, charts.SKY, 2.0),
    ("75 to 90%", 75.0, charts.BLUE, 3.0),
    ("90 to 100%", 90.0, charts.AMBER, 4.0),
    ("over the limit", FULL_PCT, charts.RUST, 5.5),
)
"""Label, least loading, colour and width."""
CASES = {"Worst outage (N-1)": "n_1_loading_pct", "Intact grid": "loading_pct"}
MOST_COLOURED = 250
MOST_BARS = 14


def peaks_of(loadings: pd.DataFrame, case: str) -> pd.DataFrame:
    """Each branch at its worst, the most loaded first."""
    return loadings.iloc[ascending(-loadings[case])].drop_duplicates("branch")


def grid_map(source: Source, loadings: pd.DataFrame) -> Chart | None:
    buses, branches, times = source["buses"], source["branches"], source.times
    if buses.empty or branches.empty:
        return None
    places, is_geographic = bus_positions(buses, branches)
    axis = times.hours if times.is_day else times.whole_days
    steps = {axis.labels[n]: own for n, own in loadings.groupby(axis.positions(loadings["time"]))}
    shown = {"Each branch's peak": loadings, **steps}
    ends = _ends(branches.set_index("branch"), places)
    return Chart(
        "Map",
        sentences(
            "Flow against the limit, in the schedules on which the CRI was determined.",
            not is_geographic and "The buses have no coordinates, so the map is schematic.",
            len(ends) > MOST_COLOURED and f"The {MOST_COLOURED} most loaded are coloured.",
            len(source["dc_links"]) > 0 and "A dashed line is a DC link.",
        ),
        View(_background(source, places, ends), _layout(places, is_geographic)),
        [Choice(axis.step_name.capitalize(), list(shown)), Choice("Case", list(CASES))],
        [_view(source, own, ends, case) for own in shown.values() for case in CASES.values()],
        520,
        [(label, colour) for label, _, colour, _ in BANDS],
    )


def _ends(branches: pd.DataFrame, places: pd.DataFrame) -> pd.DataFrame:
    start, end = (places.reindex(branches[bus]).to_numpy() for bus in ("from_bus", "to_bus"))
    return pd.DataFrame(np.hstack([start, end]), branches.index, ["x0", "y0", "x1", "y1"])


def _lines(ends: pd.DataFrame, **line: object) -> Json:
    path = np.pad(ends.to_numpy(), ((0, 0), (0, 2)), constant_values=np.nan)
    return {**charts.points(path, "lines", 3), "line": line, "hoverinfo": "skip"}


def _background(source: Source, places: pd.DataFrame, ends: pd.DataFrame) -> list[Json]:
    _, _, colour, width = BANDS[0]
    return [
        _lines(ends, color=colour, width=width),
        _lines(_ends(source["dc_links"], places), color=charts.INK, width=1.2, dash="dash"),
        *_landmarks(source["buses"], places),
    ]


def _landmarks(buses: pd.DataFrame, places: pd.DataFrame) -> Iterator[Json]:
    zones = buses["cri_zone"].fillna(buses["zone"])
    if len(buses) <= MOST_COLOURED:
        yield charts.points(places, "markers", 3) | {
            "marker": {"color": "#fff", "size": 6, "line": {"color": charts.INK, "width": 1}},
            "hovertext": list(buses["bus"] + " (" + zones + ")"),
            "hoverinfo": "text",
            "zorder": 1,
        }
    centres = places.groupby(zones.to_numpy()).mean()
    yield charts.points(centres, "text", 3) | {
        "text": list(centres.index),
        "textfont": {"color": charts.INK, "weight": 600, "shadow": charts.HALO},
        "hoverinfo": "skip",
        "zorder": 2,
    }


def _layout(places: pd.DataFrame, is_geographic: bool) -> Json:
    east, north = charts.titled("Longitude (°E)"), charts.titled("Latitude (°N)")
    both = {"visible": is_geographic, "zeroline": False, "showgrid": False}
    stretch = 1 / cos(radians(places["y"].mean())) if is_geographic else 1
    return {
        "xaxis": {**east, **both, "domain": [0, 0.56]},
        "yaxis": {**north, **both, "scaleanchor": "x", "scaleratio": stretch},
        "xaxis2": charts.titled("Loading (% of limit)", domain=[0.79, 1], anchor="y2"),
    }


def _view(source: Source, loadings: pd.DataFrame, ends: pd.DataFrame, case: str) -> View:
    peaks = peaks_of(loadings, case).head(MOST_COLOURED)
    bands = np.searchsorted([band[1] for band in BANDS[1:]], peaks[case])
    own = ends.reindex(peaks["branch"])
    hovers = _hovers(source, peaks, case)
    lines = [_lines(own[bands == n], color=b[2], width=b[3]) for n, b in enumerate(BANDS) if n]
    middles = charts.points(own.to_numpy().reshape(-1, 2, 2).mean(axis=1), "markers", 3)
    names = list(peaks["branch"].head(MOST_BARS))
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": charts.plain(peaks[case].head(MOST_BARS), 1),
        "y": names,
        "xaxis": "x2",
        "yaxis": "y2",
        "marker": {"color": [BANDS[band][2] for band in bands[:MOST_BARS]]},
        "texttemplate": "%{x:.0f}",
        "hovertext": hovers[:MOST_BARS],
        "hoverinfo": "text",
    }
    middles |= {"marker": {"opacity": 0}, "hovertext": hovers, "hoverinfo": "text"}
    return View([*lines, middles, bars], {"yaxis2": charts.rows_axis(names, anchor="x2")})


def _hovers(source: Source, peaks: pd.DataFrame, case: str) -> list[str]:
    is_intact = case == "loading_pct"
    flows = peaks["flow_mw" if is_intact else "n_1_flow_mw"].abs()
    outages = [""] * len(peaks) if is_intact else peaks["outage"].fillna("")
    spans = {time: source.times.span(time, time + HOUR) for time in peaks["time"].unique()}
    rows = zip(peaks["branch"], peaks["time"], flows, peaks["limit_mw"], outages, strict=True)
    return [
        f"{branch}, {spans[time]}\n{flow:,.0f} of {limit:,.0f} MW"
        + (f" if {outage} trips" if outage else "")
        for branch, time, flow, limit, outage in rows
    ]
