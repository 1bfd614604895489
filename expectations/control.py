"""The identities of the local controller's results."""

from collections.abc import Iterator

from gridclock.expectations.replay import TOLERANCE_MW
from gridclock.expectations.rules import between, between_columns, filled
from gridclock.expectations.suite import Suite
from gridclock.settings import Settings
from gridclock.tables.frames import Frames


def result_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    requests, cycles = tables["afrr_requests"], tables["afrr_cycles"]
    if requests.empty:
        return
    in_band = "A request must lie within its own tolerance band"
    rests = "A suspended provider must have no share of the residual"
    rules = [
        filled("target_mw", "Each request must have a target"),
        between_columns("request_mw", "band_low_mw", "band_high_mw", in_band),
    ]
    yield Suite("afrr_requests", requests, rules)
    if len(suspended := requests[requests["suspended"].astype(bool)]):
        yield Suite("afrr_requests", suspended, [between("target_mw", 0, 0, rests)])
    shared = requests.groupby(["time", "area"], as_index=False)["target_mw"].sum().merge(cycles)
    selected = shared["residual_mw"] - shared["unsatisfied_mw"]
    bounds = {"least_mw": selected.clip(upper=0), "most_mw": selected.clip(lower=0)}
    statement = "Providers' targets must not add up to more than their area's selected volume"
    yield Suite(
        "afrr_requests",
        shared[["time", "area", "target_mw"]].assign(**bounds),
        [between_columns("target_mw", "least_mw", "most_mw", statement, TOLERANCE_MW)],
    )
