"""Rows whose key is not what was meant, so that they count beside the right ones."""

from collections.abc import Iterator

import pandas as pd

from gridclock.operations.intake.plausibility.finding import Finding, Reference
from gridclock.store.snapshot import Query
from gridclock.tables.frames import FILE, VERSION
from gridclock.tables.spec import Table

PAIR = ["provider", "area"]
BY_AREA = ("afrr_measurements", "afrr_requests", "afrr_delivery", "mfrr_activations")


def in_another_area(table: Table, rows: pd.DataFrame, reference: Reference) -> Iterator[Finding]:
    """Energy in an area that is not the provider's would get that area's price, or none."""
    if table.name not in BY_AREA:
        return
    listed, areas = _pairs(reference["providers"]), reference.names("areas.area")
    providers = {provider for provider, _ in listed}
    strays = {pair for pair in _pairs(rows) - listed if pair[0] in providers and pair[1] in areas}
    for provider, area in sorted(strays and strays - _pairs(reference["bids"])):
        own = rows[(rows["provider"] == provider) & (rows["area"] == area)]
        problem = f"{provider} has energy in {area}, where it is not listed and has no bids"
        remedy = "Correct the area, or add it to providers."
        yield Finding.of("unknown_party", table, own, f"{provider} in {area}", problem, remedy)


def instructed_twice(table: Table, _: pd.DataFrame, reference: Reference) -> Iterator[Finding]:
    """An mFRR instruction that is sent again with its bid or zone added is a second one."""
    if table.name != "mfrr_activations" or reference.period is None:
        return
    rows = reference.snapshot.trace(Query(table.name, reference.period, supplied_only=True))
    origin = rows.reindex(columns=[FILE, VERSION]).groupby([FILE, VERSION], dropna=False).ngroup()
    if origin.nunique() < 2:
        return
    rows = rows.assign(origin=origin, start=rows["time"].dt.floor(table.step))
    pairs = rows.merge(
        rows, on=["start", "provider", "direction", "activation"], suffixes=("", "2")
    )
    is_alike = pairs["origin"] > pairs["origin2"]
    for name in ("bid", "cri_zone", "point", "starts_at"):
        one, other = pairs[name], pairs[f"{name}2"]
        is_alike &= (one == other) | one.isna() | other.isna()
    for provider, own in pairs[is_alike].groupby("provider"):
        problem = f"Another file has an instruction for {provider} at the same time, and both count"
        remedy = "If they are one, `gridclock unload` the other. If not, give each its `bid`."
        yield Finding.of("unusual_value", table, own, f"{provider} twice", problem, remedy)


def _pairs(rows: pd.DataFrame) -> set[tuple[str, str]]:
    return set(rows[PAIR].drop_duplicates().itertuples(index=False, name=None))
