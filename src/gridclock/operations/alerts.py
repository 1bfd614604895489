"""Tell a webhook what went wrong."""

import os
from collections.abc import Mapping, Sequence
from typing import Literal

import httpx

from gridclock.core.calendar import now
from gridclock.core.errors import GridclockError
from gridclock.store.workspace import Workspace

WEBHOOK_VARIABLE = "GRIDCLOCK_WEBHOOK"
"""Wins over the setting, for an address that holds a secret."""
PATIENCE_S = 10


class AlertError(GridclockError):
    """The webhook did not take an alert. Its address may be secret, so the message omits it."""


def alert(
    workspace: Workspace,
    event: Literal["failed", "crashed", "missed_deadline"],
    text: str,
    runs: Sequence[Mapping[str, object]],
) -> None:
    """Post an alert, if there is a webhook. Chat services show `text` and ignore the rest."""
    address = os.environ.get(WEBHOOK_VARIABLE) or workspace.settings.operations.webhook
    if not address:
        return
    body = {
        "event": event,
        "text": text,
        "workspace": str(workspace.root),
        "sent_at": now().isoformat(),
        "runs": runs,
    }
    try:
        response = httpx.post(str(address), json=body, timeout=PATIENCE_S)
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise AlertError(f"The webhook could not be reached: {type(error).__name__}.") from None
    if not response.is_success:
        raise AlertError(f"The webhook answered with status {response.status_code}.")
