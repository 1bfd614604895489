"""mFRR activation orders, and the providers' answers."""

from collections.abc import Iterator
from functools import partial

from gridclock.core.calendar import QUARTER_HOUR, floor
from gridclock.formats.entsoe.codes import CANCELLED, DIRECTIONS, PROCESSES
from gridclock.formats.entsoe.curves import Block, timing, whole_blocks
from gridclock.formats.entsoe.document import PROCESS, Document, Record, Records
from gridclock.formats.entsoe.nodes import Node, NotReadError, number_of
from gridclock.formats.reading import Reading
from gridclock.formats.tabular.sheet import quoted

KINDS = {"A39": "scheduled", "A40": "direct"}
ANSWER = "A41"
MFRR_BUSINESS = (None, "A97", "A10", "B74")
STATUSES = {
    "A10": "ordered",
    **dict.fromkeys(("A07", "A37"), "activated"),
    **dict.fromkeys(("A11", "A34"), "unavailable"),
    **dict.fromkeys(CANCELLED, "cancelled"),
}
PROVIDER = "resourceprovider_marketparticipant.mrid"
KNOWN = {
    *("businesstype", "acquiring_domain.mrid", "connecting_domain.mrid", "measure_unit.name"),
    *("flowdirection.direction", "marketobjectstatus.status", "registeredresource.mrid", PROVIDER),
}
VOLUME = ("quantity", "quantity.quantity")
FOR_BALANCING = "B49"


def read_activations(document: Document) -> Reading:
    root = document.root
    is_mfrr = PROCESS not in root or PROCESSES.get(root[PROCESS]) == "mfrr"
    if not is_mfrr:
        process = quoted(root[PROCESS])
        document.remark(f"the process {process} is not mFRR, so no stage uses these orders")
    names = ["activation_orders", *(["mfrr_activations"] if is_mfrr else [])]
    tables = document.records(partial(_records, document, is_mfrr), *names)
    notes = document.unknown_elements(KNOWN, VOLUME, [FOR_BALANCING])
    edition = document.edition(is_answer=root.get("type") == ANSWER)
    return document.reading("Activation", tables, edition, notes)


def _records(document: Document, is_mfrr: bool, series: Node) -> Records:
    if (unit := series.get("measure_unit.name", "MAW")).upper() != "MAW":
        raise NotReadError(f"The unit is {quoted(unit)}; orders in MAW are read.")
    status = series.get("marketobjectstatus.status", "A10")
    if status not in STATUSES:
        raise NotReadError(
            f"The status is {quoted(status)}; these are read: {', '.join(STATUSES)}."
        )
    orders = [
        (block, _order(document.root, series, block, point) | {"status": STATUSES[status]})
        for block, point in whole_blocks(document, series)
    ]
    yield from (("activation_orders", order) for _, order in orders)
    if (business := series.get("businesstype")) not in MFRR_BUSINESS:
        problem = f"the business type {quoted(business)} is not mFRR"
        document.remark(f"{problem}, so no stage uses the order", series)
    elif is_mfrr:
        yield from (("mfrr_activations", row) for row in _instructions(document, series, orders))


def _order(root: Node, series: Node, block: Block, point: Node) -> Record:
    direction = series.get("flowdirection.direction")
    return {
        "_line": series.line,
        "start": block.start,
        "end": block.end,
        "order": root.first("order_marketdocument.mrid", "mrid"),
        "bid": series.get("mrid"),
        "provider": series.get(PROVIDER) or root.get("subject_marketparticipant.mrid"),
        "area": series.get("connecting_domain.mrid"),
        "point": series.get("registeredresource.mrid"),
        "direction": DIRECTIONS.get(direction or "", direction),
        "mw": number_of(point.first(*VOLUME)),
    }


def _instructions(
    document: Document, series: Node, orders: list[tuple[Block, Record]]
) -> Iterator[Record]:
    """A direct activation is filed under the quarter-hour in which it starts; it lasts the next.

    An answer does not name the kind. It is direct if its first point runs past that quarter-hour.
    """
    (opening, order), end = orders[0], orders[-1][0].end
    first = floor(opening.start, QUARTER_HOUR)
    kind = KINDS.get(document.root.get("type", ""))
    if kind == "direct" if kind else first + QUARTER_HOUR < opening.start + opening.step:
        if end != first + 2 * QUARTER_HOUR or any(o["mw"] != order["mw"] for _, o in orders):
            text = "a direct order keeps its first power to the end of the next quarter-hour"
            document.remark(f"{text}, though the document says otherwise", series)
        late = {"starts_at": opening.start if opening.start > first else None}
        yield (
            _instruction(order, "direct") | timing(first, first + QUARTER_HOUR, QUARTER_HOUR) | late
        )
        return
    for block, order in orders:
        if not block.fills_quarter_hours:
            document.remark("a scheduled order was widened to whole quarter-hours", series)
        whole = timing(floor(block.start, QUARTER_HOUR), block.end, QUARTER_HOUR)
        yield _instruction(order, "scheduled") | whole


def _instruction(order: Record, activation: str) -> Record:
    return {
        **{name: order[name] for name in ("_line", "provider", "bid", "point", "direction")},
        "cri_zone": None,
        "mw": order["mw"] if order["status"] in ("ordered", "activated") else 0.0,
        "activation": activation,
    }
