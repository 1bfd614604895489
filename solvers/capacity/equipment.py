"""The rows of a domain that are no CNEC: what links and phase shifters can do, and the islands."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from gridclock.solvers.arrays import Floats
from gridclock.solvers.dispatch.borders import BordersAt
from gridclock.solvers.dispatch.limits import SENSES


class Row(NamedTuple):
    cnec: str
    branch: str | None
    sense: str | None
    factors: Floats
    bound: float


def equipment_rows(borders: BordersAt) -> list[Row]:
    """With these the domain stands on its own, as a published one must."""
    return [*_ranges(borders), *_islands(borders)]


def _ranges(borders: BordersAt) -> Iterator[Row]:
    case, hubs = borders.case, borders.hubs
    axes, names = np.eye(len(hubs.names)), hubs.names
    for axis, link in enumerate(hubs.links, len(hubs.zones)):
        for sign, sense, limit in zip((1, -1), SENSES, case.link_limits[:, link], strict=True):
            name = f"{names[axis]} {sense}"
            yield Row(name, case.links[link], sense, sign * axes[axis], limit)
    for axis, shifter in enumerate(hubs.shifters, len(hubs.zones) + len(hubs.links)):
        down, up = case.turn_range[:, shifter]
        yield Row(f"{names[axis]} highest", None, None, axes[axis], up)
        yield Row(f"{names[axis]} lowest", None, None, -axes[axis], -down)


def _islands(borders: BordersAt) -> Iterator[Row]:
    """Zones with no AC path to the others export just what their links carry."""
    case, hubs = borders.case, borders.hubs
    groups = connected_components(borders.ties, directed=False)[1]
    present, sizes = np.unique(groups[hubs.zones], return_counts=True)
    for group in present[np.argsort(-sizes, kind="stable")][1:]:
        members = (groups == group) & hubs.region
        starts, ends = members[case.bus_zone[case.link_ends]]
        ac_export = hubs.point(members * 1.0, ends * 1.0 - starts, np.zeros(len(case.shifters)))
        name = "+".join(case.zones[members])
        yield Row(f"no AC export from {name}", None, None, ac_export, 0.0)
        yield Row(f"no AC import into {name}", None, None, -ac_export, 0.0)
