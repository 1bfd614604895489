"""`gridclock serve` in a process of its own, and its API."""

import json
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass

import httpx

from gridclock.service.access import client_password
from gridclock.service.home import announced
from gridclock.service.server import served_by
from gridclock.store.workspace import Workspace
from tests.operations.support import PATIENCE_S, eventually

FINAL = ("COMPLETED", "FAILED", "CRASHED", "CANCELLED")


@dataclass
class Served:
    workspace: Workspace
    process: subprocess.Popen
    url: str

    @property
    def ui(self):
        return self.url.removesuffix("/api")

    @property
    def pages(self):
        return announced(self.workspace, "pages-address")

    def api(self, method, path, body=None):
        auth = tuple(password.split(":")) if (password := client_password()) else None
        response = httpx.request(method, self.url + path, json=body, auth=auth, timeout=PATIENCE_S)
        return response.raise_for_status().json() if response.content else None

    def deployment(self, flow, name=None):
        name = name or self.workspace.settings.operations.deployment
        return self.api("GET", f"/deployments/name/{flow}/{name}")

    def start(self, flow, scheduled=None, name=None, **parameters):
        details = {"scheduled_time": scheduled.isoformat()} if scheduled else {}
        body = {"parameters": parameters, "state": {"type": "SCHEDULED", "state_details": details}}
        path = f"/deployments/{self.deployment(flow, name)['id']}/create_flow_run"
        return self.api("POST", path, body)

    def until(self, run, states=FINAL):
        def arrived():
            now = self.api("GET", f"/flow_runs/{run['id']}")
            return now if now["state_type"] in states else None

        return eventually(arrived)

    def runs(self, **conditions):
        return self.api("POST", "/flow_runs/filter", {"flow_runs": conditions})

    def tables_of(self, run):
        """A run's table artifacts, by key."""
        tables = (a for a in self.of_run("artifacts", run) if a["type"] == "table")
        return {artifact["key"]: json.loads(artifact["data"]) for artifact in tables}

    def of_run(self, kind, run):
        """A run's `task_runs` or `artifacts`."""
        return self.api("POST", f"/{kind}/filter", {kind: {"flow_run_id": {"any_": [run["id"]]}}})


@contextmanager
def serve(workspace, *options):
    command = [sys.executable, "-m", "gridclock", "serve", "-w", workspace.root, *options]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as process:
        try:
            eventually(lambda: process.poll() is not None or served_by(workspace))
            assert process.poll() is None, process.stdout.read()
            yield Served(workspace, process, served_by(workspace).url)
        finally:
            process.terminate()
            process.wait(PATIENCE_S)
