"""Small made-up inputs for matching and settlement."""

import pandas as pd

from gridclock.core.calendar import CYCLE
from gridclock.engine.standalone import compute
from gridclock.settings import Settings
from tests.support import utc

START = utc("2026-03-10 09:00")


def cycles(times, area, afrr=0.0, netting=0.0, selected=0.0, price=100.0, **more):
    frame = pd.DataFrame(
        {
            "time": times,
            "area": area,
            "afrr_correction_mw": afrr,
            "netting_correction_mw": netting,
            "residual_mw": selected,
            "unsatisfied_mw": 0.0,
            "price_eur_mwh": price,
            **more,
        }
    )
    exported = frame["afrr_correction_mw"] + frame["netting_correction_mw"]
    return frame.assign(demand_mw=frame["residual_mw"] - exported)


def cycle_times(quarter_hours=1, start=START):
    return pd.date_range(start, periods=225 * quarter_hours, freq=CYCLE)


def computed(stage, settings=None, **tables):
    return compute(stage, tables, Settings.model_validate(settings or {}))
