"""From residuals to selected volumes, and from those to each price area's marginal price."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridclock.settings.replay import ReplaySettings
from gridclock.solvers.afrr.cycle import counts_from_mw
from gridclock.solvers.afrr.ladder import Ladder
from gridclock.solvers.arrays import Floats, Ints

SETTERS = pd.Index(["bid", "elastic_demand", "offers"])
BID, ELASTIC_DEMAND, OFFERS, NONE = 0, 1, 2, -1


class Selection(NamedTuple):
    """By cycle and area, with the sign of the residual."""

    bids_mw: Floats
    elastic_mw: Floats
    """Elastic demand that is not served."""


class Prices(NamedTuple):
    """By cycle and area."""

    price: Floats
    set_by: Ints
    marginal_row: Ints
    """The marginal bid's row, or -1."""


def select(ladder: Ladder, residual_mw: Floats, elastic_mw: Floats) -> Selection:
    """Each area covers its residual in merit order, elastic demand taking its place there."""
    inner_rung = ladder.step_of(elastic_mw) + (elastic_mw <= 0)
    ahead_mw = ladder.rung_mw[inner_rung, np.arange(elastic_mw.shape[1])]
    unserved = (residual_mw - ahead_mw).clip(np.minimum(elastic_mw, 0), np.maximum(elastic_mw, 0))
    return Selection((residual_mw - unserved).clip(ladder.rung_mw[1], ladder.rung_mw[-2]), unserved)


def reached(selected_mw: Floats, output_mw: Floats) -> Selection:
    """What counts under the price rule of August 2024: as much as the controller has reached.

    A merit order only gets dearer, so the lesser of two volumes has the lesser of their prices.
    """
    bids_mw = output_mw.clip(np.minimum(selected_mw, 0.0), np.maximum(selected_mw, 0.0))
    return Selection(bids_mw, np.zeros_like(bids_mw))


def prices(ladder: Ladder, selection: Selection, price_area: Ints, rules: ReplaySettings) -> Prices:
    """The last step that any of the areas has selected sets the price for all of them."""
    step, own = _own_margins(ladder, selection, counts_from_mw(rules))
    cycles, areas = step.shape
    depth = np.where(step >= ladder.zero, step, ladder.zero - step) * (own.set_by != NONE)
    first_deepest = _over_price_area(depth * areas - np.arange(areas), price_area)
    setter = (np.arange(cycles)[:, None], -first_deepest % areas)
    price, set_by, row = own.price[setter], own.set_by[setter], own.marginal_row[setter]
    if rules.idle_price == "midpoint" and (is_idle := set_by == NONE).any():
        price[is_idle] = _midpoints(ladder, price_area)[is_idle]
        set_by[is_idle & ~np.isnan(price)] = OFFERS
    return Prices(price, set_by, row)


def _own_margins(ladder: Ladder, selection: Selection, least_mw: float) -> tuple[Ints, Prices]:
    """Each area's last step of which it has selected at least `least_mw`, and that step's price."""
    offer = _last_offers(ladder, selection.bids_mw, least_mw)
    step, price, row = (
        np.append(values, none)[offer]
        for values, none in (
            (ladder.offer_step, ladder.zero),
            (ladder.offers.price, np.nan),
            (ladder.offers.row, -1),
        )
    )
    own = Prices(price, np.where(offer >= 0, BID, NONE), row)
    cycle, area = np.nonzero(np.abs(selection.elastic_mw) >= least_mw)
    is_up = selection.elastic_mw[cycle, area] > 0
    elastic_step, bid_step = ladder.elastic_step[is_up * 1, area], step[cycle, area]
    is_last = (offer[cycle, area] < 0) | ((elastic_step > bid_step) == is_up)
    last = (cycle[is_last], area[is_last])
    step[last], price[last] = elastic_step[is_last], ladder.elastic_price[is_up * 1, area][is_last]
    own.set_by[last], row[last] = ELASTIC_DEMAND, -1
    return step, own


def _last_offers(ladder: Ladder, bids_mw: Floats, least_mw: float) -> Ints:
    """The offer that lies `least_mw` back from the end of each selected volume, or -1."""
    line = ladder.line
    place_mw = line.zero_mw + bids_mw - np.copysign(least_mw, bids_mw)
    found = np.append(line.offer, -1)[np.searchsorted(line.edge_mw[1:], place_mw.T).T]
    return np.where(np.abs(bids_mw) >= least_mw, found, -1)


def _midpoints(ladder: Ladder, price_area: Ints) -> Floats:
    """Midway between the first upward and the first downward offer, or the one that exists."""
    offers, firsts = ladder.offers, []
    for is_side, sign in ((offers.is_up, -1), (~offers.is_up, 1)):
        merit = np.full(price_area.shape[1], -np.inf)
        np.maximum.at(merit, offers.area[is_side], sign * offers.price[is_side])
        best = _over_price_area(np.broadcast_to(merit, price_area.shape), price_area)
        firsts.append(np.where(np.isinf(best), np.nan, sign * best))
    return np.asarray((np.fmin(*firsts) + np.fmax(*firsts)) / 2)


def _over_price_area(values: NDArray[Any], price_area: Ints) -> NDArray[Any]:
    """For each area, the greatest of the values in its price area."""
    group = (price_area + np.arange(len(values))[:, None] * values.shape[1]).ravel()
    greatest = values.flatten()
    np.maximum.at(greatest, group, values.ravel())
    return np.reshape(greatest[group], values.shape)
