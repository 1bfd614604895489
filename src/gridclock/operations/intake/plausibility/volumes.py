"""Values far beyond what a provider, a unit or a market can do."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridclock.core.calendar import HOUR
from gridclock.operations.intake.plausibility.finding import Finding, Kind, Reference
from gridclock.tables.spec import Table

FACTOR, SLACK_MW = 2.0, 1.0
"""A power is far beyond a volume when it exceeds `FACTOR` times that volume plus `SLACK_MW`."""
WIDE_FACTOR = 50.0
"""The same where the volume is only a part: of a site's load, or of what an area may need."""
CHECK_UNIT = "Check the unit; a mapping can convert kW or kWh."

PROVIDERS_POWER = {
    "afrr_measurements": ("mw",),
    "afrr_requests": ("request_mw",),
    "afrr_delivery": ("measured_mwh", "requested_mwh"),
}
RATED = {
    "measurements": ("unit", "units", ("max_mw", "min_mw", "charge_mw")),
    "schedules": ("unit", "units", ("max_mw", "min_mw", "charge_mw")),
    "base_schedules": ("unit", "units", ("max_mw", "min_mw", "charge_mw")),
    "dc_schedules": ("link", "dc_links", ("limit_mw", "reverse_limit_mw")),
}
"""Tables whose `mw` is that of a piece of equipment: its column, its table and its ratings."""
BALANCING_MW = 10_000.0
"""Over three times the reference incident of Continental Europe, which is 3,000 MW."""
PRICE_EUR_MWH = 99_999.0
"""The technical price limit of the balancing platforms."""
CEILINGS = {
    "demand": {"mw": BALANCING_MW},
    "afrr_cycles": {"demand_mw": BALANCING_MW, "residual_mw": BALANCING_MW},
    "afrr_exchanges": {"mw": BALANCING_MW},
    "afrr_measurements": {"mw": BALANCING_MW},
    "afrr_delivery": {"measured_mwh": BALANCING_MW / 60},
    "mfrr_demand": {"mw": BALANCING_MW},
    "mfrr_activations": {"mw": BALANCING_MW},
    "platform_volumes": dict.fromkeys(("import_mwh", "export_mwh"), BALANCING_MW / 4),
    "platform_netting_volumes": dict.fromkeys(("import_mwh", "export_mwh"), BALANCING_MW / 4),
    "imbalance_prices": {"price_eur_mwh": PRICE_EUR_MWH},
    "opportunity_prices": dict.fromkeys(
        ("import_price_eur_mwh", "export_price_eur_mwh"), PRICE_EUR_MWH
    ),
}


def impossible_values(table: Table, rows: pd.DataFrame, reference: Reference) -> Iterator[Finding]:
    found = [*_beyond_providers(table, rows, reference), *_beyond_ratings(table, rows, reference)]
    yield from found or _beyond_ceilings(table, rows)
    if table.name == "meter":
        yield from _beyond_assets(table, rows, reference)
    if table.name == "demand" and not found:
        yield from _beyond_offers(table, rows, reference)
    if table.name == "afrr_measurements":
        yield from _in_another_area(table, rows, reference)


def _beyond_providers(table: Table, rows: pd.DataFrame, reference: Reference) -> Iterator[Finding]:
    basis = "its prequalified and offered volume"
    for column in PROVIDERS_POWER.get(table.name, ()):
        volume = _balancing_mw(reference)
        yield from _beyond("impossible_value", table, rows, column, "provider", volume, basis)
    if table.name == "mfrr_activations":
        offered = _offered_mw(reference["bids"], "mfrr")
        yield from _beyond("impossible_value", table, rows, "mw", "provider", offered, "its bids")
    if table.name == "bids" and len(reference["providers"]):
        afrr, volume = rows[rows["product"] == "afrr"], _prequalified_mw(reference)
        basis = "its prequalified volume"
        yield from _beyond("unusual_value", table, afrr, "volume_mw", "provider", volume, basis)


def _beyond_ratings(table: Table, rows: pd.DataFrame, reference: Reference) -> Iterator[Finding]:
    if table.name in RATED:
        owner, listing, columns = RATED[table.name]
        rating = reference[listing].set_index(owner)[list(columns)].abs().max(axis=1)
        yield from _beyond("impossible_value", table, rows, "mw", owner, rating, "its rating")


def _beyond_assets(table: Table, rows: pd.DataFrame, reference: Reference) -> Iterator[Finding]:
    assets = reference["flex_assets"]
    points = assets["point"].fillna(assets["asset"])
    flexible = assets[["up_mw", "down_mw"]].max(axis=1).groupby(points).sum()
    basis = "its assets' flexibility"
    yield from _beyond("unusual_value", table, rows, "mw", "point", flexible, basis, WIDE_FACTOR)


def _beyond_offers(table: Table, rows: pd.DataFrame, reference: Reference) -> Iterator[Finding]:
    """Only so large a demand is worth reading the bids for."""
    if 0.1 * BALANCING_MW < rows["mw"].abs().max() <= BALANCING_MW and len(reference["bids"]):
        mean = reference["bids"]["volume_mw"].sum() / max(reference["bids"]["time"].nunique(), 1)
        offered, basis = pd.Series(mean, rows["area"].unique()), "all bids' mean volume"
        yield from _beyond("unusual_value", table, rows, "mw", "area", offered, basis, WIDE_FACTOR)


def _beyond(
    kind: Kind,
    table: Table,
    rows: pd.DataFrame,
    column: str,
    owner: str,
    volume_mw: pd.Series,
    basis: str,
    factor: float = FACTOR,
) -> Iterator[Finding]:
    """`volume_mw` is by owner. One that has none is not checked."""
    if volume_mw.empty:
        return
    power = rows[column].abs() * (HOUR / table.step if column.endswith("_mwh") else 1)
    peak = power.groupby(rows[owner]).max()
    limit = factor * volume_mw.reindex(peak.index) + SLACK_MW
    for name in peak.index[peak > limit]:
        problem = (
            f"`{column}` of {name} comes to {peak[name]:,.6g} MW, "
            f"far beyond {basis} of {volume_mw[name]:,.6g} MW"
        )
        beyond = rows[(rows[owner] == name) & (power > limit[name])]
        yield Finding.of(kind, table, beyond, f"{column} of {name}", problem, CHECK_UNIT)


def _beyond_ceilings(table: Table, rows: pd.DataFrame) -> Iterator[Finding]:
    for column, ceiling in CEILINGS.get(table.name, {}).items():
        if (is_beyond := (size := rows[column].abs()) > ceiling).any():
            first = rows[is_beyond].iloc[0]
            whose = first.get("provider", first.get("area", first.get("from_area")))
            problem = f"`{column}` of {whose} is beyond {ceiling:,.0f}, up to {size.max():,.0f}"
            yield Finding.of(
                "impossible_value", table, rows[is_beyond], column, problem, CHECK_UNIT
            )


def _in_another_area(table: Table, rows: pd.DataFrame, reference: Reference) -> Iterator[Finding]:
    """Energy in an area where a provider is not asked for any would be paid as imbalance."""
    pair = ["provider", "area"]
    places = pd.concat([reference["providers"][pair], reference["bids"][pair].drop_duplicates()])
    metered = rows[pair].drop_duplicates()
    is_listed = metered["provider"].isin(reference["providers"]["provider"])
    strays = metered[is_listed & metered["area"].isin(reference["areas"]["area"])]
    for provider, area in strays.merge(places, how="left_anti").itertuples(index=False):
        own = rows[(rows["provider"] == provider) & (rows["area"] == area)]
        problem = f"{provider} is measured in {area}, where it is not listed and has no bids"
        remedy = "Correct the area, or add it to providers."
        yield Finding.of("unknown_party", table, own, f"{provider} in {area}", problem, remedy)


def _balancing_mw(reference: Reference) -> pd.Series:
    """By provider, the most aFRR and mFRR that it may give at once on the day."""
    bids, prequalified = reference["bids"], _prequalified_mw(reference)
    afrr = prequalified.combine_first(_offered_mw(bids, "afrr"))
    activated = reference["mfrr_activations"].groupby(["provider", "time"])["mw"].sum()
    offered = _offered_mw(bids, "mfrr")
    mfrr = np.fmax(*offered.align(activated.groupby("provider").max()))
    return afrr.add(mfrr, fill_value=0)[afrr.index.union(offered.index)]


def _prequalified_mw(reference: Reference) -> pd.Series:
    """By provider, in its larger direction. In one with no limit, its bids stand in."""
    providers, bids = reference["providers"], reference["bids"]
    sides = []
    for direction in ("up", "down"):
        limits = providers[f"max_{direction}_mw"].fillna(np.inf)
        limit = limits.groupby(providers["provider"]).sum()
        offered = _offered_mw(bids[bids["direction"] == direction], "afrr")
        sides.append(limit.where(limit < np.inf, offered.reindex(limit.index)))
    return np.fmax(*sides).dropna()


def _offered_mw(bids: pd.DataFrame, product: str) -> pd.Series:
    """By provider, its largest offer for one quarter-hour and direction."""
    bids = bids[(bids["product"] == product) & bids["provider"].notna()]
    versions = bids.groupby(["provider", "time", "direction", "bid"])["volume_mw"].max()
    return versions.groupby(["provider", "time", "direction"]).sum().groupby("provider").max()
