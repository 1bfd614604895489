"""The identities of the local controller's results."""

from collections.abc import Iterator

from gridclock.expectations.replay import TOLERANCE_MW
from gridclock.expectations.suite import Suite, between, filled, holds
from gridclock.settings import Settings
from gridclock.tables.frames import Frames


def result_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    requests, cycles = tables["afrr_requests"], tables["afrr_cycles"]
    if requests.empty:
        return
    in_band = requests["request_mw"].between(requests["band_low_mw"], requests["band_high_mw"])
    yield Suite(
        "afrr_requests",
        requests.assign(
            _in_band=in_band,
            _rests=~requests["suspended"].astype(bool) | (requests["target_mw"] == 0),
        ),
        [
            filled("target_mw", "Each request must have a target"),
            holds("_in_band", "A request must lie within its own tolerance band"),
            holds("_rests", "A suspended provider must have no share of the residual"),
        ],
    )
    shared = requests.groupby(["time", "area"], as_index=False)["target_mw"].sum().merge(cycles)
    selected = shared["residual_mw"] - shared["unsatisfied_mw"]
    excess = (shared["target_mw"] - selected / 2).abs() - selected.abs() / 2
    statement = "Providers' targets must not add up to more than their area's selected volume"
    yield Suite(
        "afrr_requests",
        shared[["time", "area"]].assign(excess_mw=excess),
        [between("excess_mw", None, TOLERANCE_MW, statement)],
    )
