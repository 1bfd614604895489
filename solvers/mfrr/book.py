"""One quarter-hour's bids, and the auctions that can be held with them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridclock.solvers.afrr.arrays import positions
from gridclock.solvers.arrays import NOISE_MW, SIGNS, Ints, Mask
from gridclock.solvers.mfrr.auction import Auction, Groups
from gridclock.solvers.mfrr.links import GAINS, LOSES, Past, parsed, standing
from gridclock.solvers.mfrr.network import Network

Columns = Mapping[str, NDArray[Any]]
GROUP_COLUMNS = ("exclusive_group", "parent_child_group", "inclusive_group")
TEXTS = ("bid", "status", "outcome", "reason", "conditional_links")


def bid_columns(bids: pd.DataFrame, areas: pd.Index) -> Columns:
    """Admitted bids as arrays, with None for an empty text. A label joins one provider's bids."""
    owner = bids["provider"].fillna("") + "\n"
    labels = {name: owner + bids[name] for name in (*GROUP_COLUMNS, "technical_link")}
    texts = {name: bids[name] for name in TEXTS} | labels
    arrays = {name: own.to_numpy(object, na_value=None, copy=True) for name, own in texts.items()}
    return arrays | {
        "area": positions(bids["area"], areas),
        "sign": bids["direction"].map(SIGNS).to_numpy(float),
        "volume_mw": bids["volume_mw"].to_numpy(),
        "minimum_mw": np.where(
            bids["inclusive_group"].notna(), bids["volume_mw"], bids["min_volume_mw"].fillna(0)
        ),
        "price_eur_mwh": bids["price_eur_mwh"].to_numpy(),
        "is_direct": (bids["activation"] == "sa_da").to_numpy(),
        "taken_mw": np.zeros(len(bids)),
    }


class Book:
    """A slice of `bid_columns`. What happens to a bid is written through to those arrays."""

    def __init__(self, columns: Columns, rows: slice) -> None:
        self.columns = own = {name: values[rows] for name, values in columns.items()}
        self.names, self.outcome, self.reason = own["bid"], own["outcome"], own["reason"]
        self.area, self.sign, self.price_eur_mwh = own["area"], own["sign"], own["price_eur_mwh"]
        self.volume_mw, self.minimum_mw = own["volume_mw"], own["minimum_mw"]
        self.taken_mw = own["taken_mw"]

    @cached_property
    def groups(self) -> Groups:
        """A rejected bid belongs to none, so that it is rejected alone."""
        counts = (self.outcome != "rejected") & (self.volume_mw > 0)
        by_merit = np.argsort(self.sign * self.price_eur_mwh, kind="stable")
        kinds = []
        for column in GROUP_COLUMNS:
            labels, members = self.columns[column], defaultdict(list)
            for bid in by_merit[(counts & labels.astype(bool))[by_merit]].tolist():
                members[labels[bid]].append(bid)
            kinds.append(tuple(map(np.array, members.values())))
        return Groups(*kinds)

    def withhold(self, reasons: Mapping[str, str]) -> None:
        """Keep out the bids for which a congestion cap has no room left."""
        for bid, name in enumerate(self.names):
            if name in reasons and not self.outcome[bid]:
                self.outcome[bid], self.reason[bid] = "capped", reasons[name]

    def resolve_links(self, history: Sequence[Past]) -> tuple[Mask, Mask]:
        """The bids that may be activated as scheduled, and those that may be directly."""
        is_admitted, status = ~self.outcome.astype(bool), self.columns["status"]
        scheduled, direct = is_admitted.copy(), is_admitted.copy()
        for bid in np.flatnonzero(is_admitted & ((status == LOSES) | (status == GAINS))):
            links = parsed(self.columns["conditional_links"][bid] or "")
            scheduled[bid], direct[bid], self.reason[bid] = standing(status[bid], links, history)
        for link, earlier in history[0].busy_resources().items():
            is_busy = is_admitted & (self.columns["technical_link"] == link)
            scheduled[is_busy] = direct[is_busy] = False
            self.reason[is_busy] = f'It is technically linked to "{earlier}", activated directly.'
        self.outcome[is_admitted & ~scheduled] = "linked"
        return scheduled, direct & self.columns["is_direct"]

    def within_groups(self, is_allowed: Mask) -> Mask:
        """Those of some bids that their groups still allow, given what has been taken."""
        is_allowed = is_allowed & (self.taken_mw <= NOISE_MW)
        while len(barred := [bid for bid, _ in self.barred(is_allowed)]):
            is_allowed[barred] = False
        return is_allowed

    def barred(self, is_allowed: Mask) -> Iterator[tuple[int, int]]:
        """Each allowed bid that cannot be taken, with the member of its group that bars it."""
        is_missing = ~is_allowed & (self.taken_mw < self.volume_mw - NOISE_MW)
        bars = (self.taken_mw > NOISE_MW, is_missing, is_missing)
        for kind, is_bar, is_ordered in zip(self.groups, bars, (False, True, False), strict=True):
            for members in kind:
                if is_bar[members].any():
                    first = int(is_bar[members].argmax())
                    others = members[first:] if is_ordered else members
                    yield from ((bid, members[first]) for bid in others[is_allowed[others]])

    def auction(self, bids: Ints, demands: Sequence[Any], network: Network) -> Auction:
        """The offers are the bids and then the demands, whose `area` is a position."""
        place = np.full(len(self.names), -1)
        place[bids] = np.arange(len(bids))
        kinds = (
            tuple(own for members in kind if len(own := place[members][place[members] >= 0]))
            for kind in self.groups
        )
        prices = np.array([demand.price_eur_mwh for demand in demands], float)
        return Auction(
            network=network,
            area=np.append(self.area[bids], np.array([d.area for d in demands], np.int64)),
            sign=np.append(self.sign[bids], [-SIGNS[demand.direction] for demand in demands]),
            volume_mw=np.append(self.volume_mw[bids], [demand.mw for demand in demands]),
            minimum_mw=np.append(self.minimum_mw[bids], np.zeros(len(demands))),
            price_eur_mwh=np.append(self.price_eur_mwh[bids], prices),
            is_demand=np.arange(len(bids) + len(demands)) >= len(bids),
            groups=Groups(*kinds),
        )

    def past(self, activated: Mapping[str, str]) -> Past:
        return Past(dict(zip(self.names, self.columns["technical_link"], strict=True)), activated)
