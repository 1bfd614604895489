"""The walk down the mFRR merit order: a bid stays if all that are kept still fit every cap."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gridclock.settings.congestion import FilteringSettings
from gridclock.solvers.filtering.bids import Bid
from gridclock.solvers.filtering.caps import Cap
from gridclock.solvers.filtering.steps import NONE, Path, Steps, compiled_steps, take_steps

WORTH_COMPILING = 50_000
"""Each group may send the walk back once. Below this many steps, loading Numba takes longer."""


class Claim(NamedTuple):
    """A bid, and the reference volume that it needs under each cap that binds it."""

    bid: Bid
    needs: Sequence[tuple[Cap, float]]


class Trial(NamedTuple):
    """How a bid fared at the cap that refused it, or else at the one with least to spare."""

    fits: bool
    cap: Cap
    needed_mw: float
    taken_mw: float
    stopped_by: str | None


def walk(
    claims: Sequence[Claim], groups: Mapping[str, Sequence[str]], rules: FilteringSettings
) -> tuple[dict[str, Trial], dict[str, str]]:
    """Try the claims in order. Gives each one's trial, or else the linked bid that took it out."""
    names, needs = [c.bid.name for c in claims], [need for c in claims for need in c.needs]
    path, count = _path(claims, needs, groups), len(claims)
    unset = [np.full(count, NONE) for _ in range(3)]
    steps = Steps(np.zeros(count, bool), unset[0], np.zeros(count), unset[1], unset[2])
    is_long = count * len(np.unique(path.leader)) > WORTH_COMPILING
    run = compiled_steps() if is_long else take_steps
    run(path, steps, rules.on_misfit == "stop", rules.reuse_group_room)

    failed = [names[bid] for bid in steps.failed_member if bid != NONE]
    blocked_by = {member: name for name in failed for member in groups[name] if member != name}
    stoppers = {NONE: None, **dict(enumerate(names))}
    outcomes = zip(names, *(column.tolist() for column in steps), strict=True)
    trials = {
        name: Trial(fits, needs[need][0], needs[need][1], taken_mw, stoppers[stopper])
        for name, fits, need, taken_mw, stopper, _ in outcomes
        if name not in blocked_by
    }
    return trials, blocked_by


def _path(
    claims: Sequence[Claim], needs: Sequence[tuple[Cap, float]], groups: Mapping[str, Sequence[str]]
) -> Path:
    caps = {cap: number for number, cap in enumerate(dict.fromkeys(cap for cap, _ in needs))}
    leaders: dict[str, int] = {}
    leader = [
        leaders.setdefault(groups[claim.bid.name][0], place) if claim.bid.name in groups else NONE
        for place, claim in enumerate(claims)
    ]
    return Path(
        first_need=np.cumsum([0, *(len(claim.needs) for claim in claims)]),
        need_cap=np.array([caps[cap] for cap, _ in needs], int),
        need_mw=np.array([mw for _, mw in needs], float),
        cap_mw=np.array([cap.mw for cap in caps], float),
        leader=np.array(leader, int),
    )
