"""The project as dbt compiles it. Nothing of a run enters the SQL, so that is needed only once."""

import json
import os
import subprocess
import sys
from contextlib import suppress
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock
from typing import Any, Literal

from pydantic import BaseModel, TypeAdapter

from gridclock.core.errors import QualityError
from gridclock.core.process import TELEMETRY_SWITCHES
from gridclock.transform.project import PROJECT, digest, fingerprint

KEPT_COMPILATIONS = 8
DBT = (sys.executable, "-P", "-c", "from dbt.cli.main import cli; cli()")
PLAIN: dict[str, object] = {
    "pre-hook": [],
    "post-hook": [],
    "sql_header": None,
    "fail_calc": "count(*)",
    "warn_if": "!= 0",
    "error_if": "!= 0",
}
"""The configurations that would make `dbt build` do more than run a node's SQL."""

_ONE_AT_A_TIME = Lock()


class Node(BaseModel, frozen=True):
    """A model, or a data test, whose SQL selects the rows that fail it."""

    kind: Literal["table", "view", "test"]
    name: str
    sql: str
    models: tuple[str, ...]
    sources: tuple[str, ...]
    """With `models`, what it reads."""
    subject: str = ""
    """The model that a test is about."""
    statement: str = ""
    blocks: bool = True


_NODES = TypeAdapter(tuple[Node, ...])


def compiled_project() -> tuple[Node, ...]:
    """Each node comes after all that it reads."""
    with _ONE_AT_A_TIME:
        return _kept_or_compiled()


def compile_project(folder: Path = PROJECT) -> tuple[Node, ...]:
    """dbt writes only to a folder that is then removed."""
    with TemporaryDirectory(prefix="gridclock-dbt-") as scratch:
        places = {"project-dir": folder, "profiles-dir": folder}
        places |= dict.fromkeys(("target-path", "log-path"), Path(scratch))
        options = [f"--{name}={path}" for name, path in places.items()]
        options += ["--target=stages", "--quiet", "--no-use-colors", "--no-version-check"]
        # dbt takes its variables as flags, and some of them drop every test.
        variables = {name: v for name, v in os.environ.items() if not name.startswith("DBT_")}
        run = subprocess.run(
            [*DBT, "compile", *options],
            env=variables | TELEMETRY_SWITCHES,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            check=False,
        )
        if run.returncode:
            raise QualityError(f"dbt could not compile the project: {run.stdout}{run.stderr}")
        nodes = json.loads(Path(scratch, "manifest.json").read_bytes())["nodes"]
    reads = {name: nodes[name]["depends_on"].get("nodes", ()) for name in sorted(nodes)}
    order = TopologicalSorter({name: sorted(parents) for name, parents in reads.items()})
    return tuple(_node(nodes[name]) for name in order.static_order() if name in nodes)


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "gridclock"


@cache
def _kept_or_compiled() -> tuple[Node, ...]:
    """The copy on disk only saves time. It is named by hashes of its origins and of itself."""
    name = f"dbt-{fingerprint()}-{digest(Path(__file__).read_bytes())}"
    with suppress(OSError, RuntimeError):
        for path in cache_folder().glob(f"{name}-*.json"):
            if path.stem.endswith(digest(content := path.read_bytes())):
                return _NODES.validate_json(content)
    nodes = compile_project()
    with suppress(OSError, RuntimeError):
        content = _NODES.dump_json(nodes)
        _keep(cache_folder() / f"{name}-{digest(content)}.json", content)
    return nodes


def _keep(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    by_age = sorted(path.parent.glob("dbt-*.json"), key=lambda kept: kept.stat().st_mtime)
    for old in by_age[:-KEPT_COMPILATIONS]:
        old.unlink(missing_ok=True)


def _node(node: dict[str, Any]) -> Node:
    config, generic = node["config"], node.get("test_metadata")
    unusual = [key for key, plain in PLAIN.items() if config.get(key, plain) != plain]
    if unusual or config["materialized"] not in ("table", "view", "test"):
        raise QualityError(
            f"{node['original_file_path']}: a stage cannot run {node['name']} with this "
            f"{', '.join(unusual) or 'materialization'}. Make it a plain table, view or test."
        )
    parents = sorted(node["depends_on"]["nodes"])
    models, sources = (
        tuple(parent.rpartition(".")[2] for parent in parents if parent.startswith(kind))
        for kind in ("model.", "source.")
    )
    found = {"kind": config["materialized"], "name": node["name"], "sql": node["compiled_code"]}
    if node["resource_type"] == "test":
        found |= {
            "name": generic["name"] if generic else node["name"],
            "subject": (node.get("attached_node") or parents[0]).rpartition(".")[2],
            "statement": node["description"].strip().removesuffix(".") or _words(node, generic),
            "blocks": config["severity"].lower() == "error",
        }
    return Node(**found, models=models, sources=sources)


def _words(test: dict[str, Any], generic: dict[str, Any] | None) -> str:
    """For a test that has no description."""
    if generic and generic["name"] == "grain":
        return f"Each {', '.join(generic['kwargs']['columns'])} must appear once"
    return str(test["name"]).replace("_", " ").capitalize()
