"""From the margins of a domain's rows to a limit on each border."""

import numpy as np

from gridclock.solvers.arrays import Floats, Ints
from gridclock.solvers.ties import first_min

SETTLED_MW = 1e-6
GROWING_MW = 1e-3
"""The row that sets a limit is the tightest in the last round that raised it by more than this."""


def share_margins(margins: Floats, loads: Floats) -> tuple[Floats, Ints]:
    """Each border's limit and the row that sets it, from the rows' margins and PTDFs by border.

    Share each row's margin equally among the borders that load it, raise each border by the least
    that it is allowed, and repeat. A border that loads no row is unlimited, and its row is -1.
    """
    limits, rows = np.full(loads.shape[1], np.inf), np.full(loads.shape[1], -1)
    if not (is_limited := loads.any(axis=0)).any():
        return limits, rows
    loads = loads[:, is_limited]
    claims = np.count_nonzero(loads, axis=1)[:, None] * loads
    raised, allowed = np.zeros(loads.shape[1]), np.full(loads.shape, np.inf)
    while True:
        left = (margins - loads @ raised).clip(min=0)
        step = np.divide(left[:, None], claims, out=allowed, where=claims > 0).min(axis=0)
        is_set = (step > GROWING_MW) | (rows[is_limited] < 0)
        rows[is_limited] = np.where(is_set, first_min(allowed, 0, SETTLED_MW), rows[is_limited])
        raised += step
        if step.max() < SETTLED_MW * max(1.0, raised.max() / 1e6):
            limits[is_limited] = raised
            return limits, rows


def reserves_left(reserved: Floats, loads: Floats, excess: Floats) -> Floats:
    """By border: what remains of the reserved capacity when flows exceed the rows' margins.

    A row's excess uses the room that is withheld on it, so the borders that load it lose their
    reserved capacity in that proportion.
    """
    withheld = loads @ reserved
    used = np.divide(excess, withheld, out=np.zeros_like(withheld), where=withheld > 0)
    lost = np.where(loads > 0, used[:, None], 0.0).max(axis=0, initial=0.0)
    return np.asarray(reserved * (1 - lost.clip(max=1)))
