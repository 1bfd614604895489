"""A day's hours at each CRI level and its filtered volume, by zone and direction."""

from gridclock.expectations.congestion import statistics_results, usable_cri
from gridclock.stages.stage import Context, Read, Stage
from gridclock.tables.frames import Frames


def calculate(context: Context) -> Frames:
    from gridclock.transform import build

    return build(["cri_statistics"], context)


STAGE = Stage(
    name="cri_statistics",
    summary="Count the hours at each CRI level and the volume filtered.",
    subject=("cri",),
    reads=(Read("cri"), Read("bid_availability")),
    writes=("cri_statistics",),
    calculate=calculate,
    input_suites=usable_cri,
    result_suites=statistics_results,
    daily=True,
)
