"""What each party is paid, and where the month stands."""

from collections.abc import Iterator

import pandas as pd

from gridclock.analysis.report import charts
from gridclock.analysis.report.content import Block, Chart, Content, Fact, Finding, Urgency, View
from gridclock.analysis.report.listings import listing
from gridclock.analysis.report.phrases import number, some
from gridclock.analysis.report.source import Source
from gridclock.core.calendar import month_period
from gridclock.core.wording import counted
from gridclock.operations.closing.blockers import of_statements

Items = dict[str, tuple[str, str]]
"""By its heading, the table and the column of each figure."""

AREAS: Items = {
    "aFRR import": ("tso_settlement", "import_mwh"),
    "aFRR export": ("tso_settlement", "export_mwh"),
    "aFRR energy": ("tso_settlement", "energy_eur"),
    "Congestion income": ("tso_settlement", "congestion_income_eur"),
    "Netting": ("netting_settlement", "amount_eur"),
    "mFRR energy": ("mfrr_tso_settlement", "energy_eur"),
    "mFRR congestion income": ("mfrr_tso_settlement", "congestion_income_eur"),
}
PROVIDERS: Items = {
    "aFRR up": ("provider_settlement", "up_mwh"),
    "aFRR down": ("provider_settlement", "down_mwh"),
    "aFRR energy": ("provider_settlement", "amount_eur"),
    "Imbalance": ("provider_settlement", "imbalance_eur"),
    "Band charge": ("provider_settlement", "band_charge_eur"),
    "mFRR energy": ("mfrr_provider_settlement", "amount_eur"),
    "Flexibility": ("flex_settlement", "amount_eur"),
}
PRICED = (
    "tso_settlement",
    "netting_settlement",
    "provider_settlement",
    "mfrr_tso_settlement",
    "mfrr_provider_settlement",
)
MOST_BARS = 30


def content(source: Source) -> Content:
    areas, providers = by_party(source, "area", AREAS), by_party(source, "provider", PROVIDERS)
    if areas.empty and providers.empty:
        return Content("Nothing is settled yet: the flow settlement runs after the month's end.")
    paid = number(providers["total_eur"].sum(), 2)
    month = source.snapshot.read("months", month_period(source.times.days[0], source.times.zone))
    state = "".join(
        f" The month is {state}{'' if state == 'provisional' else ', and it is closed'}."
        for state in month["state"]
    )
    return Content(
        f"Providers are paid {paid} EUR in all, and the amounts between TSOs sum to "
        f"{number(areas['total_eur'].sum(), 2)} EUR. "
        f"An amount above 0 is paid to the party.{state}",
        [
            _totals(areas, providers),
            _parties(source, "Between TSOs", "Area", areas, AREAS),
            _parties(source, "With providers", "Provider", providers, PROVIDERS),
            *_closing(source),
        ],
        _findings(source),
        [Fact(f"{number(providers['total_eur'].sum())} EUR", "paid to providers")],
    )


def by_party(source: Source, party: str, items: Items) -> pd.DataFrame:
    """Each party's exact sums, in columns named `<heading>_<unit>`, and its `total_eur`."""
    sums = pd.DataFrame(
        {
            _name(heading, column): source[table].groupby(party)[column].sum(min_count=1)
            for heading, (table, column) in items.items()
        }
    )
    amounts = sums.filter(regex="_eur$").fillna(0).astype(object)
    return sums.assign(total_eur=amounts.sum(axis="columns")).rename_axis("party").sort_index()


def _name(heading: str, column: str) -> str:
    return f"{heading}_{column.rpartition('_')[2]}"


def _parties(
    source: Source, title: str, party: str, sums: pd.DataFrame, items: Items
) -> Block | None:
    named = {_name(heading, column): heading for heading, (_, column) in items.items()}
    known = {name: heading for name, heading in named.items() if sums[name].count()}
    columns = {"party": party, **known, "total_eur": "Total"}
    return listing(source, title, sums.reset_index(), columns, with_total=True)


def _totals(areas: pd.DataFrame, providers: pd.DataFrame) -> Chart:
    traces, layout, rows = [], {}, 0
    sides = [("TSOs", areas, [0, 0.42]), ("providers", providers, [0.58, 1])]
    for n, (name, sums, domain) in enumerate(side for side in sides if len(side[1])):
        largest = (
            sums["total_eur"].astype(float).sort_values(key=abs, kind="stable").tail(MOST_BARS)
        )
        totals, end = largest.sort_values(ascending=False, kind="stable"), "2" if n else ""
        traces.append(
            {
                "type": "bar",
                "orientation": "h",
                "x": charts.plain(totals),
                "y": list(totals.index),
                "xaxis": f"x{end}",
                "yaxis": f"y{end}",
                "marker": {"color": [charts.BLUE if x >= 0 else charts.AMBER for x in totals]},
                "hovertemplate": "%{y}: %{x:,.2f} EUR<extra></extra>",
            }
        )
        title = f"Paid to {name} (EUR)"
        layout[f"xaxis{end}"] = charts.titled(title, domain=domain, anchor=f"y{end}", nticks=6)
        layout[f"yaxis{end}"] = charts.rows_axis(totals.index, anchor=f"x{end}")
        rows = max(rows, len(totals))
    caption = (
        f"The {MOST_BARS} largest on each side." if max(len(areas), len(providers)) > rows else ""
    )
    key = [("receives", charts.BLUE), ("pays", charts.AMBER)]
    view = View(traces, layout)
    return Chart("Net amount by party", caption, view, height=charts.height_for(rows + 1), key=key)


def _findings(source: Source) -> Iterator[Finding]:
    if unpriced := round(sum(source[table]["unpriced_mwh"].sum() for table in PRICED), 3):
        detail = "It is settled at nothing until its prices are loaded."
        yield Finding(Urgency.ACT, f"{number(unpriced, 3)} MWh have no price.", detail)
    status = f"gridclock month status {source.times.days[0]:%Y-%m}"
    if len(differences := _differences(source)):
        yield Finding(
            Urgency.ACT,
            f"The platform's amounts differ from ours on {counted(len(differences), 'line')}.",
            f"They concern {some(differences['area'])}.",
            status,
        )
    if pending := (~source["corrections"]["booked"]).sum():
        headline = f"Corrections to {counted(pending, 'line')} of a closed month are not booked."
        yield Finding(Urgency.ACT, headline, "", status)
    if not source.times.is_day and len(blockers := _blockers(source)):
        headline = f"{counted(len(blockers), 'thing keeps', 'things keep')} the month from closing."
        first = blockers.iloc[0]
        detail = f"The first is at {source.times.at(first['time'])}: {first['detail']}"
        yield Finding(Urgency.ACT, headline, detail, status)


def _blockers(source: Source) -> pd.DataFrame:
    return of_statements(source.snapshot, source.times.period)


def _differences(source: Source) -> pd.DataFrame:
    """An invoice is filed under the month's first moment, but is no matter of that day."""
    found = source["statement_differences"]
    return found[found["document"] == "statement"] if source.times.is_day else found


def _closing(source: Source) -> Iterator[Block | None]:
    by = {"run": "Run", "party": "Party", "item": "Item", "booked": "Booked"}
    changes = source["corrections"].groupby(list(by), as_index=False)[["difference_eur"]].sum()
    caption = "What has changed since the month closed, on top of the amounts above."
    columns = by | {"difference_eur": "Difference"}
    yield listing(source, "Corrections", changes, columns, caption, "corrections")
    columns = {
        "time": "Time",
        "document": "Document",
        "area": "Area",
        "item": "Item",
        "own_eur": "Ours",
        "platform_eur": "Theirs",
        "difference_eur": "Difference",
    }
    title, table = "Differences with the platform", "statement_differences"
    yield listing(source, title, _differences(source), columns, export=table)
    if not source.times.is_day:
        columns = {
            "state": "Step",
            "due_on": "Due",
            "done_at": "Done",
            "name": "By",
            "note": "Note",
        }
        yield listing(source, "Closing the month", source["month_steps"], columns)
        columns = {"time": "From", "kind": "Fault", "detail": "Detail"}
        title, table = "What keeps it from closing", "month_blockers"
        yield listing(source, title, _blockers(source), columns, export=table)
