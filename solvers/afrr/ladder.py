"""All areas' bids on one scale, from the last downward bid to the last upward bid."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridclock.solvers.afrr.arrays import DECIMALS
from gridclock.solvers.arrays import Floats, Ints, Mask

ELASTIC_MARGIN = 1e-4
"""Elastic demand ranks this many EUR/MWh behind its price, so a bid at that price serves it."""


class Offers(NamedTuple):
    """Bids as arrays, in the order of their identifiers."""

    row: Ints
    area: Ints
    is_up: Mask
    price: Floats
    volume_mw: Floats

    def take(self, which: Mask | slice) -> Offers:
        return Offers._make(values[which] for values in self)


class Line(NamedTuple):
    """All offers end to end, by area and then by step."""

    offer: Ints
    edge_mw: Floats
    """Where each of them starts, and where the last one ends."""
    zero_mw: Floats
    """By area: where its downward offers end and its upward ones start."""


@dataclass(frozen=True, eq=False)
class Ladder:
    """A step is one price in one direction; a rung is the boundary between two steps.

    Step 0 is a downward shortage. Downward steps follow by rising price, then rung `zero`, then
    upward steps by rising price, and the last step is an upward shortage. Raising a residual is
    thus worse, by the first three objectives, on each step than on the one before.
    """

    zero: int
    price: Floats
    """By step; NaN for the two shortages."""
    rung_mw: Floats
    """By rung and area: the residual that the bids cover up to there, elastic demand aside."""
    elastic_price: Floats
    """By direction (down, up) and area; NaN where there is none."""
    elastic_step: Ints
    offers: Offers
    offer_step: Ints
    line: Line

    @property
    def last_step(self) -> int:
        return len(self.price) - 1

    def range_mw(self, elastic_mw: Floats) -> tuple[Floats, Floats]:
        """The lowest and the highest residual that each area covers alone."""
        return (
            self.rung_mw[1] + np.minimum(elastic_mw, 0.0),
            self.rung_mw[-2] + np.maximum(elastic_mw, 0.0),
        )

    def step_of(self, elastic_mw: Floats) -> Ints:
        """The step on which each area's elastic demand lies."""
        down, up = self.elastic_step
        return np.asarray(np.where(elastic_mw > 0, up, down))


def ladder_of(offers: Offers, elastic_price: Floats) -> Ladder:
    areas = elastic_price.shape[1]
    side, elastic_area = np.nonzero(~np.isnan(elastic_price))
    ranked_at = elastic_price[side, elastic_area] + (2 * side - 1) * ELASTIC_MARGIN
    price = np.round(np.concatenate([offers.price, ranked_at]), DECIMALS)
    is_up = np.concatenate([offers.is_up, side == 1])

    down_prices, down_place = np.unique(price[~is_up], return_inverse=True)
    up_prices, up_place = np.unique(price[is_up], return_inverse=True)
    zero = 1 + len(down_prices)
    step = np.empty(len(price), np.int64)
    step[~is_up], step[is_up] = 1 + down_place, zero + up_place
    offer_step, elastic_step = step[: len(offers.row)], np.zeros((2, areas), np.int64)
    elastic_step[side, elastic_area] = step[len(offers.row) :]

    prices = np.concatenate([[np.nan], down_prices, up_prices, [np.nan]])
    line, rung_mw = _laid_out(offers, offer_step, zero, (areas, len(prices) + 1))
    return Ladder(zero, prices, rung_mw, elastic_price, elastic_step, offers, offer_step, line)


def _laid_out(offers: Offers, step: Ints, zero: int, shape: tuple[int, int]) -> tuple[Line, Floats]:
    """The line, and each area's rungs read off it. `shape` counts the areas and the rungs."""
    (areas, rungs), count = shape, len(step)
    next_rung = offers.area * rungs + step + 1
    # This is a stable argsort, but faster.
    next_rung, offer = np.divmod(np.sort(next_rung * count + np.arange(count)), count)
    edge_mw = np.append(0.0, np.cumsum(offers.volume_mw[offer]))
    repeats = np.diff(next_rung, prepend=0, append=areas * rungs)
    rung_mw = np.repeat(edge_mw, repeats).reshape(shape).T
    zero_mw = rung_mw[zero].copy()
    rung_mw -= zero_mw
    rung_mw[0], rung_mw[-1] = -np.inf, np.inf
    return Line(offer, edge_mw, zero_mw), rung_mw


def no_bids(areas: int) -> Ladder:
    """The ladder of imbalance netting."""
    none = Offers(*(np.zeros(0, kind) for kind in (np.int64, np.int64, bool, float, float)))
    return ladder_of(none, np.full((2, areas), np.nan))
