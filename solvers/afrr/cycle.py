"""The order of the optimisations in a cycle."""

from dataclasses import dataclass, replace

import numpy as np

from gridclock.settings.replay import ReplaySettings
from gridclock.solvers.afrr.arrays import NOISE_MW, any_along
from gridclock.solvers.afrr.ladder import Ladder, no_bids
from gridclock.solvers.afrr.problem import Engine, Limits, Problem
from gridclock.solvers.arrays import Floats, Ints, Mask


@dataclass(frozen=True)
class Cycles:
    """A run of cycles that share their bids. Arrays are by cycle and area, unless they say."""

    ladder: Ladder
    demand_mw: Floats
    elastic_mw: Floats
    in_picasso: Mask
    in_igcc: Mask
    block: Ints
    """From 1 for the LFC blocks that lie inside a wider region."""
    region: Ints
    """From 1 for the regions outside PICASSO. A disconnected area is in none of these four."""
    limits: Limits
    limits_afrr: Mask
    """By profile, whether it applies to that process."""
    limits_netting: Mask

    def left_for_afrr(self, netting: Floats) -> Limits:
        """The limits between PICASSO's members, less the netting flows."""
        left = self._left(np.zeros_like(netting), netting, self.limits_afrr)
        return _only(left, self.in_picasso)

    def left_for_netting(self, afrr: Floats, netting: Floats, group: Ints | Mask) -> Limits:
        return _only(self._left(afrr, netting, self.limits_netting), group)

    def _left(self, afrr: Floats, netting: Floats, applies: Mask) -> Limits:
        """A flow one way frees room the other way, except under a directed profile."""
        borders, flows = self.limits.borders, afrr + netting
        used_mw = (afrr @ borders.profiles.T) * self.limits_afrr
        used_mw += (netting @ borders.profiles.T) * self.limits_netting
        return Limits(
            borders,
            self.limits.border_mw - flows + flows[:, borders.opposite],
            np.where(applies, self.limits.profile_mw - used_mw, np.inf),
        )


@dataclass(frozen=True)
class Clearing:
    afrr_mw: Floats
    """By cycle and border."""
    netting_mw: Floats
    price_area: Ints


def clear(cycles: Cycles, engine: Engine, rules: ReplaySettings) -> Clearing:
    """PICASSO, netting in the other blocks, regions and all of IGCC, and PICASSO again."""
    if not rules.exchange:
        cycles = replace(cycles, in_picasso=np.zeros_like(cycles.in_picasso))
    netting = np.zeros_like(cycles.limits.border_mw)
    picasso = _picasso(cycles, netting, rules)
    afrr = engine.flows(picasso)
    for group in (cycles.block, cycles.region):
        if rules.netting and rules.regions and group.any():
            netting = _combined(
                cycles, netting, engine.flows(_netting(cycles, afrr, netting, group))
            )
    if rules.netting and _may_net_further(cycles):
        netting = _combined(cycles, netting, _net_igcc(cycles, afrr, netting, engine))
    if (netted := any_along(1, netting > NOISE_MW)).any():
        picasso = _picasso(cycles, netting, rules)
        afrr[netted] = engine.flows(picasso.take(netted))
    return Clearing(afrr, netting, engine.price_areas(picasso.limits, afrr, counts_from_mw(rules)))


def counts_from_mw(rules: ReplaySettings) -> float:
    """The least volume that counts in pricing. Rounding noise must not tip one that is just it."""
    return rules.negligible_mw - 100 * NOISE_MW


def _picasso(cycles: Cycles, netting: Floats, rules: ReplaySettings) -> Problem:
    """An area goes short by no more than its demand beyond its own bids, which it thus keeps."""
    demand_mw = cycles.demand_mw + cycles.limits.borders.exports(netting)
    floor_mw, ceiling_mw = cycles.ladder.range_mw(cycles.elastic_mw)
    if rules.own_bids_first:
        floor_mw, ceiling_mw = np.minimum(floor_mw, demand_mw), np.maximum(ceiling_mw, demand_mw)
    else:
        floor_mw += np.minimum(demand_mw, 0.0)
        ceiling_mw += np.maximum(demand_mw, 0.0)
    by_area = (demand_mw, floor_mw, ceiling_mw, cycles.elastic_mw)
    return Problem(
        cycles.left_for_afrr(netting), cycles.ladder, *(mw * cycles.in_picasso for mw in by_area)
    )


def _netting(cycles: Cycles, afrr: Floats, netting: Floats, group: Ints | Mask) -> Problem:
    """The same optimisation with no bids, on the residuals and the limits that are left."""
    borders = cycles.limits.borders
    residual_mw = (cycles.demand_mw + borders.exports(afrr + netting)) * (group > 0)
    return Problem(
        cycles.left_for_netting(afrr, netting, group),
        no_bids(borders.areas),
        demand_mw=residual_mw,
        floor_mw=np.minimum(residual_mw, 0.0),
        ceiling_mw=np.maximum(residual_mw, 0.0),
        elastic_mw=np.zeros_like(residual_mw),
    )


def _net_igcc(cycles: Cycles, afrr: Floats, regional: Floats, engine: Engine) -> Floats:
    """Net in proportion. PICASSO's members then move their share to their dearest bids."""
    proportional = _netting(cycles, afrr, regional, cycles.in_igcc)
    flows = engine.flows(proportional)
    share_mw, is_member = cycles.limits.borders.exports(flows), cycles.in_picasso
    if (has_share := any_along(1, is_member & (np.abs(share_mw) > NOISE_MW))).any():
        by_price = replace(
            proportional,
            ladder=cycles.ladder,
            demand_mw=np.where(is_member, proportional.demand_mw, -share_mw),
            floor_mw=proportional.floor_mw * is_member,
            ceiling_mw=proportional.ceiling_mw * is_member,
            elastic_mw=cycles.elastic_mw * is_member,
        )
        flows[has_share] = engine.flows(by_price.take(has_share))
    return flows


def _may_net_further(cycles: Cycles) -> bool:
    """PICASSO leaves its members nothing to net, unless a profile binds aFRR alone."""
    has_outsiders = (cycles.in_igcc & ~cycles.in_picasso).any()
    return bool(has_outsiders or (cycles.limits_afrr & ~cycles.limits_netting).any())


def _combined(cycles: Cycles, first: Floats, second: Floats) -> Floats:
    flows = first + second
    return np.maximum(flows - flows[:, cycles.limits.borders.opposite], 0.0)


def _only(limits: Limits, group: Ints | Mask) -> Limits:
    """Close every border that does not lie inside a group."""
    return replace(limits, border_mw=np.where(limits.borders.within(group), limits.border_mw, 0.0))
