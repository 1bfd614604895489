"""Values far beyond what a provider, a unit or a market can do."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from gridclock.core.calendar import HOUR
from gridclock.operations.intake.differences import whose
from gridclock.operations.intake.plausibility.finding import Finding, Kind, Reference
from gridclock.operations.intake.plausibility.providers import ProviderVolumes
from gridclock.operations.intake.plausibility.settled import SETTLED
from gridclock.tables.spec import Table, Timing

FACTOR, SLACK_MW = 2.0, 1.0
"""A power is far beyond a volume when it exceeds `FACTOR` times that volume plus `SLACK_MW`."""
WIDE_FACTOR = 50.0
"""The same where the volume is only a part: of a site's load, or of what an area may need."""
LARGE_MW = 1000.0
"""Where the bids may not all be loaded, only a power above this is held against them."""
BALANCING_MW = 10_000.0
"""Over three times the reference incident of Continental Europe, which is 3,000 MW."""
PRICE_EUR_MWH = 99_999.0
"""The technical price limit of the balancing platforms."""
CHECK_UNIT = "Check the unit; a mapping can convert kW or kWh."

MEASURED = {
    "afrr_measurements": ("mw",),
    "afrr_delivery": ("measured_mwh",),
    "provider_settlement": ("up_mwh", "down_mwh"),
}
REQUESTED = {"afrr_requests": ("request_mw",), "afrr_delivery": ("requested_mwh",)}
"""The columns that hold a provider's balancing power or energy."""
RATED = {
    "measurements": ("unit", "units", ("max_mw", "min_mw", "charge_mw")),
    "schedules": ("unit", "units", ("max_mw", "min_mw", "charge_mw")),
    "base_schedules": ("unit", "units", ("max_mw", "min_mw", "charge_mw")),
    "dc_schedules": ("link", "dc_links", ("limit_mw", "reverse_limit_mw")),
}
"""Tables whose `mw` is that of a piece of equipment: its column, its table and its ratings."""


@dataclass(frozen=True)
class Bound:
    """How far the power in a column may go, by the volume of each row's owner."""

    column: str
    owner: str
    volume_mw: pd.Series
    """An owner that has none is not checked."""
    basis: str
    kind: Kind = "impossible_value"
    factor: float = FACTOR
    least_mw: float = 0.0


def impossible_values(table: Table, rows: pd.DataFrame, reference: Reference) -> Iterator[Finding]:
    bounds = (*_of_providers(table, rows, reference), *_of_others(table, rows, reference))
    found = [finding for bound in bounds for finding in _beyond(table, rows, bound)]
    blocking = [finding for finding in found if finding.blocks]
    return iter(found if blocking else list(_beyond_ceilings(table, rows)) or found)


def _of_providers(table: Table, rows: pd.DataFrame, reference: Reference) -> Iterator[Bound]:
    volumes, measured = ProviderVolumes(reference), MEASURED.get(table.name, ())
    for column in (*measured, *REQUESTED.get(table.name, ())):
        if not (is_active := _power(table, rows, column) > SLACK_MW).any():
            continue
        yield Bound(column, "provider", volumes.balancing, "its prequalified and offered volume")
        others = set(rows.loc[is_active, "provider"].unique()) - set(volumes.balancing.index)
        if others and column in measured:
            asked, basis = volumes.asked.filter(others), "its largest request"
            yield Bound(column, "provider", asked, basis, factor=WIDE_FACTOR, least_mw=WIDE_FACTOR)
    if table.name == "mfrr_activations":
        yield Bound("mw", "provider", offered := volumes.offered("mfrr"), "its bids")
        afrr = volumes.prequalified.combine_first(volumes.offered("afrr"))
        afrr = afrr.drop(offered.index, errors="ignore")
        yield Bound("mw", "provider", afrr, "its aFRR volume", least_mw=LARGE_MW)
    if table.name == "bids" and len(reference["providers"]):
        basis = "its prequalified volume"
        yield Bound("volume_mw", "provider", volumes.prequalified, basis, "unusual_value")


def _of_others(table: Table, rows: pd.DataFrame, reference: Reference) -> Iterator[Bound]:
    if table.name in RATED:
        owner, listing, columns = RATED[table.name]
        rating = reference[listing].set_index(owner)[list(columns)].abs().max(axis=1)
        yield Bound("mw", owner, rating, "its rating")
    if table.name == "meter":
        assets = reference["flex_assets"]
        points = assets["point"].fillna(assets["asset"])
        flexible = assets[["up_mw", "down_mw"]].max(axis=1).groupby(points).sum()
        yield Bound(
            "mw", "point", flexible, "its assets' flexibility", "unusual_value", WIDE_FACTOR
        )
    is_large_demand = table.name in ("demand", "mfrr_demand") and rows["mw"].abs().max() > LARGE_MW
    if is_large_demand and len(bids := reference["bids"]):
        mean = bids["volume_mw"].sum() / max(bids["time"].nunique(), 1)
        offered, basis = pd.Series(mean, rows["area"].unique()), "all bids' mean volume"
        yield Bound("mw", "area", offered, basis, "unusual_value", WIDE_FACTOR, LARGE_MW)


def _power(table: Table, rows: pd.DataFrame, column: str) -> pd.Series:
    """In MW. Of bids, only those for aFRR are bound by a prequalified volume."""
    power = rows[column].abs() * (HOUR / table.step if column.endswith("_mwh") else 1)
    return power.where(rows["product"] == "afrr") if table.name == "bids" else power


def _beyond(table: Table, rows: pd.DataFrame, bound: Bound) -> Iterator[Finding]:
    if bound.volume_mw.empty:
        return
    column, owners = bound.column, rows[bound.owner]
    peak = (power := _power(table, rows, column)).groupby(owners).max()
    limit = (bound.factor * bound.volume_mw.reindex(peak.index) + SLACK_MW).clip(bound.least_mw)
    for name in peak.index[peak > limit]:
        problem = (
            f"`{column}` of {name} comes to {peak[name]:,.6g} MW, "
            f"far beyond {bound.basis} of {bound.volume_mw[name]:,.6g} MW"
        )
        beyond = rows[(owners == name) & (power > limit[name])]
        yield Finding.of(bound.kind, table, beyond, f"{column} of {name}", problem, CHECK_UNIT)


def _beyond_ceilings(table: Table, rows: pd.DataFrame) -> Iterator[Finding]:
    """Every power, energy and price that is settled has one, by its unit."""
    if table.name not in SETTLED or table.timing is not Timing.PERIODIC:
        return
    most_mwh = BALANCING_MW * (table.step / HOUR)
    ceilings = {"MW": BALANCING_MW, "MWh": most_mwh, "EUR/MWh": PRICE_EUR_MWH}
    for column in (c for c in table.columns if c.kind == "number" and c.unit in ceilings):
        size, ceiling = rows[column.name].abs(), ceilings[str(column.unit)]
        if size.max() > ceiling:
            beyond = rows[size > ceiling]
            problem = (
                f"`{column.name}` of {whose(table, beyond) or table.name} is beyond "
                f"{ceiling:,.0f} {column.unit}, up to {size.max():,.0f}"
            )
            yield Finding.of("impossible_value", table, beyond, column.name, problem, CHECK_UNIT)
