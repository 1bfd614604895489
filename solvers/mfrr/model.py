"""An auction as a Pyomo model. The manual's page gives each family of constraints as a formula."""

from bisect import bisect_right
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from gridclock.solvers.arrays import Floats, Mask
from gridclock.solvers.mfrr.auction import Auction

Thresholds = Mapping[float, Mask]
"""Price levels, each with the areas among which the rule on prices is enforced at that level."""


def network_model(auction: Auction) -> Any:
    """Flows within the limits of borders and profiles, and each area's net export."""
    network = auction.network
    most_mw = np.minimum(network.spare_mw, _ample_mw(auction)).tolist()
    model = pyo.ConcreteModel()
    model.rules = pyo.ConstraintList()
    model.flow = pyo.Var(range(len(most_mw)), bounds=lambda _, arc: (0, most_mw[arc]))
    model.export = pyo.Var(range(network.areas))
    for area in range(network.areas):
        leaving, entering = (
            pyo.quicksum(model.flow[arc] for arc in np.flatnonzero(end == area).tolist())
            for end in (network.tail, network.head)
        )
        model.rules.add(model.export[area] == leaving - entering)

    directed = np.flatnonzero(network.counted[~network.is_net_profile].any(axis=0)).tolist()
    model.forward_flow = pyo.Var(directed, bounds=(0, _ample_mw(auction)))
    for arc in directed:
        model.rules.add(model.forward_flow[arc] >= _net_flow(model, auction, arc))
    for profile, limit_mw in enumerate(network.profile_limit_mw.tolist()):
        model.rules.add(_profile_flow(model, auction, profile) <= limit_mw)
    return model


def auction_model(auction: Auction, is_open: Mask, settled_mw: Floats, levels: Thresholds) -> Any:
    """The auction for the open offers, with the others pooled by area.

    The others start from `settled_mw`. The variables `more` and `less` move an area's injection
    as far as they could together, free of their minimums, their groups and the rule on prices.
    """
    model = network_model(auction)
    volume_mw = auction.volume_mw.tolist()
    model.mw = pyo.Var(np.flatnonzero(is_open).tolist(), bounds=lambda _, n: (0, volume_mw[n]))
    _add_balances(model, auction, is_open, settled_mw)
    _add_minimums_and_groups(model, auction, is_open)
    _add_price_levels(model, auction, is_open, levels)
    return model


def _add_balances(model: Any, auction: Auction, is_open: Mask, settled_mw: Floats) -> None:
    def pooled(mw: Floats) -> list[float]:
        return list(np.bincount(auction.area, mw * ~is_open, auction.network.areas).tolist())

    left_mw, sells = auction.volume_mw - settled_mw, auction.sign > 0
    more_mw = pooled(np.where(sells, left_mw, settled_mw))
    less_mw = pooled(np.where(sells, settled_mw, left_mw))
    areas = range(auction.network.areas)
    model.more = pyo.Var(areas, bounds=lambda _, area: (0, more_mw[area]))
    model.less = pyo.Var(areas, bounds=lambda _, area: (0, less_mw[area]))
    sign = auction.sign.tolist()
    for area, injected_mw in enumerate(pooled(auction.sign * settled_mw)):
        offers = np.flatnonzero(is_open & (auction.area == area)).tolist()
        taken = pyo.quicksum(sign[n] * model.mw[n] for n in offers)
        pool = model.more[area] - model.less[area]
        model.rules.add(taken + pool - model.export[area] == -injected_mw)


def _add_minimums_and_groups(model: Any, auction: Auction, is_open: Mask) -> None:
    bids = np.flatnonzero(is_open & ~auction.is_divisible).tolist()
    volume_mw, minimum_mw = auction.volume_mw.tolist(), auction.minimum_mw.tolist()
    model.taken = pyo.Var(bids, domain=pyo.Binary)
    for bid in bids:
        mw, taken = model.mw[bid], model.taken[bid]
        if minimum_mw[bid] == volume_mw[bid]:
            model.rules.add(mw == volume_mw[bid] * taken)
        else:
            model.rules.add(mw <= volume_mw[bid] * taken)
            model.rules.add(mw >= minimum_mw[bid] * taken)
    exclusive, parent_child, inclusive = (
        [members.tolist() for members in kind if is_open[members[0]]] for kind in auction.groups
    )
    for members in exclusive:
        model.rules.add(pyo.quicksum(model.taken[bid] for bid in members) <= 1)
    for before, part in (pair for parts in parent_child for pair in pairwise(parts)):
        model.rules.add(model.mw[before] >= volume_mw[before] * model.taken[part])
    for one, other in (pair for members in inclusive for pair in pairwise(members)):
        model.rules.add(model.taken[one] == model.taken[other])


def _add_price_levels(model: Any, auction: Auction, is_open: Mask, levels: Thresholds) -> None:
    """`dear[level, area]` says that the area's price is at least that level.

    Prices exist exactly when, at every level, the dear areas hold all accepted sellers at or above
    it and no accepted buyer below it, and nothing more can be sent to them from the other areas.
    """
    network, price, sells = auction.network, auction.price_eur_mwh, auction.sign > 0
    arcs = {t: np.flatnonzero(on[network.tail] & on[network.head]) for t, on in levels.items()}
    is_blocked = _blocking(model, auction, sorted({int(a) for of in arcs.values() for a in of}))
    index = [(t, area) for t in sorted(levels) for area in np.flatnonzero(levels[t]).tolist()]
    model.dear = pyo.Var(index, domain=pyo.Binary)
    for level in sorted(levels):
        for arc in arcs[level].tolist():
            sender, receiver = (
                model.dear[level, int(end[arc])] for end in (network.tail, network.head)
            )
            model.rules.add(receiver - sender <= is_blocked[arc])
    for area in range(network.areas):
        own = sorted(level for level, areas in levels.items() if areas[area])
        for lower, higher in pairwise(own):
            model.rules.add(model.dear[higher, area] <= model.dear[lower, area])
        for n in np.flatnonzero(is_open & (auction.area == area) & ~auction.is_inelastic).tolist():
            above, volume_mw = bisect_right(own, price[n]), float(auction.volume_mw[n])
            if sells[n] and above > 0:
                model.rules.add(model.mw[n] <= volume_mw * model.dear[own[above - 1], area])
            elif not sells[n] and above < len(own):
                model.rules.add(model.mw[n] <= volume_mw * (1 - model.dear[own[above], area]))


def _blocking(model: Any, auction: Auction, arcs: list[int]) -> dict[int, Any]:
    """For each arc, an expression that can reach 1 only if the arc can carry no more."""
    network, ample_mw = auction.network, _ample_mw(auction)
    spare_mw = network.spare_mw.tolist()
    model.full = pyo.Var([arc for arc in arcs if spare_mw[arc] < ample_mw], bounds=(0, 1))
    for arc, full in model.full.items():
        back = model.flow[int(network.reverse[arc])]
        model.rules.add(model.flow[arc] >= spare_mw[arc] * full)
        model.rules.add(back <= back.ub * (1 - full))
    causes = {arc: [model.full[arc]] if arc in model.full else [] for arc in arcs}
    if arcs and len(network.counted):
        _add_tight_profiles(model, auction, causes)
    return {arc: sum(own) for arc, own in causes.items()}


def _add_tight_profiles(model: Any, auction: Auction, causes: dict[int, list[Any]]) -> None:
    """A tight profile blocks the arcs that it adds: a directed one only while they flow forward."""
    network, ample_mw = auction.network, _ample_mw(auction)
    for arc in np.flatnonzero(network.counted.clip(min=0).any(axis=0)).tolist():
        if arc in model.full:  # Several causes could otherwise add up to 1.
            model.full[arc].domain = pyo.Binary
    model.is_forward = pyo.Var(list(model.forward_flow), domain=pyo.Binary)
    for arc, is_forward in model.is_forward.items():
        forward, net = model.forward_flow[arc], _net_flow(model, auction, arc)
        model.rules.add(forward <= ample_mw * is_forward)
        model.rules.add(forward <= net + 2 * ample_mw * (1 - is_forward))
    model.tight = pyo.Var(range(len(network.counted)), domain=pyo.Binary)
    model.blocks = pyo.VarList(bounds=(0, 1))
    for profile, tight in model.tight.items():
        named = np.flatnonzero(network.counted[profile] > 0).tolist()
        limit_mw = network.profile_limit_mw[profile]
        widest_mw = limit_mw + 2 * ample_mw * len(named)
        model.rules.add(
            _profile_flow(model, auction, profile) >= limit_mw - widest_mw * (1 - tight)
        )
        for arc in filter(causes.__contains__, named):
            causes[arc].append(blocks := model.blocks.add())
            model.rules.add(blocks <= tight)
            if not network.is_net_profile[profile]:
                model.rules.add(blocks <= model.is_forward[arc])


def _net_flow(model: Any, auction: Auction, arc: int) -> Any:
    network = auction.network
    return model.flow[arc] - model.flow[int(network.reverse[arc])] + network.committed_mw[arc]


def _profile_flow(model: Any, auction: Auction, profile: int) -> Any:
    named = np.flatnonzero(auction.network.counted[profile] > 0).tolist()
    if auction.network.is_net_profile[profile]:
        return pyo.quicksum(_net_flow(model, auction, arc) for arc in named)
    return pyo.quicksum(model.forward_flow[arc] for arc in named)


def _ample_mw(auction: Auction) -> float:
    """More than any arc need carry: all that could be traded, and what could fill the profiles."""
    network = auction.network
    traded_mw = min(auction.volume_mw[auction.sign == side].sum() for side in (1, -1))
    earlier_mw = network.committed_mw.clip(min=0).sum()
    return float(traded_mw + earlier_mw + network.profile_limit_mw.sum() + 1)
