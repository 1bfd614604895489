"""The prices of a cleared auction."""

from typing import NamedTuple

import highspy
import numpy as np

from gridclock.solvers.arrays import NOISE_MW, Floats, Ints, Mask
from gridclock.solvers.highs import add_rows, new_highs, run
from gridclock.solvers.mfrr.auction import Allocation, Auction

DECIMALS = 6


class Prices(NamedTuple):
    """By area. A bound that does not exist is infinite, and a price that does not is NaN."""

    price_eur_mwh: Floats
    price_area: Ints
    """A label shared by the areas that borders with room both ways join."""
    lower_eur_mwh: Floats
    upper_eur_mwh: Floats
    """The range that the bids of the price area leave."""


def scheduled_prices(auction: Auction, allocation: Allocation, what: str) -> Prices:
    network = auction.network
    has_room = network.has_room(allocation.flow_mw)
    label = network.price_areas(has_room)
    floor, cap = auction.price_bounds(allocation.mw > NOISE_MW)
    floor, cap = _greatest(floor, label), -_greatest(-cap, label)

    is_left = allocation.mw < auction.volume_mw - NOISE_MW
    narrows, price = is_left & auction.is_divisible & ~auction.is_inelastic, auction.price_eur_mwh
    next_buyer = _greatest(auction.dearest(narrows & (auction.sign < 0), price), label)
    next_seller = -_greatest(auction.dearest(narrows & (auction.sign > 0), -price), label)
    lower, upper = next_buyer.clip(floor, cap), next_seller.clip(floor, cap)

    reach = network.reach(has_room)
    prices = _nearest_in_order(_middle(lower, upper), floor, cap, reach, what)
    return Prices(_completed(prices, reach).round(DECIMALS) + 0.0, label, lower, upper)


def dearest_direct_bids(auction: Auction, allocation: Allocation, sign: float) -> Floats:
    """By area: the price of the last bid in merit order that a direct activation took for it.

    That is in the area, in one joined to it by room both ways, or in one whose bids served it.
    It is NaN where there is none.
    """
    network = auction.network
    has_room, is_used = network.has_room(allocation.flow_mw), allocation.flow_mw > NOISE_MW
    serves = is_used if sign > 0 else is_used[network.reverse]
    reach = network.reach(has_room & has_room[network.reverse] | serves)
    is_taken = (allocation.mw > NOISE_MW) & ~auction.is_demand
    own = auction.dearest(is_taken, sign * auction.price_eur_mwh)
    last = np.where(reach, own[:, None], -np.inf).max(axis=0)
    return np.where(np.isfinite(last), sign * last, np.nan)


def _greatest(values: Floats, label: Ints) -> Floats:
    return np.asarray(np.where(label[:, None] == label, values, -np.inf).max(axis=1))


def _middle(lower: Floats, upper: Floats) -> Floats:
    """The middle of a range, or the one bound that exists."""
    lower, upper = (np.where(np.isfinite(bound), bound, np.nan) for bound in (lower, upper))
    return np.asarray((np.fmin(lower, upper) + np.fmax(lower, upper)) / 2)


def _nearest_in_order(target: Floats, floor: Floats, cap: Floats, reach: Mask, what: str) -> Floats:
    """By least squares over the areas: no area is dearer than one that could send it more."""
    if not (reach & (target > target[:, None])).any():
        return target
    priced = np.flatnonzero(~np.isnan(target))
    count = len(priced)
    sender, receiver = np.nonzero(reach[np.ix_(priced, priced)] & ~np.eye(count, dtype=bool))
    highs = new_highs(qp_regularization_value=0.0)
    highs.addVars(count, floor[priced], cap[priced])
    highs.changeColsCost(count, np.arange(count), -target[priced])
    drops = np.eye(count)[sender] - np.eye(count)[receiver]
    add_rows(highs, drops, np.zeros(len(drops)), np.full(len(drops), np.inf))
    diagonal = np.arange(count + 1)
    highs.passHessian(
        count, count, highspy.HessianFormat.kTriangular, diagonal, diagonal[:-1], np.ones(count)
    )
    run(highs, f"The pricing of {what[0].lower()}{what[1:]}")
    prices = target.copy()
    prices[priced] = np.clip(highs.getSolution().col_value, floor[priced], cap[priced])
    return prices


def _completed(prices: Floats, reach: Mask) -> Floats:
    """An area that no bid bounds takes its range from the rule for borders."""
    prices = prices.copy()
    while True:
        lower = np.fmax.reduce(np.where(reach, prices, np.nan), axis=1)
        upper = np.fmin.reduce(np.where(reach.T, prices, np.nan), axis=1)
        bounded = _middle(lower, upper)
        if not len(waiting := np.flatnonzero(np.isnan(prices) & ~np.isnan(bounded))):
            return prices
        prices[waiting[0]] = bounded[waiting[0]]
