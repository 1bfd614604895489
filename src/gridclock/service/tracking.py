"""A run that Prefect keeps the record of.

Names, logs and artifacts only describe the work, so no fault of theirs may stop or delay it.
"""

import faulthandler
import os
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import copy_context
from dataclasses import dataclass, field
from functools import partial
from threading import Thread
from typing import Any, ClassVar
from urllib.parse import quote

from prefect import Flow, State, flow, get_client, get_run_logger, task
from prefect.artifacts import LinkArtifact, TableArtifact
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import FlowRun
from prefect.context import FlowRunContext
from prefect.runtime import deployment, flow_run
from prefect.states import Completed
from prefect.utilities.timeout import timeout
from pydantic_core import to_jsonable_python

from gridclock.core.calendar import QUARTER_HOUR, now
from gridclock.core.process import own_the_process
from gridclock.engine.slots import Slot
from gridclock.operations.periods import Asked
from gridclock.service import summary
from gridclock.service.backlog import is_from_timeline, skip_of
from gridclock.service.context import RunContext, Table, TimeLimitError
from gridclock.service.home import announced
from gridclock.service.hooks import on_crash, on_failure, tell_webhook
from gridclock.service.interrupted import end_tasks
from gridclock.service.lanes import LANE_OF
from gridclock.service.parameters import as_parameters, open_workspace
from gridclock.service.session import TERMINAL

GRACE_S = 60
"""How long past its time limit a worker's run may sit in a solver before its process is ended."""
DISPLAY_PATIENCE_S = 20
"""How long a run that has done its work waits for Prefect to take its name and artifacts."""
LINKED_REPORTS = 3


def prefect_flow[**Arguments, Result](
    name: str, description: str | None = None
) -> Callable[[Callable[Arguments, Result]], Flow[Arguments, Result]]:
    """Prefect's `flow`, with our alerts. The results are in the store, so Prefect keeps none."""
    return flow(
        name=name,
        description=description,
        persist_result=False,
        on_failure=[on_failure],
        on_crashed=[on_crash],
    )


@contextmanager
def tracked(folder: str | None, changes: Sequence[str] | None = None) -> Iterator[PrefectContext]:
    """The flow run that is under way. It ends with its summary, whether it succeeds or fails."""
    run = PrefectContext(
        flow_run.flow_name,
        open_workspace(folder, changes),
        TERMINAL.get(),
        flow_run.scheduled_start_time,
        is_deployed=bool(deployment.id),
    )
    if run.is_deployed:
        own_the_process()
        os.nice(LANE_OF[run.flow].niceness)
    failure = None
    try:
        yield run
    except BaseException as error:
        failure = str(error) or type(error).__name__
        if isinstance(error, Exception):  # Prefect calls its hook only if its API takes the state.
            tell_webhook(run.flow, _record(), run.name or run.flow, "failed", failure)
        raise
    finally:
        run.show(summary.tables, run, changes or (), failure)
        run.link_to_pages()
        run.await_display()


@dataclass
class PrefectContext(RunContext):
    has_server: ClassVar[bool] = True

    _senders: dict[Thread, str] = field(default_factory=dict)
    _sent: set[Thread] = field(default_factory=set)

    def start(self, name: str, period: Asked | None = None) -> None:
        """Name the run, and write its period into its parameters, so that a copy keeps that."""
        super().start(name)
        pinned = as_parameters(period, self.workspace.settings.zone) if period else {}
        parameters = to_jsonable_python({**_record().parameters, **pinned})
        self._send("name", partial(_rename, name, parameters))

    def task[Result](
        self, name: str, work: Callable[[], Result], about: str | None = None
    ) -> Result:
        """Never cached, and tried again after a fault that may pass."""
        rules = self.workspace.settings.operations

        @task(
            name=name,
            task_run_name=name,
            description=about,
            cache_policy=NO_CACHE,
            persist_result=False,
            retries=rules.retries,
            retry_delay_seconds=rules.retry_delay_s,
            retry_condition_fn=_may_pass,
        )
        def run_task() -> Result:
            return work()

        return run_task()

    @contextmanager
    def time_limit(self, slots: Sequence[Slot] = ()) -> Iterator[None]:
        """Native code hears no signal, so a worker's run also ends its process a little later."""
        is_short = [slot.period.end - slot.period.start for slot in slots] == [QUARTER_HOUR]
        setting = "quarter_hour_time_limit_min" if is_short else "time_limit_min"
        minutes = getattr(self.workspace.settings.operations, setting)
        if self.is_deployed:
            faulthandler.dump_traceback_later(60 * minutes + GRACE_S, exit=True)
        try:
            with timeout(60 * minutes, TimeLimitError):
                yield
        except TimeLimitError:
            raise TimeLimitError(
                f"The run was stopped at its time limit of {minutes:g} min.\n"
                f"Run it again, or raise operations.{setting}."
            ) from None
        finally:
            if self.is_deployed:
                faulthandler.cancel_dump_traceback_later()

    def show[**Arguments](
        self,
        tables: Callable[Arguments, Iterable[Table]],
        *arguments: Arguments.args,
        **options: Arguments.kwargs,
    ) -> None:
        try:
            for key, description, rows in tables(*arguments, **options):
                key = key.replace("_", "-")
                self._send(key, TableArtifact(key=key, description=description, table=rows).create)
        except TimeLimitError:
            raise
        except Exception:
            get_run_logger().exception("An artifact could not be made.")

    def say(self, line: str) -> None:
        super().say(line)
        get_run_logger().info("%s", line)

    def warn(self, warnings: Sequence[str]) -> None:
        super().warn(warnings)
        for warning in warnings:
            get_run_logger().warning("%s", warning)

    def completed(self, result: object = None) -> State[Any]:
        """The state's name is what the list of runs shows."""
        return Completed(name=summary.state_name(self), message=summary.headline(self), data=result)

    def skipped(self) -> State[Any] | None:
        """The state for a scheduled run that is not to run. Our own workers do not start one."""
        skip = skip_of(self.flow, self.scheduled_at, now(), self.workspace.settings)
        if not (skip and is_from_timeline(_record())):
            return None
        self.conclude(skip.reason)
        self._send("name", partial(_rename, skip.run_name, _record().parameters | skip.parameters))
        return skip.state

    def end_orphaned_tasks(self) -> None:
        self._send("correction of crashed tasks", partial(end_tasks, self.workspace))

    def link_to_pages(self) -> None:
        if url := announced(self.workspace, "pages-address"):
            links = {"status": ("Status page", url)}
            for report in self.reports[-LINKED_REPORTS:]:
                address = f"{url}/reports/{quote(report.name)}"
                links[f"report-{report.stem}"] = f"Quality report for {report.stem}", address
            for key, (text, link) in links.items():
                artifact = LinkArtifact(key=key, link=link, link_text=text, description=text)
                self._send(key, artifact.create)

    def await_display(self) -> None:
        deadline = time.monotonic() + DISPLAY_PATIENCE_S
        for sender in self._senders:
            sender.join(max(deadline - time.monotonic(), 0))
        if lost := [what for sender, what in self._senders.items() if sender not in self._sent]:
            get_run_logger().warning("Prefect did not take this run's %s.", ", ".join(lost))

    def _send(self, what: str, call: Callable[[], object]) -> None:
        """Beside the work, because Prefect's client keeps trying a failing call for a minute."""

        def send() -> None:
            try:
                call()
            except Exception:
                return
            self._sent.add(sender)

        sender = Thread(target=copy_context().run, args=[send], daemon=True)
        self._senders[sender] = what
        sender.start()


def _record() -> FlowRun:
    context = FlowRunContext.get()
    if context is None or context.flow_run is None:
        raise RuntimeError("No flow run is under way")
    return context.flow_run


def _rename(name: str, parameters: dict[str, Any]) -> None:
    with get_client(sync_client=True) as client:
        client.update_flow_run(flow_run.id, name=name, parameters=parameters)


def _may_pass(task: object, task_run: object, state: State[Any]) -> bool:
    """Disks and networks recover. Bad input and failed checks do not."""
    return isinstance(state.data, OSError)
