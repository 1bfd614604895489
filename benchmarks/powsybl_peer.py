"""pypowsybl's fast DC security analysis, on a grid given as gridclock's tables."""

import pandas as pd
import pypowsybl as pp

KV = 100.0
"""With a base of 100 MVA, 1 per unit is then 100 ohms."""


def build_network(tables, injections):
    """A branch is a line, or a transformer with one tap if it shifts the phase."""
    buses, branches = tables["buses"]["bus"].tolist(), tables["branches"]
    network = pp.network.create_empty()
    network.create_substations(id="all")
    levels = pd.DataFrame({"substation_id": "all", "nominal_v": KV}, "v" + pd.Index(buses))
    network.create_voltage_levels(_with_ids(levels.assign(topology_kind="BUS_BREAKER")))
    network.create_buses(id=buses, voltage_level_id=levels.index.tolist())
    loads = pd.DataFrame({"voltage_level_id": levels.index, "bus_id": buses, "q0": 0.0})
    network.create_loads(_with_ids(loads.assign(p0=-injections).set_axis("d" + pd.Index(buses))))
    network.create_generators(
        id="slack",
        voltage_level_id=levels.index[0],
        bus_id=buses[0],
        min_p=-1.0,
        max_p=1.0,
        target_p=0.0,
        target_v=KV,
        voltage_regulator_on=True,
    )
    _add_branches(network, branches.set_index("branch"))
    return network


def security_analysis(network, outages, monitored=()):
    analysis = pp.security.create_analysis()
    analysis.add_single_element_contingencies(list(outages))
    if len(monitored):
        analysis.add_monitored_elements(branch_ids=list(monitored))
    parameters = pp.security.Parameters(
        load_flow_parameters=pp.loadflow.Parameters(distributed_slack=False),
        provider_parameters={"dcFastMode": "true"},
    )
    return analysis.run_dc(network, parameters)


def outage_flows(network, outages, branches):
    """By branch and outage; the column "" is the intact grid."""
    flows = security_analysis(network, outages, branches).branch_results["p1"]
    table = flows.droplevel("operator_strategy_id").unstack("contingency_id")
    return table.reindex(index=branches, columns=["", *outages]).fillna(0.0)


def _add_branches(network, branches):
    ends = pd.DataFrame(
        {
            "voltage_level1_id": "v" + branches["from_bus"],
            "bus1_id": branches["from_bus"],
            "voltage_level2_id": "v" + branches["to_bus"],
            "bus2_id": branches["to_bus"],
            "x": branches["x_pu"] * KV**2 / 100,
            "r": 0.0,
        }
    )
    is_shifter = branches["shift_deg"] != 0
    network.create_lines(_with_ids(ends[~is_shifter].assign(g1=0.0, b1=0.0, g2=0.0, b2=0.0)))
    if is_shifter.any():
        shifters = _with_ids(ends[is_shifter].assign(g=0.0, b=0.0, rated_u1=KV, rated_u2=KV))
        network.create_2_windings_transformers(shifters)
        changers = pd.DataFrame({"low_tap": 0, "tap": 0, "regulating": False}, shifters.index)
        steps = pd.DataFrame({"alpha": -branches["shift_deg"][is_shifter], "rho": 1.0})
        steps = steps.assign(r=0.0, x=0.0, g=0.0, b=0.0)
        changers = changers.assign(regulation_mode="CURRENT_LIMITER", target_deadband=0.0)
        network.create_phase_tap_changers(changers, _with_ids(steps))
    limits = branches["limit_mw"].dropna().to_frame("value").rename_axis("element_id")
    kind = {"name": "permanent", "side": "ONE", "type": "ACTIVE_POWER", "acceptable_duration": -1}
    network.create_operational_limits(limits.assign(**kind))


def _with_ids(frame):
    return frame.rename_axis("id")
