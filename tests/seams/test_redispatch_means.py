"""Storage and DC links in the grid's state."""

import pytest

from tests.coupling.systems import first, run, system, two_zones

UNITS = """unit,bus,kind,max_mw,cost_eur_mwh,storage_mwh
    cheap,a,thermal,500,10,
    dear,b,thermal,500,90,
    store,{bus},storage,100,0,{size}"""


def hourly(key, **series):
    rows = (
        f"2026-03-10T{9 + hour:02}:00Z,{name},{mw}"
        for name, values in series.items()
        for hour, mw in enumerate(values)
    )
    return "\n".join([f"time,{key},mw", *rows])


def test_a_store_that_took_less_gives_less_once_it_is_empty():
    """It starts with 50 MWh, and was to take 50 and then give 100."""
    tables = two_zones(
        units=UNITS.format(bus="b", size=100),
        loads=hourly("bus", b=[70, 150]),
        schedules=hourly("unit", cheap=[120, 50], store=[-50, 100]),
    )
    results = run("redispatch", tables)
    assert results["schedules"].query("unit == 'store'")["mw"].tolist() == [-30, 80]
    assert results["redispatch_storage"]["level_mwh"].tolist() == [80, 0]
    assert results["redispatch_results"]["status"].tolist() == ["redispatched"] * 2


def test_a_store_that_gave_less_takes_less_once_it_is_full():
    tables = two_zones(
        units=UNITS.format(bus="a", size=240).replace("storage,100", "storage,300"),
        loads=hourly("bus", b=[120, 0]),
        schedules=hourly("unit", cheap=[0, 240], store=[120, -240]),
    )
    results = run("redispatch", tables)
    assert results["schedules"].query("unit == 'store'")["mw"].tolist() == [100, -220]
    assert results["redispatch_storage"]["level_mwh"].tolist() == [20, 240]


def test_a_store_never_does_more_than_its_schedule_or_the_opposite():
    tables = two_zones(
        units=UNITS.format(bus="b", size=999), schedules="time,unit,mw\n @,cheap,360\n @,store,-10"
    )
    assert first(run("redispatch", tables)["schedules"], "unit")["store"] == 0


def test_an_overload_under_n_1_is_listed_where_redispatch_secures_only_the_intact_grid():
    branches = "branch,from_bus,to_bus,x_pu,limit_mw\n one,a,b,0.1,100\n two,a,b,0.1,100"
    tables = two_zones(branches=branches, schedules="time,unit,mw\n @,cheap,350")
    left = run("redispatch", tables)["remaining_overloads"]
    assert first(left, ["branch", "outage"], "overload_mw") == {
        ("one", "two"): 100,
        ("two", "one"): 100,
    }
    assert run("redispatch", tables, redispatch__n_1=True)["remaining_overloads"].empty


def cable(out, loads="", units=""):
    """A link beside a tie, with a branch on either side of it."""
    return system(
        buses="bus,zone,cri_zone\n plant,A,A\n send,A,A\n recv,B,B\n city,B,B",
        branches="""branch,from_bus,to_bus,x_pu,limit_mw
            feed,plant,send,0.1,400
            out,recv,city,0.1,600
            tie,plant,city,0.1,400""",
        units=f"""unit,bus,kind,max_mw,cost_eur_mwh
            g,plant,thermal,999,10
            h,city,thermal,999,50{units}""",
        dc_links="link,from_bus,to_bus,limit_mw\n cable,send,recv,500",
        dc_schedules="time,link,mw\n @,cable,300",
        loads=f"time,bus,mw\n @,city,500{loads}",
        schedules="time,unit,mw\n @,g,500",
        outages=f"branch,start,end\n {out},@,2026-03-10T12:00Z",
    )


@pytest.mark.parametrize(
    ("tables", "carried"),
    [
        (cable("out"), 0),
        (cable("feed"), 0),
        (cable("out", loads="\n @,recv,40"), 40),
        (cable("feed", units="\n small,send,thermal,70,5"), 70),
        (cable("tie"), 300),
    ],
)
def test_a_link_carries_what_the_islands_at_its_ends_can_give_and_take(tables, carried):
    flows = first(run("cri", tables)["branch_loadings"], "branch", "flow_mw")
    assert flows.get("feed", flows.get("out")) == carried
    warned = [text for text in run("redispatch", tables)["warnings"] if "link cable" in text]
    assert [f"carry {carried} of its 300 MW" in text for text in warned] == [True] * (carried < 300)
