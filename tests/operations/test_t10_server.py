"""T-10 on a real Prefect server, behind a proxy that fails calls."""

import shutil
import ssl
import subprocess
from datetime import datetime

import pytest

from gridclock.core.calendar import HOUR, MINUTE, QUARTER_HOUR, floor, now
from gridclock.core.errors import InputError
from gridclock.service.server import Server
from gridclock.service.session import connected
from gridclock.store.atomic import locked
from gridclock.store.workspace import Workspace
from tests.operations.proxy import proxy_for
from tests.operations.served import serve
from tests.operations.support import NOON, available, eventually, outbox, supply_bids
from tests.support import CASES, gridclock

pytestmark = pytest.mark.slow

NAME = r'PATCH /api/flow_runs/\S+ .*"name"'
ENDS = ("COMPLETED", "CANCELLED")
ARTIFACT = "POST /api/artifacts/ "


@pytest.fixture
def proxy(served, monkeypatch):
    with proxy_for(served.url) as proxy:
        monkeypatch.setenv("PREFECT_API_URL", proxy.url)
        yield proxy


@pytest.fixture
def workspace(tmp_path, webhook):
    settings = f"""
        files.inbox_quiet_s = 0
        [operations]
        deployment = "d{abs(hash(tmp_path))}"
        webhook = "{webhook.url}"
        filter_deadline_s = 1
    """
    workspace = Workspace.create(tmp_path / "workspace", settings)
    supply_bids(workspace)
    return workspace


@pytest.fixture
def no_retries():
    from prefect import settings

    with settings.temporary_settings({settings.PREFECT_CLIENT_MAX_RETRIES: 0}):
        yield


def run_filter(workspace):
    return gridclock("run", "filter", "--time", NOON.isoformat(), "-w", workspace.root)


def alerts(webhook, workspace):
    own = (alert for alert in webhook.received if alert["workspace"] == str(workspace.root))
    return [(alert["event"], alert["text"]) for alert in own]


def run_of(served, workspace):
    runs = served.runs(start_time={"after_": (now() - HOUR).isoformat()})
    (run,) = (run for run in runs if run["parameters"].get("workspace") == str(workspace.root))
    return run


def test_it_publishes_though_its_name_and_artifacts_are_refused(
    served, proxy, workspace, monkeypatch
):
    monkeypatch.setattr("gridclock.service.tracking.DISPLAY_PATIENCE_S", 1)
    proxy.fail(f"{NAME}|{ARTIFACT}")
    outcome = run_filter(workspace)
    assert (outcome.code, available(workspace), bool(outbox(workspace))) == (0, ["a", "b"], True)
    eventually(lambda: {call.split()[0] for call in proxy.failed} == {"PATCH", "POST"})
    assert run_of(served, workspace)["state_type"] == "COMPLETED"


def test_one_500_on_a_call_that_prefect_needs_is_tried_again(served, proxy, workspace):
    proxy.fail(r"POST /api/flow_runs/\S+/set_state", times=1)
    assert (run_filter(workspace).code, len(proxy.failed)) == (0, 1)
    assert run_of(served, workspace)["state_name"] == "Completed"


def test_a_failure_is_told_while_the_api_is_down(
    proxy, workspace, webhook, no_retries, monkeypatch
):
    def go_down_and_fail(*_):
        proxy.fail("")
        raise InputError("Made-up fault.", "Mend it.")

    monkeypatch.setattr("gridclock.flows.tasks.run_stage", go_down_and_fail)
    outcome = run_filter(workspace)
    assert (outcome.code, "failed during the run" in outcome.err) == (1, True)
    assert alerts(webhook, workspace) == [
        ("failed", "filter 2026-03-10 12:00 CET: Failed. Made-up fault.\nMend it.")
    ]


def test_it_is_red_and_names_the_file_that_it_could_not_take(served, proxy, workspace, webhook):
    shutil.copy(CASES / "filter/elia-example-1/input/bids.csv", workspace.inbox)
    with locked(workspace.root / ".load.lock"):
        assert run_filter(workspace).code == 1
    run = run_of(served, workspace)
    assert (run["state_type"], "without bids.csv" in run["state"]["message"]) == ("FAILED", True)
    assert [(event, "bids.csv" in text) for event, text in alerts(webhook, workspace)] == [
        ("failed", True)
    ]
    assert available(workspace) == ["a", "b"]


@pytest.mark.parametrize("is_paused", [False, True])
def test_with_the_api_down_the_standby_alerts_and_runs_t10(
    served, proxy, workspace, webhook, is_paused
):
    from gridclock.service.deployments import deploy
    from gridclock.service.standby import Standby

    standby, t10 = Standby(workspace, covered_until=NOON - HOUR), NOON - 10 * MINUTE
    with connected(workspace, Server(proxy.url)):
        deploy(workspace)
        if is_paused:
            deployment = served.deployment("filter", workspace.settings.operations.deployment)
            served.api("POST", f"/deployments/{deployment['id']}/pause_deployment")
        standby.look_for_trouble(t10 - 3 * MINUTE)
        standby.cover_t10(t10 + MINUTE / 2)
        assert (alerts(webhook, workspace), available(workspace)) == ([], [])
        proxy.fail("")
        for minutes in (2, 1, 0):
            standby.look_for_trouble(t10 - minutes * MINUTE)
        standby.cover_t10(t10 + MINUTE / 2)
    (event, text), *others = alerts(webhook, workspace)
    assert (event, "Prefect's API does not answer" in text) == ("service_down", True)
    assert (len(others), available(workspace)) == ((0, []) if is_paused else (1, ["a", "b"]))


def test_after_an_outage_the_live_run_goes_first_and_the_past_is_left_to_catch_up(
    served, workspace
):
    from gridclock.service.deployments import deploy

    with connected(workspace, Server(served.url)):
        deploy(workspace)
    deployment = served.deployment("filter", workspace.settings.operations.deployment)["id"]
    live = floor(now() - 5 * MINUTE, QUARTER_HOUR) + 5 * MINUTE
    window = {"start_time": (live - 6 * HOUR).isoformat(), "end_time": live.isoformat()}
    served.api("POST", f"/deployments/{deployment}/schedule", window | {"min_runs": 25})

    def all_ended():
        runs = served.runs(deployment_id={"any_": [deployment]})
        named = all(run["state"]["type"] in ENDS and "time" in run["parameters"] for run in runs)
        return named and sorted(runs, key=lambda run: run["expected_start_time"])

    with serve(workspace, "--server", served.url, "--port", "0") as second:
        *late, before, last = eventually(all_ended)
        assert datetime.fromisoformat(last["expected_start_time"]) == live
        assert (len(late), {run["state_name"] for run in late}) == (23, {"LeftToCatchUp"})
        assert (last["state_type"], {run["run_count"] for run in late}) == ("COMPLETED", {0})
        if before["run_count"]:  # For a third of each quarter-hour, its delivery has passed too.
            assert left_the_queue(served, last) < left_the_queue(served, before)
        retry = {"state": {"type": "SCHEDULED", "name": "AwaitingRetry"}, "force": True}
        served.api("POST", f"/flow_runs/{late[0]['id']}/set_state", retry)
        assert second.until(late[0])["state_type"] == "COMPLETED"


def left_the_queue(served, run):
    states = served.api("GET", f"/flow_run_states/?flow_run_id={run['id']}")
    return min(state["timestamp"] for state in states if state["type"] != "SCHEDULED")


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl for a certificate")
def test_prefect_s_tls_settings_are_honoured(served, workspace, tmp_path):
    from prefect import settings

    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    command = "openssl req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=made-up -addext"
    options = ["subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run([*command.split(), *options], check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    with proxy_for(served.url, tls) as proxy:
        with (
            pytest.raises(InputError, match="not trusted"),
            connected(workspace, Server(proxy.url)),
        ):
            pass
        for trust in (
            {settings.PREFECT_API_SSL_CERT_FILE: str(certificate)},
            {settings.PREFECT_API_TLS_INSECURE_SKIP_VERIFY: True},
        ):
            with settings.temporary_settings(trust), connected(workspace, Server(proxy.url)):
                pass
