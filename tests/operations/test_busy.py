"""A click in Prefect's UI is not lost to a busy database."""

import asyncio

import httpx
import pytest
from starlette.applications import Starlette
from starlette.responses import Response
from starlette.routing import Route

from gridclock.service.busy import RepeatWhenBusy


def post(faults, monkeypatch):
    """The answer, and the body as each try read it. Errors are answered as Prefect does."""
    monkeypatch.setattr("gridclock.service.busy.PAUSES_S", (0, 0))
    bodies = []

    async def create(request):
        bodies.append(await request.body())
        if faults:
            raise faults.pop()
        return Response("created", 201)

    def answer_for(request, error):
        return Response("no", 503 if isinstance(error, TimeoutError) else 500)

    async def in_pieces():
        yield b"one "
        yield b"run"

    async def ask():
        routes = [Route("/", create, methods=["POST"])]
        app = RepeatWhenBusy(Starlette(routes=routes, exception_handlers={Exception: answer_for}))
        transport = httpx.ASGITransport(app, raise_app_exceptions=False)
        async with httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1") as client:
            return await client.post("/", content=in_pieces())

    return asyncio.run(ask()), bodies


@pytest.mark.parametrize(
    ("faults", "status", "text", "tries"),
    [
        ([], 201, "created", 1),
        ([TimeoutError] * 2, 201, "created", 3),
        ([TimeoutError] * 3, 503, "no", 3),
        ([KeyError], 500, "no", 1),
    ],
)
def test_only_a_busy_request_is_repeated(faults, status, text, tries, monkeypatch):
    answer, bodies = post(list(faults), monkeypatch)
    assert (answer.status_code, answer.text, bodies) == (status, text, [b"one run"] * tries)
