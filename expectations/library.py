"""Great Expectations, imported on first use."""

import re
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pkgutil import iter_modules
from typing import Any

import pandas as pd

from gridclock.core.process import deferred, hollow, keeping_warnings, lasting, left_out

EXPECTATIONS = "great_expectations.expectations.core"
DATA_SOURCES = "great_expectations.datasource.fluent"
OTHER_SOURCE = re.compile(r"(?!pandas_datasource|invalid_datasource)\w+_datasource|fabric")
"""Of Spark, databases and cloud storage. A gate has only frames."""


@cache
def gx() -> Any:
    """Most of its import would go to data sources and expectations that no gate uses."""
    with hollow([*_modules(DATA_SOURCES, OTHER_SOURCE), *_expectation_modules()]):
        return _imported("great_expectations")


def expectation_named(name: str) -> Any:
    """The class of GX's, or of `custom`, that has this name or type."""
    gx()  # Before the next lines import it in full.
    from great_expectations.expectations.registry import get_expectation_impl
    from great_expectations.util import camel_to_snake

    kind = camel_to_snake(name)
    own = f"{EXPECTATIONS}.{kind}"
    _imported(own if own in _expectation_modules() else "gridclock.expectations.custom")
    return get_expectation_impl(kind)  # A module registers its classes.


@cache
def _imported(module: str) -> Any:
    """Without charts, statistics and databases."""
    with (
        deferred("altair", "scipy.stats", "jsonschema", "requests"),
        left_out("sqlalchemy", "shapely"),
        keeping_warnings(),
        lasting(),
    ):
        return import_module(module)


@cache
def _expectation_modules() -> frozenset[str]:
    """Each is named after the type of its one expectation."""
    return frozenset(_modules(EXPECTATIONS, re.compile(r"expect_\w+")))


def _modules(package: str, pattern: re.Pattern[str]) -> Iterator[str]:
    """Found without importing the package."""
    top, *steps = package.split(".")
    spec = find_spec(top)
    roots = (spec and spec.submodule_search_locations) or ()
    for module in iter_modules(["/".join([root, *steps]) for root in roots]):
        if pattern.fullmatch(module.name):
            yield f"{package}.{module.name}"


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
