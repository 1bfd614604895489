"""The balancing day: which flow runs which stages, when, and for which period.

Prefect's schedules, `run`, `status`, backfills and what-ifs all take their slots from here.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from gridclock.core import calendar
from gridclock.core.calendar import DAY, HOUR, QUARTER_HOUR, Period, at, day_of, day_period
from gridclock.core.errors import GridclockError, InputError
from gridclock.engine.runner import is_current, run_stage
from gridclock.engine.slots import Slot
from gridclock.settings import Settings
from gridclock.solvers.filtering import FILTER_LEAD
from gridclock.solvers.redispatch import REDISPATCH_LEAD
from gridclock.stages import stage_named
from gridclock.stages.stage import Stage
from gridclock.store.manifest import Version
from gridclock.store.workspace import Workspace

INTRADAY_UPDATES = (time(4), time(11), time(18))
SETTLEMENT_TIME = time(9)
ZONE_HISTORY = 365 * DAY
MOST_ROUNDS = 8

Slots = Callable[[date, Settings], list[Slot]]


@dataclass(frozen=True)
class Flow:
    name: str
    when: str
    stages: tuple[str, ...]
    slots: Slots
    """Its runs for a delivery day."""
    optional: tuple[str, ...] = ()
    """If one of these stages fails, the flow runs those that are not, and fails at its end."""

    def each_stage(self, run: Callable[[Stage], object]) -> None:
        """Run the stages in turn."""
        fault: GridclockError | None = None
        for name in self.stages:
            try:
                if not (fault and name in self.optional):
                    run(stage_named(name))
            except GridclockError as error:
                if name not in self.optional or isinstance(error, TimeoutError):
                    raise
                fault = error
        if fault:
            raise fault


def _once(days_later: int, clock: time) -> Slots:
    def slots(day: date, settings: Settings) -> list[Slot]:
        moment = at(day + days_later * DAY, clock, settings.zone)
        return [Slot(day_period(day, settings.zone), moment, hindsight=days_later > 0)]

    return slots


def _before_each_quarter_hour(lead: timedelta) -> Slots:
    def slots(day: date, settings: Settings) -> list[Slot]:
        quarter_hours = day_period(day, settings.zone).split(QUARTER_HOUR)
        return [Slot(period, period.start - lead) for period in quarter_hours]

    return slots


def _intraday(day: date, settings: Settings) -> list[Slot]:
    midnight = day_period(day, settings.zone).end
    moments = (at(day, clock, settings.zone) for clock in INTRADAY_UPDATES)
    return [Slot(Period(moment + HOUR, midnight), moment) for moment in moments]


def _after_each_hour(day: date, settings: Settings) -> list[Slot]:
    hours = day_period(day, settings.zone).split(HOUR)
    return [Slot(period, period.end, hindsight=True) for period in hours]


def _after_the_month(day: date, settings: Settings) -> list[Slot]:
    rules, last_day = settings.settlement, calendar.last_day_of_month(day)
    due = calendar.working_day_after(last_day, rules.calculation_working_day, rules.holidays)
    moment = at(due, SETTLEMENT_TIME, settings.zone)
    return [Slot(calendar.month_period(day, settings.zone), moment, hindsight=True)]


def _year_up_to(day: date, settings: Settings) -> list[Slot]:
    end = day_period(day, settings.zone).end
    return [Slot(Period(end - ZONE_HISTORY, end), end, hindsight=True)]


FLOWS = {
    flow.name: flow
    for flow in (
        Flow("capacity", "D-2 18:00", ("domain",), _once(-2, time(18))),
        Flow("day-ahead", "D-1 13:00", ("couple", "border_limits", "reserve"), _once(-1, time(13))),
        Flow("cri-day-ahead", "D-1 22:00", ("cri", "notices"), _once(-1, time(22))),
        Flow("cri-intraday", "D 04:00, 11:00, 18:00", ("cri", "notices"), _intraday),
        Flow(
            "congestion",
            "T-45",
            ("qualify", "flex", "redispatch", "border_limits", "cri_update"),
            _before_each_quarter_hour(REDISPATCH_LEAD),
            optional=("qualify", "flex"),
        ),
        Flow("filter", "T-10", ("filter",), _before_each_quarter_hour(FILTER_LEAD)),
        Flow(
            "replay",
            "hourly, for the hour gone",
            ("security", "exposure", "mari", "afrr_borders", "replay", "control"),
            _after_each_hour,
            optional=("mari",),
        ),
        Flow(
            "matching",
            "D+1 08:00",
            ("match", "imbalance", "baseline", "flex_verify", "cri_statistics", "publish"),
            _once(1, time(8)),
        ),
        Flow(
            "settlement",
            "M+3 WD",
            ("cri_summary", "settle", "mfrr_settle", "flex_settle", "statements"),
            _after_the_month,
        ),
        Flow("zones", "on demand", ("zones",), _year_up_to),
    )
}

DAILY_FLOWS = tuple(FLOWS)[: tuple(FLOWS).index("settlement")]
"""The flows of one delivery day, in an order in which each finds its inputs."""


def flow_named(name: str) -> Flow:
    if name not in FLOWS:
        raise InputError(f'There is no flow "{name}".', f"Choose from: {', '.join(FLOWS)}.")
    return FLOWS[name]


def slots_of_days(flow: Flow, days: Sequence[date], settings: Settings) -> list[Slot]:
    return list(dict.fromkeys(slot for day in days for slot in flow.slots(day, settings)))


def slot_covering(flow: Flow, moment: datetime, settings: Settings) -> Slot:
    """The run for a delivery time. An intraday CRI at an unscheduled time is an ad hoc update."""
    slots = flow.slots(day_of(moment, settings.zone), settings)
    if flow.name != "cri-intraday":
        return next(slot for slot in slots if moment in slot.period)
    regular = (slot for slot in slots if moment in (slot.moment, slot.period.start))
    return next(regular, None) or ad_hoc_update(moment, calendar.now(), settings)


def ad_hoc_update(start: datetime, asked_at: datetime, settings: Settings) -> Slot:
    """A CRI update from the hour of `start` to midnight, in time for that quarter-hour's filter."""
    day = day_of(start, settings.zone)
    (day_ahead,) = FLOWS["cri-day-ahead"].slots(day, settings)
    last_moment = calendar.floor(start, QUARTER_HOUR) - FILTER_LEAD
    moment = asked_at if day_ahead.moment < asked_at < last_moment else last_moment
    return Slot(Period(calendar.floor(start, HOUR), day_ahead.period.end), moment)


def run_flow(
    workspace: Workspace, flow: Flow, slots: Sequence[Slot], only_outdated: bool = False
) -> Iterator[Version]:
    """Run a flow's stages in turn, without Prefect. A failure comes after what was published."""
    versions: list[Version] = []

    def run(stage: Stage) -> None:
        versions.extend(run_stage(workspace, stage, slots, flow.name, only_outdated))

    try:
        flow.each_stage(run)
    finally:
        yield from versions


def run_days(workspace: Workspace, days: Sequence[date]) -> Iterator[Version]:
    """Bring delivery days to the state that live operation would have left.

    Each flow runs for the whole day at once. One may need what a later flow found earlier that
    day, so the flows go round until no run's inputs have changed.
    """
    workspace.send_pending()
    flows = {
        flow: slots_of_days(flow, days, workspace.settings) for flow in map(flow_named, DAILY_FLOWS)
    }
    stages = [(stage_named(name), slots) for flow, slots in flows.items() for name in flow.stages]
    for _ in range(MOST_ROUNDS):
        snapshot = workspace.snapshot()
        if all(is_current(workspace, snapshot, stage, slots) for stage, slots in stages):
            return
        for flow, slots in flows.items():
            yield from run_flow(workspace, flow, slots, only_outdated=True)
    raise GridclockError(f"The inputs kept changing during {MOST_ROUNDS} rounds. Run it again.")
