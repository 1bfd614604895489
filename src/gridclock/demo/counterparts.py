"""What providers' meters and the platform would report about a replayed day."""

from datetime import date, time

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from gridclock.core.calendar import (
    CYCLE,
    CYCLE_HOURS,
    HOUR,
    QUARTER_HOUR,
    QUARTER_HOUR_HOURS,
    Period,
    at,
    day_of,
    day_period,
)
from gridclock.demo import mfrr
from gridclock.demo.delivery import Delivery, dice, long_form
from gridclock.solvers.arrays import SIGNS
from gridclock.store.workspace import Workspace

RESPONSE = 0.45
"""The share of the gap to its request that a provider closes in one cycle."""
WEAK_SHARE = 0.85
"""What the last provider gives of its request."""
MISCOUNTED_FROM = time(16)
MISCOUNT_MWH = 2.5


def metering(workspace: Workspace, period: Period) -> list[Delivery]:
    """Providers follow their requests with a lag, and one falls short. Meters see mFRR too."""
    snapshot = workspace.snapshot()
    providers, requests = snapshot.read("providers"), snapshot.read("afrr_requests", period)
    cycles = pd.DatetimeIndex(period.starts(CYCLE))
    asked = (
        requests.pivot_table("request_mw", "time", "provider")
        .reindex(index=cycles, columns=providers["provider"])
        .fillna(0)
    )
    given = lfilter([RESPONSE], [1, RESPONSE - 1], asked.to_numpy(), axis=0)
    given *= dice("metering", day_of(period.start, workspace.settings.zone)).normal(
        1, 0.01, given.shape
    )
    given[:, -1] *= WEAK_SHARE
    since = Period(period.start - QUARTER_HOUR, period.end)
    instructions = snapshot.read("mfrr_activations", since)
    for row in instructions[instructions["provider"].isin(asked.columns)].itertuples():
        start = row.time if pd.isna(row.starts_at) else row.starts_at
        end = row.time + QUARTER_HOUR * (2 if row.activation == "direct" else 1)
        when = (cycles >= start) & (cycles < end)
        given[when, asked.columns.get_loc(row.provider)] += SIGNS[row.direction] * row.mw
    frame = long_form(cycles, "provider", providers["provider"], given).merge(
        providers[["provider", "area"]]
    )
    return [Delivery("metering", {"afrr_measurements": frame})]


def platform_files(workspace: Workspace, day: date) -> list[Delivery]:
    """The platform's volumes, rounded to the kWh. It miscounts one import of the home area."""
    zone, snapshot = workspace.settings.zone, workspace.snapshot()
    period = day_period(day, zone)
    cycles = snapshot.read("afrr_cycles", period)
    afrr, netting = (
        _volumes(cycles, f"{process}_correction_mw") for process in ("afrr", "netting")
    )
    at_home = afrr["area"].isin(snapshot.read("providers")["area"])
    miscounted = at_home & (afrr["time"] == at(day, MISCOUNTED_FROM, zone))
    afrr.loc[miscounted, "import_mwh"] += MISCOUNT_MWH
    tables = {
        "platform_volumes": afrr,
        "platform_netting_volumes": netting,
        "platform_mfrr_volumes": mfrr.platform_volumes(snapshot, period),
        "reported_volumes": _published_imports(afrr[at_home]),
        "opportunity_prices": _opportunity_prices(snapshot.read("afrr_merit_order", period)),
    }
    return [Delivery("platform files", tables, period.end + 6 * HOUR)]


def _published_imports(volumes: pd.DataFrame) -> pd.DataFrame:
    """The same imports as the public would see them, for `compare`."""
    mw = volumes["import_mwh"] / QUARTER_HOUR_HOURS
    return volumes[["time", "area"]].assign(kind="imported", product="afrr", mw=mw)


def _opportunity_prices(merit_order: pd.DataFrame) -> pd.DataFrame:
    """Netting spares an area its own first bid: upward on import, downward on export."""
    first = merit_order[merit_order["local_rank"] == 1]
    prices = first.pivot(index=["time", "area"], columns="direction", values="price_eur_mwh")
    names = {"up": "import_price_eur_mwh", "down": "export_price_eur_mwh"}
    return prices.rename(columns=names).reindex(columns=list(names.values())).dropna().reset_index()


def _volumes(cycles: pd.DataFrame, correction: str) -> pd.DataFrame:
    mwh = cycles[correction] * CYCLE_HOURS
    energy = pd.DataFrame({"import_mwh": np.maximum(-mwh, 0), "export_mwh": np.maximum(mwh, 0)})
    return (
        energy.groupby([cycles["time"].dt.floor(QUARTER_HOUR), cycles["area"]])
        .sum()
        .round(3)
        .reset_index()
    )


def flexibility_meters(workspace: Workspace, day: date) -> list[Delivery]:
    """The meters again, with the response to the awards that took the place of redispatch."""
    snapshot, period = workspace.snapshot(), day_period(day, workspace.settings.zone)
    clearings = snapshot.read("flex_results", period)
    clearings = clearings[clearings["spared_redispatch_eur"] > 0]
    awards = snapshot.read("flex_awards", period).merge(clearings[["time", "product"]])
    owed = awards[["time", "bid", "direction", "mw"]].merge(
        snapshot.read("flex_activations", period)
    )
    if owed.empty:
        return []
    sign = np.where((owed["direction"] == "up") == (owed["meter_reads"] == "injection"), 1, -1)
    share = sign * owed["mw"] / owed.groupby(["time", "bid"])["mw"].transform("size")
    response = share.groupby([owed["time"], owed["point"]]).sum().rename("response")
    meter = snapshot.read("meter", period).join(response, on=["time", "point"])
    meter["mw"] = (meter["mw"] + meter.pop("response").fillna(0.0)).round(3)
    return [Delivery("flexibility meters", {"meter": meter}, period.end)]
