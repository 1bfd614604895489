"""Great Expectations, imported on first use."""

from functools import cache
from typing import Any

import pandas as pd

from gridclock.core.process import deferred, keeping_warnings, lasting, left_out


@cache
def gx() -> Any:
    """Half of its import would go to charts, statistics and databases."""
    with (
        deferred("altair", "scipy.stats", "jsonschema", "requests"),
        left_out("sqlalchemy", "shapely"),
        keeping_warnings(),
        lasting(),
    ):
        import great_expectations
    return great_expectations


def expectation_named(name: str) -> Any:
    """The class of GX's, or of `custom`, that has this name or type."""
    gx()  # Before the next lines import it in full.
    from great_expectations.expectations.registry import get_expectation_impl
    from great_expectations.util import camel_to_snake

    from gridclock.expectations import custom  # noqa: F401  (It registers its classes.)

    return get_expectation_impl(camel_to_snake(name))


def suite_of(name: str, expectations: list[Any]) -> Any:
    _batch_definition()  # A suite needs a context.
    return gx().ExpectationSuite(name=name, expectations=expectations)


def batch_of(frame: pd.DataFrame) -> Any:
    """The frame as a `Batch`, which is the active one until the next call."""
    return _batch_definition().get_batch(batch_parameters={"dataframe": frame})


@cache
def _batch_definition() -> Any:
    library = gx()
    from great_expectations.data_context.types.base import (
        DataContextConfig,
        InMemoryStoreBackendDefaults,
        ProgressBarsConfig,
    )
    from great_expectations.execution_engine import pandas_execution_engine

    # Fingerprinting a frame takes longer than validating it, and the store has its own hashes.
    pandas_execution_engine.HASH_THRESHOLD = 0
    config = DataContextConfig(
        store_backend_defaults=InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        progress_bars=ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    context = library.get_context(project_config=config, mode="ephemeral")
    asset = context.data_sources.add_pandas("gridclock").add_dataframe_asset("table")
    return asset.add_batch_definition_whole_dataframe("rows")
