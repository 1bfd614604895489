"""Colours, and the charts that several sections use, as Plotly's JSON.

The page escapes every string but a `hovertemplate`, which must therefore never hold users' text.
No pair of colours sets red against green, and each ordered scale also runs from light to dark.
"""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from gridclock.analysis.report.content import Chart, Json, View
from gridclock.analysis.report.times import Axis

INK, GREY, PALE = "#1b2733", "#b4c0cb", "#e3eaf1"
BLUE, SKY, AMBER, RUST, PINK = "#0b63a5", "#7dbbe6", "#f0b03c", "#9c2f0b", "#cc79a7"
SERIES = (
    (BLUE, "solid"),
    (AMBER, "solid"),
    (INK, "dot"),
    (SKY, "solid"),
    (RUST, "dash"),
    (PINK, "dashdot"),
)
"""Colour and dash of each line. More series than these are drawn as a heat map."""
RISING = [[0, "#f3f7fb"], [0.5, SKY], [1, "#08305c"]]
SIGNED = [[0, RUST], [0.3, AMBER], [0.5, "#f7f7f7"], [0.7, SKY], [1, "#08305c"]]
HALO = "1px 1px 2px #fff, -1px -1px 2px #fff, 1px -1px 2px #fff, -1px 1px 2px #fff"
COLOURED_PERCENTILES = (1, 99)
"""The ends of a colour scale, so that one spike does not wash out the rest."""
ROW_HEIGHT, FRAME_HEIGHT = 22, 84
ROWS_FOR_A_SCALE = 6
"""A lower heat map has no room for the title of its colour scale."""
MOST_SPACED_STEPS = 100
"""An axis with more steps has no room for gaps between them, for text in them, or for lines."""


def plain(values: Any, decimals: int = 2) -> list[Any]:
    """Numbers of any shape as lists, rounded, with None for what is not finite."""
    array = np.asarray(values, float).round(decimals) + 0.0
    return list(np.where(np.isfinite(array), array, np.array(None)).tolist())


def points(places: Any, mode: str, decimals: int = 1) -> Json:
    """A trace through pairs of x and y, in an array of any shape. A pair of NaN breaks a line."""
    x, y = plain(np.asarray(places).reshape(-1, 2).T, decimals)
    return {"type": "scatter", "mode": mode, "x": x, "y": y}


def titled(text: str, **more: object) -> Json:
    return {"title": {"text": text}, **more}


def rows_axis(names: Sequence[str], **more: object) -> Json:
    """Names from top to bottom. They stay names even where they look like numbers or dates."""
    return {
        "type": "category",
        "categoryarray": list(names),
        "range": [len(names) - 0.5, -0.5],
        "dtick": 1,
        "showgrid": False,
        "fixedrange": True,
        **more,
    }


def height_for(rows: int) -> int:
    return FRAME_HEIGHT + ROW_HEIGHT * rows


def wrapped(text: str) -> str:
    """A sentence for a hover label, which does not break its own lines."""
    return textwrap.fill(text, 70, max_lines=8)


def cells(
    axis: Axis,
    grades: pd.DataFrame,
    colours: Sequence[str],
    hovers: pd.DataFrame,
    marks: pd.DataFrame,
) -> Json:
    """A heat map of whole grades, each with its colour: a row for each column of the frames."""
    has_room = len(axis.labels) <= MOST_SPACED_STEPS
    marked = {"text": _texts(marks), "texttemplate": "%{text}", "textfont": {"size": 10}}
    scale = [[(n + end) / len(colours), c] for n, c in enumerate(colours) for end in (0, 1)]
    return {
        "type": "heatmap",
        "x": axis.labels,
        "y": list(grades.columns),
        "z": plain(grades.T, 0),
        "zmin": -0.5,
        "zmax": len(colours) - 0.5,
        "colorscale": scale,
        "showscale": False,
        "xgap": int(has_room),
        "ygap": 2,
        "hovertext": _texts(hovers),
        "hoverinfo": "text",
        "hoverongaps": False,
        **(marked if has_room else {}),
    }


def _texts(spread: pd.DataFrame) -> list[list[str]]:
    return list(spread.astype(object).fillna("").T.to_numpy().tolist())


def series_chart(
    title: str, caption: str, axis: Axis, spread: pd.DataFrame, measure: str, signed: bool = False
) -> Chart | None:
    """A line for each column while they can be told apart, and a row of a heat map beyond that."""
    spread = spread.dropna(axis="columns", how="all")
    if spread.empty:
        return None
    if len(spread.columns) <= len(SERIES) and len(axis.labels) <= MOST_SPACED_STEPS:
        lines = [
            line(axis, name, spread[name], colour, dash)
            for name, (colour, dash) in zip(spread, SERIES, strict=False)
        ]
        return Chart(title, caption, View(lines, over_time(axis, measure)))
    low, high = plain(np.nanpercentile(spread, COLOURED_PERCENTILES))
    reach = max(-low, high)
    heat = {
        "type": "heatmap",
        "x": axis.labels,
        "y": list(spread.columns),
        "z": plain(spread.T),
        "colorbar": {"title": {"text": measure, "side": "right"}, "thickness": 12},
        "ygap": 1,
        "hoverongaps": False,
        "hovertemplate": "%{y}, %{x}: %{z:,.2f}<extra></extra>",
        "colorscale": SIGNED if signed else RISING,
        "zmin": -reach if signed else low,
        "zmax": reach if signed else high,
    }
    layout = {"xaxis": axis.layout, "yaxis": rows_axis(spread.columns)}
    height = height_for(max(len(spread.columns), ROWS_FOR_A_SCALE))
    return Chart(title, caption, View([heat], layout), height=height)


def line(axis: Axis, name: str, values: pd.Series, colour: str, dash: str = "solid") -> Json:
    """Steps, since each value holds for its period. A lone value gets a dot, or it would vanish."""
    is_lone = values.notna() & values.shift().isna() & values.shift(-1).isna()
    return {
        "type": "scatter",
        "mode": "lines+markers" if is_lone.any() else "lines",
        "name": name,
        "x": axis.labels,
        "y": plain(values),
        "line": {"color": colour, "dash": dash, "width": 1.8, "shape": "hvh"},
        "marker": {"size": 4},
    }


def stacked(axis: Axis, spread: pd.DataFrame, colours: Mapping[str, str]) -> list[Json]:
    """Bars for those of the named columns that the frame has."""
    return [
        {
            "type": "bar",
            "name": name,
            "x": axis.labels,
            "y": plain(spread[name], 3),
            "marker": {"color": colour},
        }
        for name, colour in colours.items()
        if name in spread
    ]


def up_and_down(axis: Axis, rows: pd.DataFrame, volumes: pd.Series) -> list[Json]:
    """The sums of each step as bars: above 0 for the rows whose `direction` is up, else below."""
    is_up = rows["direction"] == "up"
    signed = rows.assign(
        side=np.where(is_up, "Upward", "Downward"), volume=volumes.where(is_up, -volumes)
    )
    sums = axis.spread(signed, "side", "volume", "sum")
    return stacked(axis, sums, {"Upward": BLUE, "Downward": AMBER})


def over_time(axis: Axis, measure: str) -> Json:
    return {
        "xaxis": axis.layout,
        "yaxis": titled(measure, hoverformat=",.2f", nticks=8),
        "hovermode": "x unified",
        "showlegend": True,
        "bargap": 0.15 if len(axis.labels) <= MOST_SPACED_STEPS else 0,
    }
