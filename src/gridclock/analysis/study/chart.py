"""A study as one HTML page that needs no network."""

from html import escape
from itertools import cycle

import pandas as pd
import plotly.graph_objects as go
from jinja2 import Environment, PackageLoader
from plotly.colors import qualitative
from plotly.subplots import make_subplots

from gridclock.analysis.study.comparison import Study
from gridclock.solvers.ties import ascending

HEADINGS = {
    "design": "Design",
    "market_cost_eur": "Market, EUR",
    "redispatch_cost_eur": "Redispatch, EUR",
    "penalty_eur": "Penalties, EUR",
    "total_cost_eur": "Total, EUR",
    "redispatch_mwh": "Moved, MWh",
    "curtailment_mwh": "Curtailed, MWh",
    "exchange_mwh": "Exchanged, MWh",
    "price_convergence_pct": "One price, % of time",
    "redispatch_price_convergence_pct": "After redispatch, %",
}
BLUE, ORANGE, GREY = "#2b6cb0", "#dd6b20", "#718096"
CONFIG = {"displaylogo": False}
MOST_GROUPS = 9
"""Beyond these, the technologies or regions that move least are drawn together."""


def study_page(study: Study) -> bytes:
    templates = Environment(loader=PackageLoader("gridclock.analysis.study", "."), autoescape=True)
    chart = _figure(study.table).to_html(
        full_html=False, include_plotlyjs=True, div_id="chart", config=CONFIG
    )
    moves = _moves(study).to_html(
        full_html=False, include_plotlyjs=False, div_id="moves", config=CONFIG
    )
    page = templates.get_template("study.html.jinja").render(
        study=study, chart=chart, moves=moves, headings=HEADINGS.values(), rows=shown_rows(study)
    )
    return page.encode()


def shown_rows(study: Study) -> list[list[str]]:
    """The main columns, in whole numbers."""
    rows = study.table[list(HEADINGS)].itertuples(index=False)
    return [[name, *(f"{round(value):,}" for value in values)] for name, *values in rows]


def _figure(table: pd.DataFrame) -> go.Figure:
    """Market costs dwarf their differences, so they are shown above the least of them."""
    measures = ("curtailment_mwh", "exchange_mwh", "price_convergence_pct")
    titles = ["Cost above the cheapest market, EUR", *(HEADINGS[name] for name in measures)]
    figure = make_subplots(rows=2, cols=2, subplot_titles=titles, vertical_spacing=0.18)
    costs = (
        ("Market", table["market_cost_eur"] - table["market_cost_eur"].min(), BLUE),
        ("Redispatch", table["redispatch_cost_eur"], ORANGE),
        ("Penalties", table["penalty_eur"], GREY),
    )
    for name, values, colour in costs:
        figure.add_bar(x=table["design"], y=values, name=name, marker_color=colour, row=1, col=1)
    for name, (row, col) in zip(measures, ((1, 2), (2, 1), (2, 2)), strict=True):
        bars = go.Bar(x=table["design"], y=table[name], name=HEADINGS[name], showlegend=False)
        figure.add_trace(bars.update(marker_color=BLUE), row=row, col=col)
    after = table["redispatch_price_convergence_pct"]
    figure.add_bar(x=table["design"], y=after, name="After redispatch", row=2, col=2)
    figure.update_traces(marker_color=ORANGE, offsetgroup="after", selector=-1)
    figure.update_yaxes(rangemode="tozero")
    figure.update_yaxes(range=[0, 100], row=2, col=2)
    legend = {"orientation": "h", "y": 1.14}
    return figure.update_layout(
        barmode="relative", template="plotly_white", height=720, legend=legend
    )


def _moves(study: Study) -> go.Figure:
    """Upward energy above the axis and downward below, stacked by technology and by region."""
    titles = ["Redispatch by technology, MWh", "Redispatch by region, MWh"]
    figure, designs = make_subplots(rows=1, cols=2, subplot_titles=titles), study.table["design"]
    for col, by in enumerate(("technology", "region"), 1):
        for colour, (name, rows) in zip(cycle(qualitative.Safe), _groups(study.redispatch, by)):
            sums = rows.groupby("design")[["up_mwh", "down_mwh"]].sum().reindex(designs)
            style = {"name": escape(name), "legendgroup": f"{by} {name}", "marker_color": colour}
            for is_up, mwh in ((True, sums["up_mwh"]), (False, -sums["down_mwh"])):
                figure.add_bar(x=designs, y=mwh, showlegend=is_up, row=1, col=col, **style)
    return figure.update_layout(barmode="relative", template="plotly_white", height=480)


def _groups(moves: pd.DataFrame, by: str) -> list[tuple[str, pd.DataFrame]]:
    sizes = (moves["up_mwh"] + moves["down_mwh"]).groupby(moves[by]).sum()
    largest = sizes.index[ascending(-sizes)[:MOST_GROUPS]]
    return list(moves.groupby(moves[by].where(moves[by].isin(largest), "Others")))
