"""The steps of the walk, on arrays, so that Numba can compile them for a long merit order."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from gridclock.solvers.arrays import NOISE_MW, Floats, Ints, Mask
from gridclock.solvers.compiling import compiled

NONE = -1


class Path(NamedTuple):
    """Bids in merit order. Bid `n` has the needs from `first_need[n]` up to the next bid's."""

    first_need: Ints
    need_cap: Ints
    need_mw: Floats
    cap_mw: Floats
    leader: Ints
    """For a linked bid, the first bid of its group; otherwise `NONE`."""


class Steps(NamedTuple):
    """By bid, what happened when it was last tried."""

    fits: Mask
    need: Ints
    """The need that was refused, or else the one with least to spare."""
    taken_mw: Floats
    """What was then taken of that need's cap."""
    stopped_by: Ints
    failed_member: Ints
    """For a group's leader, the member that took the group out."""


def take_steps(path: Path, steps: Steps, stops: bool, reuses_room: bool) -> None:
    """Walk the path and fill in `steps`.

    Starting again without a failed group changes nothing before its leader, so the walk only
    steps back to there.
    """
    taken, closed_by = np.zeros(len(path.cap_mw)), np.full(len(path.cap_mw), NONE)

    bid = 0
    while bid < len(path.leader):
        leader = path.leader[bid]
        if leader != NONE and steps.failed_member[leader] != NONE:
            steps.fits[bid] = False
            bid += 1
            continue
        _try(path, steps, taken, closed_by, bid)
        if not steps.fits[bid] and leader != NONE:
            steps.failed_member[leader] = bid
            if reuses_room:
                for undone in range(leader, bid):
                    _book(path, steps, taken, undone, -1.0)
                closed_by[closed_by >= leader] = NONE
                bid = leader
                continue
        cap = path.need_cap[steps.need[bid]]
        if stops and not steps.fits[bid] and closed_by[cap] == NONE:
            closed_by[cap] = bid
        _book(path, steps, taken, bid, 1.0)
        bid += 1


def _try(path: Path, steps: Steps, taken: Floats, closed_by: Ints, bid: int) -> None:
    least_spare = np.inf
    for need in range(path.first_need[bid], path.first_need[bid + 1]):
        cap = path.need_cap[need]
        spare = path.cap_mw[cap] - taken[cap] - path.need_mw[need]
        steps.fits[bid] = spare >= -NOISE_MW and closed_by[cap] == NONE
        if spare < least_spare - NOISE_MW or not steps.fits[bid]:
            least_spare, steps.need[bid], steps.taken_mw[bid] = spare, need, taken[cap]
            steps.stopped_by[bid] = closed_by[cap] if spare >= -NOISE_MW else NONE
        if not steps.fits[bid]:
            break


def _book(path: Path, steps: Steps, taken: Floats, bid: int, sign: float) -> None:
    """Add a kept bid to its caps, or take it off them."""
    for need in range(path.first_need[bid], path.first_need[bid + 1]):
        taken[path.need_cap[need]] += sign * steps.fits[bid] * path.need_mw[need]


@cache
def compiled_steps() -> Callable[[Path, Steps, bool, bool], None]:
    from numba.extending import register_jitable

    for helper in (_try, _book):
        register_jitable(helper)
    return compiled(take_steps)
