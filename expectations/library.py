"""Great Expectations, imported on first use and relieved of work that a gate does not need."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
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


def suite_of(name: str, expectations: list[Any]) -> Any:
    _batch_definition()  # A suite needs a context.
    return gx().ExpectationSuite(name=name, expectations=expectations)


def batch_of(frame: pd.DataFrame) -> Any:
    """The frame as a `Batch`, which is the active one until the next call."""
    return _batch_definition().get_batch(batch_parameters={"dataframe": frame})


def results_of(suite: Any, frame: pd.DataFrame, result_format: dict[str, object]) -> list[Any]:
    """One thread at a time may call this."""
    with _configurations_kept(), _plain_identities():
        return list(batch_of(frame).validate(suite, result_format=result_format).results)


@contextmanager
def _configurations_kept() -> Iterator[None]:
    """GX turns an expectation into its configuration and back a hundred times in a validation.

    That is most of the cost of a small table. Once they name their batch, neither changes.
    """
    from great_expectations.expectations.expectation import Expectation
    from great_expectations.expectations.expectation_configuration import ExpectationConfiguration

    there: Any = Expectation.configuration
    back = ExpectationConfiguration.to_domain_obj
    configurations, expectations = dict[int, Any](), dict[int, Any]()

    def configuration_of(expectation: Any) -> Any:
        if id(expectation) not in configurations:
            configuration = configurations[id(expectation)] = there.fget(expectation)
            expectations[id(configuration)] = expectation
        return configurations[id(expectation)]

    def expectation_of(configuration: Any) -> Any:
        known = expectations.get(id(configuration))
        return known if known is not None and known.batch_id else back(configuration)

    with (
        _replaced(Expectation, "configuration", property(configuration_of)),
        _replaced(ExpectationConfiguration, "to_domain_obj", expectation_of),
    ):
        yield


@contextmanager
def _plain_identities() -> Iterator[None]:
    """A metric is known by its arguments as JSON, for which nearly all need no conversion."""
    from great_expectations.core import id_dict
    from great_expectations.util import convert_to_json_serializable

    def as_json(data: object) -> object:
        try:
            json.dumps(data, allow_nan=False, sort_keys=True)
        except TypeError, ValueError:
            return convert_to_json_serializable(data)
        return data

    with _replaced(id_dict, "convert_to_json_serializable", as_json):
        yield


@contextmanager
def _replaced(owner: object, name: str, value: object) -> Iterator[None]:
    usual = getattr(owner, name)
    setattr(owner, name, value)
    try:
        yield
    finally:
        setattr(owner, name, usual)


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
