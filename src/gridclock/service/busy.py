"""Repeat a request that found the server's database busy.

SQLite refuses a transaction that another write has overtaken, and Prefect then answers 503. Its
Python client tries again. Its UI does not, so a click on Submit would start no run.
"""

import asyncio
from http import HTTPStatus

from starlette.types import ASGIApp, Message, Receive, Scope, Send

PAUSES_S = (0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.5, 1, 1, 1)
"""Before each further try."""


class RepeatWhenBusy:
    """ASGI middleware. The client sees only the last try's answer."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        received: list[Message] = []
        for pause_s in PAUSES_S:
            if await self._is_answered(dict(scope), _from_the_start(received, receive), send):
                return None
            await asyncio.sleep(pause_s)
        return await self.app(scope, _from_the_start(received, receive), send)

    async def _is_answered(self, scope: Scope, receive: Receive, send: Send) -> bool:
        is_busy = False

        async def send_unless_busy(message: Message) -> None:
            nonlocal is_busy
            is_busy = is_busy or message.get("status") == HTTPStatus.SERVICE_UNAVAILABLE
            if not is_busy:
                await send(message)

        try:
            await self.app(scope, receive, send_unless_busy)
        except Exception:
            if not is_busy:  # Starlette raises the error again once it has answered for it.
                raise
        return not is_busy


def _from_the_start(received: list[Message], receive: Receive) -> Receive:
    """What earlier tries have read of a request, and then the rest."""
    unread = list(received)

    async def receive_again() -> Message:
        if unread:
            return unread.pop(0)
        received.append(await receive())
        return received[-1]

    return receive_again
