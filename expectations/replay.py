"""Expectations on the replay's inputs, and the identities of its results."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridclock.expectations.suite import Suite, between, filled, has_rows, holds
from gridclock.settings import Settings
from gridclock.tables.frames import Frames

TOLERANCE_MW = 1e-3
LARGEST_DEMAND_MW = 1e6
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
    yield Suite("demand", tables["demand"], [some, plausible])
    for name in ("borders", "technical_limits", "profiles"):
        if len(rows := tables[name]):
            rule = holds("_joins_two", "A border must join two areas", shown_column="to_area")
            yield Suite(name, rows.assign(_joins_two=rows["from_area"] != rows["to_area"]), [rule])
    if len(tables["profiles"]):
        yield _whole_profiles(tables["profiles"])
    if len(tables["elastic_demand"]):
        limit = settings.bids.price_limit_eur_mwh
        rule = between("price_eur_mwh", -limit, limit, f"A price must be within ±{limit:g} EUR/MWh")
        yield Suite("elastic_demand", tables["elastic_demand"], [rule])


def _whole_profiles(profiles: pd.DataFrame) -> Suite:
    repeated = ("kind", "limit_mw", "applies_to")
    rows = profiles.fillna({"limit_mw": np.inf})
    first = rows.groupby(["time", "profile"], dropna=False)[list(repeated)].transform("first")
    agrees = {f"_same_{name}": rows[name] == first[name] for name in repeated}
    remedy = "Repeat one value in all its rows, or give the other profile its own name."
    rules = [
        holds(f"_same_{name}", f"A profile's rows must agree on `{name}`", remedy, name)
        for name in repeated
    ]
    return Suite("profiles", profiles.assign(**agrees), rules)


def result_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    cycles, exchanges = tables["afrr_cycles"], tables["afrr_exchanges"]
    yield _area_identities(cycles, tables["areas"])
    yield _cycle_identities(cycles, len(tables["areas"]))
    if len(exchanges):
        yield _flows_within_limits(exchanges, tables["afrr_limits"])


def _area_identities(cycles: pd.DataFrame, areas: pd.DataFrame) -> Suite:
    afrr, netting = cycles["afrr_correction_mw"], cycles["netting_correction_mw"]
    residual, unsatisfied = cycles["residual_mw"], cycles["unsatisfied_mw"]
    is_member = cycles["area"].isin(areas.loc[areas["picasso"], "area"])
    frame = cycles.assign(
        _adds_up=(cycles["demand_mw"].fillna(0) + afrr + netting - residual).abs() < TOLERANCE_MW,
        _is_part=(unsatisfied - residual / 2).abs() < residual.abs() / 2 + TOLERANCE_MW,
        _is_alone=cycles["connected"].astype(bool) | ((afrr == 0) & (netting == 0)),
        _is_outside=is_member | ((afrr == 0) & cycles["price_eur_mwh"].isna()),
    )
    rules = [
        has_rows("There must be cycles", "Supply demand."),
        holds("_adds_up", "The residual must be the demand plus both corrections"),
        holds("_is_part", "Unsatisfied demand must be a part of the residual"),
        holds("_is_alone", "A disconnected area must have no correction"),
        holds("_is_outside", "An area outside PICASSO must have no aFRR correction and no price"),
    ]
    return Suite("afrr_cycles", frame, rules)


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
    net_mw = np.zeros((len(times), len(borders)))
    np.add.at(net_mw, (np.tile(cycle, 2), border), np.append(exchanges["mw"], -exchanges["mw"]))
    exporter, importer = (names.get_indexer(limits[end]) for end in BORDER)
    held = limits.assign(border=exporter * len(names) + importer).fillna({"limit_mw": np.inf})
    limit_mw = held.pivot(index="time", columns="border", values="limit_mw").ffill()
    limit_mw = limit_mw.reindex(times, method="ffill").reindex(columns=borders).fillna(0)
    worst = pd.DataFrame(
        {
            "from_area": names[borders // len(names)],
            "to_area": names[borders % len(names)],
            "excess_mw": (net_mw - limit_mw.to_numpy()).max(axis=0),
        }
    )
    statement = "aFRR and netting together must keep within each border's limit"
    rules = [filled("excess_mw", statement), between("excess_mw", None, TOLERANCE_MW, statement)]
    return Suite("afrr_exchanges", worst, rules)
