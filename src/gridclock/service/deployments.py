"""The deployments: what `serve` registers, and what prefect.yaml lists.

`python -m gridclock.flows.deployments [WORKSPACE]` prints that file, for the default settings or
for those of a workspace.
"""

import shlex
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml
from prefect import Flow, get_client
from prefect.client.schemas.actions import DeploymentScheduleCreate, WorkPoolCreate
from prefect.client.schemas.schedules import CronSchedule
from prefect.exceptions import ObjectAlreadyExists
from prefect.workers.process import ProcessWorker

from gridclock import __version__
from gridclock.core.calendar import now
from gridclock.service.catalogue import ENTRYPOINTS
from gridclock.service.lanes import LANE_OF
from gridclock.service.schedules import SLUG, Schedule, schedule_of
from gridclock.service.server import PASSING_FAULTS, RETRY_CODES
from gridclock.settings import Settings
from gridclock.store.workspace import Workspace

WARM = {"filter": "gridclock.flows.warm.filter_bids"}
TAGS = {
    "watch": ["upkeep"],
    "compact": ["upkeep"],
    "what-if": ["publishes-nothing"],
}
"""Those of the flows that publish no results."""

HEADER = """\
# Every flow with its schedule, for `prefect deploy --all`; docs/runbook.md has the steps.
# `gridclock serve` deploys the same, and needs no file.
# Written by `python -m gridclock.flows.deployments [WORKSPACE]`.
"""


@dataclass(frozen=True)
class Deployment:
    flow: Flow[Any, Any]
    entrypoint: str
    """A module path, which works wherever gridclock is installed."""
    queue: str
    schedule: Schedule | None

    @property
    def description(self) -> str:
        """Without the part of a docstring that describes the parameters."""
        return (self.flow.description or "").partition("\n\n")[0]

    @property
    def tags(self) -> list[str]:
        """All deployments have one name, so the first tag says which flow this is."""
        return [self.flow.name, *TAGS.get(self.flow.name, ["publishes"]), f"lane:{self.queue}"]


def deployments(settings: Settings, year: int) -> list[Deployment]:
    return [
        Deployment(
            flow,
            WARM.get(flow.name, entrypoint),
            LANE_OF[flow.name].queue,
            schedule_of(flow.name, settings, year),
        )
        for entrypoint, flow in ENTRYPOINTS.items()
    ]


def deploy(workspace: Workspace) -> None:
    """Create or update the work pool and the deployments. A paused schedule stays paused."""
    name = workspace.settings.operations.deployment
    template = ProcessWorker.get_default_base_job_template()
    with get_client(sync_client=True) as client:
        with suppress(ObjectAlreadyExists):
            client.create_work_pool(
                WorkPoolCreate(name=name, type="process", base_job_template=template)
            )
        for deployment in deployments(workspace.settings, now().year):
            flow, schedule = deployment.flow, deployment.schedule
            client.create_deployment(
                client.create_flow(flow),
                name,
                version=__version__,
                description=deployment.description,
                tags=deployment.tags,
                entrypoint=deployment.entrypoint,
                work_pool_name=name,
                work_queue_name=deployment.queue,
                schedules=[_for_the_api(schedule)] if schedule else [],
                parameters={"workspace": str(workspace.root)},
                parameter_openapi_schema=flow.parameters.model_dump_for_openapi(),
                enforce_parameter_schema=True,
                # Prefect's default command starts two more interpreters, to look for code to pull.
                job_variables={"command": shlex.join([sys.executable, "-m", "prefect.engine"])},
            )


def as_yaml(settings: Settings, year: int) -> str:
    name = settings.operations.deployment
    listed = [
        {
            "name": name,
            "entrypoint": deployment.entrypoint,
            "description": deployment.description,
            "tags": deployment.tags,
            "work_pool": {
                "name": name,
                "work_queue_name": deployment.queue,
                "job_variables": {"env": {RETRY_CODES: PASSING_FAULTS}},
            },
            "schedules": [deployment.schedule | {"slug": SLUG}] if deployment.schedule else [],
        }
        for deployment in deployments(settings, year)
    ]
    content = {"name": "gridclock", "pull": [], "deployments": listed}
    return HEADER + yaml.safe_dump(content, sort_keys=False, width=96)


def _for_the_api(schedule: Schedule) -> DeploymentScheduleCreate:
    rule = CronSchedule(cron=schedule["cron"], timezone=schedule["timezone"])
    return DeploymentScheduleCreate(schedule=rule, slug=SLUG)


def print_yaml() -> None:
    chosen = Workspace.open(Path(sys.argv[1])).settings if sys.argv[1:] else Settings()
    print(as_yaml(chosen, now().year), end="")
