"""Capacity calculation as a whole: base case, domains and ranges, as tables."""

from collections.abc import Iterable

import pandas as pd

from gridclock.core.errors import InputError
from gridclock.solvers.capacity.base_case import base_case
from gridclock.solvers.capacity.domain import Domains
from gridclock.solvers.dispatch.case import Case
from gridclock.solvers.dispatch.frames import Tables, by_period, skipped_outages
from gridclock.solvers.dispatch.hubs import LINK, SHIFTER, Hubs, chosen_zones, is_zone


def region_hubs(case: Case) -> Hubs:
    for zone in filter(lambda zone: not is_zone(zone), case.zones):
        raise InputError(
            f'The zone "{zone}" would be taken for a DC link or phase shifter in the domain.',
            f"Give it a name that starts with neither {LINK} nor {SHIFTER}.",
        )
    return Hubs.of_region(case, chosen_zones(case, case.rules.region, "coupling.region"))


def calculate_capacity(case: Case, periods: Iterable[int]) -> Tables:
    if case.network.branches.empty and len(case.zones) > 1:
        raise InputError(
            "A flow-based domain needs branches, and found no rows.",
            "Supply branches.csv or fb_domain.csv, or set coupling.method to ntc or uniform.",
        )
    hubs = region_hubs(case)
    base = base_case(hubs)
    domains = Domains(hubs, base)
    rows, ranges = zip(*(domains[t].tables() for t in periods), strict=True)
    return {
        "fb_domain": pd.concat(rows, ignore_index=True),
        "net_position_ranges": pd.concat(ranges, ignore_index=True),
        "base_schedules": by_period(case, "unit", case.units, mw=base.output),
        "base_dc_schedules": by_period(case, "link", case.links, mw=base.link_flows),
        "skipped_outages": skipped_outages(case),
    }
