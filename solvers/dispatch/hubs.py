"""The axes of a flow-based domain: the zones of its region, then DC links, then phase shifters."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from gridclock.core.errors import InputError, Place
from gridclock.solvers.arrays import Floats, Ints, Mask
from gridclock.solvers.dispatch.case import Case

PTDF, LINK, SHIFTER = "ptdf_", "dc_", "pst_"


def hub_names(domain: pd.DataFrame) -> list[str]:
    return [name.removeprefix(PTDF) for name in domain.columns if name.startswith(PTDF)]


def is_zone(hub: str) -> bool:
    return not hub.startswith((LINK, SHIFTER))


def chosen_zones(case: Case, names: Iterable[str], setting: str) -> Mask:
    """The zones that a setting names; all if it names none."""
    names = list(names)
    for unknown in sorted(set(names) - set(case.zones)):
        raise InputError(
            f'`{setting}` names "{unknown}", which is not a zone of buses.',
            f"Choose from: {', '.join(case.zones)}.",
        )
    return np.asarray(case.zones.isin(names or case.zones))


@dataclass(frozen=True, eq=False)
class Hubs:
    case: Case
    zones: Ints
    links: Ints
    shifters: Ints
    """Positions in `case.shifters`."""

    @classmethod
    def of_region(cls, case: Case, region: Mask) -> Self:
        """A link that only joins two islands of one zone is no hub: it follows the shift key."""
        network, inside = case.network, region[case.bus_zone]
        zones, islands = case.bus_zone[case.link_ends], network.islands[case.link_ends]
        is_traded = (zones[0] != zones[1]) | (islands[0] == islands[1])
        links = inside[case.link_ends].all(axis=0) & is_traded
        shifters = (inside[network.from_bus] | inside[network.to_bus])[case.shifters]
        return cls(case, *(np.flatnonzero(mask) for mask in (region, links, shifters)))

    @classmethod
    def of_domain(cls, case: Case, domain: pd.DataFrame) -> Self:
        """The hubs for which a domain has columns."""
        given = hub_names(domain)
        known = (case.zones, LINK + case.links, SHIFTER + case.network.branches[case.shifters])
        hubs = cls(case, *(np.flatnonzero(names.isin(given)) for names in known))
        for name in sorted(set(given) - set(hubs.names)):
            if domain[PTDF + name].any():
                raise InputError(
                    f'"{name}" is not a zone, DC link or phase shifter of this grid.',
                    "Rename the column, or remove it to hold that hub at 0. If it is one end of a "
                    "DC link, name both ends under [coupling.virtual_hubs].",
                    Place("fb_domain", column=PTDF + name),
                )
        return hubs

    @property
    def names(self) -> list[str]:
        case, shifters = self.case, self.case.shifters[self.shifters]
        links, branches = case.links[self.links], case.network.branches[shifters]
        return [*case.zones[self.zones], *(LINK + links), *(SHIFTER + branches)]

    @property
    def columns(self) -> list[str]:
        return [PTDF + name for name in self.names]

    @property
    def region(self) -> Mask:
        return np.isin(np.arange(len(self.case.zones)), self.zones)

    @property
    def within(self) -> Mask:
        """Zone by zone: whether both lie in the region."""
        return np.outer(self.region, self.region)

    def point(self, net_positions: Floats, link_flows: Floats, turns: Floats) -> Floats:
        """Pick the hubs' values from those of all zones, links and phase shifters."""
        parts = (net_positions[self.zones], link_flows[self.links], turns[self.shifters])
        return np.concatenate(parts)
