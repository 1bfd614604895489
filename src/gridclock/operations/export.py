"""Which rows of a table belong to a provider, or to a distribution system operator."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import pandas as pd

from gridclock.core.calendar import Period
from gridclock.core.errors import InputError
from gridclock.solvers.flex.qualification import registered
from gridclock.store.snapshot import Query, Snapshot
from gridclock.tables import TABLES
from gridclock.tables.frames import concat
from gridclock.tables.spec import Table, Timing

Reader = Callable[[str], pd.DataFrame]
"""Gives another table, for the same period and moment as the rows that are being cut."""

OWNERS = ("points", "flex_assets", "flex_interfaces", "flex_nodes", "flex_lines")
BID = ["time", "bid"]


def exported(
    snapshot: Snapshot, query: Query, provider: str | None, dso: str | None
) -> pd.DataFrame:
    """A table's rows. Where a point or a grid changes hands, each owner gets its own days."""
    table, period = TABLES[query.table], query.period
    is_cut = (provider, dso) != (None, None) and table.timing is Timing.PERIODIC
    changes = snapshot.first_days(OWNERS, period) if is_cut else []
    pieces = []
    for start, end in pairwise([period.start, *changes, period.end]):
        read = partial(snapshot.read, period=Period(start, end), as_of=query.as_of)
        rows = read(table.name)
        rows = rows if provider is None else for_provider(table, rows, provider, read)
        pieces.append(rows if dso is None else for_dso(table, rows, dso, read))
    return concat(table, pieces) if changes else pieces[0]


def for_provider(table: Table, rows: pd.DataFrame, provider: str, read: Reader) -> pd.DataFrame:
    """The rows that name the provider, or else its resource, its point or its bid."""
    if "provider" in rows:
        return rows[_names_provider(table, rows, provider, read)]
    if "party" in rows and "role" in rows:
        return rows[(rows["role"] == "provider") & (rows["party"] == provider)]
    if "point" in rows:
        owners = pd.concat([registered(read("flex_assets")), read("points")])
        return rows[_owned_alone(rows, owners.dropna(subset="provider"), ["point"], provider)]
    if set(BID) <= set(rows):
        owners = pd.concat([read("bids"), read("forwarded_bids")])
        return rows[_owned_alone(rows, owners, BID, provider)]
    raise _cannot_be_cut(table, "provider", "--provider")


def for_dso(table: Table, rows: pd.DataFrame, dso: str, read: Reader) -> pd.DataFrame:
    """The rows whose every system, line, node and point lies in the operator's own systems."""
    systems = _systems_of(dso, read("flex_interfaces"))
    if "system" in rows:
        return rows[rows["system"].isin(systems)]
    nodes, lines, assets = read("flex_nodes"), read("flex_lines"), registered(read("flex_assets"))
    own_nodes = nodes.loc[nodes["system"].isin(systems), "node"]
    own_lines = lines.loc[lines["system"].isin(systems), "line"]
    own = {
        "node": own_nodes,
        "line": own_lines,
        "element": pd.concat([own_lines, systems]),
        "point": assets.loc[assets["node"].isin(own_nodes), "point"],
    }
    if not (columns := [name for name in own if name in rows]):
        raise _cannot_be_cut(table, "distribution system", "--dso")
    is_own = pd.DataFrame({name: rows[name].isin(own[name]) for name in columns})
    return rows[is_own.any(axis=1) & (is_own | rows[columns].isna()).all(axis=1)]


def _names_provider(table: Table, rows: pd.DataFrame, provider: str, read: Reader) -> pd.Series:
    """A supplier sees the transfers in its portfolio, but not the aggregator's assets."""
    named = rows["provider"]
    if "resource" in rows:
        owners = registered(read("flex_assets")).groupby("resource")["provider"].first()
        named = named.fillna(rows["resource"].map(owners).astype("str"))
    if "supplier" in table.key:
        return (named == provider) | (rows["supplier"] == provider)
    return named == provider


def _owned_alone(
    rows: pd.DataFrame, owners: pd.DataFrame, key: list[str], provider: str
) -> pd.Series:
    """What two providers claim goes to neither."""
    is_theirs = owners["provider"] == provider
    keys, theirs, others = (
        pd.MultiIndex.from_frame(frame[key])
        for frame in (rows, owners[is_theirs], owners[~is_theirs])
    )
    return pd.Series(keys.isin(theirs) & ~keys.isin(others), rows.index)


def _systems_of(dso: str, interfaces: pd.DataFrame) -> pd.Series:
    operators = interfaces["dso"].fillna(interfaces["system"])
    if not (operators == dso).any():
        known = ", ".join(sorted(set(operators)))
        remedy = f"Choose from: {known}." if known else "Load flex_interfaces, which names them."
        raise InputError(f'There is no distribution system operator "{dso}".', remedy)
    return interfaces.loc[operators == dso, "system"]


def _cannot_be_cut(table: Table, owner: str, option: str) -> InputError:
    return InputError(
        f"The rows of {table.name} cannot be cut by {owner}. Nothing was exported.",
        f"Choose another table, or leave out {option} to export all of it.",
    )
