"""The local controller: each provider's request in each cycle, and its delivery by the minute."""

import numpy as np
import pandas as pd

from gridclock.core.calendar import QUARTER_HOUR, local_text
from gridclock.core.errors import InputError
from gridclock.expectations.control import result_suites
from gridclock.solvers.afrr.arrays import any_along, as_times
from gridclock.solvers.afrr.control.delivery import delivery
from gridclock.solvers.afrr.control.grid import UNIT, Grid, grid_of
from gridclock.solvers.afrr.control.requests import requests_of
from gridclock.solvers.arrays import Mask
from gridclock.stages.shared.bids import available_afrr_bids, bid_reads, received_bids
from gridclock.stages.stage import Context, Read, Stage
from gridclock.tables.frames import Frames

LEAD_IN = QUARTER_HOUR
"""How far back the ramps start."""


def calculate(context: Context) -> Frames:
    rules, supplied = context.settings.control, context["afrr_requests"]
    own_areas = _own_areas(context)
    named = pd.concat([context["afrr_measurements"][UNIT], supplied[UNIT]]).drop_duplicates()
    if not own_areas and named.empty:
        return {}
    bids = available_afrr_bids(context, received_bids(context).accepted)
    units = pd.concat([bids.loc[bids["area"].isin(own_areas), UNIT], named])
    grid = grid_of(pd.concat([context["afrr_cycles"]["time"], supplied["time"]]), units)
    if grid.units.empty:
        return {}
    requests = requests_of(grid, context.tables, bids, rules)
    measured_mw = grid.by_unit(context["afrr_measurements"], "mw")
    is_measured = any_along(1, ~np.isnan(measured_mw))[:, None]
    is_wanted = is_measured | grid.units["area"].isin(own_areas).to_numpy()
    results = {"afrr_requests": requests.frame(grid, is_wanted, rules)}
    if not rules.assume_delivery:
        is_unseen = np.isnan(measured_mw) & requests.is_due & (requests.request_mw != 0)
        _report_unmeasured(context, grid, is_unseen & any_along(2, is_measured)[..., None])
    if (is_known := is_wanted if rules.assume_delivery else is_measured).any():
        mfrr = context["mfrr_activations"]
        results["afrr_delivery"] = delivery(grid, requests, measured_mw, is_known, mfrr, rules)
    return results


def _own_areas(context: Context) -> list[str]:
    """A TSO steers its own providers. Europe's would fill far more rows than the cycles do."""
    rules, listed = context.settings.control, context["areas"]["area"]
    areas = list(listed if len(listed) else context["afrr_cycles"]["area"].unique())
    if unknown := sorted(set(rules.areas) - set(areas)):
        raise InputError(
            f'`areas` under [control] names "{unknown[0]}", which is no area here.',
            f"Choose from: {', '.join(areas)}.",
        )
    if named := list(rules.areas or context["providers"]["area"].unique()):
        return named
    if len(areas) <= rules.most_areas:
        return areas
    if context["afrr_measurements"].empty:
        context.warn(
            f"No provider gets a request, as nothing says which of the {len(areas)} areas are "
            "yours. Supply providers, or set `areas` under [control]."
        )
    return []


def _report_unmeasured(context: Context, grid: Grid, is_unseen: Mask) -> None:
    for start, counts in zip(as_times(grid.starts), is_unseen.sum(axis=1), strict=True):
        gaps = grid.units.assign(cycles=counts)[counts > 0]
        if len(gaps):
            names = ", ".join(f"{gap.provider} in {gap.cycles}" for gap in gaps.itertuples())
            context.warn(
                f"Measurements are missing in cycles from "
                f"{local_text(start, context.settings.zone)} that have a request: {names}. "
                "No energy is counted for those.",
                start,
            )


STAGE = Stage(
    name="control",
    summary="Share each area's residual among its providers, and derive what they delivered.",
    subject=("afrr_cycles", "afrr_requests"),
    reads=(
        Read("afrr_cycles", before=LEAD_IN),
        Read("afrr_requests", before=LEAD_IN, supplied_only=True),
        Read("areas"),
        *bid_reads(before=LEAD_IN),
        Read("bid_availability", before=LEAD_IN),
        Read("afrr_suspensions", before=LEAD_IN),
        Read("afrr_measurements"),
        Read("mfrr_activations", before=QUARTER_HOUR),
    ),
    writes=("afrr_requests", "afrr_delivery"),
    calculate=calculate,
    settings=("control", "bids"),
    result_suites=result_suites,
    batch=25,
)
