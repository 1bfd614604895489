"""Zone identification: group the buses that act alike on the congested branches."""

from collections.abc import Iterator
from itertools import count

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from gridclock.settings.congestion import ZoneSettings
from gridclock.solvers.arrays import Floats, Ints
from gridclock.solvers.cri.clustering import connected_clusters
from gridclock.solvers.cri.history import congestion_history
from gridclock.solvers.grid import Network
from gridclock.tables.frames import Frames

DEFAULT_COUNT = 10


def identify_zones(tables: Frames, rules: ZoneSettings) -> dict[str, pd.DataFrame]:
    """Redraw the buses that have an electrical zone, or all if none has.

    Without congestion there is nothing to tell buses apart, and no result.
    """
    network = Network.from_frames(tables["buses"], tables["branches"])
    if (history := congestion_history(network, tables, rules.congested_loading_pct)) is None:
        return {}
    is_zoned = tables["buses"]["cri_zone"].notna()
    in_scope = (is_zoned | ~is_zoned.any()).to_numpy()
    buses = tables["buses"][in_scope].reset_index(drop=True)
    sensitivities = history.sensitivities[in_scope]
    weights = (history.cases["hours"] / history.cases["hours"].sum()).to_numpy()
    wanted = rules.count or buses["cri_zone"].nunique() or DEFAULT_COUNT
    edges = _domestic_edges(buses, tables["branches"])
    labels = connected_clusters(sensitivities * np.sqrt(weights), edges, wanted)
    names = pd.Series(_names(labels, buses["cri_zone"]))
    moved = buses["cri_zone"] != names
    return {
        "proposed_zones": buses[["bus", "cri_zone"]].assign(proposed_zone=names, moved=moved),
        "zone_comparison": pd.DataFrame(
            row | {"zoning": zoning}
            for zoning, zones in (("in_force", buses["cri_zone"]), ("proposed", names))
            for row in _likeness(zones, moved, sensitivities, weights)
        ),
        "congested_branches": history.cases,
    }


def _domestic_edges(buses: pd.DataFrame, branches: pd.DataFrame) -> list[tuple[int, int]]:
    """The branches between the given buses that stay within a bidding zone."""
    names, zones = pd.Index(buses["bus"]), buses["zone"].to_numpy()
    ends = zip(*(names.get_indexer(branches[end]) for end in ("from_bus", "to_bus")), strict=True)
    return [(int(a), int(b)) for a, b in ends if min(a, b) >= 0 and zones[a] == zones[b]]


def _names(labels: Ints, in_force: pd.Series) -> list[str]:
    """Hand out the names in force so that as few buses as possible change theirs."""
    shared = pd.crosstab(labels, in_force)
    pairs = zip(*linear_sum_assignment(shared.to_numpy(), maximize=True), strict=True)
    names = {shared.index[r]: shared.columns[c] for r, c in pairs if shared.iat[r, c]}
    unused = (name for n in count(1) if (name := f"new-{n}") not in shared.columns)
    names |= {label: next(unused) for label in np.unique(labels) if label not in names}
    return [names[label] for label in labels]


def _likeness(
    zones: pd.Series, moved: pd.Series, sensitivities: Floats, weights: Floats
) -> Iterator[dict[str, object]]:
    for zone, rows in zones.groupby(zones).indices.items():
        gaps = 100 * (sensitivities[rows] - sensitivities[rows].mean(axis=0))
        yield {
            "cri_zone": zone,
            "buses": len(rows),
            "shared_buses": int((~moved[rows]).sum()),
            "spread_pct": round(np.sqrt((gaps**2 @ weights).mean()), 3),
            "largest_gap_pct": round(abs(gaps).max(), 3),
        }
