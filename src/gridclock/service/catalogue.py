"""Every flow, by its entry point and by its name."""

from importlib import import_module
from typing import Any

from prefect import Flow

MODULES = ("gridclock.flows.balancing_day", "gridclock.flows.upkeep", "gridclock.flows.backfilling")

ENTRYPOINTS: dict[str, Flow[Any, Any]] = {
    f"{module}.{name}": value
    for module in MODULES
    for name, value in vars(import_module(module)).items()
    if isinstance(value, Flow)
}
FLOWS = {flow.name: flow for flow in ENTRYPOINTS.values()}
