"""Gates on the imbalance price."""

from collections.abc import Iterator

from gridclock.core.calendar import CYCLE, QUARTER_HOUR
from gridclock.expectations.periods import on_the_step, once_a_step
from gridclock.expectations.settlement import plausible_sizes
from gridclock.expectations.suite import Suite
from gridclock.settings import Settings
from gridclock.tables.frames import Frames


def imbalance_inputs(tables: Frames, _: Settings) -> Iterator[Suite]:
    for table in ("imbalance_components", "mfrr_results"):
        yield from on_the_step(tables, table, QUARTER_HOUR, "quarter-hour")
    yield from once_a_step(tables, "afrr_cycles", CYCLE, "4 seconds")
    yield from plausible_sizes(tables)
