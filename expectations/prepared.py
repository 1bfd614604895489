"""Plan an expectation once, and let Great Expectations' engine run it on any number of frames.

`Batch.validate` works out anew which metrics each expectation needs, and writes a report. On a
small table that is most of its time, and a day has thousands of checks.
"""

from collections.abc import Iterable
from functools import cache
from typing import Any

import pandas as pd

BATCH = "rows"


class PreparedExpectation:
    """An expectation with its metrics, each after those that it needs. One thread at a time."""

    def __init__(self, expectation: Any) -> None:
        from great_expectations.validator.validation_graph import ValidationGraph

        self._expectation = expectation
        needs = expectation.get_validation_dependencies(_engine(), _verdict_only())
        self._judged_by = needs.metric_configurations
        graph = ValidationGraph(_engine())
        for metric in self._judged_by.values():
            graph.build_metric_dependency_graph(metric, _verdict_only())
        self._metrics = _in_order(self._judged_by.values())

    def holds(self, frame: pd.DataFrame) -> bool:
        engine, values = _engine(), dict[Any, Any]()
        engine.load_batch_data(BATCH, frame)
        for metric in self._metrics:
            values |= engine.resolve_metrics([metric], values, _verdict_only())
        named = {name: values[metric.id] for name, metric in self._judged_by.items()}
        return bool(self._expectation._validate(named, _verdict_only(), engine)["success"])


def _in_order(metrics: Iterable[Any]) -> list[Any]:
    found: dict[Any, Any] = {}
    for metric in metrics:
        for needed in (*_in_order(metric.metric_dependencies.values()), metric):
            found.setdefault(needed.id, needed)
    return list(found.values())


def _verdict_only() -> dict[str, Any]:
    return {"result_format": {"result_format": "BOOLEAN_ONLY"}}


@cache
def _engine() -> Any:
    """It must not cache, as every frame has the same batch id."""
    from great_expectations.execution_engine import PandasExecutionEngine

    return PandasExecutionEngine(caching=False)
