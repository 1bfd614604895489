"""Small made-up mFRR inputs."""

import pandas as pd

from gridclock.engine.standalone import compute
from gridclock.settings import Settings

START = pd.Timestamp("2026-03-10T09:00Z")
BID = {"time": START, "product": "mfrr", "provider": "P", "area": "A", "direction": "up"}
DEFAULTS = {
    "areas": {"picasso": True, "igcc": True},
    "bids": BID,
    "forwarded_bids": BID,
    "mfrr_demand": {"time": START, "area": "A", "direction": "up"},
}


def quarter_hour(number):
    return START + number * pd.Timedelta(minutes=15)


def bid(name, volume_mw, price_eur_mwh, **more):
    return {"bid": name, "volume_mw": volume_mw, "price_eur_mwh": price_eur_mwh} | more


def need(mw, **more):
    return {"mw": mw} | more


def borders(**limits):
    """`AB=20` limits the exchange from A to B."""
    return [{"from_area": a, "to_area": b, "limit_mw": mw} for (a, b), mw in limits.items()]


def frames(**tables):
    """Rows get defaults, demands a name, and the areas are those that the rows mention."""

    def frame(name, rows):
        if isinstance(rows, pd.DataFrame):
            return rows
        named = ({"demand": f"d{n}"} if name == "mfrr_demand" else {} for n in range(len(rows)))
        defaults = DEFAULTS.get(name, {})
        return pd.DataFrame([defaults | n | row for n, row in zip(named, rows, strict=True)])

    made = {name: frame(name, rows) for name, rows in tables.items()}
    columns = (f[c] for f in made.values() for c in ("area", "from_area", "to_area") if c in f)
    areas = [{"area": area} for area in sorted(set(pd.concat(columns).dropna()))]
    return {"areas": frame("areas", areas)} | made


def cleared(settings=None, **tables):
    return compute("mari", frames(**tables), Settings.model_validate(settings or {}))


def column(computed, table, key, name, time=START):
    rows = computed.tables[table]
    return rows[rows["time"] == time].set_index(key)[name].to_dict()


def awards(computed, time=START):
    return column(computed, "mfrr_awards", "bid", "mw", time)
