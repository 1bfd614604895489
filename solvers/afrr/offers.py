"""The bids on offer, from moment to moment."""

import numpy as np
import pandas as pd

from gridclock.solvers.afrr.arrays import QUARTER_HOUR_US, microseconds, positions
from gridclock.solvers.afrr.ladder import Offers
from gridclock.solvers.arrays import Ints


class OfferBook:
    """A quarter-hour's bids, less those of suspended providers. They come in time order."""

    def __init__(self, bids: pd.DataFrame, areas: pd.Index, suspensions: pd.DataFrame) -> None:
        self._time = microseconds(bids["time"])
        self._offers = Offers(
            np.arange(len(bids)),
            positions(bids["area"], areas),
            (bids["direction"] == "up").to_numpy(),
            bids["price_eur_mwh"].to_numpy(),
            bids["volume_mw"].to_numpy(),
        )
        self._suspended, names = pd.factorize(suspensions["provider"])
        self._provider = positions(bids["provider"], names)
        self._start, self._end = (microseconds(suspensions[edge]) for edge in ("start", "end"))

    def changes(self, times: Ints) -> Ints:
        """The moments at which the offers may change."""
        quarter_hours = np.unique(times - times % QUARTER_HOUR_US)
        return np.concatenate([quarter_hours, self._start, self._end])

    def at(self, time: int) -> Offers:
        start = time - time % QUARTER_HOUR_US
        offers = self._offers.take(slice(*np.searchsorted(self._time, [start, start + 1])))
        if len(suspended := self._suspended[(self._start <= time) & (time < self._end)]):
            return offers.take(~np.isin(self._provider[offers.row], suspended))
        return offers
