"""The entry point of T-10's deployment.

A worker starts a run's process ahead of its time, and Prefect then holds it until that time.
Whatever is imported here is ready by then, which leaves only the work itself for T-10.
"""

import pandas as pd

from gridclock.engine.gates import check_inputs
from gridclock.flows.balancing_day import filter_bids
from gridclock.stages import stage_named
from gridclock.tables import TABLES
from gridclock.tables.frames import conform

__all__ = ["filter_bids"]

stage_named("filter")
check_inputs({"buses": conform(TABLES["buses"], pd.DataFrame({"bus": ["a"], "zone": ["a"]}))}, [])
