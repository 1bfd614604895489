"""Clear the flexibility market, and pass what is left on to MARI."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pandas as pd

from gridclock.core.calendar import QUARTER_HOUR, local_text
from gridclock.expectations import flex_market
from gridclock.expectations.coupling import equipment_suites
from gridclock.expectations.suite import Suite
from gridclock.settings import Settings
from gridclock.stages.shared.flex import (
    FORECAST_READS,
    MARKET_SETTINGS,
    REGISTER_READS,
    SYSTEM_READS,
    nameable_bids,
)
from gridclock.stages.stage import Context, Read, Stage
from gridclock.tables.frames import Frames

if TYPE_CHECKING:
    from gridclock.solvers.redispatch.quotes import Quotes


def calculate(context: Context) -> Frames:
    from gridclock.solvers.flex import energy
    from gridclock.solvers.flex.admission import Admission
    from gridclock.solvers.flex.capacity import obligations
    from gridclock.solvers.flex.mari import as_mfrr_bids
    from gridclock.solvers.flex.products import catalogue, require_products
    from gridclock.solvers.flex.systems import Systems

    settings = context.settings
    needs, reserved = context["flex_needs"], context["flex_reservations"]
    products, systems = catalogue(context["flex_products"]), Systems(context.tables)
    require_products("flex_needs", needs, products, "energy")
    require_products("flex_reservations", reserved, products, "capacity")
    register = context["flex_assets"], context["flex_qualifications"]
    admission = Admission("energy", products, systems, *register, settings.flex)
    bids = admission.admit(nameable_bids(context, "flex_bids", ["time", "bid"]))
    market = energy.clear_energy(bids, needs, products, systems, settings, _quotes(context))
    awards = market.bids[market.bids["awarded_mw"] > 0]
    forwarded = market.bids[market.bids["status"] == "forwarded"]
    members = admission.assets_behind(forwarded)
    buses = awards["node"].map(systems.top_nodes)
    results = {
        **energy.tables_of(market.auctions),
        "flex_awards": awards.assign(
            mw=awards["awarded_mw"],
            power=awards["product"].map({name: p.power for name, p in products.items()}),
            bus=buses.where(buses.isin(context["buses"]["bus"])),
        ),
        "flex_activations": admission.assets_behind(awards),
        "flex_forwarded": forwarded.assign(volume_mw=forwarded["forwarded_mw"]),
        "forwarded_bids": as_mfrr_bids(forwarded, members, systems, context["points"], settings),
        "flex_bid_outcomes": market.bids,
        "flex_obligations": obligations(reserved, bids, products),
    }
    for doubt in systems.doubts():
        context.warn(doubt)
    for auction in market.auctions:
        for problem in auction.problems():
            when = local_text(auction.time, settings.zone)
            context.warn(f"{auction.product} at {when}: {problem}", auction.time)
    _warn_of_bids(context, results)
    return results


def _quotes(context: Context) -> Quotes | None:
    """For each quarter-hour of the market that redispatch will see.

    None in `compute flex`, where no redispatch follows and the market must do all.
    """
    from gridclock.solvers.dispatch.case import Case
    from gridclock.solvers.dispatch.state import State
    from gridclock.solvers.grid.periods import is_covered, period_starts
    from gridclock.solvers.redispatch.quotes import Quotes

    if not (context.starts or context.prepares):
        return None
    times = period_starts([context["flex_bids"], context["flex_needs"]]).dropna()
    times = times[times == times.floor(QUARTER_HOUR)]
    times = times[is_covered(context["schedules"], times) & is_covered(context["loads"], times)]
    if times.empty or context["branches"].empty or context["units"].empty:
        return None
    breaks = times.union(times + QUARTER_HOUR)
    return Quotes(State.scheduled(Case.of(context.tables, context.settings, breaks)), times)


def _input_suites(tables: Frames, settings: Settings) -> Iterator[Suite]:
    yield from flex_market.input_suites(tables, settings)
    yield from equipment_suites(tables, settings)


def _warn_of_bids(context: Context, results: Frames) -> None:
    def count(rows: pd.DataFrame, what: str) -> None:
        for time, number in rows.groupby("time").size().items():
            context.warn(f"{local_text(time, context.settings.zone)}: {what}: {number}.", time)

    outcomes, owed = results["flex_bid_outcomes"], results["flex_obligations"]
    count(outcomes[outcomes["status"] == "rejected"], "rejected bids in flex_bid_outcomes")
    count(owed[owed["offered_mw"] < owed["reserved_mw"]], "unmet obligations in flex_obligations")
    if len(context["points"]):
        forwarded = results["forwarded_bids"]
        count(forwarded[forwarded["points"].isna()], "forwarded bids with no listed delivery point")


STAGE = Stage(
    name="flex",
    summary="Clear the flexibility market over all grids at once, and check the rest for MARI.",
    subject=("flex_bids", "flex_needs", "flex_reservations"),
    reads=(
        Read("flex_bids"),
        Read("flex_needs"),
        Read("flex_qualifications"),
        Read("flex_reservations"),
        Read("points"),
        Read("areas"),
        *REGISTER_READS,
        *SYSTEM_READS,
        *FORECAST_READS,
    ),
    writes=(
        "flex_results",
        "flex_awards",
        "flex_activations",
        "flex_flows",
        "flex_interface_flows",
        "flex_forwarded",
        "forwarded_bids",
        "flex_bid_outcomes",
        "flex_obligations",
    ),
    calculate=calculate,
    settings=(
        *MARKET_SETTINGS,
        "bids",
        "redispatch",
        "coupling.curtailment_eur_mwh",
        "coupling.unserved_eur_mwh",
    ),
    input_suites=_input_suites,
    result_suites=flex_market.result_suites,
    batch=100,
)
