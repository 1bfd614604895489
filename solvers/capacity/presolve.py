"""Mark the rows that bound a domain, find its ranges, and say why it is empty if it is."""

from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from gridclock.core.calendar import local_text
from gridclock.core.errors import InputError, Place
from gridclock.solvers.arrays import Floats, Ints, Mask
from gridclock.solvers.capacity.cnecs import Cnecs
from gridclock.solvers.capacity.polytope import EmptyError, Polytope
from gridclock.solvers.dispatch.hubs import PTDF, hub_names, is_zone
from gridclock.solvers.ties import ranks, slack

ROWS_NAMED = 12
SAFETY_MW = 1e-6


def presolved(domain: pd.DataFrame, zone: ZoneInfo) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A given `fb_domain` with its column `presolved` set, and its `net_position_ranges`."""
    names = hub_names(domain)
    balanced = np.array([is_zone(name) for name in names], bool)
    if not balanced.any():
        remedy = "Add one for each zone, such as ptdf_BE."
        raise InputError("The domain has no PTDF columns.", remedy, Place("fb_domain"))
    rows = domain[[PTDF + name for name in names]].to_numpy(float)
    bounds, bounding, ranges = domain["ram_mw"].to_numpy(float), np.zeros(len(domain), bool), []
    for time, own in domain.groupby("time").indices.items():
        try:
            polytope = Polytope(rows[own], bounds[own], balanced)
        except EmptyError as empty:
            raise empty_domain(domain.iloc[own[empty.rows]], zone) from None
        bounding[own] = polytope.bounding
        ranges.append(ranges_of(polytope, names, time))
    return domain.assign(presolved=bounding), pd.concat(ranges)


def ranges_of(polytope: Polytope, hubs: list[str], time: pd.Timestamp) -> pd.DataFrame:
    zones = np.flatnonzero([is_zone(name) for name in hubs])
    least, greatest = polytope.ranges(zones).round(6) + 0.0
    names = [hubs[n] for n in zones]
    return pd.DataFrame({"time": time, "zone": names, "min_mw": least, "max_mw": greatest})


def empty_domain(conflict: pd.DataFrame, zone: ZoneInfo) -> InputError:
    rows = conflict.sort_values("ram_mw", key=ranks, kind="stable").head(ROWS_NAMED)
    named = ", ".join(f'"{r.cnec}" (RAM {r.ram_mw:.6g} MW)' for r in rows.itertuples())
    more = f" and {len(conflict) - len(rows)} more" if len(conflict) > len(rows) else ""
    return InputError(
        f"The domain of {local_text(conflict['time'].iloc[0], zone)} is empty: "
        f"no net positions keep {named}{more}.",
        "Raise one of these margins: correct its ram_mw, or lower what cnec_adjustments and "
        "reserved_capacity take off it.",
        Place("fb_domain"),
    )


def seed_rows(cnecs: Cnecs, ram: Floats) -> Ints:
    """The intact grid's rows, and for each branch and sense the outage that looks tightest."""
    count = len(cnecs.branch)
    tightness = np.full((2, len(cnecs.intact_ptdf)), -np.inf)
    ratio = cnecs.effect / ram.clip(min=1.0)
    first = np.full(tightness.shape, 2 * count)
    for sense in range(2):
        np.maximum.at(tightness[sense], cnecs.branch, ratio[sense])
        tightest = tightness[sense, cnecs.branch]
        pairs = np.flatnonzero(ratio[sense] >= tightest - slack(tightest, 0.0))
        np.minimum.at(first[sense], cnecs.branch[pairs], pairs + sense * count)
    return np.union1d(np.flatnonzero(np.tile(cnecs.is_intact, 2)), first[first < 2 * count])


def may_bound(cnecs: Cnecs, ram: Floats, outer: Polytope) -> Mask:
    """Rule out most outage rows at once, by sense and pair, given a polytope round the domain.

    Under an outage a branch carries its own flow plus LODF x that of the lost branch, and so no
    more than the same sum of the extremes that those two flows reach in the polytope.
    """
    ptdf = cnecs.intact_ptdf
    highest, lowest = np.split(outer.upper_bounds(np.vstack([ptdf, -ptdf])), 2)
    middle, swing = (highest - lowest) / 2, (highest + lowest) / 2
    reach = cnecs.flows(middle) + swing[cnecs.branch] + abs(cnecs.lodf) * swing[cnecs.outage]
    return np.asarray(reach > ram - SAFETY_MW)
