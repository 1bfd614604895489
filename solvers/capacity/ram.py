"""The remaining available margin, term by term, in the order of the Core methodology."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridclock.solvers.arrays import Floats

Term = Floats | float


def least_ram_mw(limit_mw: Floats, min_ram: Term, fuaf_mw: Floats, floor: float) -> Floats:
    """Flows from exchanges outside the region count towards the minimum, down to a floor."""
    return np.maximum(floor * limit_mw, min_ram * limit_mw - fuaf_mw)


@dataclass(frozen=True)
class Margin:
    """Flows are in the sense of their row."""

    limit_mw: Floats
    frm_mw: Floats
    f0_mw: Floats
    least_ram_mw: Floats
    ntc_flow_mw: Term = -np.inf
    """The largest flow that exchanges within the NTCs can cause."""
    fav_mw: Term = 0.0
    reserved_mw: Term = 0.0
    allocated_mw: Term = 0.0

    @cached_property
    def _physical_mw(self) -> Floats:
        return self.limit_mw - self.frm_mw - self.f0_mw

    @cached_property
    def amr_mw(self) -> Floats:
        return (self.least_ram_mw - self._physical_mw).clip(min=0)

    @cached_property
    def ntc_margin_mw(self) -> Floats:
        return (self.ntc_flow_mw - self._physical_mw - self.amr_mw).clip(min=0)

    @cached_property
    def ram_mw(self) -> Floats:
        offered = self._physical_mw + self.amr_mw + self.ntc_margin_mw
        return offered - (self.fav_mw + self.reserved_mw + self.allocated_mw)
