"""The daily CRI statistics, added up over a month and over its quarter and year so far."""

from gridclock.core.calendar import DAY
from gridclock.stages.stage import Context, Read, Stage
from gridclock.tables.frames import Frames


def calculate(context: Context) -> Frames:
    from gridclock.transform import build

    return build(["cri_summary"], context)


STAGE = Stage(
    name="cri_summary",
    summary="Add up the CRI statistics by month, quarter and year.",
    subject=("cri_statistics",),
    reads=(Read("cri_statistics", before=366 * DAY),),
    writes=("cri_summary",),
    calculate=calculate,
)
