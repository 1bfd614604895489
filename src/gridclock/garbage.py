"""Python's garbage collector, in the processes that are gridclock's own."""

import gc

COLLECT_AFTER_OBJECTS = 50_000


def collect_less_often() -> None:
    """The libraries hold millions of objects, which the default of 700 walks over and over."""
    gc.set_threshold(COLLECT_AFTER_OBJECTS)
