"""Before the replay: the computed limits again, with what has happened since T-45."""

from dataclasses import replace

from gridclock.stages import border_limits
from gridclock.stages.stage import Context, Read
from gridclock.tables.frames import Frames

WRITES = ("borders", "border_margins")


def calculate(context: Context) -> Frames:
    """Each earlier row gets a new one, as it would otherwise hold from its own time."""
    tables = border_limits.calculate(context, also_at=context["border_margins"]["time"])
    return {name: frame for name, frame in tables.items() if name in WRITES}


STAGE = replace(
    border_limits.STAGE,
    name="afrr_borders",
    summary="Bring the computed limits for aFRR up to date with the mFRR exchanges and the grid.",
    subject=("border_margins",),
    reads=(
        *(read for read in border_limits.STAGE.reads if read.table != "mfrr_exchanges"),
        *map(Read, ("mfrr_exchanges", "border_margins")),
    ),
    writes=WRITES,
    calculate=calculate,
    settings=("coupling",),
    batch=25,
)
