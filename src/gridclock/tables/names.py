"""What the names in a column refer to.

A column is declared by what it is called, so `area` is held against `areas` in every table.
"""

from dataclasses import dataclass
from functools import cache

from gridclock.tables.spec import Column, Table


@dataclass(frozen=True)
class Referent:
    """A kind of thing that rows name."""

    noun: str
    listed_in: tuple[str, ...]
    """The `table.column`s that list them. A name is unknown only if one of these has rows."""
    also_in: tuple[str, ...] = ()
    """Further columns that make a name known."""
    is_party: bool = False
    """Whether money is booked under such a name."""


AREA = Referent("area", ("areas.area",), is_party=True)
ZONE = Referent("zone", ("buses.zone",))
AREA_OR_ZONE = Referent("area", ("areas.area",), ("areas.bidding_zone", "buses.zone"))
CRI_ZONE = Referent("electrical zone", ("buses.cri_zone", "points.cri_zone"))
PROVIDER = Referent(
    "provider",
    ("providers.provider",),
    ("bids.provider", "points.provider", "flex_providers.provider", "flex_assets.provider"),
    is_party=True,
)
FLEX_PROVIDER = Referent("provider", ("flex_providers.provider",), is_party=True)
POINT = Referent("point", ("points.point",), ("flex_assets.point", "flex_assets.asset"))
METER = Referent("point", ("flex_assets.asset", "flex_assets.point"), ("points.point",))
BRANCH = Referent("branch", ("branches.branch",))

BY_COLUMN = {
    **dict.fromkeys(("area", "from_area", "to_area"), AREA),
    **dict.fromkeys(("zone", "from_zone", "to_zone", "bidding_zone"), ZONE),
    **dict.fromkeys(("point", "points", "backup_points"), POINT),
    **dict.fromkeys(("branch", "outage"), BRANCH),
    "provider": PROVIDER,
    "cri_zone": CRI_ZONE,
    "bus": Referent("bus", ("buses.bus",)),
    "unit": Referent("unit", ("units.unit",)),
    "link": Referent("link", ("dc_links.link",)),
    "asset": Referent("asset", ("flex_assets.asset",)),
    "resource": Referent("resource", ("flex_assets.asset", "flex_assets.pool")),
    "supplier": FLEX_PROVIDER,
    "system": Referent("distribution system", ("flex_nodes.system",)),
    "line": Referent("line", ("flex_lines.line",)),
}
EXCEPTIONS = {
    **dict.fromkeys(("meter.point", "declared_schedules.point", "baseline_requests.point"), METER),
    **dict.fromkeys(("baselines.point", "flex_activations.point"), METER),
    **dict.fromkeys(("border_margins.from_area", "border_margins.to_area"), AREA_OR_ZONE),
    **dict.fromkeys(
        ("flex_forecasts.element", "flex_tender_flows.element"),
        Referent("line or system", ("flex_lines.line",), ("flex_interfaces.system",)),
    ),
    **dict.fromkeys(("flex_assets.point", "reported_margins.branch"), None),
    "reported_margins.outage": None,
}
"""Columns that name something else than their namesakes, or nothing that is listed."""
LISTS = ("points", "backup_points")
"""Columns whose cells hold several names, joined by a vertical bar."""


@cache
def referents(table: Table) -> dict[str, Referent]:
    """By column, what the table's names refer to."""
    found = {column.name: _referent(table, column) for column in table.columns}
    return {name: referent for name, referent in found.items() if referent}


def _referent(table: Table, column: Column) -> Referent | None:
    path = f"{table.name}.{column.name}"
    if path in EXCEPTIONS:
        return EXCEPTIONS[path]
    referent = BY_COLUMN.get(column.name) if column.kind == "text" else None
    if referent is PROVIDER and table.name.startswith("flex_"):
        referent = FLEX_PROVIDER
    if column.refers_to and not (referent and column.refers_to in referent.listed_in):
        return Referent(column.refers_to.partition(".")[2].replace("_", " "), (column.refers_to,))
    return None if referent and referent.listed_in[0] == path else referent
