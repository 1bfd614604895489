"""mFRR activation orders, and the providers' answers."""

from collections.abc import Iterator

from gridclock.core.calendar import QUARTER_HOUR, floor
from gridclock.formats.entsoe.curves import Block, whole_blocks
from gridclock.formats.entsoe.document import (
    DIRECTIONS,
    Document,
    Node,
    Record,
    not_honoured,
    number_of,
)
from gridclock.formats.reading import Reading
from gridclock.formats.tabular.sheet import quoted

KINDS = {"A39": "scheduled", "A40": "direct"}
ANSWER, MFRR = "A41", ("A47", "A60", "A61")
STATUSES = {"A10": "ordered", "A07": "activated", "A11": "unavailable", "A09": "cancelled"}
PROVIDER = "resourceprovider_marketparticipant.mrid"
KNOWN = {
    *("mrid", "businesstype", "acquiring_domain.mrid", "connecting_domain.mrid", "curvetype"),
    *("measure_unit.name", "flowdirection.direction", "marketobjectstatus.status"),
    *("registeredresource.mrid", PROVIDER),
}


def read_activations(document: Document) -> Reading:
    root = document.root
    orders: list[Record] = []
    instructions: list[Record] = []
    for series in document.series:
        if (unit := series.get("measure_unit.name", "MAW")).upper() != "MAW":
            raise document.error(f"The unit is {quoted(unit)}, not MAW.", series)
        for block, point in whole_blocks(document, series):
            orders.append(_order(root, series, block, point))
            instructions += _instructions(orders[-1], block, KINDS.get(root.get("type", "")))
    notes = list(not_honoured(document.series, KNOWN, "order"))
    tables = {"activation_orders": orders, "mfrr_activations": instructions}
    if (process := root.get("process.processtype", MFRR[0])) not in MFRR:
        notes.append(f"the process {quoted(process)} is not mFRR, so no stage uses these orders.")
        del tables["mfrr_activations"]
    edition = document.edition(is_answer=root.get("type") == ANSWER)
    return document.reading("Activation", tables, edition, notes)


def _order(root: Node, series: Node, block: Block, point: Node) -> Record:
    direction = series.get("flowdirection.direction")
    status = series.get("marketobjectstatus.status", "A10")
    return {
        "_line": series.line,
        "start": block.start,
        "end": block.end,
        "order": root.first("order_marketdocument.mrid", "mrid"),
        "bid": series.get("mrid"),
        "status": STATUSES.get(status, status),
        "provider": series.get(PROVIDER) or root.get("subject_marketparticipant.mrid"),
        "area": series.get("connecting_domain.mrid"),
        "point": series.get("registeredresource.mrid"),
        "direction": DIRECTIONS.get(direction or "", direction),
        "mw": number_of(point.first("quantity", "quantity.quantity")),
    }


def _instructions(order: Record, block: Block, kind: str | None) -> Iterator[Record]:
    """A direct activation is filed under the quarter-hour in which it starts; it lasts the next.

    An answer does not name the kind. It is direct if its one point runs past that quarter-hour.
    """
    first = floor(block.start, QUARTER_HOUR)
    is_direct = kind == "direct" if kind else first + QUARTER_HOUR < block.start + block.resolution
    yield {
        **{name: order[name] for name in ("_line", "provider", "bid", "point", "direction")},
        **block._replace(start=first).timing(QUARTER_HOUR),
        **({"_count": 1} if is_direct else {}),
        "cri_zone": None,
        "mw": order["mw"] if order["status"] in ("ordered", "activated") else 0.0,
        "activation": "direct" if is_direct else "scheduled",
    }
