"""Every flow, by its entry point and by its name."""

from importlib import import_module
from typing import Any

from prefect import Flow

MODULES = [
    f"gridclock.flows.{name}" for name in ("balancing_day", "upkeep", "backfilling", "studies")
]

ENTRYPOINTS: dict[str, Flow[Any, Any]] = {
    f"{module}.{name}": value
    for module in MODULES
    for name, value in vars(import_module(module)).items()
    if isinstance(value, Flow)
}
FLOWS = {flow.name: flow for flow in ENTRYPOINTS.values()}
