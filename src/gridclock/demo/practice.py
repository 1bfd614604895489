"""A made-up February to practise closing on. It is kept small: one hour has any activity.

On the 2nd from 10:00, North sends South 20 MW. Its providers Alder and Birch are asked for 20 MW
each, at 120 EUR/MWh. Three things are wrong: Birch's meter is in kW, the platform's volume for
South differs in one quarter-hour, and Alder's last quarter-hour of meter data comes late.
"""

from pathlib import Path

import pandas as pd

from gridclock.core.errors import InputError, Place
from gridclock.core.paths import exists, is_file
from gridclock.formats.csv_writer import to_csv
from gridclock.store.atomic import write_atomically

QUARTER_HOURS = pd.date_range("2026-02-01", "2026-03-01", freq="15min", inclusive="left")
CYCLES = pd.date_range("2026-02-02 10:00", periods=900, freq="4s")
BUSY = CYCLES[::225]
IDLE = QUARTER_HOURS.difference(BUSY)


def write_practice_month(folder: Path) -> list[Path]:
    if exists(folder) and (is_file(folder) or any(folder.iterdir())):
        raise InputError("This is in use.", "Name a new folder.", Place(str(folder)))
    files = {folder / f"{name}.csv": frame for name, frame in _files().items()}
    for path, frame in files.items():
        write_atomically(path, to_csv(frame))
    return list(files)


def _files() -> dict[str, pd.DataFrame]:
    north = {"area": "North"}
    providers = pd.DataFrame({"provider": ["Alder", "Birch"], "max_up_mw": 20} | north)
    offers = providers.drop(columns="max_up_mw").assign(
        bid=["A-1", "B-1"], product="afrr", direction="up", volume_mw=20, price_eur_mwh=[80, 120]
    )
    nothing = {"provider": "Alder", "direction": "up", "requested_mwh": 0, "measured_mwh": 0}
    return {
        "month/areas": pd.DataFrame({"area": ["North", "South"], "picasso": True, "igcc": True}),
        "month/providers": providers,
        "month/bids": pd.DataFrame({"time": BUSY}).merge(offers, how="cross"),
        "month/afrr_cycles": _cycles(),
        "month/afrr_exchanges": _rows(
            CYCLES, from_area="North", to_area="South", process="afrr", mw=20
        ),
        "month/afrr_requests": pd.concat(
            _rows(CYCLES, provider=name, request_mw=20, **north) for name in ("Alder", "Birch")
        ),
        "month/afrr_delivery": _rows(QUARTER_HOURS[::96], **nothing, **north),
        "month/afrr_measurements_alder": _rows(CYCLES[:675], provider="Alder", mw=20, **north),
        "month/afrr_measurements_birch": _rows(CYCLES, provider="Birch", mw=20_000, **north),
        "month/platform_volumes": pd.concat(
            [
                *(_rows(IDLE, area=a, import_mwh=0, export_mwh=0) for a in ("North", "South")),
                _rows(BUSY, area="North", import_mwh=0, export_mwh=5),
                _rows(BUSY, area="South", import_mwh=[5, 5, 7, 5], export_mwh=0),
            ]
        ),
        "corrected/afrr_measurements_birch": _rows(CYCLES, provider="Birch", mw=20, **north),
        "late/afrr_measurements_late": _rows(CYCLES[675:], provider="Alder", mw=20, **north),
    }


def _cycles() -> pd.DataFrame:
    """An idle quarter-hour has a single cycle."""
    busy = [
        _rows(CYCLES, area="North", demand_mw=20, afrr_correction_mw=20, price_eur_mwh=120),
        _rows(CYCLES, area="South", demand_mw=20, afrr_correction_mw=-20, price_eur_mwh=150),
    ]
    idle = [
        _rows(IDLE, area=area, demand_mw=0, afrr_correction_mw=0, price_eur_mwh=60)
        for area in ("North", "South")
    ]
    cycles = pd.concat([*busy, *idle], ignore_index=True).sort_values(["time", "area"])
    residual_mw = cycles["demand_mw"] + cycles["afrr_correction_mw"]
    return cycles.assign(netting_correction_mw=0, residual_mw=residual_mw, unsatisfied_mw=0)


def _rows(times: pd.DatetimeIndex, **columns: object) -> pd.DataFrame:
    return pd.DataFrame({"time": times, **columns})
