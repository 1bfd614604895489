"""Tell a webhook what went wrong."""

import os
import time
from collections.abc import Mapping, Sequence
from typing import Literal

from gridclock.core.calendar import now
from gridclock.core.errors import GridclockError
from gridclock.store.workspace import Workspace

WEBHOOK_VARIABLE = "GRIDCLOCK_WEBHOOK"
"""Wins over the setting, for an address that holds a secret."""
PATIENCE_S = 10
PAUSES_S = (1, 2, 4)
"""Before each further try, unless the webhook asks for a longer one of at most `PATIENCE_S`."""

Event = Literal["failed", "crashed", "missed_deadline", "rejected_file", "service_down"]


class AlertError(GridclockError):
    """The webhook did not take an alert. Its address may be secret, so the message omits it."""


def alert(
    workspace: Workspace, event: Event, text: str, runs: Sequence[Mapping[str, object]]
) -> None:
    """Post an alert, if there is a webhook. Chat services show `text` and ignore the rest."""
    address = os.environ.get(WEBHOOK_VARIABLE) or workspace.settings.operations.webhook
    if not address:
        return
    body = {
        "event": event,
        "text": text.encode(errors="replace").decode(),  # A file's name may be in no encoding.
        "workspace": str(workspace.root),
        "sent_at": now().isoformat(),
        "runs": runs,
    }
    _post(str(address), body)


def _post(address: str, body: Mapping[str, object]) -> None:
    """Try again after a fault that may pass: no connection, 429, or any 5xx."""
    import httpx

    for pause_s in (*PAUSES_S, None):
        asked_s = 0
        try:
            response = httpx.post(address, json=body, timeout=PATIENCE_S)
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            problem = f"The webhook could not be reached: {type(error).__name__}."
            may_pass = isinstance(error, httpx.TransportError)
        else:
            if response.is_success:
                return
            problem = f"The webhook answered with status {response.status_code}."
            may_pass = response.is_server_error or response.status_code == 429
            asked = response.headers.get("Retry-After", "")
            asked_s = min(int(asked), PATIENCE_S) if asked.isdecimal() else 0
        if pause_s is None or not may_pass:
            raise AlertError(problem)
        time.sleep(max(pause_s, asked_s))
