"""Call dbt in this process, and spare it the parsing of a project that it has seen before."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import RLock
from typing import Any
from uuid import uuid4

from gridclock.core.errors import QualityError
from gridclock.core.process import TELEMETRY_SWITCHES
from gridclock.transform.project import PROJECT, fingerprint

KEPT_MANIFESTS = 8
QUIET = (
    "--log-level=none",
    "--log-level-file=none",
    "--no-write-json",
    "--no-partial-parse",
    "--no-version-check",
    "--no-send-anonymous-usage-stats",
)
ONE_AT_A_TIME = RLock()
"""dbt keeps its flags and its adapter in globals, and compiles into the manifest."""


def invoke(arguments: list[str], database: str = ":memory:", parsed: Any = None) -> Any:
    """The result of a dbt command, which writes only to a folder that is then removed."""
    from dbt.adapters.duckdb.connections import DuckDBConnectionManager
    from dbt.cli.main import dbtRunner

    with (
        ONE_AT_A_TIME,
        _without_user_flags(),
        _cheap_behaviour_flags(),
        TemporaryDirectory(prefix="gridclock-dbt-") as scratch,
    ):
        places = [
            f"--project-dir={PROJECT}",
            f"--profiles-dir={PROJECT}",
            "--profile=gridclock",
            "--target=private",
            f"--vars={json.dumps({'database': database})}",
            f"--target-path={scratch}",
            f"--log-path={scratch}",
        ]
        try:
            outcome = dbtRunner(manifest=parsed).invoke([*arguments, *places, *QUIET])
        finally:
            DuckDBConnectionManager.close_all_connections()
    if outcome.exception is None:
        return outcome.result
    if not isinstance(outcome.exception, Exception):  # dbt also catches an interrupt.
        raise outcome.exception
    raise QualityError(f"dbt could not {arguments[0]} the project: {outcome.exception}")


@contextmanager
def _without_user_flags() -> Iterator[None]:
    """Hide the `DBT_*` variables: dbt takes them as flags, and some of them drop every test."""
    names = [n for n in os.environ if n.startswith("DBT_") and n not in TELEMETRY_SWITCHES]
    hidden = {name: os.environ.pop(name) for name in names}
    try:
        yield
    finally:
        os.environ.update(hidden)


@contextmanager
def _cheap_behaviour_flags() -> Iterator[None]:
    """Keep the hundredth call in a process as quick as the first.

    At each call the adapter appends its flags to a global list, and for each flag in that list dbt
    reads the source of the whole stack, to name a module in a log line that we switch off.
    """
    from dbt.adapters.base.impl import DEFAULT_BASE_BEHAVIOR_FLAGS
    from dbt_common.behavior_flags import BehaviorFlagRendered

    BehaviorFlagRendered._default_source = staticmethod(lambda: "dbt")  # type: ignore[method-assign]
    count = len(DEFAULT_BASE_BEHAVIOR_FLAGS)
    try:
        yield
    finally:
        del DEFAULT_BASE_BEHAVIOR_FLAGS[count:]


def manifest() -> Any:
    """The parsed project."""
    with ONE_AT_A_TIME:
        return _manifest()


@cache
def _manifest() -> Any:
    """The cache on disk only saves time: any fault in it means parsing."""
    from dbt.contracts.graph.manifest import Manifest

    name = f"manifest-{fingerprint()}.msgpack"
    with suppress(Exception):
        return Manifest.from_msgpack((cache_folder() / name).read_bytes())
    parsed = invoke(["parse"])
    with suppress(OSError, RuntimeError):
        _keep(cache_folder() / name, parsed.to_msgpack())
    return parsed


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "gridclock"


def _keep(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(uuid4().hex)
    unfinished.write_bytes(content)
    unfinished.replace(path)
    by_age = sorted(path.parent.glob("manifest-*.msgpack"), key=lambda kept: kept.stat().st_mtime)
    for old in by_age[:-KEPT_MANIFESTS]:
        old.unlink(missing_ok=True)
