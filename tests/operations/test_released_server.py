"""A server that was deployed from the first release runs today's flows."""

import os
import subprocess
import sys

import pytest
import yaml

from gridclock.service.server import Server
from gridclock.service.session import connected
from gridclock.store.workspace import Workspace
from tests.operations.support import NOON, available, supply_bids

pytestmark = pytest.mark.slow

DEPLOY = """
import sys
from pathlib import Path
from gridclock.flows.deployments import deploy
from gridclock.store.workspace import Workspace

deploy(Workspace.open(Path(sys.argv[1])))
"""
DAYS = {"first_day": "2026-01-05", "last_day": "2026-01-05"}
PARAMETERS = {
    "filter": {"time": NOON.isoformat(), "changes": ["filtering.enabled=false"]},
    "settlement": {"month": "2025-01"},
    "catch-up": DAYS,
    "backfill": DAYS | {"workers": 1},
    "watch": {},
    "compact": {},
}


def test_every_released_deployment_runs_with_its_parameters(served, release, tmp_path, monkeypatch):
    from prefect import get_client
    from prefect.flow_engine import run_flow
    from prefect.flows import load_flow_from_entrypoint

    workspace = Workspace.create(tmp_path / "workspace", 'operations.deployment = "released"')
    supply_bids(workspace)
    monkeypatch.setattr(os, "nice", lambda _: 0)
    with connected(workspace, Server(served.url)), get_client(sync_client=True) as client:
        environment = os.environ | {"PYTHONPATH": str(release / "src")}
        subprocess.run([sys.executable, "-c", DEPLOY, workspace.root], env=environment, check=True)
        ends = {}
        for entry in yaml.safe_load((release / "prefect.yaml").read_text())["deployments"]:
            flow = load_flow_from_entrypoint(entry["entrypoint"], use_placeholder_flow=False)
            held = served.deployment(flow.name, "released")
            assert (held["entrypoint"], held["tags"]) == (entry["entrypoint"], [])
            assert set(held["parameter_openapi_schema"]["properties"]) <= set(
                flow.parameters.properties
            )
            parameters = PARAMETERS.get(flow.name, {"day": "2026-01-05", "only_outdated": True})
            run = served.start(flow.name, name="released", **parameters)
            run_flow(flow, flow_run=client.read_flow_run(run["id"]))
            ends[flow.name] = served.until(run)["state_type"]
    assert (len(ends), set(ends.values())) == (14, {"COMPLETED"})
    assert available(workspace) == ["a", "b", "c"]
