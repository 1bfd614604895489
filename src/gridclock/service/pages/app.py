"""The pages as a child process: `python -m gridclock.service.pages.app SOCKET WORKSPACE UI`."""

import os
import socket
import sys
from base64 import b64encode
from pathlib import Path
from secrets import compare_digest

import uvicorn
from starlette.applications import Starlette
from starlette.middleware import Middleware
from starlette.middleware.base import BaseHTTPMiddleware, RequestResponseEndpoint
from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, PlainTextResponse, Response
from starlette.routing import Route

from gridclock.core.errors import GridclockError, InputError
from gridclock.service.access import is_loopback, pages_password
from gridclock.service.subprocesses import stop_with_parent

NICENESS = 15
HEADERS = {
    "Cache-Control": "no-cache",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}


def create_app(root: Path, ui_url: str, password: str | None) -> Starlette:
    """`password` is written as Prefect's is: user:password."""

    def status(request: Request) -> Response:
        from gridclock.service.pages.status import status_page

        try:
            page = status_page(root, ui_url, request.query_params.get("day"))
        except GridclockError as error:
            return PlainTextResponse(str(error), 400 if isinstance(error, InputError) else 500)
        return HTMLResponse(page.encode(errors="replace"))  # A file's name may be in no encoding.

    def report(request: Request) -> Response:
        listed = {path.name: path for path in (root / "reports").glob("*.html")}
        path = listed.get(request.path_params["name"])
        if path is None or path.is_symlink():
            return PlainTextResponse("There is no such report. `gridclock report` writes one.", 404)
        return FileResponse(path)

    async def guard(request: Request, answer: RequestResponseEndpoint) -> Response:
        response = _refusal(request, password) or await answer(request)
        response.headers.update(HEADERS)
        return response

    routes = [Route("/", status), Route("/reports/{name}", report)]
    return Starlette(routes=routes, middleware=[Middleware(BaseHTTPMiddleware, dispatch=guard)])


def _refusal(request: Request, password: str | None) -> Response | None:
    """With no password, another site could read the pages by pointing its name at loopback."""
    if password:
        given = request.headers.get("authorization", "").encode()
        if not compare_digest(given, b"Basic " + b64encode(password.encode())):
            asking = {"WWW-Authenticate": 'Basic realm="gridclock", charset="UTF-8"'}
            return PlainTextResponse("Give the user and password of Prefect.", 401, asking)
    elif not is_loopback(request.url.hostname or ""):
        return PlainTextResponse("With no password set, open this page on localhost.", 403)
    return None


if __name__ == "__main__":
    stop_with_parent()
    os.nice(NICENESS)
    app = create_app(Path(sys.argv[2]), sys.argv[3], pages_password())
    config = uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=1)
    uvicorn.Server(config).run(sockets=[socket.socket(fileno=int(sys.argv[1]))])
