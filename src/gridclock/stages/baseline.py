"""X-of-Y baselines, for requests and for the assets behind awards."""

from gridclock.core.calendar import DAY
from gridclock.core.errors import RowError
from gridclock.expectations import flex_delivery
from gridclock.stages.stage import Context, Read, Stage
from gridclock.tables import TABLES
from gridclock.tables.frames import Frames, concat

HISTORY = 60 * DAY
REMEDY = "Supply more days of meter.csv or a declared schedule, or lower `y` under [baseline]."


def calculate(context: Context) -> Frames:
    """A point with too little history holds up no other, nor the rest of a flow."""
    from gridclock.solvers.flex.baseline import baselines, requests_with_awards

    asked = context["baseline_requests"]
    requests = requests_with_awards(asked, context["flex_activations"])
    meter, declared = context["meter"], context["declared_schedules"]
    found = baselines(requests, meter, declared, context.period, context.settings)
    is_standalone = context.moment is None
    if is_standalone and len(asked) and not found.frames:
        point, problem = found.lacks[0]
        raise RowError(problem, REMEDY, "baseline_requests", {"point": point}, "point")
    for message in (*(f"{problem} {REMEDY}" for _, problem in found.lacks), *found.notes):
        context.warn(message)
    return {"baselines": concat(TABLES["baselines"], found.frames)}


STAGE = Stage(
    name="baseline",
    summary="Estimate what each point would have read without activation.",
    subject=("baseline_requests", "flex_activations"),
    reads=(
        Read("baseline_requests", before=HISTORY),
        Read("flex_activations", before=HISTORY),
        Read("meter", before=HISTORY),
        Read("declared_schedules", before=DAY, after=DAY),
    ),
    writes=("baselines",),
    calculate=calculate,
    settings=("baseline",),
    input_suites=flex_delivery.request_suites,
    result_suites=flex_delivery.baseline_suites,
)
