"""Every flow, by its entry point and by its name."""

from typing import Any

from prefect import Flow

from gridclock.flows import backfilling, balancing_day, upkeep

ENTRYPOINTS: dict[str, Flow[Any, Any]] = {
    f"{module.__name__}.{name}": value
    for module in (balancing_day, upkeep, backfilling)
    for name, value in vars(module).items()
    if isinstance(value, Flow)
}
FLOWS = {flow.name: flow for flow in ENTRYPOINTS.values()}
