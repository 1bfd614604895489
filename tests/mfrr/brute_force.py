"""The rule of one auction by enumeration of every result in whole MW, and of every price."""

from collections import defaultdict
from itertools import product
from typing import NamedTuple

SIGN = {"up": 1, "down": -1}
STEP = 1e-4


class Case(NamedTuple):
    areas: list
    bids: list
    demands: list
    limits: dict
    """By exporter and importer, for both directions of each border."""
    profiles: list
    """Each as its kind, its borders and its limit."""


def offers(case):
    """Area, what 1 MW injects, and price, of the bids and then the demands."""
    return [(b["area"], SIGN[b["direction"]], b["price_eur_mwh"]) for b in case.bids] + [
        (d["area"], -SIGN[d["direction"]], d["price_eur_mwh"]) for d in case.demands
    ]


def keeps_bid_rules(case, taken):
    groups = defaultdict(list)
    for bid, mw in zip(case.bids, taken, strict=False):
        if mw and not bid["min_volume_mw"] <= mw <= bid["volume_mw"]:
            return False
        merit = SIGN[bid["direction"]] * bid["price_eur_mwh"], bid["bid"]
        for kind in ("exclusive_group", "parent_child_group", "inclusive_group"):
            if bid.get(kind):
                groups[kind, bid[kind]].append((merit, mw > 0, mw == bid["volume_mw"]))
    for (kind, _), members in groups.items():
        _, touched, full = zip(*sorted(members), strict=True)
        if kind == "exclusive_group" and sum(touched) > 1:
            return False
        if kind == "inclusive_group" and any(touched) and not all(full):
            return False
        is_early = (touched[n] and not all(full[:n]) for n in range(len(members)))
        if kind == "parent_child_group" and any(is_early):
            return False
    return True


def keeps_limits(case, net):
    """`net` holds the flow of both directions of each border, one the negative of the other."""
    used = (
        (sum(net[b] if kind == "net" else max(net[b], 0) for b in borders), limit)
        for kind, borders, limit in case.profiles
    )
    flows = ((net[border], limit) for border, limit in case.limits.items())
    return all(mw <= limit + STEP / 10 for mw, limit in (*flows, *used))


def keeps_price_rule(case, taken, net, prices):
    for (area, sign, price), mw in zip(offers(case), taken, strict=True):
        if mw and price is not None and sign * (price - prices[area]) > STEP:
            return False
    return not any(
        prices[b] > prices[a] + STEP
        and keeps_limits(case, net | {(a, b): net[a, b] + STEP, (b, a): net[b, a] - STEP})
        for a, b in case.limits
    )


def injections(case, taken):
    injected = dict.fromkeys(case.areas, 0)
    for (area, sign, _), mw in zip(offers(case), taken, strict=True):
        injected[area] += sign * mw
    return tuple(injected.values())


def exports(case, net):
    return tuple(sum(mw for (a, _), mw in net.items() if a == area) for area in case.areas)


def score(case, taken, net):
    """Inelastic demand satisfied, surplus and exchange, each signed so that less is better."""
    amounts = list(zip(offers(case), taken, strict=True))
    return (
        -sum(mw for (_, _, price), mw in amounts if price is None),
        sum(sign * price * mw for (_, sign, price), mw in amounts if price is not None),
        sum(max(mw, 0) for mw in net.values()),
    )


def best_score(case):
    borders = [(a, b) for a, b in case.limits if a < b]
    routings = defaultdict(list)
    for flows in product(*(range(-case.limits[b, a], case.limits[a, b] + 1) for a, b in borders)):
        net = dict(zip(borders, flows, strict=True))
        net |= {(b, a): -mw for (a, b), mw in net.items()}
        if keeps_limits(case, net):
            routings[exports(case, net)].append(net)
    choices = [{0, *range(b["min_volume_mw"], b["volume_mw"] + 1)} for b in case.bids]
    needs = list(product(*(range(demand["mw"] + 1) for demand in case.demands)))
    results = [
        (score(case, taken + met, net), taken + met, net)
        for taken in product(*choices)
        if keeps_bid_rules(case, taken)
        for met in needs
        for net in routings.get(injections(case, taken + met), ())
    ]
    levels = {price for _, _, price in offers(case) if price is not None}
    prices = [
        dict(zip(case.areas, p, strict=True)) for p in product(levels, repeat=len(case.areas))
    ]
    return next(
        rank
        for rank, taken, net in sorted(results, key=lambda result: result[0])
        if any(keeps_price_rule(case, taken, net, price) for price in prices)
    )
