"""Replay cycles, from the input tables to the result tables."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridclock.settings.replay import ReplaySettings
from gridclock.solvers.afrr.arrays import DECIMALS, as_times, names_at, rounded
from gridclock.solvers.afrr.controller import controller_outputs
from gridclock.solvers.afrr.cycle import Clearing, Cycles, clear
from gridclock.solvers.afrr.engines import engine_named
from gridclock.solvers.afrr.inputs import Inputs
from gridclock.solvers.afrr.pricing import SETTERS, Prices, prices, reached, select
from gridclock.solvers.afrr.problem import Engine
from gridclock.solvers.arrays import Floats, Ints
from gridclock.tables.frames import Frames

PROCESSES = pd.Index(["afrr", "netting"])


class _AreaResults(NamedTuple):
    """By cycle and area."""

    afrr_correction_mw: Floats
    netting_correction_mw: Floats
    residual_mw: Floats
    unsatisfied_mw: Floats
    price_eur_mwh: Floats
    price_area: Ints
    price_set_by: Ints
    marginal_bid: Ints


class _Exchanges(NamedTuple):
    """By flow."""

    time: Ints
    border: Ints
    process: Ints
    mw: Floats


def replay(
    tables: Frames, bids: pd.DataFrame, rules: ReplaySettings, engine: Engine | None = None
) -> dict[str, pd.DataFrame]:
    """Clear every cycle in `demand`, with these available aFRR bids. Rows come in key order."""
    inputs, engine = Inputs(tables, bids, rules), engine or engine_named(rules.engine)
    by_area, exchanges = [], []
    for run, cycles in inputs.runs():
        clearing = clear(cycles, engine, rules)
        by_area.append(_area_results(cycles, clearing, inputs, rules))
        exchanges.append(_exchanges(clearing, inputs.demand.times[run]))
    results = _AreaResults(*_joined(by_area))
    frames = {
        "afrr_cycles": _cycles_frame(results, inputs, bids),
        "afrr_exchanges": _exchanges_frame(_Exchanges(*_joined(exchanges)), inputs),
        "afrr_limits": inputs.limits.frame(),
        "disconnections": inputs.demand.missing_spells(),
    }
    if rules.price_rule == "2024":
        output_mw = controller_outputs(inputs.demand, frames["afrr_cycles"], tables, bids)
        cycles_frame = _cycles_frame(_repriced(results, output_mw, inputs, rules), inputs, bids)
        outputs = cycles_frame[["time", "area"]].assign(mw=output_mw.ravel())
        frames |= {"afrr_cycles": cycles_frame, "controller_outputs": outputs}
    return frames


def _repriced(
    results: _AreaResults, output_mw: Floats, inputs: Inputs, rules: ReplaySettings
) -> _AreaResults:
    """The same volumes, priced by the rule of August 2024."""
    selected_mw = (results.residual_mw - results.unsatisfied_mw).reshape(output_mw.shape)
    price_area = results.price_area.reshape(output_mw.shape)
    price_area = np.where(inputs.in_picasso, price_area, np.arange(len(inputs.areas)))
    by_run = (
        prices(cycles.ladder, reached(selected_mw[run], output_mw[run]), price_area[run], rules)
        for run, cycles in inputs.runs()
    )
    price, set_by, row = _joined(_in_picasso(found, inputs) for found in by_run)
    return results._replace(price_eur_mwh=price, price_set_by=set_by, marginal_bid=row)


def _in_picasso(found: Prices, inputs: Inputs) -> Prices:
    """Other areas have no price."""
    return Prices(
        np.where(inputs.in_picasso, rounded(found.price), np.nan),
        np.where(inputs.in_picasso, found.set_by, -1),
        np.where(inputs.in_picasso, found.marginal_row, -1),
    )


def _area_results(
    cycles: Cycles, clearing: Clearing, inputs: Inputs, rules: ReplaySettings
) -> _AreaResults:
    afrr_mw, netting_mw = map(inputs.borders.exports, (clearing.afrr_mw, clearing.netting_mw))
    residual_mw = cycles.demand_mw + afrr_mw + netting_mw
    selection = select(cycles.ladder, residual_mw, cycles.elastic_mw)
    found = _in_picasso(prices(cycles.ladder, selection, clearing.price_area, rules), inputs)
    return _AreaResults(
        afrr_correction_mw=rounded(afrr_mw),
        netting_correction_mw=rounded(netting_mw),
        residual_mw=rounded(residual_mw),
        unsatisfied_mw=rounded(residual_mw - selection.bids_mw),
        price_eur_mwh=found.price,
        price_area=np.where(inputs.in_picasso, clearing.price_area, -1),
        price_set_by=found.set_by,
        marginal_bid=found.marginal_row,
    )


def _exchanges(clearing: Clearing, times: Ints) -> _Exchanges:
    mw = np.stack([clearing.afrr_mw, clearing.netting_mw], axis=-1)
    used = np.flatnonzero(mw > 0.5 * 10**-DECIMALS)
    cycle, border, process = np.unravel_index(used, mw.shape)
    return _Exchanges(times[cycle], border, process, rounded(mw.take(used)))


def _joined(runs: Iterable[tuple[np.ndarray, ...]]) -> list[np.ndarray]:
    return [np.concatenate(parts, axis=None) for parts in zip(*runs, strict=True)]


def _cycles_frame(results: _AreaResults, inputs: Inputs, bids: pd.DataFrame) -> pd.DataFrame:
    demand, areas = inputs.demand, inputs.areas
    columns = {
        "time": as_times(np.repeat(demand.times, len(areas))),
        "area": names_at(areas, np.tile(np.arange(len(areas)), len(demand.times))),
        "demand_mw": demand.mw.ravel(),
        **results._asdict(),
        "connected": demand.is_connected.ravel(),
        "price_area": names_at(areas, results.price_area),
        "price_set_by": names_at(SETTERS, results.price_set_by),
        "marginal_bid": names_at(pd.Index(bids["bid"]), results.marginal_bid),
    }
    return pd.DataFrame(columns, copy=False)


def _exchanges_frame(exchanges: _Exchanges, inputs: Inputs) -> pd.DataFrame:
    columns = {
        "time": as_times(exchanges.time),
        "from_area": names_at(inputs.areas, inputs.borders.tail[exchanges.border]),
        "to_area": names_at(inputs.areas, inputs.borders.head[exchanges.border]),
        "process": names_at(PROCESSES, exchanges.process),
        "mw": exchanges.mw,
    }
    return pd.DataFrame(columns, copy=False)
