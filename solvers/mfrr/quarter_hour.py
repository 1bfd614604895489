"""One quarter-hour: the scheduled auction, and then the direct activations."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from gridclock.core.calendar import MINUTE, local_text
from gridclock.settings import Settings
from gridclock.solvers.arrays import NOISE_MW, SIGNS, Floats, Ints, Mask
from gridclock.solvers.mfrr.auction import Allocation, Auction
from gridclock.solvers.mfrr.book import Book
from gridclock.solvers.mfrr.clearing import Gap, clear
from gridclock.solvers.mfrr.links import Past
from gridclock.solvers.mfrr.network import Network
from gridclock.solvers.mfrr.outcomes import note_auction, note_barred
from gridclock.solvers.mfrr.pricing import Prices, dearest_direct_bids, scheduled_prices


class Round(NamedTuple):
    """One cleared auction: the scheduled one, or that of a direct demand."""

    auction: Auction
    allocation: Allocation
    gap: Gap | None
    bids: Ints
    """The place in the book of each of the auction's bids."""

    def by_area(self, mw: Floats, counts: Mask) -> Floats:
        auction = self.auction
        return np.bincount(auction.area, mw * counts, auction.network.areas).astype(float)

    def satisfied_mw(self, direction: str) -> Floats:
        asks = self.auction.is_demand & (self.auction.sign == -SIGNS[direction])
        return self.by_area(self.allocation.mw, asks)

    def unsatisfied_mw(self) -> Floats:
        return self.by_area(self.auction.volume_mw - self.allocation.mw, self.auction.is_inelastic)

    def taken(self) -> Ints:
        """The places in the book of the bids that it took."""
        return self.bids[self.allocation.mw[: len(self.bids)] > NOISE_MW]

    def involved(self) -> Mask:
        """The areas that gave, got or passed on some of its power."""
        network, flow_mw = self.auction.network, self.allocation.flow_mw
        passed_mw = np.bincount(network.tail, flow_mw, network.areas)
        return np.asarray(self.by_area(self.allocation.mw, np.array(True)) + passed_mw > NOISE_MW)


class Direct(NamedTuple):
    """The direct activation for one demand."""

    demand: Any
    starts_at: datetime
    round: Round


@dataclass(frozen=True)
class QuarterHour:
    start: datetime
    book: Book
    scheduled: Round
    prices: Prices
    direct: list[Direct] = field(default_factory=list)

    def direct_prices(self, direction: str) -> Floats:
        """By area; NaN for one that had no part in a direct activation in that direction."""
        sign, last = SIGNS[direction], SIGNS[direction] * self.prices.price_eur_mwh
        is_involved = np.zeros(len(last), bool)
        for own in (d.round for d in self.direct if d.demand.direction == direction):
            last = np.fmax(last, sign * dearest_direct_bids(own.auction, own.allocation, sign))
            is_involved |= own.involved()
        return np.where(is_involved, sign * last + 0.0, np.nan)

    def direct_flow_mw(self) -> Floats:
        flows = (direct.round.allocation.flow_mw for direct in self.direct)
        return np.asarray(sum(flows, 0 * self.scheduled.allocation.flow_mw))

    def activated(self) -> dict[str, str]:
        """How each activated bid was."""
        taken = np.flatnonzero(self.book.taken_mw > NOISE_MW)
        return dict(zip(self.book.names[taken], self.book.outcome[taken], strict=True))


def clear_quarter_hour(
    start: datetime,
    book: Book,
    demands: Sequence[Any],
    network: Network,
    history: Sequence[Past],
    settings: Settings,
) -> QuarterHour:
    """`demands` are rows of `mfrr_demand` in key order, with `area` as a position."""
    what = f"The mFRR auction of {local_text(start, settings.zone)}"

    def held(is_offered: Mask, asked: Sequence[Any], network: Network) -> Round:
        bids = np.flatnonzero(is_offered)
        auction = book.auction(bids, asked, network)
        allocation, gap = clear(auction, what, settings.mari.time_limit_s)
        book.taken_mw[bids] = allocation.mw[: len(bids)]
        return Round(auction, allocation, gap, bids)

    may_be_scheduled, may_be_direct = book.resolve_links(history)
    is_offered = book.within_groups(may_be_scheduled)
    note_barred(book, may_be_scheduled, is_offered)
    last = held(is_offered, [d for d in demands if d.activation == "scheduled"], network)
    prices = scheduled_prices(last.auction, last.allocation, what)
    has_counterpart = np.zeros_like(is_offered)
    has_counterpart[last.bids] = last.auction.has_counterpart(last.allocation)[: len(last.bids)]
    note_auction(book, is_offered, has_counterpart, prices)
    cleared = QuarterHour(start, book, last, prices)

    direct = (demand for demand in demands if demand.activation == "direct")
    for demand in sorted(direct, key=lambda demand: demand.requested_at or start):
        is_offered = book.within_groups(may_be_direct & (book.sign == SIGNS[demand.direction]))
        network = network.after(last.allocation.flow_mw)
        last = held(is_offered, [demand._replace(price_eur_mwh=None)], network)
        book.outcome[last.taken()] = "direct"
        cleared.direct.append(Direct(demand, _full_power_at(demand, start, settings), last))
    return cleared


def _full_power_at(demand: Any, start: datetime, settings: Settings) -> datetime:
    if demand.requested_at is None:
        return start
    requested_at: datetime = demand.requested_at
    return max(start, requested_at + settings.mari.direct_delay_min * MINUTE)
