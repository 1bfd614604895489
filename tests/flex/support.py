"""Small markets for the tests. On the feeder, 1 MW up at B takes 1 MW off line AB."""

from gridclock.core.calendar import ALWAYS
from gridclock.settings import Settings
from gridclock.stages import stage_named
from gridclock.stages.stage import Context
from gridclock.tables import TABLES
from gridclock.tables.frames import conform, empty, in_key_order
from tests.support import rows

T = "2026-03-10T10:00Z"
BID_COLUMNS = "bid,node,direction,volume_mw,min_volume_mw,price_eur_mw"


def at_ten(table, text):
    """Rows that all have the same time."""
    header, *lines = text.strip().splitlines()
    return rows(table, "\n".join([f"time,{header}", *(f"{T},{line.strip()}" for line in lines)]))


def bids(text, more=""):
    return at_ten("flex_bids", f"{BID_COLUMNS}{more}\n{text.strip()}")


def band(imbalance, low, high):
    return at_ten("flex_needs", f"imbalance_mw,min_mw,max_mw\n{imbalance},{low},{high}")


def feeder(flow_mw=13, **tables):
    lines = f"line,system,from_node,to_node,limit_mw,flow_mw\nAB,TN,A,B,10,{flow_mw}"
    return {
        "flex_nodes": rows("flex_nodes", "node,system\nA,TN\nB,TN"),
        "flex_lines": rows("flex_lines", lines),
        **tables,
    }


def calculate(names, tables, period=ALWAYS, **settings):
    """The named stages in turn, without their gates, which cost more than they do."""
    known = {name: conform(TABLES[name], frame) for name, frame in tables.items()}
    warnings = []
    for stage in map(stage_named, names.split()):
        read = {r.table: known.get(r.table, empty(TABLES[r.table])) for r in stage.reads}
        context = Context(period, Settings(**settings), read, warnings=warnings)
        results = stage.calculate(context)
        for table in (TABLES[name] for name in stage.writes):
            frame = conform(table, results.get(table.name, empty(table)))
            known[table.name] = in_key_order(table, frame)
    return known | {"warnings": "\n".join(message for message, _ in warnings)}


def by(frame, key, column):
    return dict(zip(frame[key], frame[column], strict=True))


def awards(results):
    return by(results["flex_awards"], "bid", "mw")


def reasons(results):
    return by(results["flex_bid_outcomes"].dropna(subset="reason"), "bid", "reason")
