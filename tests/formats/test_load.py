import pytest

from tests.formats.support import bid, reserve_bids, write
from tests.support import gridclock, utc


@pytest.fixture
def load(workspace, tmp_path):
    def load(files, *options):
        paths = [write(tmp_path, name, content) for name, content in files.items()]
        return gridclock("load", *paths, "--workspace", workspace.root, *options)

    return load


def loads(*values):
    return "time,bus,mw\n" + "".join(f"2026-03-10T10:00Z,{bus},{mw}\n" for bus, mw in values)


def column(workspace, table, name, as_of=None):
    return workspace.snapshot().read(table, as_of=as_of and utc(as_of))[name].tolist()


def test_init_leaves_a_workspace_as_it_is(tmp_path):
    assert "Created" in gridclock("init", "-w", tmp_path).out
    settings = write(tmp_path, "gridclock.toml", 'time_zone = "UTC"')
    assert "already" in gridclock("init", "-w", tmp_path).out
    assert settings.read_text() == 'time_zone = "UTC"'


def test_load_says_what_it_recognised_and_does_nothing_twice(load, workspace):
    first = load({"loads.csv": loads(("A", 1))})
    assert all(word in first.out for word in ("[1/1] loads.csv", "CSV", "1 loads", "Published"))
    load({"loads_b.csv": loads(("B", 2))})
    assert "already loaded" in load({"loads.csv": loads(("A", 1))}).out
    assert "Nothing new" in load({"loads (1).csv": loads(("A", 1))}).out
    assert len(workspace.snapshot().versions()) == 2


def test_a_workspace_inside_a_loaded_folder_is_not_read(tmp_path):
    root = tmp_path / "workspace"
    gridclock("init", "--workspace", root)
    write(root / "outbox", "loads.csv", "time,bus,mw\n2026-03-10T10:00Z,A,1\n")
    write(tmp_path, "areas.csv", "area,picasso,igcc\nA,true,true\n")
    outcome = gridclock("load", tmp_path, "--workspace", root)
    assert "1 areas" in outcome.out
    assert "1 loads" not in outcome.out
    assert "workspace: the files in this folder were not read" in outcome.err


@pytest.mark.parametrize("other", ["loads.csv", "loads_b.csv"])
def test_a_then_b_then_a_applies_a_again(other, load, workspace):
    for name, mw in (("loads.csv", 1), (other, 2), ("loads.csv", 1)):
        load({name: loads(("A", mw))})
        assert column(workspace, "loads", "mw") == [mw]


def test_corrected_file_withdraws_its_own_rows_only(load, workspace):
    load({"loads.csv": loads(("A", 1), ("B", 2)), "loads_c.csv": loads(("C", 3))})
    load({"loads.csv": loads(("A", 4))})
    assert column(workspace, "loads", "mw") == [4, 3]


def test_other_settings_read_the_same_file_again(load, workspace):
    content = {"loads.csv": "time;bus;mw\n2026-03-10;A;1.250"}
    for mark, mw in ((".", 1.25), (",", 1250)):
        load(content, "--set", f"files.decimal={mark}")
        assert column(workspace, "loads", "mw") == [mw]


def test_files_of_one_standing_table_make_one_table(load, workspace):
    files = {"buses_be.csv": "bus,zone\nA,BE", "buses_nl.csv": "bus,zone\nB,NL"}
    load(files)
    load(files | {"buses_nl.csv": "bus,zone\nC,NL"})
    assert column(workspace, "buses", "bus") == ["A", "C"]
    assert "replaces the whole of buses" in load({"buses.csv": "bus,zone\nD,FR"}).err
    assert column(workspace, "buses", "bus") == ["D"]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"buses.csv": "bus,zone\nA,BE", "loads.csv": loads(("A", "x"))}, "line 2, column mw"),
        ({"buses.csv": "bus,zone\nA,BE", "loads.csv": loads(("B", 1))}, "line 2, column bus"),
        ({"loads_a.csv": loads(("A", 1)), "loads_b.csv": loads(("A", 2))}, "loads_b.csv, line 2"),
        ({"loads.csv": loads()}, "there is a header, but there are no rows"),
        ({"notes.csv": "a,b\n1,2"}, "not recognised"),
    ],
)
def test_bad_input_exits_2_and_publishes_nothing(files, message, load, workspace):
    outcome = load(files)
    assert outcome.code == 2
    assert message in outcome.err
    assert "Nothing was loaded" in outcome.err
    assert workspace.snapshot().versions() == []


@pytest.mark.parametrize("order", ["12", "21"])
def test_highest_revision_stands_whatever_the_order(order, load, workspace):
    revisions = {
        "1": reserve_bids(bid("kept"), bid("dropped", start="10:45", end="11:00")),
        "2": reserve_bids(bid("kept", price=60), revision=2, end="10:15"),
    }
    for number in order:
        assert load({f"{number}.xml": revisions[number]}).code == 0
    assert column(workspace, "bids", "price_eur_mwh") == [60]


def test_revision_with_no_bids_withdraws_all(load, workspace):
    load({"1.xml": reserve_bids(bid("b"))})
    assert "Published" in load({"2.xml": reserve_bids(revision=2)}).out
    assert column(workspace, "bids", "bid") == []
    assert "Nothing new" in load({"2.xml": reserve_bids(revision=2)}).out


def test_known_at_places_each_revision_on_the_timeline(load, workspace):
    load({"2.xml": reserve_bids(bid("b", price=60), revision=2)}, "--known-at", "2026-03-10T09:00Z")
    load({"1.xml": reserve_bids(bid("b"))}, "--known-at", "2026-03-10T08:00Z")
    seen = [column(workspace, "bids", "price_eur_mwh", f"2026-03-10T0{h}:30") for h in (7, 8, 9)]
    assert seen == [[], [50], [60]]


def test_revision_after_gate_closure_leaves_the_timely_bid(load, workspace):
    load({"1.xml": reserve_bids(bid("b"))}, "--known-at", "2026-03-10T09:00Z")
    load({"2.xml": reserve_bids(bid("b", price=60), revision=2)}, "--known-at", "2026-03-10T09:45Z")
    assert column(workspace, "bids", "price_eur_mwh") == [50, 60]
    assert column(workspace, "bids", "received_at") == [
        utc("2026-03-10T09:00"),
        utc("2026-03-10T09:45"),
    ]
