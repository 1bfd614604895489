"""The slot that a recorded run served."""

from gridclock.calendar import ALWAYS
from gridclock.engine.slots import Slot
from gridclock.store.manifest import Run


def slot_of(run: Run) -> Slot:
    return Slot(run.period, run.effective_at or ALWAYS.start, run.hindsight)
