"""The grids on which the flexibility market clears."""

from gridclock.core.calendar import HOUR
from gridclock.tables.spec import TIME, Table, Timing, flag, magnitude, number, text

SYSTEM = text("system", "Transmission or distribution system.", refers_to="flex_nodes.system")
LIMIT_MVAR = (
    magnitude("limit_mvar", "Reactive limit; empty when not monitored.").optional().or_unlimited()
)
FLOW_MVAR = number("flow_mvar", "Reference reactive flow.").optional(0.0)

FLEX_NODES = Table(
    "flex_nodes",
    "Nodes of the flexibility market. If none is of a transmission system, the buses serve.",
    key=("node",),
    timing=Timing.STANDING,
    columns=(
        text("node", "Identifier."),
        text("system", "A system with a row in `flex_interfaces` is a distribution system."),
    ),
)
FLEX_INTERFACES = Table(
    "flex_interfaces",
    "Where each distribution system is connected.",
    key=("system",),
    timing=Timing.STANDING,
    columns=(
        SYSTEM,
        text("node", "Its transmission node, or a node of the distribution system above it."),
        magnitude("limit_mw", "Limit in each direction; empty when not monitored.").or_unlimited(),
        number("flow_mw", "Reference flow out of the system; negative when it draws power."),
        LIMIT_MVAR,
        FLOW_MVAR,
        text(
            "root_node", "Its own end of the interface, for derived factors.", "flex_nodes.node"
        ).optional(),
        text("dso", "Its operator; by default named like the system.").optional(),
    ),
)
FLEX_LINES = Table(
    "flex_lines",
    "Lines of the flexibility market.",
    key=("line",),
    timing=Timing.STANDING,
    columns=(
        text("line", "Identifier."),
        SYSTEM,
        text("from_node", "Where a positive flow starts.", refers_to="flex_nodes.node"),
        text("to_node", "Where a positive flow ends.", refers_to="flex_nodes.node"),
        magnitude("limit_mw", "Limit in each direction; empty when not monitored.").or_unlimited(),
        number("flow_mw", "Reference flow; it holds where `flex_forecasts` has no row."),
        flag("critical", "Whether the market must respect its limit.").optional(True),
        LIMIT_MVAR,
        FLOW_MVAR,
        number("x_pu", "Reactance, to derive the factors of a meshed system.").optional(),
    ),
)
FLEX_SENSITIVITIES = Table(
    "flex_sensitivities",
    "The effect of an injection on a line. They are derived for a system that has none.",
    key=("line", "node"),
    timing=Timing.STANDING,
    columns=(
        text("line", "The line."),
        text("node", "Where the injection is."),
        number("factor", "MW on the line for each MW injected. A pair with no row has 0."),
        number("reactive_factor", "Mvar on the line for each Mvar injected.").optional(),
    ),
)
FLEX_FORECASTS = Table(
    "flex_forecasts",
    "Flows before clearing. A row holds until its element's next row or the end of its hour.",
    key=("time", "element"),
    step=HOUR,
    columns=(
        TIME,
        text("element", "A line, or a distribution system for its interface."),
        number("flow_mw", "Active flow.").or_empty(),
        number("flow_mvar", "Reactive flow.").optional(),
    ),
)
