"""Expectations on the replay's inputs, and the identities of its results."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridclock.expectations.rules import (
    adds_up,
    between,
    between_columns,
    blank,
    differs,
    equal,
    has_rows,
)
from gridclock.expectations.suite import Suite
from gridclock.settings import Settings
from gridclock.tables.frames import Frames

TOLERANCE_MW = 1e-3
LARGEST_DEMAND_MW = 1e6
CORRECTIONS = ("afrr_correction_mw", "netting_correction_mw")
BORDER = ["from_area", "to_area"]


def input_suites(tables: Frames, settings: Settings) -> Iterator[Suite]:
    plausible = between(
        "mw",
        -LARGEST_DEMAND_MW,
        LARGEST_DEMAND_MW,
        "A demand must be within a million MW of 0",
        "Give it in MW, or leave it empty if it is not known.",
    )
    some = has_rows("There must be demand", "Supply it.")
    yield Suite("demand", tables["demand"], [some, plausible.or_empty()])
    yield from limit_suites(tables, "borders")
    if len(tables["elastic_demand"]):
        limit = settings.bids.price_limit_eur_mwh
        rule = between("price_eur_mwh", -limit, limit, f"A price must be within ±{limit:g} EUR/MWh")
        yield Suite("elastic_demand", tables["elastic_demand"], [rule.or_empty()])


def limit_suites(tables: Frames, borders: str) -> Iterator[Suite]:
    """On a table of border limits, and on the technical limits and profiles."""
    for name in (borders, "technical_limits", "profiles"):
        if len(rows := tables[name]):
            yield Suite(
                name, rows, [differs("to_area", "from_area", "A border must join two areas")]
            )
    if len(tables["profiles"]):
        yield _whole_profiles(tables["profiles"])


def _whole_profiles(profiles: pd.DataFrame) -> Suite:
    repeated = ("kind", "limit_mw", "applies_to")
    rows = profiles.fillna({"limit_mw": np.inf})
    first = rows.groupby(["time", "profile"], dropna=False)[list(repeated)].transform("first")
    remedy = "Repeat one value in all its rows, or give the other profile its own name."
    rules = [
        equal(name, f"first_{name}", f"A profile's rows must agree on `{name}`", remedy)
        for name in repeated
    ]
    return Suite("profiles", rows.join(first.add_prefix("first_")), rules)


def result_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    cycles, exchanges = tables["afrr_cycles"], tables["afrr_exchanges"]
    yield _area_identities(cycles)
    yield from _outside_the_exchange(cycles, tables["areas"])
    yield _cycle_identities(cycles, len(tables["areas"]))
    if len(exchanges):
        yield _flows_within_limits(exchanges, tables["afrr_limits"])


def _area_identities(cycles: pd.DataFrame) -> Suite:
    """A missing demand counts as 0."""
    residual = cycles["residual_mw"]
    frame = cycles.assign(
        demand_mw=cycles["demand_mw"].fillna(0),
        least_mw=residual.clip(upper=0),
        most_mw=residual.clip(lower=0),
    )
    is_sum = "The residual must be the demand plus both corrections"
    is_part = "Unsatisfied demand must be a part of the residual"
    rules = [
        has_rows("There must be cycles", "Supply demand."),
        adds_up("residual_mw", ["demand_mw", *CORRECTIONS], TOLERANCE_MW, is_sum),
        between_columns("unsatisfied_mw", "least_mw", "most_mw", is_part, TOLERANCE_MW),
    ]
    return Suite("afrr_cycles", frame, rules)


def _outside_the_exchange(cycles: pd.DataFrame, areas: pd.DataFrame) -> Iterator[Suite]:
    if len(alone := cycles[~cycles["connected"].astype(bool)]):
        statement = "A disconnected area must have no correction"
        yield Suite("afrr_cycles", alone, [between(name, 0, 0, statement) for name in CORRECTIONS])
    if len(outside := cycles[~cycles["area"].isin(areas.loc[areas["picasso"], "area"])]):
        statement = "An area outside PICASSO must have no aFRR correction and no price"
        rules = [between("afrr_correction_mw", 0, 0, statement), blank("price_eur_mwh", statement)]
        yield Suite("afrr_cycles", outside, rules)


def _cycle_identities(cycles: pd.DataFrame, areas: int) -> Suite:
    sums = cycles.groupby("time", as_index=False).agg(
        areas=("residual_mw", "count"),
        afrr_mw=("afrr_correction_mw", "sum"),
        netting_mw=("netting_correction_mw", "sum"),
    )
    rules = [
        between("areas", areas, areas, "Each cycle must have a row for every area"),
        between("afrr_mw", -TOLERANCE_MW, TOLERANCE_MW, "aFRR corrections must sum to 0"),
        between("netting_mw", -TOLERANCE_MW, TOLERANCE_MW, "Netting corrections must sum to 0"),
    ]
    return Suite("afrr_cycles", sums, rules)


def _flows_within_limits(exchanges: pd.DataFrame, limits: pd.DataFrame) -> Suite:
    """The greatest excess on each border, of both processes together, over its limit then."""
    names = pd.Index(pd.concat([limits[end] for end in BORDER]).unique())
    ends = [pd.factorize(exchanges[end]) for end in BORDER]
    tail, head = (names.get_indexer(distinct)[codes] for codes, distinct in ends)
    cycle, times = pd.factorize(exchanges["time"], sort=True)
    codes = np.concatenate([tail * len(names) + head, head * len(names) + tail])
    border, borders = pd.factorize(codes)
    cells, shape = np.tile(cycle, 2) * len(borders) + border, (len(times), len(borders))
    signed_mw = np.append(exchanges["mw"], -exchanges["mw"])
    net_mw = np.bincount(cells, signed_mw, shape[0] * shape[1]).reshape(shape)
    exporter, importer = (names.get_indexer(limits[end]) for end in BORDER)
    held = limits.assign(border=exporter * len(names) + importer).fillna({"limit_mw": np.inf})
    limit_mw = held.pivot(index="time", columns="border", values="limit_mw").ffill()
    limit_mw = limit_mw.reindex(columns=borders).fillna(0)
    limit_mw = limit_mw.reindex(times, method="ffill", fill_value=0)
    worst = pd.DataFrame(
        {
            "from_area": names[borders // len(names)],
            "to_area": names[borders % len(names)],
            "excess_mw": (net_mw - limit_mw.to_numpy()).max(axis=0),
        }
    )
    statement = "aFRR and netting together must keep within each border's limit"
    return Suite("afrr_exchanges", worst, [between("excess_mw", None, TOLERANCE_MW, statement)])
