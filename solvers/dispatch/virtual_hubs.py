"""A published domain gives a DC link as two virtual hubs, one at each end. Ours has one column."""

from collections.abc import Mapping

import pandas as pd

from gridclock.core.errors import InputError, Place
from gridclock.settings.coupling import CouplingSettings
from gridclock.solvers.dispatch.hubs import LINK, PTDF, hub_names
from gridclock.tables.frames import Frames

ALEGRO = {"BE": "ALBE", "DE": "ALDE", "DE_LU": "ALDE", "DE-LU": "ALDE"}
"""JAO's hubs of the link between Belgium and Germany, by the zone in which each lies."""
ALEGRO_HUBS = ("ALBE", "ALDE")

Ends = Mapping[str, tuple[str, str]]
"""For each link, the hubs at its `from_bus` and its `to_bus`."""


def with_hubs_as_links(tables: Frames, rules: CouplingSettings) -> tuple[pd.DataFrame, list[str]]:
    """`fb_domain` with a link's column for each pair of hubs, and a note on those held at 0.

    A MW on the link leaves the AC grid at one hub and enters it at the other. With no grid to
    place them in, the hubs stay as they are.
    """
    domain, buses, links = tables["fb_domain"], tables["buses"], tables["dc_links"]
    unplaced = set(hub_names(domain)) - set(buses["zone"])
    if buses.empty or not unplaced:
        return domain, []
    ends = dict(rules.virtual_hubs)
    _check(ends, links)
    alegro = unplaced.intersection(ALEGRO_HUBS).difference(*ends.values())
    if alegro:
        ends |= _alegro_link(buses, links)
    for link, (start, end) in ends.items():
        if {start, end} <= unplaced:
            column = PTDF + LINK + link
            per_mw = domain[PTDF + end] - domain[PTDF + start] + domain.get(column, 0.0)
            domain = domain.assign(**{column: per_mw}).drop(columns=[PTDF + start, PTDF + end])
    held = sorted(alegro.intersection(hub_names(domain)))
    note = (
        f"The virtual hubs {' and '.join(held)} of ALEGrO are held at 0, as no single DC link "
        "joins BE and DE. Add the link to dc_links, or name it under [coupling.virtual_hubs]."
    )
    return domain.drop(columns=[PTDF + hub for hub in held]), [note] if held else []


def _alegro_link(buses: pd.DataFrame, links: pd.DataFrame) -> Ends:
    hubs = dict(zip(buses["bus"], buses["zone"].map(ALEGRO), strict=True))
    ends = {row.link: (hubs[row.from_bus], hubs[row.to_bus]) for row in links.itertuples()}
    found = {str(link): pair for link, pair in ends.items() if set(pair) == set(ALEGRO_HUBS)}
    return found if len(found) == 1 else {}


def _check(ends: Ends, links: pd.DataFrame) -> None:
    for link in sorted(set(ends) - set(links["link"])):
        raise InputError(
            f'`coupling.virtual_hubs` names "{link}", which is not a link of dc_links.',
            "Correct the name, or add the link.",
            Place("gridclock.toml"),
        )
